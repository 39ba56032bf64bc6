//! The configuration: which panel, which board, and the user's tuning.

use schemars::JsonSchema;
use serde::Deserialize;

use super::backlight::check_wait;
use super::{Findings, Format, Kind, Mapping, Tcon};
use crate::units::{Celsius, Frequency, Percent, Span};

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Config {
    /// The format's version: 1.
    pub version: u32,
    /// A shipped profile's name, or a path from this file's folder.
    pub panel: Option<String>,
    /// A shipped board's name, or a path from this file's folder.
    pub board: Option<String>,
    /// The frame rate. Default: the panel's typical one.
    pub rate: Option<Frequency>,
    /// Default: VESA where the panel and the board both can.
    pub mapping: Option<Mapping>,
    /// What the daemon does with a dark panel when it starts.
    pub start: Start,
    /// With `vcc: kernel`, give up DRM master after lighting. Default: true.
    pub handover: Option<bool>,
    pub brightness: BrightnessConfig,
    pub faults: FaultConfig,
    pub temperature: Option<TemperatureConfig>,
    pub stereo: StereoConfig,
    pub tcon: Tcon,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Start {
    #[default]
    On,
    Off,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct BrightnessConfig {
    /// Used until a brightness has been set and saved.
    pub default: Percent,
    pub curve: Curve,
    /// How long a change takes unless the command says otherwise.
    pub fade: Span,
    /// The converter input that dims.
    pub source: DimmingSource,
}

impl Default for BrightnessConfig {
    fn default() -> Self {
        Self {
            default: Percent::FULL,
            curve: Curve::Perceptual,
            fade: Span::ZERO,
            source: DimmingSource::Pwm,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Curve {
    /// Equal steps look equal (CIE 1976 lightness).
    Perceptual,
    /// Equal steps of duty.
    Linear,
}

impl Curve {
    /// 0 % brightness is `lowest`, not dark: under it a lamp flickers or goes out.
    pub fn duty(self, brightness: Percent, lowest: Percent) -> Percent {
        let light = match self {
            Self::Linear => brightness.0 / 100.0,
            // CIE 1976 lightness, inverted.
            Self::Perceptual if brightness.0 > 8.0 => ((brightness.0 + 16.0) / 116.0).powi(3),
            Self::Perceptual => brightness.0 * 27.0 / 24389.0,
        };
        Percent(lowest.0 + (100.0 - lowest.0) * light)
    }

    /// The brightness that comes to `duty`, or the nearest that there is.
    pub fn brightness(self, duty: Percent, lowest: Percent) -> Percent {
        let light = ((duty.0 - lowest.0) / (100.0 - lowest.0).max(f64::EPSILON)).clamp(0.0, 1.0);
        Percent(match self {
            Self::Linear => 100.0 * light,
            Self::Perceptual if light > 216.0 / 24389.0 => 116.0 * light.cbrt() - 16.0,
            Self::Perceptual => light * 24389.0 / 27.0,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum DimmingSource {
    Pwm,
    #[serde(alias = "analog")]
    Analogue,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct FaultConfig {
    /// How often a failed converter is restarted before the fault latches.
    pub retries: u8,
    /// The wait before each restart.
    pub retry_delay: Span,
}

impl Default for FaultConfig {
    fn default() -> Self {
        Self { retries: 3, retry_delay: Span::from_secs(1) }
    }
}

/// A sensor of the air around the panel. Give one of `hwmon`, `thermal_zone` and `path`.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct TemperatureConfig {
    /// An hwmon device's `name`.
    pub hwmon: Option<String>,
    /// Which of its inputs.
    pub input: String,
    /// A thermal zone's `type`.
    pub thermal_zone: Option<String>,
    /// A file that holds millidegrees.
    pub path: Option<String>,
    pub poll: Span,
    /// How far under the panel's limit dimming starts.
    pub dim_within: Celsius,
    /// How far under the limit it must cool before the panel is lit again.
    pub hysteresis: Celsius,
}

impl Default for TemperatureConfig {
    fn default() -> Self {
        Self {
            hwmon: None,
            input: "temp1".to_owned(),
            thermal_zone: None,
            path: None,
            poll: Span::from_secs(5),
            dim_within: Celsius(5.0),
            hysteresis: Celsius(5.0),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct StereoConfig {
    /// Change between 2D and 3D with VCC left on, and not by a power cycle.
    pub live_switch: bool,
    pub swap_eyes: bool,
}

impl Format for Config {
    const KIND: Kind = Kind::Config;

    fn check(&self, findings: &mut Findings) {
        if !(0.0..=100.0).contains(&self.brightness.default.0) {
            findings.add("brightness.default", "brightness runs from 0 % to 100 %");
        }
        check_wait("brightness.fade", self.brightness.fade, findings);
        check_wait("faults.retry_delay", self.faults.retry_delay, findings);
        if let Some(temperature) = &self.temperature {
            temperature.check(findings);
        }
        self.tcon.check(findings);
    }
}

impl TemperatureConfig {
    fn check(&self, findings: &mut Findings) {
        if [&self.hwmon, &self.thermal_zone, &self.path].into_iter().flatten().count() != 1 {
            findings.add("temperature", "name one sensor: `hwmon`, `thermal_zone` or `path`");
        }
        if !(Span::from_ms(10)..=Span::from_secs(600)).contains(&self.poll) {
            findings.add("temperature.poll", "`poll` must be 10 ms to 10 min");
        }
        for (key, value) in [("dim_within", self.dim_within), ("hysteresis", self.hysteresis)] {
            if !(0.0..=50.0).contains(&value.0) {
                findings.add(format!("temperature.{key}"), format!("`{key}` must be 0 to 50 °C"));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_rises_from_the_lowest_duty_to_full() {
        let at = |brightness| Curve::Perceptual.duty(Percent(brightness), Percent(20.0)).0;
        assert_eq!((at(0.0), at(100.0)), (20.0, 100.0));
        // Half the lightness is 18.4 % of the light.
        assert!((at(50.0) - (20.0 + 80.0 * 0.184)).abs() < 0.05);
        assert!((0..1000).all(|step| at(f64::from(step) / 10.0) < at(f64::from(step + 1) / 10.0)));
    }

    #[test]
    fn each_curve_can_be_read_backwards() {
        for (curve, step) in [Curve::Linear, Curve::Perceptual]
            .into_iter()
            .flat_map(|c| (0..=100).map(move |s| (c, s)))
        {
            let there = curve.duty(Percent(step.into()), Percent(20.0));
            assert!((curve.brightness(there, Percent(20.0)).0 - f64::from(step)).abs() < 1e-6);
        }
    }
}
