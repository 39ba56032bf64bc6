//! Moving bytes to and from the EEPROM.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::held_bus::{HeldBus, TRIES};
use crate::hardware::i2c;
use paneld_model::chips::eeprom::{differences, pointer, read_span};
use paneld_model::profile::EepromConfig;
use paneld_model::units::Span;

/// About 12 ms at 100 kHz, which is how long a power-down may wait for a read.
const LONGEST_READ: usize = 128;
const POLL_EVERY: Span = Span::from_us(500);
/// 50 ms; the slowest parts take 20.
const POLLS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    Reading,
    Checking,
    Writing,
    Verifying,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Progress {
    pub stage: Stage,
    pub done: usize,
    pub total: usize,
}

pub struct Pages<'a, 'b> {
    bus: &'a mut HeldBus<'b>,
    chip: EepromConfig,
    progress: &'a mut dyn FnMut(Progress),
    /// Both shrink until the adapter takes them.
    read_step: usize,
    write_step: usize,
    /// Once true, a waiting power-down no longer stops us.
    writing: bool,
    pub write_cycles: usize,
}

impl<'a, 'b> Pages<'a, 'b> {
    pub fn new(
        bus: &'a mut HeldBus<'b>,
        chip: EepromConfig,
        has_wp: bool,
        progress: &'a mut dyn FnMut(Progress),
    ) -> Result<Self> {
        let (abilities, part) = (bus.abilities(), chip.part);
        let write_step = abilities.longest_write.saturating_sub(pointer(&chip, 0).1.len());
        if part.is_wide() && !abilities.plain && !has_wp {
            return Err(Error::NeedsWp(part));
        }
        let write_step = write_step.clamp(1, part.page().into());
        Ok(Self {
            bus,
            chip,
            progress,
            read_step: LONGEST_READ,
            write_step,
            writing: false,
            write_cycles: 0,
        })
    }

    /// Why WP may not be protecting the chip.
    pub fn wp_refused(&self) -> Option<&Error> {
        self.bus.wp_refused.as_ref()
    }

    pub fn read_all(&mut self, stage: Stage) -> Result<Vec<u8>> {
        self.read(0..self.chip.part.bytes(), stage)
    }

    /// Reads the chip twice. The second pass starts its reads at other offsets, so that it also
    /// differs when the chip takes another width of offset than we send.
    pub fn read_twice(&mut self) -> Result<Vec<u8>> {
        let first = self.read_all(Stage::Reading)?;
        let step = self.read_step;
        self.read_step = step.div_ceil(2);
        let second = self.read_all(Stage::Checking)?;
        self.read_step = step;
        let Some(at) = differences(&first, &second).next() else { return Ok(first) };
        Err(Error::UnsteadyEeprom { part: self.chip.part, at })
    }

    pub fn read(&mut self, range: Range<usize>, stage: Stage) -> Result<Vec<u8>> {
        let mut bytes = vec![0; range.len()];
        let mut done = 0;
        while done < bytes.len() {
            if !self.writing {
                self.bus.give_way()?;
            }
            let span = read_span(range.start + done, self.read_step, range.end);
            match self.read_message(span.start, &mut bytes[done..][..span.len()]) {
                Ok(()) => done += span.len(),
                Err(i2c::Error::Unsupported) if self.read_step > 1 => self.read_step /= 2,
                Err(error) => return Err(fault(&self.chip, error)),
            }
            if range.len() == self.chip.part.bytes() {
                (self.progress)(Progress { stage, done, total: range.len() });
            }
        }
        Ok(bytes)
    }

    fn read_message(&mut self, offset: usize, bytes: &mut [u8]) -> Result<(), i2c::Error> {
        let (address, pointer) = pointer(&self.chip, offset);
        self.bus.retry(|bus| {
            if pointer.len() == 1 || bus.abilities().plain {
                return bus.transfer(address, &pointer, bytes);
            }
            bus.transfer(address, &pointer, &mut [])?;
            bytes.chunks_mut(1).try_for_each(|byte| bus.transfer(address, &[], byte))
        })
    }

    /// The last point at which a power-down stops the job.
    pub fn begin_writing(&mut self) -> Result {
        self.bus.give_way().map(|()| self.writing = true)
    }

    /// Writes the spans of `image` that `which` picks from `spans`, each inside one page, and
    /// returns when the last write cycle has ended.
    pub fn write(&mut self, image: &[u8], spans: &[Range<usize>], which: Range<usize>) -> Result {
        if which.is_empty() {
            return Ok(());
        }
        let Self { bus, chip, progress, write_step, write_cycles, .. } = self;
        bus.unprotected(|bus| {
            for index in which {
                let mut rest = spans[index].clone();
                while !rest.is_empty() {
                    let length = rest.len().min(*write_step);
                    match write_message(bus, chip, rest.start, &image[rest.start..][..length]) {
                        Ok(()) => {
                            (rest.start, *write_cycles) = (rest.start + length, *write_cycles + 1)
                        }
                        // A byte at a time, since a shorter limit than need be costs write cycles.
                        Err(i2c::Error::Unsupported) if length > 1 => *write_step = length - 1,
                        Err(error) => return Err(fault(chip, error)),
                    }
                }
                progress(Progress { stage: Stage::Writing, done: index + 1, total: spans.len() });
            }
            Ok(())
        })?
    }
}

fn fault(chip: &EepromConfig, error: i2c::Error) -> Error {
    Error::Bus { chip: chip.part.to_string(), address: chip.address, error }
}

fn write_message(
    bus: &mut HeldBus,
    chip: &EepromConfig,
    offset: usize,
    bytes: &[u8],
) -> Result<(), i2c::Error> {
    let (address, mut message) = pointer(chip, offset);
    message.extend(bytes);
    let mut sent = Ok(());
    for _ in 0..TRIES {
        sent = bus.transfer(address, &message, &mut []);
        if matches!(sent, Err(i2c::Error::Unsupported | i2c::Error::Owned { .. })) {
            break;
        }
        // A message that failed half-way may have started a write cycle too.
        await_write_cycle(bus, address)?;
        if sent.is_ok() {
            break;
        }
    }
    sent
}

/// Polls with a read, since some adapters refuse an empty message.
fn await_write_cycle(bus: &mut HeldBus, address: u8) -> Result<(), i2c::Error> {
    let mut answer = Ok(());
    for _ in 0..POLLS {
        bus.wait(POLL_EVERY);
        answer = bus.transfer(address, &[], &mut [0]);
        if !matches!(answer, Err(i2c::Error::Nack | i2c::Error::ArbitrationLost)) {
            break;
        }
    }
    if answer.is_err() {
        bus.wait(POLL_EVERY * POLLS as i64);
    }
    answer
}
