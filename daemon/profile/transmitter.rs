//! A board's LVDS transmitter and its limits.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Bounds, Findings, Mapping, SpreadSpectrum};
use crate::units::Frequency;

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Transmitter {
    /// The most links that it drives.
    pub links: u8,
    /// The bit mappings that it sends.
    pub mappings: Vec<Mapping>,
    /// The clock on each link.
    #[serde(default)]
    pub clock: Bounds<Frequency>,
    /// The clock generator's setting, where it spreads.
    pub spread_spectrum: Option<SpreadSpectrum>,
}

impl Transmitter {
    pub(super) fn check(&self, findings: &mut Findings) {
        if !(1..=2).contains(&self.links) {
            findings.add("transmitter.links", "`links` must be 1 or 2");
        }
        if self.mappings.is_empty() {
            findings.add("transmitter.mappings", "`mappings` needs vesa, jeida or both");
        }
        self.clock.check("transmitter.clock", findings);
    }
}
