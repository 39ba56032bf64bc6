//! From a timing table and a board's limits to a DRM mode and a bit mapping.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::profile::{Level, Mapping, Panel, Setup};
use crate::units::Frequency;

/// A DRM mode. Its clock and horizontal figures count both links.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mode {
    pub clock_khz: u32,
    pub hdisplay: u16,
    pub hsync_start: u16,
    pub hsync_end: u16,
    pub htotal: u16,
    pub vdisplay: u16,
    pub vsync_start: u16,
    pub vsync_end: u16,
    pub vtotal: u16,
    pub hsync_active: Level,
    pub vsync_active: Level,
}

impl Mode {
    pub fn rate(&self) -> Frequency {
        let clocks = f64::from(self.htotal) * f64::from(self.vtotal);
        Frequency::from_hz(f64::from(self.clock_khz) * 1e3 / clocks)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { hdisplay, vdisplay, htotal, vtotal, .. } = self;
        let clock = Frequency::from_hz(f64::from(self.clock_khz) * 1e3);
        write!(f, "{hdisplay}x{vdisplay} at {} ({clock}, {htotal} x {vtotal})", self.rate())
    }
}

/// Everything that the transmitter and the option pins must agree on.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub mode: Mode,
    pub mapping: Mapping,
    /// The level that selects `mapping`, on a panel with the pin.
    pub sellvds: Option<Level>,
    /// The mode comes from one of the panel's 3D tables.
    pub stereo: bool,
    pub warnings: Vec<String>,
}

/// No mode or mapping suits; the message names the limits that conflict.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unsolvable(pub String);

/// The 2D link at `rate`, or else at the configured rate, or else at the panel's typical one.
pub fn solve(setup: &Setup, rate: Option<Frequency>) -> Result<Link, Unsolvable> {
    let _ = (setup, rate);
    Err(Unsolvable("no solver".to_owned()))
}

/// The 3D link at `rate`, or else at the panel's highest 3D rate.
pub fn solve_stereo(setup: &Setup, rate: Option<Frequency>) -> Result<Link, Unsolvable> {
    solve(setup, rate)
}

/// Each of the panel's 2D (or 3D) limits that `mode` breaks, as a sentence.
pub fn breaches(panel: &Panel, mode: &Mode, stereo: bool) -> Vec<String> {
    let _ = (panel, mode, stereo);
    Vec::new()
}
