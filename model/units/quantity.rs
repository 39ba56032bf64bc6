//! Frequencies, lengths, percentages and temperatures.

use std::fmt;
use std::str::FromStr;

use super::parse::{self, QuantityError};
use super::time::Span;
use super::write::{from_text, trimmed};

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Frequency(f64);

impl Frequency {
    pub const fn from_hz(hz: f64) -> Self {
        Self(hz)
    }

    pub const fn hz(self) -> f64 {
        self.0
    }

    pub fn period(self) -> Span {
        Span::from_ns((1e9 / self.0).round() as i64)
    }
}

impl FromStr for Frequency {
    type Err = QuantityError;

    fn from_str(text: &str) -> Result<Self, QuantityError> {
        const UNITS: &[(&[&str], f64)] =
            &[(&["Hz"], 1.0), (&["kHz"], 1e3), (&["MHz"], 1e6), (&["GHz"], 1e9)];
        // Rounded to a microhertz, so that 74.25 MHz and 74250 kHz compare equal.
        match (parse::quantity(text, UNITS)? * 1e6).round() / 1e6 {
            hz if hz > 0.0 && hz < 1e11 => Ok(Self(hz)),
            _ => Err(QuantityError::FrequencyOutOfRange(text.to_owned())),
        }
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.0 {
            1e6.. => format!("{} MHz", trimmed(self.0 / 1e6, 6)),
            1e3.. => format!("{} kHz", trimmed(self.0 / 1e3, 3)),
            _ => format!("{} Hz", trimmed(self.0, 3)),
        })
    }
}

from_text!(Frequency, "74.25 MHz");

/// A quantity held and shown in one unit.
macro_rules! simple {
    ($(#[$doc:meta])* $name:ident, $shown:literal, $example:literal, $units:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(pub f64);

        impl FromStr for $name {
            type Err = QuantityError;

            fn from_str(text: &str) -> Result<Self, QuantityError> {
                parse::quantity(text, $units).map(Self)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{} {}", trimmed(self.0, f.precision().unwrap_or(4)), $shown)
            }
        }

        from_text!($name, $example);
    };
}

simple!(
    /// In millimetres.
    Length, "mm", "698.4 mm", &[(&["mm"], 1.0), (&["cm"], 10.0), (&["m"], 1000.0)]
);
simple!(
    /// 0 to 100.
    Percent, "%", "20 %", &[(&["%"], 1.0)]
);
simple!(Celsius, "°C", "50 °C", &[(&["°C", "C", "ºC", "℃", "degC"], 1.0)]);

impl Percent {
    pub const FULL: Self = Self(100.0);
}
