//! A row of a timing table, as plain numbers.

use crate::profile::Bounds;

/// A limit that the sheet leaves out is zero or infinite.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub min: f64,
    pub typ: f64,
    pub max: f64,
}

impl Range {
    pub fn new<T: Copy>(row: &Bounds<T>, value: impl Fn(T) -> f64) -> Self {
        let [min, typ, max] = [row.min, row.typ, row.max].map(|column| column.map(&value));
        let middle = min.zip(max).map(|(min, max)| min.midpoint(max));
        Self {
            min: min.unwrap_or(0.0),
            typ: typ.or(middle).or(min).or(max).unwrap_or(0.0),
            max: max.unwrap_or(f64::INFINITY),
        }
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.min..=self.max).contains(&value)
    }

    /// The side on which `value` is well away from the typical with no limit to vouch for it.
    pub fn unbounded_side(&self, value: f64) -> Option<&'static str> {
        match value / self.typ {
            ..0.98 if self.min == 0.0 => Some("min"),
            1.02.. if self.max.is_infinite() => Some("max"),
            _ => None,
        }
    }
}
