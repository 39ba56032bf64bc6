//! What the solver gives: a mode, and all else that the two ends of the link must agree on.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::profile::{Level, Mapping, Panel, Pixels};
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
        Frequency::from_hz(self.clock().hz() / clocks)
    }

    pub fn clock(&self) -> Frequency {
        Frequency::from_hz(f64::from(self.clock_khz) * 1e3)
    }

    pub fn line_rate(&self) -> Frequency {
        Frequency::from_hz(self.clock().hz() / f64::from(self.htotal))
    }

    /// Front porch, sync and back porch, in pixels.
    pub fn hblank(&self) -> [u16; 3] {
        gaps([self.hdisplay, self.hsync_start, self.hsync_end, self.htotal])
    }

    /// Front porch, sync and back porch, in lines.
    pub fn vblank(&self) -> [u16; 3] {
        gaps([self.vdisplay, self.vsync_start, self.vsync_end, self.vtotal])
    }

    /// With positive syncs. The totals must fit in 16 bits.
    pub fn new(pixels: Pixels, clock_khz: u32, hblank: [u16; 3], vblank: [u16; 3]) -> Self {
        let edges = |active: u16, [front, sync, back]: [u16; 3]| {
            [active, active + front, active + front + sync, active + front + sync + back]
        };
        let [hdisplay, hsync_start, hsync_end, htotal] = edges(pixels.width, hblank);
        let [vdisplay, vsync_start, vsync_end, vtotal] = edges(pixels.height, vblank);
        Self {
            clock_khz,
            hdisplay,
            hsync_start,
            hsync_end,
            htotal,
            vdisplay,
            vsync_start,
            vsync_end,
            vtotal,
            hsync_active: Level::High,
            vsync_active: Level::High,
        }
    }
}

fn gaps(edges: [u16; 4]) -> [u16; 3] {
    std::array::from_fn(|index| edges[index + 1].saturating_sub(edges[index]))
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { hdisplay, vdisplay, htotal, vtotal, .. } = self;
        let (rate, clock) = (self.rate(), self.clock());
        write!(f, "{hdisplay}x{vdisplay} at {rate} ({clock}, {htotal} x {vtotal})")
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

impl Link {
    /// The mapping as a device tree's `data-mapping` spells it.
    pub fn data_mapping(&self, panel: &Panel) -> &'static str {
        match (panel.lvds.lanes, self.mapping) {
            (3, _) => "jeida-18",
            (_, Mapping::Jeida) => "jeida-24",
            (_, Mapping::Vesa) => "vesa-24",
        }
    }
}

/// No mode or mapping suits; the message names the limits that conflict.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unsolvable(pub String);
