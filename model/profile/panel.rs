//! A panel profile: one datasheet, and nothing of any board.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::level::Level;
use super::lines::Line;
use super::name::Name;
use super::signals::{self, Declared, DeclaredRule};
use super::timing::Raster;
use super::{
    Backlight, Bounds, Connector, Findings, Format, Kind, Label, Optical, Power, Stereo, Timing,
};
use crate::units::{Celsius, Frequency, Length, Percent};

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Panel {
    /// The format's version: 1.
    pub version: u32,
    pub model: String,
    pub maker: Option<String>,
    /// The revision and date of the datasheet that the figures come from.
    pub datasheet: Option<String>,
    pub pixels: Pixels,
    /// The active area.
    pub size: Option<Size>,
    /// The operating temperature of the surrounding air.
    #[serde(default)]
    pub ambient: Bounds<Celsius>,
    pub lvds: Lvds,
    pub timing: Timing,
    pub power: Power,
    /// Rails and pins beyond the built-in ones, by name.
    #[serde(default)]
    #[schemars(with = "BTreeMap<String, Option<Declared>>")]
    pub signals: BTreeMap<Name, Declared>,
    /// Orders and intervals between any two edges, beyond those of `power`.
    #[serde(default)]
    pub rules: Vec<DeclaredRule>,
    /// Absent for an open cell.
    pub backlight: Option<Backlight>,
    #[serde(default)]
    pub pins: Pins,
    /// Frame-sequential 3D.
    pub stereo: Option<Stereo>,
    #[serde(default)]
    pub connectors: Vec<Connector>,
    /// What whoever wires it must know, a sentence or two each.
    #[serde(default)]
    pub cautions: Vec<String>,
    pub optical: Option<Optical>,
    /// The serial ID on the module's label.
    pub label: Option<Label>,
    /// Values that are not the datasheet's own: the dotted path of each, and the reason.
    #[serde(default)]
    pub assumed: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pixels {
    pub width: u16,
    pub height: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Size {
    pub width: Length,
    pub height: Length,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Lvds {
    /// 1 or 2.
    pub links: u8,
    /// Data pairs on each link: 3 for 6 bits a colour, 4 for 8, 5 for 10.
    #[serde(default = "four_lanes")]
    pub lanes: u8,
    /// The bit mapping of a panel with no SELLVDS pin.
    pub mapping: Option<Mapping>,
    /// The level that selects each mapping.
    pub sellvds: Option<Sellvds>,
    /// The pixel on the connector's lower-numbered pins. The first of a line is odd.
    pub first_pins: Option<Parity>,
    /// The panel wants Hsync and Vsync held low.
    #[serde(default)]
    pub sync_low: bool,
    /// The most that the receiver tolerates.
    pub spread_spectrum: Option<SpreadSpectrum>,
}

fn four_lanes() -> u8 {
    4
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Sellvds {
    pub vesa: Level,
    pub jeida: Level,
    /// The mapping with the pin left open.
    pub open: Option<Mapping>,
}

impl Sellvds {
    pub fn level(&self, mapping: Mapping) -> Level {
        match mapping {
            Mapping::Vesa => self.vesa,
            Mapping::Jeida => self.jeida,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SpreadSpectrum {
    /// How far the clock swings to each side.
    pub depth: Percent,
    /// The modulation frequency.
    pub rate: Frequency,
}

/// The panel's other inputs.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Pins {
    /// The T-CON's I2C bus is on the connector.
    pub i2c: bool,
    /// The level of WP that protects the EEPROM.
    pub wp: Option<Level>,
    /// The level that opens the T-CON's bus switch.
    pub i2c_enable: Option<Level>,
    /// The level that starts the T-CON's aging patterns.
    pub aging: Option<Level>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Mapping {
    Vesa,
    Jeida,
}

impl fmt::Display for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Vesa => "VESA",
            Self::Jeida => "JEIDA",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Parity {
    Odd,
    Even,
}

impl Panel {
    fn raster(&self) -> Raster {
        Raster { width: self.pixels.width, height: self.pixels.height, links: self.lvds.links }
    }

    /// Whether the panel has this pin. A converter's pins count, since a board may bring one.
    pub(super) fn may_have(&self, line: Line) -> bool {
        match line {
            Line::Vcc | Line::Vbl | Line::Blon | Line::Status => true,
            Line::Sellvds => self.lvds.sellvds.is_some(),
            Line::Wp => self.pins.wp.is_some(),
            Line::Mode3d | Line::Lr => self.stereo.is_some(),
            Line::I2cEnable => self.pins.i2c_enable.is_some(),
            Line::Aging => self.pins.aging.is_some(),
            Line::Declared(name) => self.signals.contains_key(&name),
        }
    }
}

impl Format for Panel {
    const KIND: Kind = Kind::Panel;

    fn check(&self, findings: &mut Findings) {
        if self.model.trim().is_empty() || self.model.contains(char::is_control) {
            findings.add("model", "`model` must be one line of plain text");
        }
        for (key, count) in [("width", self.pixels.width), ("height", self.pixels.height)] {
            if !(1..=8192).contains(&count) {
                findings.add(format!("pixels.{key}"), format!("{key} must be 1 to 8192 pixels"));
            }
        }
        if self.size.is_some_and(|size| size.width.0 <= 0.0 || size.height.0 <= 0.0) {
            findings.add("size", "the active area's width and height must be above zero");
        }
        self.ambient.check("ambient", findings);
        self.lvds.check(self.pixels, findings);
        // The timing's arithmetic relies on the pixel and link counts.
        if findings.is_empty() {
            self.timing.check("timing", self.raster(), findings);
            if let Some(stereo) = &self.stereo {
                stereo.check(self.raster(), findings);
            }
        }
        self.power.check(findings);
        signals::check(&self.signals, &self.rules, |line| self.may_have(line), findings);
        if let Some(backlight) = &self.backlight {
            backlight.check(findings);
        }
        if let Some(optical) = &self.optical {
            optical.check(findings);
        }
        if let Some(label) = &self.label {
            label.check(findings);
        }
    }

    fn doubt(&self, doubts: &mut Findings) {
        self.timing.doubt_links(self.raster(), doubts);
    }
}

impl Lvds {
    fn check(&self, pixels: Pixels, findings: &mut Findings) {
        if !(1..=2).contains(&self.links) {
            findings.add("lvds.links", "`links` must be 1 or 2");
        } else if !pixels.width.is_multiple_of(self.links.into()) {
            findings.add("pixels.width", "two links carry pixels in pairs, so width must be even");
        }
        if !(3..=5).contains(&self.lanes) {
            findings.add("lvds.lanes", "`lanes` counts one link's data pairs: 3, 4 or 5");
        }
        match (self.mapping, self.sellvds) {
            (None, None) => findings.add(
                "lvds",
                "the bit mapping is missing; write `mapping: vesa` or `mapping: jeida`, or for \
                 a panel with the pin, `sellvds: { vesa: high, jeida: low }`",
            ),
            (Some(_), Some(_)) => findings.add(
                "lvds.mapping",
                "`mapping` is for a panel with no SELLVDS pin; with the pin, choose `mapping` in \
                 the configuration",
            ),
            (_, Some(pin)) if pin.vesa == pin.jeida => findings.add(
                "lvds.sellvds.jeida",
                "one SELLVDS level cannot select both mappings; one is high and the other low",
            ),
            _ => {}
        }
    }
}
