//! The power sequence's intervals, named by the edges they join.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Findings, Interval};
use crate::units::Span;

const LONGEST: Span = Span::from_secs(60);

macro_rules! intervals {
    ($($(#[$doc:meta])* $key:ident,)*) => {
        #[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields, default)]
        pub struct Power {
            $($(#[$doc])* pub $key: Interval,)*
        }

        impl Power {
            pub fn intervals(&self) -> Vec<(&'static str, &Interval)> {
                vec![$((stringify!($key), &self.$key),)*]
            }

            /// These intervals, with `other`'s wherever these say nothing.
            pub fn or(&self, other: &Self) -> Self {
                let pick = |ours: &Interval, theirs: &Interval| {
                    if *ours == Interval::default() { theirs } else { ours }.clone()
                };
                Self { $($key: pick(&self.$key, &other.$key),)* }
            }
        }
    };
}

intervals! {
    /// VCC's rise time, which the board's hardware sets.
    vcc_rise,
    /// VCC up to LVDS valid.
    vcc_to_lvds,
    /// LVDS off to VCC off.
    lvds_to_vcc_off,
    /// VCC discharged to VCC on again.
    vcc_off,
    /// LVDS valid to backlight on.
    lvds_to_backlight,
    /// Backlight off to LVDS off.
    backlight_to_lvds_off,
    /// VCC up to the option pins (SELLVDS, 2D/3D) up.
    vcc_to_options,
    /// Option pins down to VCC off.
    options_to_vcc_off,
    /// VBL's rise time, which the board's hardware sets.
    vbl_rise,
    /// VBL's fall time, which the board's hardware sets.
    vbl_fall,
    /// VBL up to PWM running.
    vbl_to_pwm,
    /// PWM running to backlight on.
    pwm_to_backlight,
    /// Backlight off to backlight on again.
    backlight_off,
    /// Backlight off to VBL off.
    backlight_to_vbl_off,
}

/// Finds limits that are out of order, negative or absurd.
pub(super) fn check_interval(path: &str, limits: &Interval, findings: &mut Findings) {
    limits.check(path, findings);
    for (column, span) in [("min", limits.min), ("typ", limits.typ), ("max", limits.max)] {
        if let Some(span) = span.filter(|span| !(Span::ZERO..=LONGEST).contains(span)) {
            let message = format!("{path}: {span} is outside 0 ms to {LONGEST}; check its unit");
            findings.add(format!("{path}.{column}"), message);
        }
    }
    if limits.typ.is_some() && limits.min.is_none() {
        let message = format!("{path}: only `min` and `max` are kept; write the wait as `min`");
        findings.add(format!("{path}.typ"), message);
    }
    if limits.symbol.as_ref().is_some_and(|symbol| symbol.contains(char::is_control)) {
        findings.add(format!("{path}.symbol"), "`symbol` must be one line of plain text");
    }
}

impl Power {
    pub(super) fn check(&self, findings: &mut Findings) {
        for (key, limits) in self.intervals() {
            check_interval(&format!("power.{key}"), limits, findings);
        }
        for (key, limits) in [("vcc_off", &self.vcc_off), ("backlight_off", &self.backlight_off)] {
            if limits.max.is_some() {
                let message = format!("{key} lasts as long as the panel is off; remove its `max`");
                findings.add(format!("power.{key}.max"), message);
            }
        }
        self.check_nesting(self.vbl_rise.min.unwrap_or_default(), findings);
    }

    /// Some intervals lie inside others, and must fit there.
    pub(super) fn check_nesting(&self, vbl_rise: Span, findings: &mut Findings) {
        let min = |limits: &Interval| limits.min.unwrap_or_default();
        let converter = vbl_rise + min(&self.vbl_to_pwm) + min(&self.pwm_to_backlight);
        let nested = [
            ("vcc_to_lvds", &self.vcc_to_lvds, "vcc_to_options", min(&self.vcc_to_options)),
            (
                "lvds_to_vcc_off",
                &self.lvds_to_vcc_off,
                "options_to_vcc_off",
                min(&self.options_to_vcc_off),
            ),
            (
                "lvds_to_backlight",
                &self.lvds_to_backlight,
                "VBL's rise, vbl_to_pwm and pwm_to_backlight",
                converter,
            ),
        ];
        for (key, outer, inner, needed) in nested {
            if let Some(max) = outer.max.filter(|max| *max < needed) {
                let message = format!(
                    "these rules contradict each other: {key} is at most {max}, but must hold \
                     {inner}, at least {needed}"
                );
                findings.add(format!("power.{key}.max"), message);
            }
        }
    }
}
