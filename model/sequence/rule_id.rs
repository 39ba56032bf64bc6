//! Which rule is which.

use std::fmt;

use serde::Serialize;

/// It prints as the rule's key in a profile and in reports, such as `vcc_off` or `rules.0`. A bare
/// order has a name of ours. Several rules may share one, as those of two option pins do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleId {
    VccToLvds,
    LvdsToVccOff,
    VccOff,
    LvdsToBacklight,
    BacklightToLvdsOff,
    VccToOptions,
    OptionsToVccOff,
    OptionsBeforeLvds,
    OptionsAfterLvds,
    InputsAfterVcc,
    InputsBeforeVccOff,
    VblToPwm,
    PwmToBacklight,
    BacklightOff,
    BacklightBeforePwmOff,
    PwmBeforeVblOff,
    BacklightToVblOff,
    VblToBacklight,
    SwitchBacklightToLvdsOff,
    SwitchLvdsToBacklight,
    SwitchLvdsOffToSelect,
    SwitchSelectToLvds,
    /// One of the profile's own `rules`, by its place among them.
    Declared(usize),
}

impl fmt::Display for RuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::VccToLvds => "vcc_to_lvds",
            Self::LvdsToVccOff => "lvds_to_vcc_off",
            Self::VccOff => "vcc_off",
            Self::LvdsToBacklight => "lvds_to_backlight",
            Self::BacklightToLvdsOff => "backlight_to_lvds_off",
            Self::VccToOptions => "vcc_to_options",
            Self::OptionsToVccOff => "options_to_vcc_off",
            Self::OptionsBeforeLvds => "options_before_lvds",
            Self::OptionsAfterLvds => "options_after_lvds",
            Self::InputsAfterVcc => "inputs_after_vcc",
            Self::InputsBeforeVccOff => "inputs_before_vcc_off",
            Self::VblToPwm => "vbl_to_pwm",
            Self::PwmToBacklight => "pwm_to_backlight",
            Self::BacklightOff => "backlight_off",
            Self::BacklightBeforePwmOff => "backlight_before_pwm_off",
            Self::PwmBeforeVblOff => "pwm_before_vbl_off",
            Self::BacklightToVblOff => "backlight_to_vbl_off",
            Self::VblToBacklight => "vbl_to_backlight",
            Self::SwitchBacklightToLvdsOff => "switch_backlight_to_lvds_off",
            Self::SwitchLvdsToBacklight => "switch_lvds_to_backlight",
            Self::SwitchLvdsOffToSelect => "switch_lvds_off_to_select",
            Self::SwitchSelectToLvds => "switch_select_to_lvds",
            Self::Declared(place) => return write!(f, "rules.{place}"),
        })
    }
}

impl Serialize for RuleId {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}
