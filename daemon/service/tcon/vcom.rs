//! Setting Vcom in RAM, on a chip that has just shown itself to be the recorded one.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::files::Folder;
use super::held_bus::HeldBus;
use super::vcom_record::VcomRecord;
use crate::hardware::i2c;
use paneld_model::chips::vcom::{Code, Family, Field, Window};
use paneld_model::profile::{Level, VcomChip, VcomConfig};

/// Whose chip is on the bus, by the last code read from it. A panel can be changed while we are not
/// looking, so every job reads the chip and decides afresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Whose {
    Unchecked,
    Ours,
    /// It holds a code that the record cannot explain, and gets no write.
    Foreign {
        code: u16,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub struct VcomState {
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
    /// The level at which the panel's WP pin rests, protecting the EEPROM.
    wp_rests: Level,
    folder: Folder,
    whose: Whose,
}

impl Vcom {
    pub fn new(config: VcomConfig, wp_rests: Level, folder: Folder) -> Self {
        let family = Family::of(config.chip);
        let vcom = Self { config, family, wp_rests, folder, whose: Whose::Unchecked };
        let foreign = vcom.record().ok().flatten().and_then(|record| record.foreign);
        Self { whose: foreign.map_or(Whose::Unchecked, |code| Whose::Foreign { code }), ..vcom }
    }

    fn stem(&self) -> String {
        format!("vcom-{}-{:02x}", self.config.chip, self.config.address)
    }

    fn file(&self) -> String {
        format!("{}.json", self.stem())
    }

    pub fn record(&self) -> Result<Option<VcomRecord>> {
        Ok(self.folder.load(&self.file())?.map(VcomRecord::with_forced_listed))
    }

    pub fn save(&self, record: &VcomRecord) -> Result {
        self.folder.save(&self.file(), record)
    }

    pub fn state(&mut self, bus: &mut HeldBus) -> Result<VcomState> {
        let (code, record) = self.look(bus)?;
        let factory = record.as_ref().map_or(code, |record| record.factory);
        let chosen = record.and_then(|record| record.chosen);
        let window = Window::new(&self.config, factory, &[]).range();
        Ok(VcomState { chip: self.config.chip, code, factory, chosen, window })
    }

    /// Reads the code in RAM, and judges by it whose chip this is.
    fn look(&mut self, bus: &mut HeldBus) -> Result<(u16, Option<VcomRecord>)> {
        let (code, mut record) = (self.code(bus)?, self.record()?);
        if let Some(record) = &mut record {
            self.judge(bus, record, code, VcomRecord::may_be_in_ram)?;
        }
        Ok((code, record))
    }

    /// Takes the chip for ours if the record `explains` the `code` that is in its RAM.
    pub fn judge(
        &mut self,
        bus: &mut HeldBus,
        record: &mut VcomRecord,
        code: u16,
        explains: fn(&VcomRecord, u16) -> bool,
    ) -> Result {
        self.whose = Whose::Unchecked;
        let judged = if explains(record, code) {
            self.whose = Whose::Ours;
            VcomRecord { foreign: None, ..record.clone() }
        } else {
            self.read_again(bus, code)?;
            self.whose = Whose::Foreign { code };
            VcomRecord { foreign: Some(code), ..record.clone().at_rest() }
        };
        if judged != *record {
            *record = judged;
            // The next job judges afresh, so a disk that fails need not stop this one.
            self.save(record).unwrap_or_else(|error| tracing::warn!("{error}"));
        }
        Ok(())
    }

    fn read_again(&self, bus: &mut HeldBus, code: u16) -> Result {
        if self.read(bus, self.family.code)? == code { Ok(()) } else { Err(Error::UnsteadyVcom) }
    }

    pub fn refuse_foreign(&self, record: &VcomRecord) -> Result {
        match self.whose {
            Whose::Foreign { code } => {
                Err(Error::ForeignVcom { found: code, recorded: record.stored })
            }
            Whose::Unchecked | Whose::Ours => Ok(()),
        }
    }

    /// What every change starts with: the chip is ours, and its factory code is saved. Returns the
    /// code in RAM.
    pub fn open(&mut self, bus: &mut HeldBus) -> Result<(u16, VcomRecord)> {
        let (code, record) = self.look(bus)?;
        if let Some(record) = record {
            return self.refuse_foreign(&record).map(|()| (code, record));
        }
        self.read_again(bus, code)?;
        let record = VcomRecord::new(code);
        self.save(&record)?;
        self.whose = Whose::Ours;
        Ok((code, record))
    }

    /// Admits a code that the user gives now. Force is noted in `record`, for later power-ups.
    pub fn admit_given(&self, record: &mut VcomRecord, code: u16, force: bool) -> Result<Code> {
        let (chip, highest) = (self.config.chip, self.family.highest_code());
        if code > highest {
            return Err(Error::OutsideScale { chip, highest });
        }
        let (low, high) = self.window(record)?.range().into_inner();
        if !(low..=high).contains(&code) {
            if !force {
                return Err(Error::OutsideWindow { code, low, high, factory: record.factory });
            }
            record.force(code);
        }
        self.admit_recorded(record, code)
    }

    /// Admits a code from the record, which anything may have written to since we did.
    pub fn admit_recorded(&self, record: &VcomRecord, code: u16) -> Result<Code> {
        let window = self.window(record)?;
        window.admit(code).ok_or_else(|| {
            let ((low, high), path) = (window.range().into_inner(), self.folder.path(&self.file()));
            Error::RecordOutsideWindow { path, code, low, high }
        })
    }

    /// Fails if the record disagrees with itself on where the window is.
    fn window(&self, record: &VcomRecord) -> Result<Window> {
        let (factory, stored) = (record.factory, record.first_stored());
        let window =
            Window::new(&self.config, factory, record.forced.as_deref().unwrap_or_default());
        if !window.range().contains(&stored) {
            let path = self.folder.path(&self.file());
            return Err(Error::RecordDisagrees { path, factory, stored });
        }
        Ok(window)
    }

    /// Sets RAM until the next power-up.
    pub fn try_code(&mut self, bus: &mut HeldBus, code: u16, force: bool) -> Result<VcomRecord> {
        let (old, mut record) = self.open(bus)?;
        let admitted = self.admit_given(&mut record, code, force)?;
        let record = VcomRecord { tried: vec![old, code], ..record };
        self.save(&record)?;
        self.put(bus, &record, admitted).map(|()| record)
    }

    /// Sets RAM, and keeps the code for later power-ups. If it cannot be kept, the old one returns.
    pub fn set(&mut self, bus: &mut HeldBus, code: u16, force: bool) -> Result {
        let record = self.try_code(bus, code, force)?;
        let saved = self.save(&VcomRecord { chosen: Some(code), ..record.clone().at_rest() });
        if saved.is_err() {
            self.put(bus, &record, self.resting_code(&record)?)?;
        }
        saved
    }

    /// What RAM holds after a power-up.
    fn resting_code(&self, record: &VcomRecord) -> Result<Code> {
        self.admit_recorded(record, record.chosen.unwrap_or(record.stored))
    }

    /// Sets RAM to a code that the saved `record` explains, and reads it back.
    pub fn put(&self, bus: &mut HeldBus, record: &VcomRecord, code: Code) -> Result {
        self.refuse_foreign(record)?;
        let (messages, code) = ((self.family.set_in_ram)(code), code.get());
        let address = self.config.address;
        let send = |bus: &mut HeldBus| {
            bus.retry(|bus| messages.iter().try_for_each(|m| bus.transfer(address, m, &mut [])))
        };
        self.writable(bus, send)?.map_err(|error| self.fault(error))?;
        let found = self.read(bus, self.family.code)?;
        if found == code {
            return Ok(());
        }
        // A code that was garbled on its way is our doing too.
        self.save(&VcomRecord { tried: [&record.tried[..], &[found]].concat(), ..record.clone() })?;
        Err(Error::VcomNotSet { chip: self.config.chip, code, found })
    }

    /// Learns what the last commit did, and applies the chosen code.
    pub fn after_power_up(&mut self, bus: &mut HeldBus) -> Result {
        self.disarm(bus)?;
        let Some(old) = self.record()? else { return Ok(()) };
        let (found, mut record) = (self.code(bus)?, old.clone().at_rest());
        let failed = record.settle_commit(found);
        // The old record explains the chosen code too, so that goes out whatever the disk does.
        let saved = if record == old { Ok(()) } else { self.save(&record) };
        self.judge(bus, &mut record, found, VcomRecord::may_be_in_ram)?;
        self.apply_chosen(bus, &record, found)?;
        failed.map_or(saved, |code| Err(Error::CommitFailed { code, stored: found }))
    }

    /// Applies the chosen code to a chip whose power-up we may have missed.
    pub fn catch_up(&mut self, bus: &mut HeldBus) -> Result {
        let (found, record) = self.look(bus)?;
        record.map_or(Ok(()), |record| self.apply_chosen(bus, &record, found))
    }

    fn apply_chosen(&self, bus: &mut HeldBus, record: &VcomRecord, found: u16) -> Result {
        self.refuse_foreign(record)?;
        match record.chosen {
            Some(chosen) if chosen != found => self.put(bus, record, self.resting_code(record)?),
            _ => Ok(()),
        }
    }

    /// Whether a tuning has begun and not ended.
    pub fn is_on_trial(&self) -> bool {
        self.record().is_ok_and(|record| record.is_some_and(|r| r.before_tuning.is_some()))
    }

    /// Puts back the code from before a tuning, this process's or a killed one's.
    pub fn undo_tuning(&mut self, bus: &mut HeldBus) -> Result {
        let (_, record) = self.open(bus)?;
        let Some(before) = record.before_tuning else { return Ok(()) };
        let code = self.admit_recorded(&record, before).or_else(|_| self.resting_code(&record))?;
        self.put(bus, &record, code)?;
        self.save(&VcomRecord { tried: vec![code.get()], ..record.at_rest() })
    }

    /// Sets the record aside, for another panel. Returns where it went.
    pub fn forget(&mut self, bus: &mut HeldBus) -> Result<PathBuf> {
        let (code, record) = self.look(bus)?;
        let record = record.ok_or(Error::NothingToForget)?;
        // Or the next change would take our code for the factory's.
        if self.whose == Whose::Ours && code != record.stored {
            self.put(bus, &record, self.admit_recorded(&record, record.stored)?)?;
        }
        let kept = self.folder.archive(&self.stem(), "json", &self.folder.read(&self.file())?)?;
        self.folder.remove(&self.file())?;
        self.whose = Whose::Unchecked;
        Ok(self.folder.path(&kept))
    }

    /// The code in RAM, of a chip that gives the right name where it has one.
    fn code(&self, bus: &mut HeldBus) -> Result<u16> {
        if let Some((field, wanted)) = self.family.id {
            let (found, VcomConfig { chip, address, .. }) = (self.read(bus, field)?, self.config);
            if found != wanted {
                return Err(Error::WrongId { chip, address, found, wanted });
            }
        }
        self.read(bus, self.family.code)
    }

    pub fn read(&self, bus: &mut HeldBus, field: Field) -> Result<u16> {
        let bytes = &mut [0; 2][..field.bytes];
        bus.retry(|bus| bus.transfer(self.config.address, field.register.as_slice(), bytes))
            .map_err(|error| self.fault(error))?;
        Ok(field.decode(bytes))
    }

    /// For a message that is safe to repeat.
    pub fn send(&self, bus: &mut HeldBus, message: &[u8]) -> Result {
        bus.retry(|bus| bus.transfer(self.config.address, message, &mut []))
            .map_err(|error| self.fault(error))
    }

    pub fn disarm(&self, bus: &mut HeldBus) -> Result {
        self.family.disarm.map_or(Ok(()), |message| self.send(bus, message))
    }

    /// Has WP let the chip be written. One that writes with WP high needs no move of a pin that
    /// rests high, and releasing that pin would lock it.
    pub fn writable<T>(
        &self,
        bus: &mut HeldBus,
        work: impl FnOnce(&mut HeldBus) -> T,
    ) -> Result<T> {
        let open_at_rest = self.family.writes_with_wp == Some(self.wp_rests);
        if self.config.release_wp && !open_at_rest { bus.unprotected(work) } else { Ok(work(bus)) }
    }

    pub fn fault(&self, error: i2c::Error) -> Error {
        Error::Bus { chip: self.config.chip.to_string(), address: self.config.address, error }
    }
}
