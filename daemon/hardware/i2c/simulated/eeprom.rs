//! A 24Cxx with all its ways of going wrong.

use crate::hardware::i2c::Error;
use paneld_model::profile::EepromPart;
use paneld_model::units::{Span, Time};

#[derive(Clone, Debug)]
pub struct Eeprom {
    pub memory: Vec<u8>,
    pub page: usize,
    pub write_time: Span,
    /// While protected it refuses data, as ST's do. Microchip's acknowledge it and drop it.
    pub nacks_when_protected: bool,
    pub write_cycles: usize,
    part: EepromPart,
    address: u8,
    pointer: usize,
    busy_until: Time,
    /// The start of the page that was last written.
    last_page: usize,
}

impl Eeprom {
    /// Filled with something that repeats nowhere, as a T-CON's tables do not.
    pub fn new(part: EepromPart, address: u8) -> Self {
        let content =
            |at: u32| (at.wrapping_mul(at).wrapping_add(at).wrapping_mul(0x9e37_79b1) >> 24) as u8;
        Self {
            memory: (0..part.bytes() as u32).map(content).collect(),
            page: part.page().into(),
            write_time: Span::from_ms(5),
            nacks_when_protected: false,
            write_cycles: 0,
            part,
            address,
            pointer: 0,
            busy_until: Time::ZERO,
            last_page: 0,
        }
    }

    pub(super) fn answers(&self, address: u8, now: Time) -> bool {
        now >= self.busy_until && address.wrapping_sub(self.address) < self.part.addresses()
    }

    /// `stop` is false when a read follows with a repeated start, which programs nothing.
    pub(super) fn write(
        &mut self,
        address: u8,
        bytes: &[u8],
        stop: bool,
        protected: bool,
        now: Time,
    ) -> Result<(), Error> {
        let (offset, data) = match (self.part.is_wide(), bytes) {
            (true, [high, low, data @ ..]) => ([*high, *low], data),
            (false, [low, data @ ..]) => ([address - self.address, *low], data),
            _ => return Ok(()),
        };
        // Offset bits that the part does not have are ignored, so it aliases.
        self.pointer = usize::from(u16::from_be_bytes(offset)) % self.memory.len();
        if protected && self.nacks_when_protected && !data.is_empty() {
            return Err(Error::Nack);
        }
        let programs = stop && !protected && !data.is_empty();
        let page_start = self.pointer - self.pointer % self.page;
        for &byte in data {
            if programs {
                self.memory[self.pointer] = byte;
            }
            self.pointer = page_start + (self.pointer + 1) % self.page;
        }
        if programs {
            self.write_cycles += 1;
            (self.busy_until, self.last_page) = (now + self.write_time, page_start);
        }
        Ok(())
    }

    pub(super) fn read(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            *byte = self.memory[self.pointer];
            self.pointer = (self.pointer + 1) % self.memory.len();
        }
    }

    /// A write cycle that loses its power spoils the whole page.
    pub(super) fn lose_power(&mut self, now: Time) {
        if now < self.busy_until {
            self.memory[self.last_page..][..self.page].iter_mut().for_each(|byte| *byte ^= 0x5a);
        }
        (self.busy_until, self.pointer) = (now, 0);
    }
}
