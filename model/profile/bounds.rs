//! A datasheet's min / typ / max columns.

use std::fmt::{self, Display};

use schemars::JsonSchema;
use serde::Deserialize;

use super::Findings;
use crate::units::Span;

/// Limits on a value. Any of the three may be absent.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Bounds{T}")]
pub struct Bounds<T> {
    pub min: Option<T>,
    pub typ: Option<T>,
    pub max: Option<T>,
    /// What the datasheet calls it, such as `T2`.
    pub symbol: Option<String>,
    /// The figure is a reading or a guess, and not the datasheet's own.
    #[serde(default)]
    pub assumed: bool,
}

/// Limits on the time between two edges.
pub type Interval = Bounds<Span>;

impl<T> Default for Bounds<T> {
    fn default() -> Self {
        Self { min: None, typ: None, max: None, symbol: None, assumed: false }
    }
}

impl<T: Copy + PartialOrd + Display> Bounds<T> {
    pub fn contains(&self, value: T) -> bool {
        self.min.is_none_or(|min| value >= min) && self.max.is_none_or(|max| value <= max)
    }

    /// The typical value, or failing that a stated limit.
    pub fn usual(&self) -> Option<T> {
        self.typ.or(self.min).or(self.max)
    }

    /// Finds limits that are out of order.
    pub fn check(&self, path: &str, findings: &mut Findings) {
        let columns = [("min", self.min), ("typ", self.typ), ("max", self.max)];
        for (low, high) in [(0, 2), (0, 1), (1, 2)] {
            if let ((low, Some(a)), (high, Some(b))) = (columns[low], columns[high])
                && a > b
            {
                let message = format!(
                    "{path}: {low} {a} is above {high} {b}; they must run min <= typ <= max"
                );
                return findings.add(format!("{path}.{low}"), message);
            }
        }
    }
}

impl<T: Display + PartialEq> Display for Bounds<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match (&self.min, &self.typ, &self.max) {
            (Some(min), _, Some(max)) if min == max => min.to_string(),
            (Some(min), _, Some(max)) => format!("{min} to {max}"),
            (Some(min), _, None) => format!("at least {min}"),
            (None, _, Some(max)) => format!("at most {max}"),
            (None, Some(typ), None) => typ.to_string(),
            (None, None, None) => "any".to_owned(),
        })
    }
}
