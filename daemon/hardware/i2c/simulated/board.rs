//! The simulated chips on their bus, and the faults that a user can give them.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::eeprom::Eeprom;
use super::vcom::Vcom;
use crate::hardware::i2c::{Abilities, Bus, Error};
use paneld_model::profile::{Level, Tcon};
use paneld_model::units::{Span, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Fault {
    /// No chip acknowledges its address.
    #[serde(rename = "i2c-no-answer")]
    NoAnswer,
    /// The EEPROM takes one more page and then refuses data; the Vcom chip refuses it at once.
    #[serde(rename = "i2c-write-fails")]
    WriteFails,
    /// Another panel of the same model is fitted, with its own Vcom and first page of EEPROM.
    #[serde(rename = "swapped-panel")]
    SwappedPanel,
}

#[derive(Debug)]
pub struct Board {
    pub eeprom: Option<Eeprom>,
    pub vcom: Option<Vcom>,
    pub abilities: Abilities,
    /// A limit on any message that the adapter does not announce.
    pub hidden_limit: usize,
    /// VCC is up and the bus switch is open.
    pub reachable: bool,
    /// WP stands at the level that protects the EEPROM, which is `protecting`.
    pub protected: bool,
    pub protecting: Level,
    silent: bool,
    /// The EEPROM's write cycle from which on writes fail.
    failing_from: Option<usize>,
    now: Time,
    last_stop: Option<Time>,
    /// Where the chips' memories outlive the process.
    file: Option<File>,
}

/// A clone is another handle on the same board.
#[derive(Clone, Debug)]
pub struct SimulatedBus(Arc<Mutex<Board>>);

impl SimulatedBus {
    pub fn new(fitted: &Tcon) -> Self {
        Self(Arc::new(Mutex::new(Board {
            eeprom: fitted.eeprom.map(|chip| Eeprom::new(chip.part, chip.address)),
            vcom: fitted.vcom.map(|chip| Vcom::new(chip.chip, chip.address)),
            abilities: Abilities::PLAIN,
            hidden_limit: usize::MAX,
            reachable: true,
            protected: true,
            protecting: Level::High,
            silent: false,
            failing_from: None,
            last_stop: None,
            now: Time::ZERO,
            file: None,
        })))
    }

    /// Keeps the chips' memories in a file, and takes them from it if it is of these chips.
    pub fn keep_in(&self, path: &Path) -> io::Result<()> {
        let file = crate::disk::open_to_update(path)?;
        let saved = crate::disk::read_bounded(&file)?;
        let mut board = self.board();
        if saved.len() == board.memories().len() {
            board.load(&saved);
        }
        file.set_len(board.memories().len() as u64)?;
        board.file = Some(file);
        board.save()
    }

    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Board {
    pub fn power_cycle(&mut self) {
        let now = self.now;
        self.eeprom.iter_mut().for_each(|chip| chip.lose_power(now));
        self.vcom.iter_mut().for_each(|chip| chip.lose_power(now));
    }

    /// Each call must change whether the fault is present.
    pub fn inject(&mut self, fault: Fault, present: bool) {
        match fault {
            Fault::NoAnswer => self.silent = present,
            Fault::WriteFails => {
                let cycles = self.eeprom.as_ref().map_or(0, |chip| chip.write_cycles);
                self.failing_from = present.then_some(cycles + 1);
            }
            // Doing this twice brings the first panel back.
            Fault::SwappedPanel => {
                let calibration = self.eeprom.iter_mut().flat_map(|chip| &mut chip.memory[..8]);
                calibration.for_each(|byte| *byte ^= 0xa5);
                self.vcom.iter_mut().for_each(|chip| chip.stored ^= 0x15);
                self.power_cycle();
                // The next write to the file reports a failure.
                let _ = self.save();
            }
        }
    }

    fn can_send(&self, write: usize, read: usize) -> bool {
        let smbus = matches!((write, read), (0, 1) | (1, 1..=32) | (_, 0));
        (self.abilities.plain || smbus)
            && write <= self.abilities.longest_write
            && write.max(read) <= self.hidden_limit
    }

    fn memories(&self) -> Vec<u8> {
        let mut bytes = self.eeprom.as_ref().map_or(Vec::new(), |chip| chip.memory.clone());
        let words = self.vcom.iter().flat_map(|chip| [chip.stored, chip.commits]);
        bytes.extend(words.flat_map(u16::to_be_bytes));
        bytes
    }

    fn load(&mut self, saved: &[u8]) {
        if let Some(Eeprom { memory, .. }) = &mut self.eeprom {
            *memory = saved[..memory.len()].to_vec();
        }
        if let (Some(chip), &[.., a, b, c, d]) = (&mut self.vcom, saved) {
            (chip.stored, chip.commits) = (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
            chip.ram = chip.stored;
        }
    }

    fn save(&self) -> io::Result<()> {
        self.file.as_ref().map_or(Ok(()), |file| file.write_all_at(&self.memories(), 0))
    }
}

impl Bus for SimulatedBus {
    fn abilities(&self) -> Abilities {
        self.board().abilities
    }

    fn transfer(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        let board = &mut *self.board();
        if !board.can_send(write.len(), read.len()) {
            return Err(Error::Unsupported);
        }
        let (now, protected, failing_from) = (board.now, board.protected, board.failing_from);
        let rest = board.last_stop.replace(now).map(|stop| now - stop);
        match (&mut board.eeprom, &mut board.vcom) {
            _ if !board.reachable || board.silent => return Err(Error::Nack),
            (Some(chip), _) if chip.answers(address, now) => {
                if read.is_empty() && failing_from.is_some_and(|from| chip.write_cycles >= from) {
                    return Err(Error::Nack);
                }
                chip.write(address, write, read.is_empty(), protected, now)?;
                chip.read(read);
            }
            (_, Some(chip)) if chip.answers(address, now, rest) => {
                if read.is_empty() && failing_from.is_some() {
                    return Err(Error::Nack);
                }
                if !write.is_empty() {
                    chip.write(write, protected, board.protecting, now);
                }
                chip.read(read);
            }
            _ => return Err(Error::Nack),
        }
        if read.is_empty() { board.save().map_err(Error::Other) } else { Ok(()) }
    }

    fn wait(&mut self, span: Span) {
        self.board().now += span;
    }
}
