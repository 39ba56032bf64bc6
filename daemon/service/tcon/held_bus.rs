//! The bus, for as long as the control loop lets us have it.

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use crate::hardware::i2c::{self, Abilities, Bus};
use paneld_model::units::Span;

/// Tries of a message that is safe to repeat.
pub const TRIES: usize = 3;
/// The slowest write cycle of an EEPROM, after which a NACK no longer means busy.
const RETRY_WAIT: Span = Span::from_ms(20);

/// The control loop's promise that VCC is up and stays up.
pub trait Hold {
    fn release_wp(&mut self, released: bool) -> Result;
    fn power_down_waiting(&self) -> bool;
}

pub struct HeldBus<'a> {
    bus: &'a mut dyn Bus,
    hold: &'a mut dyn Hold,
    /// The rest between a stop and a start. Every chip hears every message, so one chip's need
    /// binds the whole bus.
    gap: Span,
    /// Why WP may not be protecting, if its last return was refused.
    pub wp_refused: Option<Error>,
}

/// An address that is in use.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Responder {
    pub address: u8,
    /// The kernel driver that owns it; such an address is not probed.
    pub driver: Option<String>,
}

impl<'a> HeldBus<'a> {
    pub fn new(bus: &'a mut dyn Bus, hold: &'a mut dyn Hold, gap: Span) -> Self {
        Self { bus, hold, gap, wp_refused: None }
    }

    pub fn abilities(&self) -> Abilities {
        self.bus.abilities()
    }

    pub fn transfer(
        &mut self,
        address: u8,
        write: &[u8],
        read: &mut [u8],
    ) -> Result<(), i2c::Error> {
        if self.gap > Span::ZERO {
            self.wait(self.gap);
        }
        self.bus.transfer(address, write, read)
    }

    pub fn wait(&mut self, span: Span) {
        self.bus.wait(span);
    }

    /// Runs `attempt` again after a fault that may pass.
    pub fn retry(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<(), i2c::Error>,
    ) -> Result<(), i2c::Error> {
        for _ in 1..TRIES {
            match attempt(self) {
                Err(i2c::Error::Nack | i2c::Error::ArbitrationLost) => self.wait(RETRY_WAIT),
                done => return done,
            }
        }
        attempt(self)
    }

    /// Releases WP for the length of `work`, however that ends. An error means that `work` was not
    /// begun. Once it has been, its result comes back whatever becomes of WP, since the caller
    /// must still verify it; the control loop protects again when the hold ends.
    pub fn unprotected<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let done = self.hold.release_wp(true).map(|()| work(self));
        self.wp_refused = self.hold.release_wp(false).err();
        done
    }

    /// For work that can stop at any point and leave no harm.
    pub fn give_way(&self) -> Result {
        if self.hold.power_down_waiting() { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Bare one-byte reads only: at 4F, even a register pointer would program the chip.
    pub fn scan(&mut self) -> Result<Vec<Responder>> {
        let mut found = Vec::new();
        for address in 0x08..=0x77 {
            self.give_way()?;
            match self.transfer(address, &[], &mut [0]) {
                Ok(()) => found.push(Responder { address, driver: None }),
                Err(i2c::Error::Owned { driver, .. }) => {
                    found.push(Responder { address, driver: Some(driver) });
                }
                Err(i2c::Error::Nack) => {}
                Err(error) => return Err(Error::Bus { chip: "device".to_owned(), address, error }),
            }
        }
        Ok(found)
    }
}
