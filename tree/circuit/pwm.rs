//! Where a backlight's PWM comes to rest.

use super::Circuit;
use crate::devicetree::{Backlight, PwmBacklight};
use crate::kernel::Linux;
use crate::quirks::Quirk;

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
        let has_switch = lamp.enable.is_some() || !lamp.supply.is_empty();
        let chip = pwm.controller.strings("compatible").find_map(PwmChip::called);
        chip.map_or(PwmRest::Off, |chip| chip.rest(pwm.inverted, has_switch, self.linux))
    }
}

/// The controllers whose PWM does not always come to rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PwmChip {
    Imx27,
    Rcar,
}

impl PwmChip {
    const ALL: [(Self, &str, &str); 2] =
        [(Self::Imx27, "fsl,imx27-pwm", "PWM_IMX27"), (Self::Rcar, "renesas,pwm-rcar", "PWM_RCAR")];

    fn called(compatible: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|&(_, name, _)| name == compatible).map(|(chip, ..)| chip)
    }

    pub fn built_by(kernel_option: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|&(.., option)| option == kernel_option).map(|(chip, ..)| chip)
    }

    /// Under `pwm-backlight`, which has a switch if it has an enable line or a supply.
    pub fn rest(self, inverted: bool, has_switch: bool, linux: Linux) -> PwmRest {
        // With no other switch, the driver leaves the PWM enabled at a duty of 0.
        let is_disabled = has_switch || Quirk::OlderBacklight.is_in(linux);
        match self {
            Self::Imx27 if is_disabled && inverted => PwmRest::Full,
            Self::Rcar if !is_disabled => PwmRest::Running,
            _ => PwmRest::Off,
        }
    }
}
