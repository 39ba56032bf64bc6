//! How a transmitter appears in a device tree. Labels are those of the SoC's upstream tree, and
//! serve only when no tree is given.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct TransmitterNodes {
    /// The transmitter's usual label.
    pub label: Option<String>,
    /// A label of the upstream tree, which a vendor's tree that uses `label` for another node lacks.
    pub witness: Option<String>,
    /// The usual label of its display controller, where that must be enabled too.
    pub controller: Option<String>,
    /// The usual label of its PHY, likewise.
    pub phy: Option<String>,
    /// The driver of the panel's node.
    pub panel: PanelDriver,
    /// One for each connector.
    pub outputs: Vec<Output>,
    /// A dual-link panel is joined to the first output alone.
    pub both_links_on_first: bool,
    /// Properties of the transmitter's node for one link, as source.
    pub single_link: Option<String>,
    /// Properties of the transmitter's node for two links, as source.
    pub dual_link: Option<String>,
    /// Properties that the transmitter's node must not have with one link.
    pub not_for_single_link: Vec<String>,
    /// Properties of the channel's node for each `data-mapping`, as source.
    pub mapping: BTreeMap<String, String>,
    /// Source that joins the display controller to it, for a tree that has not.
    pub input: Option<String>,
    /// Source that joins its second output to the first, for two links.
    pub second_input: Option<String>,
    /// It is the display controller too, so its other ports are no inputs.
    pub makes_pixels: bool,
    /// Where LVDS shares the SoC's pads with other functions.
    pub pads: Option<Pads>,
    /// More nodes that must be enabled, each by `compatible`, name or `@address`.
    pub also_enable: Vec<String>,
    /// Nodes that must not be, named likewise.
    pub also_disable: Vec<String>,
    pub clocks: Option<ClockSetup>,
    /// The `clock-names` whose fixed clocks are `pll.inputs`.
    pub pll_inputs: Vec<String>,
    /// The same output can drive a parallel panel, so only a `panel-lvds` on it shows LVDS.
    pub parallel_too: bool,
    /// The board's wiring fixes the bit mapping.
    pub wired_mapping: bool,
    /// With this property on its node it neither starts early nor stops late.
    pub in_order_with: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PanelDriver {
    #[default]
    PanelLvds,
    /// That of Rockchip's vendor kernels, which reads its timing and delays from the tree.
    SimplePanel,
}

impl PanelDriver {
    pub fn compatible(self) -> &'static str {
        match self {
            Self::PanelLvds => "panel-lvds",
            Self::SimplePanel => "simple-panel",
        }
    }

    pub fn kernel_option(self) -> &'static str {
        match self {
            Self::PanelLvds => "DRM_PANEL_LVDS",
            Self::SimplePanel => "DRM_PANEL_SIMPLE",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Output {
    /// The path of a node in the transmitter's that holds the port and has its own `status`.
    pub channel: Option<String>,
    /// The port's path from there.
    pub port: String,
    /// The label that the overlay gives the port's endpoint.
    pub label: String,
    /// The port is on a second transmitter.
    pub companion: Option<Companion>,
    /// The driver finds no panel on this output alone.
    #[serde(default)]
    pub second_link_only: bool,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pads {
    /// The pin controller's name for LVDS.
    pub function: String,
    /// By the pin controller's `compatible`. The fourth data pair comes last.
    pub pins: BTreeMap<String, Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Companion {
    /// The first transmitter's property that points at it. Default: it is the other one of its kind.
    pub property: Option<String>,
    /// Its usual label.
    pub label: String,
}

/// The `assigned-clocks` that give the transmitter its PLL.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ClockSetup {
    /// The clock controller's usual label.
    pub label: String,
    /// The clock controller's `compatible`.
    pub compatible: String,
    pub assign: Vec<Assignment>,
    /// Assign them even when the PLL keeps its default rate.
    #[serde(default)]
    pub always: bool,
    /// Assign them on the clock controller's node, and not the transmitter's.
    #[serde(default)]
    pub on_controller: bool,
    /// Assign them on the display controller's node.
    #[serde(default)]
    pub on_display: bool,
    /// The devices that would retune the same PLL, each by `compatible`, name or `@address`.
    #[serde(default)]
    pub shared_with: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Assignment {
    /// Its name in the controller's binding.
    pub name: String,
    /// Its number there.
    pub id: u32,
    /// Its parent's number.
    pub parent: Option<u32>,
    /// It is the PLL, and is set to the rate that the mode needs.
    #[serde(default)]
    pub pll: bool,
}
