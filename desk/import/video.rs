//! One timing, counted as every source counts it: for the whole panel.

use std::fmt;

use super::error::Error;
use paneld_model::profile::Level;
use paneld_model::units::{Frequency, trimmed};

/// The most that a profile takes.
pub const LONGEST_TOTAL: u32 = 32_767;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Video {
    pub clock: Frequency,
    pub horizontal: Axis,
    pub vertical: Axis,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Axis {
    pub active: u32,
    pub front: u32,
    pub sync: u32,
    pub back: u32,
    pub sync_active: Option<Level>,
}

impl Axis {
    /// From the active size, the start and end of the sync, and the total.
    pub fn from_edges(edges: [u32; 4], sync_active: Option<Level>) -> Result<Self, Error> {
        let [active, start, end, total] = edges;
        if !edges.is_sorted() {
            return Err(Error::Falling(edges));
        }
        Ok(Self {
            active,
            front: start - active,
            sync: end - start,
            back: total - end,
            sync_active,
        })
    }

    pub fn total(&self) -> u32 {
        [self.front, self.sync, self.back].into_iter().fold(self.active, u32::saturating_add)
    }
}

impl Video {
    pub fn clocks_per_frame(&self) -> f64 {
        f64::from(self.horizontal.total()) * f64::from(self.vertical.total())
    }

    /// Refuses what no LVDS panel could take.
    pub fn checked(self) -> Result<Self, Error> {
        for (side, axis) in [("width", self.horizontal), ("height", self.vertical)] {
            if !(1..=8192).contains(&axis.active) || axis.total() > LONGEST_TOTAL {
                return Err(Error::Extent { side, active: axis.active, total: axis.total() });
            }
        }
        if !(1e3..1e10).contains(&self.clock.hz()) {
            return Err(Error::Clock(self.clock));
        }
        Ok(self)
    }
}

/// The roundest clock whose period is within a picosecond of this one.
pub fn clock_of_period(picoseconds: u32) -> Frequency {
    let (period, hz) = (f64::from(picoseconds), 1e12 / f64::from(picoseconds));
    let rounded = |step: f64| (hz / step).round() * step;
    let mut candidates = [1e5, 1e4].into_iter().map(rounded);
    Frequency::from_hz(
        candidates.find(|hz| (1e12 / hz - period).abs() < 1.0).unwrap_or(rounded(1e3)),
    )
}

impl fmt::Display for Video {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { clock, horizontal, vertical } = self;
        let rate = clock.hz() / self.clocks_per_frame();
        write!(f, "{}x{} at {} Hz", horizontal.active, vertical.active, trimmed(rate, 2))
    }
}

pub fn level(high: bool) -> Level {
    if high { Level::High } else { Level::Low }
}
