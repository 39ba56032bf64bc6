//! The optical limits.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Bounds, Findings};
use crate::text;
use crate::units::{Percent, Span, from_text, trimmed};

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Optical {
    /// How long the panel must be lit before it is measured.
    pub warm_up: Option<Span>,
    /// Of white, at the centre.
    pub luminance: Bounds<Luminance>,
    /// White over black, at the centre.
    pub contrast: Bounds<f64>,
    /// The brightest of five points over the dimmest.
    pub white_variation: Bounds<f64>,
    /// How much a box in the middle changes the grey around it.
    pub crosstalk: Bounds<Percent>,
    pub crosstalk_box: CrosstalkBox,
    pub chromaticity: Option<Chromaticity>,
    /// In 3D, through the glasses' right eye.
    pub stereo: Option<StereoOptical>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum CrosstalkBox {
    #[default]
    White,
    Black,
}

/// CIE 1931 coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Chromaticity {
    pub red: Xy,
    pub green: Xy,
    pub blue: Xy,
    pub white: Xy,
    /// How far each coordinate may be from these.
    pub tolerance: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Xy {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct StereoOptical {
    pub luminance: Bounds<Luminance>,
    /// How much of the other eye's white shows in black.
    pub white_crosstalk: Bounds<Percent>,
    /// How much the other eye's black dims white.
    pub dark_crosstalk: Bounds<Percent>,
}

/// In candelas per square metre.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Luminance(pub f64);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a luminance such as `450 cd/m2`")]
pub struct BadLuminance(String);

impl FromStr for Luminance {
    type Err = BadLuminance;

    fn from_str(text: &str) -> Result<Self, BadLuminance> {
        let lower = text.to_lowercase();
        let number = ["cd/m²", "cd/m2", "nits", "nit"].iter().find_map(|u| lower.strip_suffix(u));
        let value = number.and_then(|number| text::decimal::typed(number.trim()).ok());
        let value = value.filter(|value| (0.0..1e6).contains(value));
        value.map(Self).ok_or_else(|| BadLuminance(text.to_owned()))
    }
}

impl fmt::Display for Luminance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} cd/m²", trimmed(self.0, 4)))
    }
}

from_text!(Luminance, "450 cd/m2");

impl Xy {
    /// Whether any light can have these coordinates.
    pub fn is_possible(self) -> bool {
        self.x > 0.0 && self.y > 0.0 && self.x + self.y <= 1.0
    }
}

impl Chromaticity {
    /// Red, green, blue and white, each with its name.
    pub fn colours(&self) -> [(&'static str, Xy); 4] {
        [("red", self.red), ("green", self.green), ("blue", self.blue), ("white", self.white)]
    }
}

impl Optical {
    pub(super) fn check(&self, findings: &mut Findings) {
        self.luminance.check("optical.luminance", findings);
        self.contrast.check("optical.contrast", findings);
        self.white_variation.check("optical.white_variation", findings);
        self.crosstalk.check("optical.crosstalk", findings);
        if let Some(stereo) = &self.stereo {
            stereo.luminance.check("optical.stereo.luminance", findings);
            stereo.white_crosstalk.check("optical.stereo.white_crosstalk", findings);
            stereo.dark_crosstalk.check("optical.stereo.dark_crosstalk", findings);
        }
        let Some(chromaticity) = &self.chromaticity else { return };
        for (name, _) in chromaticity.colours().iter().filter(|(_, xy)| !xy.is_possible()) {
            let message = "x and y must be above 0, and together at most 1";
            findings.add(format!("optical.chromaticity.{name}"), message);
        }
        if chromaticity.tolerance.is_some_and(|tolerance| !(0.0..1.0).contains(&tolerance)) {
            let message = "`tolerance` is a distance in x or y, such as 0.03";
            findings.add("optical.chromaticity.tolerance", message);
        }
    }
}
