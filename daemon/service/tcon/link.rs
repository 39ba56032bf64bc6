//! The bus, for as long as the control loop lets us have it.

use serde::{Deserialize, Serialize};

use super::{Refusal, Result, refusal};
use crate::hardware::i2c::{self, Bus};
use crate::units::Span;

/// Tries of a message that is safe to repeat.
pub const TRIES: usize = 3;
/// The slowest write cycle of an EEPROM, after which a NACK no longer means busy.
const RETRY_WAIT: Span = Span::from_ms(20);

/// The control loop's promise that VCC is up and stays up.
pub trait Hold {
    fn release_wp(&mut self, released: bool) -> Result;
    fn power_down_waiting(&self) -> bool;
}

pub struct Link<'a> {
    pub bus: &'a mut dyn Bus,
    pub hold: &'a mut dyn Hold,
}

/// An address that is in use.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Responder {
    pub address: u8,
    /// The kernel driver that owns it; such an address is not probed.
    pub driver: Option<String>,
}

impl Link<'_> {
    /// Runs `attempt` again after a fault that may pass.
    pub fn retry(
        &mut self,
        mut attempt: impl FnMut(&mut dyn Bus) -> Result<(), i2c::Error>,
    ) -> Result<(), i2c::Error> {
        for _ in 1..TRIES {
            match attempt(self.bus) {
                Err(i2c::Error::Nack | i2c::Error::ArbitrationLost) => self.bus.wait(RETRY_WAIT),
                done => return done,
            }
        }
        attempt(self.bus)
    }

    /// Releases WP for the length of `work`, however that ends.
    pub fn unprotected<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let done = self.hold.release_wp(true).map(|()| work(self));
        self.hold.release_wp(false)?;
        done
    }

    /// For work that can stop at any point and leave no harm.
    pub fn give_way(&self) -> Result {
        match self.hold.power_down_waiting() {
            true => Err(refusal("stopped, because the panel is being switched off")),
            false => Ok(()),
        }
    }

    /// Bare one-byte reads only: at 4F, even a register pointer would program the chip.
    pub fn scan(&mut self) -> Result<Vec<Responder>> {
        let mut found = Vec::new();
        for address in 0x08..=0x77 {
            self.give_way()?;
            match self.bus.transfer(address, &[], &mut [0]) {
                Ok(()) => found.push(Responder { address, driver: None }),
                Err(i2c::Error::Owned { driver, .. }) => {
                    found.push(Responder { address, driver: Some(driver) });
                }
                Err(i2c::Error::Nack) => {}
                Err(error) => return Err(bus_fault(&"device", address, &error)),
            }
        }
        Ok(found)
    }
}

pub fn bus_fault(chip: &dyn std::fmt::Display, address: u8, error: &i2c::Error) -> Refusal {
    let hint = match error {
        i2c::Error::Nack => "; check the wiring, and the address with `panelctl i2c scan`",
        _ => "",
    };
    Refusal(format!("the {chip} at {address:#04x}: {error}{hint}"))
}
