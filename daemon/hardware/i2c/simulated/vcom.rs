//! The Vcom chips, seen from the wire. They share no code with the protocols that they test.

use paneld_model::profile::Level;
use paneld_model::profile::VcomChip::{self, *};
use paneld_model::units::{Span, Time};

const PROGRAMMING_TIME: Span = Span::from_ms(100);
const ISL45041_REST: Span = Span::from_us(200);

#[derive(Clone, Debug)]
pub struct Vcom {
    pub ram: u16,
    pub stored: u16,
    /// Every attempt to program it, even once it is worn out.
    pub commits: u16,
    /// Commits that it takes before it keeps its last code for good.
    pub life: u16,
    /// The panel's WP pin reaches it, and blocks RAM writes too.
    pub obeys_wp: bool,
    chip: VcomChip,
    address: u8,
    register: u8,
    /// TI's count, which only a reload brings up to date.
    counter: u16,
    /// A DS3502's mode.
    writes_to_ram: bool,
    busy_until: Time,
}

impl Vcom {
    /// As from the factory, which used one commit.
    pub fn new(chip: VcomChip, address: u8) -> Self {
        let (stored, life) = match chip {
            Stvm100 | Isl45041 => (64, u16::MAX),
            Ds3502 => (64, 50_000),
            Max9668 | Max9669 => (512, 100),
            Buf08821 | Buf16821 | Buf08832 | Buf08630 => (512, 16),
        };
        Self {
            ram: stored,
            stored,
            commits: 1,
            life,
            obeys_wp: false,
            chip,
            address,
            register: 0,
            counter: 0,
            writes_to_ram: false,
            busy_until: Time::ZERO,
        }
    }

    /// `rest` is the time since the last stop on the bus, whoever that message was for.
    pub(super) fn answers(&self, address: u8, now: Time, rest: Option<Span>) -> bool {
        let hurried = self.chip == Isl45041 && rest.is_some_and(|rest| rest < ISL45041_REST);
        now >= self.busy_until && address == self.address && !hurried
    }

    pub(super) fn write(&mut self, bytes: &[u8], protected: bool, protecting: Level, now: Time) {
        self.register = bytes[0];
        let (code, programs) = match (self.chip, bytes) {
            (Stvm100 | Isl45041, [byte, ..]) => (u16::from(byte >> 1), byte & 1 == 0),
            (Ds3502, [0x02, mode]) => return self.writes_to_ram = mode & 0x80 != 0,
            (Ds3502, [0x00, code]) => (u16::from(code & 0x7f), !self.writes_to_ram),
            (Buf08821 | Buf16821 | Buf08832 | Buf08630, [0x52]) => {
                self.counter = self.commits.min(self.life).saturating_sub(1);
                return self.ram = self.stored;
            }
            (_, &[0x12, high, low]) => (u16::from_be_bytes([high & 3, low]), high >> 6 == 1),
            _ => return,
        };
        let locked = match self.chip {
            // Their pin is the opposite of a 24Cxx's: low protects.
            Stvm100 | Isl45041 => protected != protecting.is_high(),
            _ => protected,
        };
        if locked && self.obeys_wp {
            return;
        }
        self.ram = code;
        if programs {
            self.commits = self.commits.saturating_add(1);
            self.stored = if self.commits <= self.life { code } else { self.stored };
            self.busy_until = now + PROGRAMMING_TIME;
        }
    }

    pub(super) fn read(&self, bytes: &mut [u8]) {
        let word = match (self.chip, self.register) {
            (Stvm100 | Isl45041, _) => self.ram << 9,
            (Ds3502, 0x00) => self.ram << 8,
            // The bits above the code are not defined.
            (_, 0x12) => self.ram | 0x8000,
            (Buf08821 | Buf16821 | Buf08832 | Buf08630, 0x3f) => self.counter,
            (Buf16821, 0x3d) => 0x5927,
            (Buf08832, 0x3d) => 0x2280,
            _ => 0,
        };
        for (byte, value) in bytes.iter_mut().zip(word.to_be_bytes().into_iter().cycle()) {
            *byte = value;
        }
    }

    pub(super) fn lose_power(&mut self, now: Time) {
        (self.ram, self.counter, self.writes_to_ram) = (self.stored, 0, false);
        self.busy_until = now;
    }
}
