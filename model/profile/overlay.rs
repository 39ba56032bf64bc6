//! What a board file says of its device tree, so that an overlay can be written for it.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Deserializer, MapAccess, Visitor};

use super::pads::Soc;
pub(super) use super::reference::check_label;
use super::reference::check_node;
use super::{Findings, Wire};

/// A node is named by its label or its path. Source is copied into the overlay as it is.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Overlay {
    /// The tree that it applies to, for the overlay's opening comment.
    pub tree: Option<String>,
    /// A remark for that comment.
    pub note: Option<String>,
    /// The file leaves to the tree what the tree can tell, so `overlay` needs `--base`.
    pub needs_base: bool,
    /// The transmitter's node. Default: the one with its `compatible`.
    pub transmitter: Option<String>,
    /// The transmitter's output for a single link: 0 or 1. Default: 0.
    pub channel: Option<u8>,
    /// The labels of the transmitter's output endpoints: one for each link, or one for both.
    pub endpoints: Vec<String>,
    /// The controllers that the board's lines are on. `--base` finds those that are left out.
    pub gpio: Vec<GpioController>,
    /// How the lines' pads are made GPIOs. Default: as the tree given with `--base` does it.
    pub pinmux: Option<Pinmux>,
    /// A line for the kernel to raise after VCC and to drop before it, such as a buffer's enable.
    pub enable: Option<Wire>,
    /// Nodes to switch off, such as a display that would retune the PLL.
    pub disable: Vec<String>,
    /// Source to add to every overlay.
    pub source: Option<String>,
    /// Source in place of all that enables the transmitter, and of `disable` and `source`. It
    /// joins the first endpoint to `panel_in0`.
    pub nodes: Option<String>,
    /// Source in place of what sets the transmitter to one link.
    pub single_link: Option<String>,
    /// Source in place of what sets it to two. It joins a second endpoint to `panel_in1`.
    pub dual_link: Option<String>,
    /// Source in place of what sets the PLL, with `{rate}` for its rate in hertz.
    pub pll: Option<String>,
    /// The PWM controller, which is enabled for a panel that is dimmed; or source that does so.
    #[serde(deserialize_with = "device_or_source")]
    #[schemars(with = "Option<DeviceOrSource>")]
    pub pwm: Option<Device>,
    /// The I2C adapter, which is enabled for a panel with the bus; or source that does so.
    #[serde(deserialize_with = "device_or_source")]
    #[schemars(with = "Option<DeviceOrSource>")]
    pub i2c: Option<Device>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Device {
    /// Its label in the tree.
    pub label: Option<String>,
    /// The label of the pin group that it needs.
    pub pins: Option<String>,
    /// Source for what the tree lacks, such as that group.
    pub source: Option<String>,
    /// A PWM controller's `#pwm-cells`. Default: the tree's, or else 3.
    pub cells: Option<u8>,
}

#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only tells the schema what `device_or_source` reads")]
enum DeviceOrSource {
    Device(Device),
    Source(String),
}

