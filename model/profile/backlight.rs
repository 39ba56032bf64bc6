//! A backlight converter: the panel's own, or the user's behind an open cell.

use schemars::JsonSchema;
use serde::Deserialize;

use super::overlay::check_label;
use super::power::check_interval;
use super::{Bounds, Findings, Interval, Level};
use crate::units::{Frequency, Percent, Span};

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Backlight {
    pub kind: Option<Lamp>,
    /// The frequency of the dimming input.
    pub pwm: Bounds<Frequency>,
    /// The lowest duty to use, which 0 % brightness gives.
    #[serde(default)]
    pub lowest_duty: Percent,
    /// How long the lamp takes to start. Meanwhile the duty holds still and the status pin
    /// means nothing.
    #[serde(default)]
    pub strike: Span,
    /// The duty that the lamp needs while it strikes. Default: that of the chosen brightness.
    pub strike_duty: Option<Percent>,
    pub status: Option<StatusPin>,
    /// Rated life.
    pub life: Option<Span>,
    /// A CCFL inverter's own frequency, which the line rate should avoid.
    pub inverter: Option<Bounds<Frequency>>,
    /// The converter also has an analogue dimming input.
    #[serde(default)]
    pub analogue: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Lamp {
    Ccfl,
    Led,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StatusPin {
    /// The pin's level during a fault.
    pub fault: Level,
    /// How long that level must hold.
    #[serde(default)]
    pub debounce: Span,
}

impl Backlight {
    pub(super) fn check(&self, findings: &mut Findings) {
        self.pwm.check("backlight.pwm", findings);
        if self.pwm.usual().is_none_or(|pwm| !(1.0..=1e7).contains(&pwm.hz())) {
            let message = "`pwm` needs a frequency from 1 Hz to 10 MHz, as in `{ typ: 160 Hz }`";
            findings.add("backlight.pwm", message);
        }
        if let Some(inverter) = &self.inverter {
            inverter.check("backlight.inverter", findings);
        }
        if !(0.0..=100.0).contains(&self.lowest_duty.0) {
            findings.add("backlight.lowest_duty", "`lowest_duty` must be 0 % to 100 %");
        }
        if let Some(duty) = self.strike_duty {
            if !(self.lowest_duty.0..=100.0).contains(&duty.0) {
                let message = "`strike_duty` must lie between `lowest_duty` and 100 %";
                findings.add("backlight.strike_duty", message);
            } else if self.strike == Span::ZERO {
                let message = "`strike_duty` needs `strike`, the time for which it is held";
                findings.add("backlight.strike_duty", message);
            }
        }
        if self.life.is_some_and(|life| life <= Span::ZERO) {
            findings.add("backlight.life", "`life` must be above zero, as in `30000 h`");
        }
        check_wait("backlight.strike", self.strike, findings);
        if let Some(status) = self.status {
            check_wait("backlight.status.debounce", status.debounce, findings);
        }
    }
}

/// The node that our overlay gives the backlight, and so its name under `/sys/class/backlight`.
pub const OVERLAY_BACKLIGHT: &str = "panel-backlight";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ConverterOwner {
    /// Our own GPIO lines and PWM channel.
    #[default]
    Daemon,
    /// A backlight driver on the overlay's panel node, switched inside each modeset.
    Kernel,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BacklightDevice {
    /// Its name under `/sys/class/backlight`.
    pub name: String,
    /// Its node's label in the tree, by which the overlay gives it to the panel with
    /// `converter: kernel`.
    pub label: Option<String>,
}

impl BacklightDevice {
    pub(super) fn check(&self, owner: ConverterOwner, findings: &mut Findings) {
        let name = self.name.as_str();
        if ["", ".", ".."].contains(&name) || name.contains(|c: char| c == '/' || c.is_control()) {
            let message = "`name` is one of those that `ls /sys/class/backlight` shows";
            findings.add("backlight_device.name", message);
        }
        match &self.label {
            Some(label) => check_label("backlight_device.label".to_owned(), label, findings),
            None if owner == ConverterOwner::Kernel => {
                let message = "with `converter: kernel` the overlay must refer to this device; \
                               add its node's `label`";
                findings.add("backlight_device", message);
            }
            None => {}
        }
    }
}

pub(super) fn check_wait(path: &str, wait: Span, findings: &mut Findings) {
    check_interval(path, &Interval { min: Some(wait), ..Interval::default() }, findings);
}
