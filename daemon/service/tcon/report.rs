//! The T-CON's part of `status`, from the files alone.

use serde::Serialize;
use serde_json::{Value, json};

use super::commit::Outcome;
use super::eeprom::{Eeprom, WAYS_OUT};
use super::fitted::Fitted;
use super::vcom::{Vcom, stranger};

#[derive(Debug, Default, Serialize)]
pub struct Report {
    eeprom: Option<Value>,
    vcom: Option<Value>,
    pub warnings: Vec<String>,
    /// For people: the warnings, and whatever else is worth a line.
    summary: Vec<String>,
    #[serde(skip)]
    pub follows_power: bool,
}

impl Report {
    pub fn new(fitted: &Fitted, vcom_trouble: Option<&str>) -> Self {
        let mut report = Self::default();
        report.eeprom = fitted.eeprom.as_ref().ok().map(|eeprom| report.of_eeprom(eeprom));
        report.vcom = fitted.vcom.as_ref().ok().map(|vcom| report.of_vcom(vcom, vcom_trouble));
        report.summary.extend(report.warnings.iter().cloned());
        report
    }

    fn of_eeprom(&mut self, eeprom: &Eeprom) -> Value {
        let journal = eeprom.journal().map_err(|cause| self.warnings.push(cause.0)).ok().flatten();
        let unfinished = journal.as_ref().is_some_and(|journal| journal.unfinished);
        if unfinished {
            self.warnings.push(format!("an EEPROM write is unfinished: {WAYS_OUT}"));
        }
        let backup =
            journal.map(|journal| eeprom.folder.path(&journal.backup).display().to_string());
        let (part, address) = (eeprom.chip.part, eeprom.chip.address);
        json!({ "part": part, "address": address, "unfinished": unfinished, "backup": backup })
    }

    fn of_vcom(&mut self, vcom: &Vcom, trouble: Option<&str>) -> Value {
        let record = vcom.record().map_err(|cause| self.warnings.push(cause.0)).ok().flatten();
        self.follows_power = record.is_some() || vcom.family.disarm.is_some();
        let other_panel = vcom.stranger.zip(record.as_ref()).map(|(code, r)| stranger(code, r).0);
        self.warnings.extend(other_panel.or(trouble.map(str::to_owned)));
        let (factory, chosen) =
            (record.as_ref().map(|r| r.factory), record.as_ref().and_then(|r| r.chosen));
        if let Some((chosen, factory)) = chosen.zip(factory).filter(|_| vcom.stranger.is_none()) {
            self.summary.push(format!("Vcom is set to {chosen} (factory: {factory})"));
        }
        if let Some(last) = record.as_ref().and_then(|record| record.commits.last()) {
            let outcome = match last.outcome {
                Outcome::Sent => "is not verified until the next power-up",
                Outcome::Verified => "is verified",
                Outcome::Failed => "failed",
            };
            self.summary.push(format!("the last commit, of {}, {outcome}", last.code));
        }
        json!({
            "chip": vcom.config.chip,
            "address": vcom.config.address,
            "factory": factory,
            "chosen": chosen,
            "commits": record.map(|record| record.commits).unwrap_or_default(),
        })
    }
}
