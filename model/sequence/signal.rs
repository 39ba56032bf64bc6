//! The signals of the sequence and their edges.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::profile::{Line, Name};
use crate::units::Time;

/// High means on: a supply's switch closed, a pin high at the panel, LVDS or PWM running. The one
/// exception is a declared signal with `active: low`, which is low at the panel while it is on.
///
/// They sort in the order of a timing diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(from = "Name")]
pub enum Signal {
    Vcc,
    /// One of the profile's own `signals`.
    Declared(Name),
    Sellvds,
    Mode3d,
    Lvds,
    Vbl,
    Pwm,
    Blon,
    Wp,
    I2cEnable,
    Aging,
}

/// What a signal is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Supply,
    /// A rail or a pin that the profile adds.
    Declared,
    /// A pin that the T-CON reads as the link starts.
    Option,
    Link,
    Converter,
    /// A pin that may change at any time while VCC is up.
    Auxiliary,
}

/// The device that moves a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    Line(Line),
    Display,
    /// A PWM channel, or a backlight device.
    Dimmer,
}

impl Signal {
    /// The built-in ones. `Rules::signals` has those of a given panel and board.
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

    /// Its row of the table: what it is for, and what moves it.
    fn row(self) -> (Role, Switch) {
        match self {
            Self::Vcc => (Role::Supply, Switch::Line(Line::Vcc)),
            Self::Declared(name) => (Role::Declared, Switch::Line(Line::Declared(name))),
            Self::Sellvds => (Role::Option, Switch::Line(Line::Sellvds)),
            Self::Mode3d => (Role::Option, Switch::Line(Line::Mode3d)),
            Self::Lvds => (Role::Link, Switch::Display),
            Self::Vbl => (Role::Converter, Switch::Line(Line::Vbl)),
            Self::Pwm => (Role::Converter, Switch::Dimmer),
            Self::Blon => (Role::Converter, Switch::Line(Line::Blon)),
            Self::Wp => (Role::Auxiliary, Switch::Line(Line::Wp)),
            Self::I2cEnable => (Role::Auxiliary, Switch::Line(Line::I2cEnable)),
            Self::Aging => (Role::Auxiliary, Switch::Line(Line::Aging)),
        }
    }

    pub fn role(self) -> Role {
        self.row().0
    }

    pub fn switch(self) -> Switch {
        self.row().1
    }

    /// The GPIO line that carries it.
    pub fn line(self) -> Option<Line> {
        match self.switch() {
            Switch::Line(line) => Some(line),
            Switch::Display | Switch::Dimmer => None,
        }
    }

    /// The signal that `line` carries. STATUS and L/R are no part of the sequence.
    pub fn on(line: Line) -> Option<Self> {
        match line {
            Line::Declared(name) => Some(Self::Declared(name)),
            _ => Self::ALL.into_iter().find(|signal| signal.line() == Some(line)),
        }
    }

    /// Its name in profiles and JSON, and as a capture's channel.
    pub fn key(&self) -> &str {
        match self {
            Self::Vcc => "vcc",
            Self::Declared(name) => name.as_str(),
            Self::Sellvds => "sellvds",
            Self::Mode3d => "mode_3d",
            Self::Lvds => "lvds",
            Self::Vbl => "vbl",
            Self::Pwm => "pwm",
            Self::Blon => "blon",
            Self::Wp => "wp",
            Self::I2cEnable => "i2c_enable",
            Self::Aging => "aging",
        }
    }

    pub fn is_declared(self) -> bool {
        self.role() == Role::Declared
    }

    pub fn is_auxiliary(self) -> bool {
        self.role() == Role::Auxiliary
    }

    pub fn is_option(self) -> bool {
        self.role() == Role::Option
    }

    pub fn is_converter(self) -> bool {
        self.role() == Role::Converter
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

impl From<Name> for Signal {
    fn from(name: Name) -> Self {
        let built_in = Self::ALL.into_iter().find(|signal| signal.key() == name.as_str());
        built_in.unwrap_or(Self::Declared(name))
    }
}

impl Serialize for Signal {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_str(self.key())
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

/// A set of signals, kept sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signals(Vec<Signal>);

impl Signals {
    pub const NONE: Self = Self(Vec::new());

    /// Its place in `iter`.
    pub fn position(&self, signal: Signal) -> Option<usize> {
        self.0.binary_search(&signal).ok()
    }

    pub fn contains(&self, signal: Signal) -> bool {
        self.position(signal).is_some()
    }

    pub fn set(&mut self, signal: Signal, member: bool) {
        match (self.0.binary_search(&signal), member) {
            (Err(place), true) => self.0.insert(place, signal),
            (Ok(place), false) => drop(self.0.remove(place)),
            _ => {}
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Signal> + Clone + '_ {
        self.0.iter().copied()
    }
}

impl FromIterator<Signal> for Signals {
    fn from_iter<I: IntoIterator<Item = Signal>>(signals: I) -> Self {
        let mut signals: Vec<Signal> = signals.into_iter().collect();
        signals.sort();
        signals.dedup();
        Self(signals)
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
