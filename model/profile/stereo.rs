//! Frame-sequential 3D.

use schemars::JsonSchema;
use serde::Deserialize;

use super::power::check_interval;
use super::timing::{Raster, Timing};
use super::{Findings, Interval, Level};

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Stereo {
    /// The level of the 2D/3D pin that selects 3D.
    pub select: Level,
    /// The level of L/R during the left eye's frame.
    pub left_eye: Level,
    /// One table for each 3D rate.
    pub timings: Vec<Timing>,
    /// The change between 2D and 3D with VCC left on, where the panel allows it.
    pub live_switch: Option<LiveSwitch>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct LiveSwitch {
    /// Backlight off to the old timing's end.
    pub backlight_to_lvds_off: Interval,
    /// The old timing's end to the 2D/3D pin's change.
    pub lvds_off_to_select: Interval,
    /// That change to the new timing's start.
    pub select_to_lvds: Interval,
    /// The new timing's start to backlight on.
    pub lvds_to_backlight: Interval,
}

impl Stereo {
    pub(super) fn check(&self, panel: Raster, findings: &mut Findings) {
        if self.timings.is_empty() {
            findings.add("stereo.timings", "`timings` needs a table for each 3D rate");
        }
        for (index, timing) in self.timings.iter().enumerate() {
            timing.check(&format!("stereo.timings.{index}"), panel, findings);
        }
        let Some(switch) = &self.live_switch else { return };
        for (key, limits) in [
            ("backlight_to_lvds_off", &switch.backlight_to_lvds_off),
            ("lvds_off_to_select", &switch.lvds_off_to_select),
            ("select_to_lvds", &switch.select_to_lvds),
            ("lvds_to_backlight", &switch.lvds_to_backlight),
        ] {
            check_interval(&format!("stereo.live_switch.{key}"), limits, findings);
        }
    }
}
