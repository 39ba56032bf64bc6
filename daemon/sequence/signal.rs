//! The signals of the sequence and their edges.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::profile::Line;
use crate::units::Time;

/// High means on: a supply's switch closed, a pin high at the panel, LVDS or PWM running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Signal {
    Vcc,
    Sellvds,
    #[serde(rename = "mode_3d")]
    Mode3d,
    Lvds,
    Vbl,
    Pwm,
    Blon,
    Wp,
    I2cEnable,
    Aging,
}

impl Signal {
    /// In the order of a timing diagram.
    pub const ALL: [Self; 10] = [
        Self::Vcc,
        Self::Sellvds,
        Self::Mode3d,
        Self::Lvds,
        Self::Vbl,
        Self::Pwm,
        Self::Blon,
        Self::Wp,
        Self::I2cEnable,
        Self::Aging,
    ];
    /// The pins that the T-CON reads as the link starts.
    pub const OPTIONS: [Self; 2] = [Self::Sellvds, Self::Mode3d];
    /// The converter's inputs, in the order they start.
    pub const CONVERTER: [Self; 3] = [Self::Vbl, Self::Pwm, Self::Blon];
    /// The pins that may change at any time while VCC is up.
    pub const AUXILIARY: [Self; 3] = [Self::Wp, Self::I2cEnable, Self::Aging];

    /// The GPIO line that carries it.
    pub fn line(self) -> Option<Line> {
        match self {
            Self::Vcc => Some(Line::Vcc),
            Self::Sellvds => Some(Line::Sellvds),
            Self::Mode3d => Some(Line::Mode3d),
            Self::Vbl => Some(Line::Vbl),
            Self::Blon => Some(Line::Blon),
            Self::Wp => Some(Line::Wp),
            Self::I2cEnable => Some(Line::I2cEnable),
            Self::Aging => Some(Line::Aging),
            Self::Lvds | Self::Pwm => None,
        }
    }

    /// Its name in JSON, and as a capture's channel.
    pub fn key(self) -> &'static str {
        match self.line() {
            Some(line) => line.key(),
            None if self == Self::Lvds => "lvds",
            None => "pwm",
        }
    }

    pub const fn to(self, high: bool) -> Change {
        Change { signal: self, high }
    }

    pub const fn up(self) -> Change {
        self.to(true)
    }

    pub const fn down(self) -> Change {
        self.to(false)
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line() {
            Some(line) => line.fmt(f),
            None => f.pad(&self.key().to_uppercase()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signals(u16);

impl Signals {
    pub const NONE: Self = Self(0);

    pub fn contains(self, signal: Signal) -> bool {
        self.0 & 1 << signal as u16 != 0
    }

    pub fn set(&mut self, signal: Signal, member: bool) {
        self.0 = self.0 & !(1 << signal as u16) | u16::from(member) << signal as u16;
    }

    pub fn iter(self) -> impl Iterator<Item = Signal> {
        Signal::ALL.into_iter().filter(move |&signal| self.contains(signal))
    }
}

impl FromIterator<Signal> for Signals {
    fn from_iter<I: IntoIterator<Item = Signal>>(signals: I) -> Self {
        Self(signals.into_iter().fold(0, |bits, signal| bits | 1 << signal as u16))
    }
}

/// A signal going to a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change {
    pub signal: Signal,
    pub high: bool,
}

impl Change {
    /// This change at an instant that is known exactly.
    pub fn at(self, time: Time) -> Edge {
        self.between(time, time)
    }

    pub fn between(self, earliest: Time, latest: Time) -> Edge {
        Edge { change: self, earliest, latest }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} {}", self.signal, if self.high { "on" } else { "off" }))
    }
}

/// A change, and the window in which it happened: a system call's start and return, or the polls
/// on either side of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edge {
    pub change: Change,
    pub earliest: Time,
    pub latest: Time,
}