fn device_or_source<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Device>, D::Error> {
    struct Either;
    impl<'de> Visitor<'de> for Either {
        type Value = Device;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("device tree source, or `label` and `pins`")
        }

        fn visit_str<E>(self, source: &str) -> Result<Device, E> {
            Ok(Device { source: Some(source.to_owned()), ..Device::default() })
        }

        fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Device, A::Error> {
            Device::deserialize(MapAccessDeserializer::new(map))
        }
    }
    from.deserialize_struct("Device", &["label", "pins", "source", "cells"], Either).map(Some)
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct GpioController {
    /// Its label in the tree, such as `gpio1`.
    pub label: String,
    /// What `lines` call it under `chip`.
    pub chip: Option<String>,
    /// Its `gpio-line-names`, for lines that go by `name`.
    #[serde(default)]
    pub names: Vec<String>,
    /// For an i.MX that `pinmux.soc` does not know: by offset, the five cells of the pad's GPIO
    /// function.
    #[serde(default)]
    pub pads: BTreeMap<String, String>,
    /// It is not part of the SoC, so its lines need no muxing.
    #[serde(default)]
    pub expander: bool,
    /// Its `#gpio-cells`. Default: the tree's, or else 2.
    pub cells: Option<u8>,
    /// Its number among the SoC's banks. Default: the one in its label.
    pub bank: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pinmux {
    pub kind: PinmuxKind,
    /// The pin controller's label.
    pub label: String,
    /// The tree keeps its groups inside function nodes. The i.MX driver takes the first node's
    /// layout for all, so a group at the wrong depth would undo the whole board's muxing.
    #[serde(default)]
    pub nested: bool,
    /// Which i.MX it is, so that its pads need not be listed.
    pub soc: Option<Soc>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum PinmuxKind {
    Imx5,
    Imx6,
    Imx8m,
    Imx9,
    Rockchip,
    Renesas,
}

impl GpioController {
    pub fn bank(&self) -> Option<u32> {
        self.bank.or_else(|| self.label.strip_prefix("gpio")?.parse().ok())
    }

    /// The cells that follow its phandle, of which the last are the flags: 1 is active low.
    pub fn specifier(&self, offset: u32, inverted: bool) -> String {
        let flags = u8::from(inverted);
        match self.cells {
            Some(1) => offset.to_string(),
            Some(3) => format!("{} {} {flags}", offset / 32, offset % 32),
            _ => format!("{offset} {flags}"),
        }
    }
}

impl Overlay {
    /// The controller and the offset of a line.
    pub fn locate(&self, wire: &Wire) -> Option<(&GpioController, u32)> {
        let on_chip = |gpio: &&GpioController| {
            wire.chip.as_ref().is_none_or(|chip| gpio.chip.as_ref() == Some(chip))
        };
        self.gpio.iter().filter(on_chip).find_map(|gpio| match (&wire.chip, wire.offset) {
            (Some(_), Some(offset)) => Some((gpio, offset)),
            _ => {
                let offset = gpio.names.iter().position(|name| Some(name) == wire.name.as_ref())?;
                Some((gpio, offset as u32))
            }
        })
    }

    /// An entry for `pwms`. `None` if the controller is not named, or has no cell to invert with.
    pub fn pwm_specifier(&self, channel: u32, period_ns: u64, inverted: bool) -> Option<String> {
        let pwm = self.pwm.as_ref()?;
        let label = pwm.label.as_ref()?;
        match (pwm.cells.unwrap_or(3), inverted) {
            (1, false) => Some(format!("&{label} {period_ns}")),
            (2, false) => Some(format!("&{label} {channel} {period_ns}")),
            (3, _) => Some(format!("&{label} {channel} {period_ns} {}", u8::from(inverted))),
            _ => None,
        }
    }

    pub(super) fn check(&self, findings: &mut Findings) {
        if self.endpoints.len() > 2 {
            findings.add("overlay.endpoints", "`endpoints` takes one label or two");
        }
        if self.channel > Some(1) {
            findings.add("overlay.channel", "`channel` is 0 or 1");
        }
        for (index, label) in self.endpoints.iter().enumerate() {
            check_label(format!("overlay.endpoints.{index}"), label, findings);
        }
        if let Some(node) = &self.transmitter {
            check_node("overlay.transmitter".to_owned(), node, findings);
        }
        for (index, node) in self.disable.iter().enumerate() {
            check_node(format!("overlay.disable.{index}"), node, findings);
        }
        if let Some(pinmux) = &self.pinmux {
            check_label("overlay.pinmux.label".to_owned(), &pinmux.label, findings);
        }
        for (key, device) in [("pwm", &self.pwm), ("i2c", &self.i2c)] {
            let Some(Device { label, pins, .. }) = device else { continue };
            for (part, label) in [("label", label), ("pins", pins)] {
                if let Some(label) = label {
                    check_label(format!("overlay.{key}.{part}"), label, findings);
                }
            }
        }
        for (index, gpio) in self.gpio.iter().enumerate() {
            gpio.check(&format!("overlay.gpio.{index}"), findings);
        }
        if self.pll.as_ref().is_some_and(|source| !source.contains("{rate}")) {
            findings.add("overlay.pll", "`pll` needs `{rate}` where the PLL's rate goes");
        }
    }
}

impl GpioController {
    fn check(&self, path: &str, findings: &mut Findings) {
        check_label(format!("{path}.label"), &self.label, findings);
        if self.cells.is_some_and(|cells| !(1..=3).contains(&cells)) {
            findings.add(format!("{path}.cells"), "`cells` is 1, 2 or 3");
        }
        for (offset, cells) in &self.pads {
            let cells: Vec<_> = cells.split_whitespace().collect();
            if offset.parse::<u32>().is_err() || cells.len() != 5 || !cells.iter().all(is_cell) {
                let message = "a pad is a line's offset and the five numbers of its macro in the \
                               SoC's pinfunc.h, as in `5: 0x028 0x288 0x000 0x0 0x0`";
                findings.add(format!("{path}.pads.{offset}"), message);
            }
        }
    }
}

fn is_cell(text: &&str) -> bool {
    let (digits, radix) = text.strip_prefix("0x").map_or((*text, 10), |digits| (digits, 16));
    !digits.starts_with('+') && u32::from_str_radix(digits, radix).is_ok()
}
