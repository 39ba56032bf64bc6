//! Where a backlight's PWM comes to rest.

use super::Circuit;
use crate::devicetree::{Backlight, PwmBacklight};

/// What the PWM does while the backlight is off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PwmRest {
    #[default]
    Off,
    /// A disabled i.MX PWM drives 0, which is 100 % behind an inverter.
    Full,
    /// R-Car's refuses a duty of 0, and runs on.
    Running,
}

impl Circuit<'_> {
    pub fn pwm_rest(&self) -> PwmRest {
        let Some(Backlight::Pwm(lamp @ PwmBacklight { pwm: Some(pwm), .. })) = &self.backlight
        else {
            return PwmRest::Off;
        };
        // With no other switch, the driver leaves the PWM enabled at a duty of 0.
        let has_switch = lamp.enable.is_some() || !lamp.supply.is_empty();
        let is_disabled = has_switch || self.linux.has_older_backlight();
        if is_disabled && pwm.inverted && pwm.controller.is_compatible("fsl,imx27-pwm") {
            PwmRest::Full
        } else if !is_disabled && pwm.controller.is_compatible("renesas,pwm-rcar") {
            PwmRest::Running
        } else {
            PwmRest::Off
        }
    }
}
