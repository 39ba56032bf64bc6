//! Points in time and the spans between them.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::parse::{self, QuantityError};
use super::write::{from_text, trimmed};

/// A point on a monotonic clock, in nanoseconds: since boot on hardware, since the start in a
/// simulation or a capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time(pub i64);

/// A length of time. Signed, because an edge that comes too early gives a negative interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span(i64);

impl Time {
    pub const ZERO: Self = Self(0);

    pub fn as_ms(self) -> f64 {
        Span(self.0).as_ms()
    }
}

impl Span {
    pub const ZERO: Self = Self(0);

    pub const fn from_ns(ns: i64) -> Self {
        Self(ns)
    }

    pub const fn from_us(us: i64) -> Self {
        Self(us * 1_000)
    }

    pub const fn from_ms(ms: i64) -> Self {
        Self(ms * 1_000_000)
    }

    pub const fn from_secs(secs: i64) -> Self {
        Self(secs * 1_000_000_000)
    }

    pub const fn as_ns(self) -> i64 {
        self.0
    }

    pub fn as_ms(self) -> f64 {
        self.0 as f64 / 1e6
    }

    pub fn as_secs(self) -> f64 {
        self.0 as f64 / 1e9
    }

    pub fn as_hours(self) -> f64 {
        self.as_secs() / 3600.0
    }

    /// A negative span is no wait at all.
    pub fn to_duration(self) -> Duration {
        Duration::from_nanos(self.0.max(0).unsigned_abs())
    }
}

impl FromStr for Span {
    type Err = QuantityError;

    fn from_str(text: &str) -> Result<Self, QuantityError> {
        const UNITS: &[(&[&str], f64)] = &[
            (&["ms", "msec"], 1e6),
            (&["s", "sec"], 1e9),
            (&["us", "µs", "μs", "usec"], 1e3),
            (&["ns"], 1.0),
            (&["min"], 60e9),
            (&["h", "hr", "hrs", "hours"], 3600e9),
        ];
        let ns = parse::quantity(text, UNITS)?;
        // A million hours: far above any rated life, and far below overflow.
        if ns.abs() > 3.6e18 {
            return Err(QuantityError::TooLong(text.to_owned()));
        }
        Ok(Self(ns.round() as i64))
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.as_secs().abs() {
            3600.0.. => format!("{} h", trimmed(self.as_hours(), 3)),
            10.0.. => format!("{} s", trimmed(self.as_secs(), 3)),
            _ => format!("{} ms", trimmed(self.as_ms(), 3)),
        })
    }
}

from_text!(Span, "500 ms");

// Saturating, since times also come from captures and saved files.
macro_rules! operator {
    ($left:ty, $trait:ident, $name:ident, $right:ty, $result:ident, $how:ident) => {
        impl $trait<$right> for $left {
            type Output = $result;

            fn $name(self, other: $right) -> $result {
                $result(self.0.$how(other.0))
            }
        }
    };
}
operator!(Time, Add, add, Span, Time, saturating_add);
operator!(Time, Sub, sub, Span, Time, saturating_sub);
operator!(Time, Sub, sub, Time, Span, saturating_sub);
operator!(Span, Add, add, Span, Span, saturating_add);
operator!(Span, Sub, sub, Span, Span, saturating_sub);

impl AddAssign<Span> for Time {
    fn add_assign(&mut self, span: Span) {
        *self = *self + span;
    }
}

impl Mul<i64> for Span {
    type Output = Self;

    fn mul(self, times: i64) -> Self {
        Self(self.0.saturating_mul(times))
    }
}

impl Div<i64> for Span {
    type Output = Self;

    fn div(self, parts: i64) -> Self {
        Self(self.0 / parts)
    }
}
