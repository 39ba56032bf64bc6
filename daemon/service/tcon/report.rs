//! The T-CON's part of `status`, from the files alone.

use serde::{Deserialize, Serialize};

use super::eeprom::Eeprom;
use super::error::{Result, WAYS_OUT};
use super::fitted::Fitted;
use super::vcom::Vcom;
use super::vcom_record::{Attempt, Outcome};
use paneld_model::profile::{EepromPart, VcomChip};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Report {
    pub eeprom: Option<EepromReport>,
    pub vcom: Option<VcomReport>,
    pub warnings: Vec<String>,
    /// For people: the warnings, and whatever else is worth a line.
    pub summary: Vec<String>,
    /// There is work on the bus after each power-up.
    #[serde(skip)]
    pub(super) follows_power: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct EepromReport {
    part: EepromPart,
    address: u8,
    unfinished: bool,
    backup: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct VcomReport {
    chip: VcomChip,
    address: u8,
    factory: Option<u16>,
    chosen: Option<u16>,
    commits: Vec<Attempt>,
    /// What to know before the first write to a chip whose bytes no source confirms.
    pub unconfirmed: Option<String>,
}

impl Report {
    pub(super) fn new(fitted: &Fitted, vcom_trouble: Option<String>) -> Self {
        let mut report = Self::default();
        report.eeprom = fitted.eeprom.as_ref().ok().map(|eeprom| report.of_eeprom(eeprom));
        report.vcom = fitted.vcom.as_ref().ok().map(|vcom| report.of_vcom(vcom, vcom_trouble));
        report.summary.extend(report.warnings.iter().cloned());
        report
    }

    fn or_warn<T>(&mut self, file: Result<Option<T>>) -> Option<T> {
        file.map_err(|error| self.warnings.push(error.to_string())).ok().flatten()
    }

    fn of_eeprom(&mut self, eeprom: &Eeprom) -> EepromReport {
        let journal = self.or_warn(eeprom.journal());
        let unfinished = journal.as_ref().is_some_and(|journal| journal.unfinished);
        if unfinished {
            self.warnings.push(format!("an EEPROM write is unfinished: {WAYS_OUT}"));
        }
        let backup =
            journal.map(|journal| eeprom.folder.path(&journal.backup).display().to_string());
        EepromReport { part: eeprom.chip.part, address: eeprom.chip.address, unfinished, backup }
    }

    fn of_vcom(&mut self, vcom: &Vcom, trouble: Option<String>) -> VcomReport {
        let (record, chip) = (self.or_warn(vcom.record()), vcom.config.chip);
        self.follows_power = record.is_some() || vcom.family.disarm.is_some();
        let foreign = record.as_ref().and_then(|record| vcom.refuse_foreign(record).err());
        let factory = record.as_ref().map(|record| record.factory);
        let (chosen, commits) = record.map(|r| (r.chosen, r.commits)).unwrap_or_default();
        if let Some((chosen, factory)) = chosen.zip(factory).filter(|_| foreign.is_none()) {
            self.summary.push(format!("Vcom is set to {chosen} (factory: {factory})"));
        }
        if let Some(last) = commits.last() {
            let outcome = match last.outcome {
                Outcome::Sent => "is not verified until the next power-up",
                Outcome::Verified => "is verified",
                Outcome::Failed => "failed",
            };
            self.summary.push(format!("the last commit, of {}, {outcome}", last.code));
        }
        let unconfirmed =
            vcom.family.unconfirmed.filter(|_| chosen.is_none() && commits.is_empty());
        let unconfirmed =
            unconfirmed.map(|risk| format!("the {chip}'s bytes are unconfirmed: {risk}"));
        self.warnings.extend(foreign.map(|error| error.to_string()).or(trouble));
        self.warnings.extend(unconfirmed.clone());
        VcomReport { chip, address: vcom.config.address, factory, chosen, commits, unconfirmed }
    }
}
