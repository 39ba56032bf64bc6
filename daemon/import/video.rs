//! One timing, counted as every source counts it: for the whole panel.

use std::fmt;

use crate::profile::Level;
use crate::units::{Frequency, trimmed};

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
    pub fn total(&self) -> u32 {
        [self.front, self.sync, self.back].into_iter().fold(self.active, u32::saturating_add)
    }
}

impl Video {
    pub fn clocks_per_frame(&self) -> f64 {
        f64::from(self.horizontal.total()) * f64::from(self.vertical.total())
    }

    /// Refuses what no LVDS panel could take.
    pub fn checked(self) -> Result<Self, String> {
        if !(1e3..1e10).contains(&self.clock.hz()) {
            return Err(format!("a pixel clock of {} is not a panel's", self.clock));
        }
        for (name, axis) in [("width", self.horizontal), ("height", self.vertical)] {
            if !(1..=8192).contains(&axis.active) || axis.total() > 32_767 {
                let (active, total) = (axis.active, axis.total());
                return Err(format!("a {name} of {active} in a total of {total} is not a panel's"));
            }
        }
        Ok(self)
    }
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
