//! The DSI input of a bridge.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::units::Frequency;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DsiInput {
    /// The fastest DSI clock that it takes. Each lane carries two bits in a period.
    pub fastest: Frequency,
    /// Its driver asks for burst mode, in which some hosts raise their clock.
    #[serde(default)]
    pub burst: bool,
    pub lvds_clock: LvdsClock,
}

/// Where a bridge's LVDS clock comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum LvdsClock {
    /// The DSI clock, divided to suit the number of lanes.
    Divided,
    /// The DSI clock, divided as for four lanes however many there are.
    DividedForFourLanes,
    /// A PLL of its own, which follows the picture.
    Recovered,
}
