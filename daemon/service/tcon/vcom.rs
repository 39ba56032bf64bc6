//! Setting Vcom in RAM, and the record that the host keeps of the chip.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::commit::{Attempt, Outcome};
use super::files::Folder;
use super::link::{Link, bus_fault};
use super::{Refusal, Result, refusal};
use crate::chips::vcom::{Family, Field, window};
use crate::hardware::i2c;
use crate::profile::{VcomChip, VcomConfig};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    /// The code before our first change.
    pub factory: u16,
    /// The code that the chip should power up with.
    pub stored: u16,
    /// The code to apply after each power-up.
    pub chosen: Option<u16>,
    pub commits: Vec<Attempt>,
    /// `Vcom::stranger`, for a process that adopts the panel and so sees no power-up.
    pub stranger: Option<u16>,
    /// The code to put back, while a tuning may have left another in RAM.
    pub before_tuning: Option<u16>,
}

impl Record {
    /// Whether our panel can power up with `code`, whichever of the unverified commits took.
    fn explains(&self, code: u16) -> bool {
        let mut unverified = self.commits.iter().rev().take_while(|c| c.outcome == Outcome::Sent);
        code == self.stored || unverified.any(|commit| [commit.code, commit.before].contains(&code))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct State {
    pub chip: VcomChip,
    pub code: u16,
    pub factory: u16,
    pub chosen: Option<u16>,
    /// The lowest and highest codes that need no force.
    pub window: RangeInclusive<u16>,
}

pub struct Vcom {
    pub config: VcomConfig,
    pub family: Family,
    folder: Folder,
    /// The code that the chip powered up with, if that was not the record's.
    pub stranger: Option<u16>,
}

impl Vcom {
    pub fn new(config: VcomConfig, folder: Folder) -> Self {
        let vcom = Self { config, family: Family::of(config.chip), folder, stranger: None };
        Self { stranger: vcom.record().ok().flatten().and_then(|record| record.stranger), ..vcom }
    }

    fn stem(&self) -> String {
        format!("vcom-{}-{:02x}", self.config.chip, self.config.address)
    }

    fn file(&self) -> String {
        format!("{}.json", self.stem())
    }

    pub fn record(&self) -> Result<Option<Record>> {
        self.folder.load(&self.file())
    }

    pub fn save(&self, record: &Record) -> Result {
        self.folder.save(&self.file(), record)
    }

    pub fn state(&self, link: &mut Link) -> Result<State> {
        let code = self.code(link)?;
        let record = self.record()?;
        let factory = record.as_ref().map_or(code, |record| record.factory);
        let (chosen, window) = (record.and_then(|r| r.chosen), window(&self.config, factory));
        Ok(State { chip: self.config.chip, code, factory, chosen, window })
    }

    /// What every change starts with: the chip is the one named, and its factory code is saved.
    pub fn open(&self, link: &mut Link) -> Result<Record> {
        let code = self.code(link)?;
        if let Some(record) = self.record()? {
            return self.stranger.map_or(Ok(record.clone()), |code| Err(stranger(code, &record)));
        }
        if self.read(link, self.family.code)? != code {
            return Err(refusal("two reads of Vcom differ; check the pull-ups and the cable"));
        }
        let record = Record { factory: code, stored: code, ..Record::default() };
        self.save(&record).map(|()| record)
    }

    pub fn check_code(&self, record: &Record, code: u16, force: bool) -> Result {
        let (chip, highest) = (self.config.chip, self.family.highest_code());
        let (low, high) = window(&self.config, record.factory).into_inner();
        if code > highest {
            return Err(Refusal(format!("a {chip}'s codes run from 0 to {highest}")));
        }
        if !force && !(low..=high).contains(&code) {
            return Err(Refusal(format!(
                "{code} is outside {low} to {high}, the window around the factory's {}; a wrong \
                 Vcom burns the picture in, so add --force only if you are sure",
                record.factory
            )));
        }
        Ok(())
    }

    /// Sets RAM, and keeps the code for later power-ups.
    pub fn set(&self, link: &mut Link, code: u16, force: bool) -> Result {
        let record = self.open(link)?;
        self.check_code(&record, code, force)?;
        self.put(link, code)?;
        self.save(&Record { chosen: Some(code), before_tuning: None, ..record })
    }

    /// Sets RAM and reads it back.
    pub fn put(&self, link: &mut Link, code: u16) -> Result {
        let (address, messages) = (self.config.address, (self.family.set_in_ram)(code));
        let send = |link: &mut Link| {
            link.retry(|bus| messages.iter().try_for_each(|m| bus.transfer(address, m, &mut [])))
        };
        self.writable(link, send)?.map_err(|error| self.fault(&error))?;
        match self.read(link, self.family.code)? {
            found if found == code => Ok(()),
            found => Err(Refusal(format!(
                "the {} holds {found} after being set to {code}, so it may be write-protected; if \
                 the panel's WP pin guards it, set `tcon.vcom.release_wp`",
                self.config.chip
            ))),
        }
    }

    /// Learns what the last commit did, and applies the chosen code, unless the chip has come up
    /// with a code that is not the record's: then this is another panel.
    pub fn after_power_up(&mut self, link: &mut Link) -> Result {
        self.disarm(link)?;
        let Some(old) = self.record()? else { return Ok(()) };
        let found = self.code(link)?;
        self.stranger = (!old.explains(found) && Some(found) != old.chosen).then_some(found);
        let mut record = Record { stranger: self.stranger, before_tuning: None, ..old.clone() };
        let unsettled = record.commits.last_mut().filter(|last| last.outcome == Outcome::Sent);
        let unsettled = unsettled.filter(|_| old.explains(found));
        let failed = unsettled.as_ref().map(|last| last.code).filter(|&code| code != found);
        if let Some(last) = unsettled {
            last.outcome = Outcome::of(last.code, found);
            record.stored = found;
        }
        if record != old {
            self.save(&record)?;
        }
        if self.stranger.is_some() {
            return Err(stranger(found, &record));
        }
        if let Some(chosen) = record.chosen.filter(|&chosen| chosen != found) {
            self.check_code(&record, chosen, true)?;
            self.put(link, chosen)?;
        }
        failed.map_or(Ok(()), |code| {
            Err(Refusal(format!("the commit of {code} failed: the chip came up with {found}")))
        })
    }

    /// Whether a tuning has begun and not ended.
    pub fn is_on_trial(&self) -> bool {
        self.record().is_ok_and(|record| record.is_some_and(|r| r.before_tuning.is_some()))
    }

    /// Puts back the code from before a tuning, this process's or a killed one's.
    pub fn undo_tuning(&self, link: &mut Link) -> Result {
        let record = self.open(link)?;
        record.before_tuning.map_or(Ok(()), |code| {
            self.put(link, code)?;
            self.save(&Record { before_tuning: None, ..record })
        })
    }

    /// Sets the record aside, for another panel. Returns where it went.
    pub fn forget(&mut self, link: &mut Link) -> Result<std::path::PathBuf> {
        let record = self.record()?.ok_or_else(|| refusal("there is no record to forget"))?;
        // Or the next change would take our code for the factory's.
        if self.stranger.is_none() && record.chosen == Some(self.code(link)?) {
            self.put(link, record.stored)?;
        }
        let kept = self.folder.archive(&self.stem(), "json", &self.folder.read(&self.file())?)?;
        self.folder.remove(&self.file())?;
        self.stranger = None;
        Ok(self.folder.path(&kept))
    }

    /// The code in RAM, of a chip that gives the right name where it has one.
    fn code(&self, link: &mut Link) -> Result<u16> {
        if let Some((field, wanted)) = self.family.id {
            let found = self.read(link, field)?;
            if found != wanted {
                let VcomConfig { chip, address, .. } = self.config;
                return Err(Refusal(format!(
                    "the chip at {address:#04x} has the id {found:04x}, and a {chip} has \
                     {wanted:04x}; check its marking"
                )));
            }
        }
        self.read(link, self.family.code)
    }

    pub fn read(&self, link: &mut Link, field: Field) -> Result<u16> {
        let bytes = &mut [0; 2][..field.bytes];
        link.retry(|bus| bus.transfer(self.config.address, field.register.as_slice(), bytes))
            .map_err(|error| self.fault(&error))?;
        Ok(field.decode(bytes))
    }

    /// For a message that is safe to repeat.
    pub fn send(&self, link: &mut Link, message: &[u8]) -> Result {
        link.retry(|bus| bus.transfer(self.config.address, message, &mut []))
            .map_err(|error| self.fault(&error))
    }

    pub fn disarm(&self, link: &mut Link) -> Result {
        self.family.disarm.map_or(Ok(()), |message| self.send(link, message))
    }

    pub fn writable<T>(&self, link: &mut Link, work: impl FnOnce(&mut Link) -> T) -> Result<T> {
        if self.config.release_wp { link.unprotected(work) } else { Ok(work(link)) }
    }

    pub fn fault(&self, error: &i2c::Error) -> Refusal {
        bus_fault(&self.config.chip, self.config.address, error)
    }
}

pub fn stranger(found: u16, record: &Record) -> Refusal {
    Refusal(format!(
        "the Vcom chip came up with {found}, not the {} on record, so it is left alone; if this \
         is another panel, run `panelctl vcom forget`",
        record.stored
    ))
}
