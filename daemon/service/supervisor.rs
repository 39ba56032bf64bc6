//! What the converter's status pin means: debounce, retries and the latch.

use std::fmt;

use serde::{Deserialize, Serialize};

use paneld_model::profile::{Backlight, FaultConfig};
use paneld_model::units::{Span, Time};

/// A lamp that has burned this long earns its retries back.
const PROVEN: Span = Span::from_secs(60);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Supervisor {
    /// Since when the pin has shown a fault without a break.
    #[serde(skip)]
    since: Option<Time>,
    /// Faults in a row.
    faults: u32,
    retry_at: Option<Time>,
    latched: Option<String>,
    /// A converter latches its own fault, and forgets it only when its supply has been off.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    owes_reset: bool,
}

impl Supervisor {
    /// The pin has changed, so any fault that it shows began then.
    pub fn moved(&mut self, at: Time) {
        self.since = Some(at);
    }

    pub fn observe(&mut self, faulty: bool, now: Time) {
        self.since = faulty.then(|| self.since.unwrap_or(now));
    }

    /// When the fault that the pin shows will count, for a lamp lit at `lit`.
    pub fn trips_at(&self, lit: Time, backlight: &Backlight) -> Option<Time> {
        Some(self.since?.max(lit + backlight.strike) + backlight.status?.debounce)
    }

    /// Counts a fault, and says what follows from it.
    pub fn trip(&mut self, lit: Time, now: Time, config: &FaultConfig) -> Trip {
        self.faults = if now - lit >= PROVEN { 1 } else { self.faults + 1 };
        self.owes_reset = true;
        let Self { faults, .. } = *self;
        if faults <= config.retries.into() {
            self.retry_at = Some(now + config.retry_delay);
            return Trip::Retry { attempt: faults, of: config.retries };
        }
        self.latched = Some(Trip::Latch { faults }.to_string());
        Trip::Latch { faults }
    }

    /// The lamp has gone out, for a fault or not.
    pub fn burned(&mut self, lit: Time, until: Time) {
        if until - lit >= PROVEN && !self.is_retrying(until) && self.latched.is_none() {
            self.faults = 0;
        }
    }

    pub fn owes_reset(&self) -> bool {
        self.owes_reset
    }

    pub fn rested(&mut self) {
        self.owes_reset = false;
    }

    pub fn clear(&mut self) {
        *self = Self { owes_reset: self.owes_reset, ..Self::default() };
    }

    /// The converter may not be started yet.
    pub fn is_retrying(&self, now: Time) -> bool {
        self.owes_reset || self.retry_at(now).is_some()
    }

    /// The time of the next attempt, while one is awaited.
    pub fn retry_at(&self, now: Time) -> Option<Time> {
        self.retry_at.filter(|&at| at > now)
    }

    pub fn latched(&self) -> Option<&str> {
        self.latched.as_deref()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Trip {
    Retry { attempt: u32, of: u8 },
    Latch { faults: u32 },
}

impl fmt::Display for Trip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let times = match *self {
            Self::Retry { attempt, of } => {
                return write!(f, "the converter reports a fault; retry {attempt} of {of}");
            }
            Self::Latch { faults: 1 } => String::new(),
            Self::Latch { faults } => format!(" {faults} times in a row"),
        };
        write!(
            f,
            "the converter reported a fault{times}; check the lamps, their connectors and VBL, \
             then run `panelctl clear`"
        )
    }
}
