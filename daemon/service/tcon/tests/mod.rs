//! The jobs, against simulated chips on a bus that fails when told to.

mod eeprom;
mod vcom;

use std::sync::MutexGuard;

use super::error::{self, Result};
use super::files::Folder;
use super::held_bus::{HeldBus, Hold, Responder};
use crate::hardware::i2c::simulated::{Board, SimulatedBus};
use crate::hardware::i2c::{Abilities, Bus, Error};
use paneld_model::chips::vcom::gap;
use paneld_model::profile::{EepromConfig, EepromPart, Level, Tcon, VcomChip, VcomConfig};
use paneld_model::units::Span;

const SMBUS: Abilities = Abilities { plain: false, longest_write: 33 };

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mishap {
    /// One message never reaches the chip.
    Lost,
    /// One message reaches the chip, and is reported as failed.
    Unconfirmed,
    /// One message has its last bit turned, in whichever way it travels.
    Garbled,
    /// The panel loses its power and stays off.
    PowerCut,
    /// The daemon dies, and so runs none of its error handling.
    Kill,
}

const MISHAPS: [Mishap; 5] =
    [Mishap::Lost, Mishap::Unconfirmed, Mishap::Garbled, Mishap::PowerCut, Mishap::Kill];

struct Wire {
    chips: SimulatedBus,
    /// What goes wrong, at which transaction.
    mishap: Option<(usize, Mishap)>,
    /// Each transaction's written bytes, its length read, and whether WP was asserted.
    log: Vec<(Vec<u8>, usize, bool)>,
}

impl Bus for Wire {
    fn abilities(&self) -> Abilities {
        self.chips.abilities()
    }

    fn transfer(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        let mishap = self.mishap.filter(|(at, _)| *at == self.log.len());
        self.log.push((write.to_vec(), read.len(), self.chips.board().protected));
        match mishap.map(|(_, mishap)| mishap) {
            None => self.chips.transfer(address, write, read),
            Some(Mishap::Lost) => Err(Error::ArbitrationLost),
            Some(Mishap::Unconfirmed) => {
                self.chips.transfer(address, write, read).and(Err(Error::Nack))
            }
            Some(Mishap::Garbled) => {
                let mut write = write.to_vec();
                write
                    .last_mut()
                    .filter(|_| read.is_empty())
                    .into_iter()
                    .for_each(|byte| *byte ^= 1);
                let sent = self.chips.transfer(address, &write, read);
                read.last_mut().into_iter().for_each(|byte| *byte ^= 1);
                sent
            }
            Some(Mishap::PowerCut) => {
                self.chips.board().power_cycle();
                self.chips.board().reachable = false;
                Err(Error::Nack)
            }
            Some(Mishap::Kill) => std::panic::resume_unwind(Box::new("killed")),
        }
    }

    fn wait(&mut self, span: Span) {
        // Fewer polls for each page keep the tests of every transaction short.
        self.chips.wait(span * 4);
    }
}

struct Pins {
    chips: SimulatedBus,
    wp_wired: bool,
    /// A power-down waits once this is true of the board.
    off_when: fn(&Board) -> bool,
    /// How often WP has been asked to move.
    moves: usize,
    /// Which of those are answered with a refusal, although the pin moves.
    refuses: fn(usize) -> bool,
}

impl Hold for Pins {
    fn release_wp(&mut self, released: bool) -> Result {
        self.chips.board().protected = !(released && self.wp_wired);
        self.moves += 1;
        if (self.refuses)(self.moves) { Err(error::Error::Interrupted) } else { Ok(()) }
    }

    fn power_down_waiting(&self) -> bool {
        (self.off_when)(&self.chips.board())
    }
}

struct Bench {
    wire: Wire,
    pins: Pins,
    gap: Span,
    state: tempfile::TempDir,
}

impl Bench {
    fn new(fitted: &Tcon) -> Self {
        let chips = SimulatedBus::new(fitted);
        Self {
            wire: Wire { chips: chips.clone(), mishap: None, log: Vec::new() },
            pins: Pins { chips, wp_wired: true, off_when: |_| false, moves: 0, refuses: |_| false },
            gap: gap(fitted),
            // In memory where there is such a place: these tests sync thousands of files.
            state: tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap(),
        }
    }

    fn board(&self) -> MutexGuard<'_, Board> {
        self.wire.chips.board()
    }

    fn bus(&mut self) -> HeldBus<'_> {
        HeldBus::new(&mut self.wire, &mut self.pins, self.gap)
    }

    fn folder(&self) -> Folder {
        Folder(self.state.path().to_owned())
    }

    /// Runs `job` with a mishap, then starts afresh. None if the job was killed.
    fn suffer<T>(
        &mut self,
        at: usize,
        mishap: Mishap,
        job: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        self.wire.mishap = Some((self.wire.log.len() + at, mishap));
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job(self)));
        assert!(result.is_ok() || mishap == Mishap::Kill);
        self.wire.mishap = None;
        let mut board = self.board();
        assert!(board.protected || result.is_err(), "WP was left released");
        board.power_cycle();
        (board.reachable, board.protected) = (true, true);
        result.ok()
    }
}

fn vcom_config(chip: VcomChip) -> VcomConfig {
    VcomConfig { chip, address: 0x4f, window: None, release_wp: false }
}

fn eeprom_config(part: EepromPart) -> EepromConfig {
    EepromConfig { part, address: 0x50, page: None }
}

#[track_caller]
fn refused<T>(result: Result<T>, says: &str) {
    let message = result.err().expect("it was not refused").to_string();
    assert!(message.contains(says), "{message}");
}

#[test]
fn a_scan_finds_every_chip_and_writes_to_none() {
    let eeprom = Some(eeprom_config(EepromPart::C04));
    let mut bench = Bench::new(&Tcon { eeprom, vcom: Some(vcom_config(VcomChip::Stvm100)) });
    let found = bench.bus().scan().unwrap();
    assert_eq!(found, [0x4f, 0x50, 0x51].map(|address| Responder { address, driver: None }));
    assert!(bench.wire.log.iter().all(|entry| *entry == (vec![], 1, true)));
}

#[test]
fn damaged_records_and_journals_get_an_answer_or_a_cause() {
    use super::{eeprom::Journal, vcom_record::VcomRecord};
    use crate::{mutate::survives, service::versioned::read};
    let journal = include_str!("../../../../tests/fixtures/v1/daemon/finished/eeprom-journal.json");
    let record = include_str!("../../../../tests/fixtures/v1/daemon/finished/vcom-MAX9668-75.json");
    survives(&[journal], 200, |file| read::<Journal>(file));
    survives(&[record], 200, |file| read::<VcomRecord>(file));
}

#[test]
fn the_manual_lists_every_code() {
    let (source, manual) =
        (include_str!("../error.rs"), include_str!("../../../../docs/commands.md"));
    let arms = source.split_once("pub fn code").unwrap().1;
    let codes: Vec<_> = arms.split('"').skip(1).step_by(2).collect();
    assert!(codes.contains(&"foreign_panel"));
    codes.iter().for_each(|code| assert!(manual.contains(&format!("`{code}`")), "{code}"));
}
