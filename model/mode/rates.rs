//! Which frame rates a timing table allows.

use std::ops::RangeInclusive;

use super::range::Range;
use crate::profile::{Bounds, Timing};
use crate::units::Frequency;

/// How far a mode may be from the rate that was asked for, in hertz.
pub const TOLERANCE: f64 = 0.005;

/// What the search allows itself, which leaves room for a PLL's own rounding.
const AIM: f64 = 0.9 * TOLERANCE;

pub fn matches(a: Frequency, b: Frequency) -> bool {
    (a.hz() - b.hz()).abs() <= TOLERANCE
}

/// The rates that a mode may have when `rate` is asked for, or `None` if the table forbids it.
pub fn window(table: &Timing, rate: Frequency, stereo: bool) -> Option<RangeInclusive<f64>> {
    let near = (rate.hz() - AIM, rate.hz() + AIM);
    if table.rates.is_empty() {
        return table.exact.is_none().then_some(near.0..=near.1);
    }
    table.rates.iter().find_map(|entry| {
        let (min, max) = match lone(entry) {
            Some(only) => {
                // Television's 59.94 Hz is 60 Hz to any panel.
                let twin = (!stereo).then(|| only * 1000.0 / 1001.0);
                let mut points = [Some(only), twin].into_iter().flatten();
                let point = points.find(|&point| matches(Frequency::from_hz(point), rate))?;
                (point - TOLERANCE, point + TOLERANCE)
            }
            None => {
                let range = Range::new(entry, Frequency::hz);
                range.contains(rate.hz()).then_some((range.min, range.max))?
            }
        };
        Some(near.0.max(min)..=near.1.min(max))
    })
}

/// Whether a mode may have this rate. Whole kilohertz seldom give the end of a range exactly.
pub fn allows(table: &Timing, rate: Frequency, stereo: bool) -> bool {
    window(table, rate, stereo).is_some()
        || table
            .rates
            .iter()
            .flat_map(|entry| [entry.min, entry.max])
            .flatten()
            .any(|end| matches(end, rate))
}

/// The one rate of an entry that is not a range.
fn lone(entry: &Bounds<Frequency>) -> Option<f64> {
    entry.usual().filter(|_| entry.min == entry.max).map(Frequency::hz)
}

/// Such as `47 Hz to 53 Hz or 57 Hz to 63 Hz`.
pub fn listed(tables: &[Timing]) -> String {
    let entries = tables.iter().flat_map(|table| &table.rates);
    match entries.map(ToString::to_string).collect::<Vec<_>>() {
        entries if entries.is_empty() => "only the timing under `exact`".to_owned(),
        entries => entries.join(" or "),
    }
}
