//! The SoC's pin controller, and the GPIO lines that its groups take.

use std::collections::HashMap;

use super::specifier::Specifier;
use super::tree::{Node, Tree};
use paneld_model::profile::{PinmuxKind, Soc};

/// One of those that our overlays can write a group for.
#[derive(Clone, Copy, Debug)]
pub struct PinController<'a> {
    pub node: Node<'a>,
    pub kind: PinmuxKind,
    pub soc: Option<Soc>,
}

/// What only one device can have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Resource<'a> {
    /// A GPIO controller's line, and its pad whatever that is muxed as.
    Line(Node<'a>, u32),
    /// An i.MX pad that is no known GPIO, by its mux register.
    Pad(u32),
    Pwm(Node<'a>, u32),
}

impl<'a> PinController<'a> {
    pub fn find(tree: &'a Tree) -> Option<Self> {
        tree.enabled_nodes().find_map(|node| {
            let name = node.string("compatible")?;
            let soc = node.strings("compatible").find_map(Soc::of);
            let kind = match soc {
                Some(Soc::Imx53) => PinmuxKind::Imx5,
                Some(Soc::Imx6q | Soc::Imx6dl | Soc::Imx6sx) => PinmuxKind::Imx6,
                Some(Soc::Imx8mm | Soc::Imx8mn | Soc::Imx8mp) => PinmuxKind::Imx8m,
                Some(Soc::Imx93) => PinmuxKind::Imx9,
                None if name.starts_with("renesas,pfc-") => PinmuxKind::Renesas,
                None if name.starts_with("rockchip,") && name.ends_with("-pinctrl") => {
                    PinmuxKind::Rockchip
                }
                None => return None,
            };
            Some(Self { node, kind, soc })
        })
    }

    /// Whether its groups are inside function nodes. The i.MX driver goes by its first children.
    pub fn nested(self) -> bool {
        let is_group = |node: Node| node.has("fsl,pins");
        let depth = |child: Node| {
            let holds_groups = child.children().any(is_group);
            (is_group(child) || holds_groups).then_some(!is_group(child))
        };
        self.kind == PinmuxKind::Rockchip || self.node.children().find_map(depth) == Some(true)
    }

    /// The number by which its groups call a GPIO controller. An expander has none.
    pub fn bank(self, gpio: Node) -> Option<u32> {
        let is_own =
            |prefix| gpio.string("compatible").is_some_and(|name| name.starts_with(prefix));
        match self.kind {
            PinmuxKind::Rockchip => {
                let mut banks = self.node.children().filter(|node| node.has("gpio-controller"));
                banks.position(|bank| bank == gpio).map(|bank| bank as u32)
            }
            PinmuxKind::Renesas if is_own("renesas,gpio-") => {
                Some(gpio.cells("gpio-ranges").get(2)? / 32)
            }
            _ if is_own("fsl,imx") => gpio.alias("gpio")?.checked_add(1),
            _ => None,
        }
    }
}

/// The tables that turn a group's pins into lines, made once for a tree.
#[derive(Default)]
pub struct PadIndex<'a> {
    /// By its mux register, each i.MX pad's line and the function that makes it a GPIO.
    pads: HashMap<u32, (Resource<'a>, u32)>,
    banks: Vec<(u32, Node<'a>)>,
}

impl<'a> PadIndex<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let Some(controller) = PinController::find(tree) else { return Self::default() };
        let chips = tree.nodes().filter(|node| node.has("gpio-controller"));
        let banks = chips.filter_map(|chip| Some((controller.bank(chip)?, chip)));
        let mut index = Self { pads: HashMap::new(), banks: banks.collect() };
        for pad in controller.soc.into_iter().flat_map(Soc::pads) {
            let line = index.line(pad.bank, pad.offset);
            index.pads.extend(line.map(|line| (pad.mux, (line, pad.mode))));
        }
        index
    }

    fn line(&self, bank: u32, offset: u32) -> Option<Resource<'a>> {
        let (_, chip) = self.banks.iter().find(|(number, _)| *number == bank)?;
        Some(Resource::Line(*chip, offset))
    }
}

/// The groups that a device takes when it probes.
pub fn pin_groups(device: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    device.cells("pinctrl-0").into_iter().filter_map(move |group| device.tree().with_phandle(group))
}

/// Each pin of a group, and whether the group makes it a GPIO. The pins behind a Renesas
/// `groups` are known only to its driver.
pub fn pins_of<'a>(group: Node<'a>, index: &PadIndex<'a>) -> Vec<(Resource<'a>, bool)> {
    let mut pins = Vec::new();
    for node in std::iter::once(group).chain(group.children()) {
        let line = |bank, offset| index.line(bank, offset);
        for &[mux, _, _, mode, _, _] in node.cells("fsl,pins").as_chunks().0 {
            let gpio = index.pads.get(&mux).map(|&(line, as_gpio)| (line, mode & 0xf == as_gpio));
            pins.push(gpio.unwrap_or((Resource::Pad(mux), false)));
        }
        for &[bank, offset, function, _] in node.cells("rockchip,pins").as_chunks().0 {
            pins.extend(line(bank, offset).map(|line| (line, function == 0)));
        }
        let is_gpio = node.string("function").is_none_or(|function| function.starts_with("gpio"));
        let named = node.strings("pins").filter_map(|name| {
            let renesas = name.strip_prefix("GP_").and_then(|name| name.split_once('_'));
            let renesas = renesas.and_then(|(bank, at)| line(bank.parse().ok()?, at.parse().ok()?));
            renesas.or_else(|| allwinner_line(group, name))
        });
        pins.extend(named.map(|line| (line, is_gpio)));
        let stm32 = node.cells("pinmux").into_iter();
        pins.extend(
            stm32.filter_map(|cell| Some((stm32_line(group, cell >> 8)?, cell & 0xff == 0))),
        );
    }
    pins
}

/// As in `PH8`. The second controller's banks start at L.
fn allwinner_line<'a>(group: Node<'a>, name: &str) -> Option<Resource<'a>> {
    let controller = group.parent().filter(|node| node.cell("#gpio-cells") == Some(3))?;
    let (bank, offset) = name.strip_prefix('P')?.split_at_checked(1)?;
    let bank = bank.as_bytes()[0];
    let bank = bank.checked_sub(if bank >= b'L' { b'L' } else { b'A' })?;
    Some(Resource::Line(controller, u32::from(bank) * 32 + u32::from(offset.parse::<u8>().ok()?)))
}

/// Its pins are numbered through banks of 16, and each bank's `gpio-ranges` says where it starts.
fn stm32_line(group: Node<'_>, pin: u32) -> Option<Resource<'_>> {
    let starts_there = |bank: &Node| {
        let ranges = Specifier::list(*bank, "gpio-ranges", "#gpio-range-cells");
        ranges.first().and_then(|range| range.cells.get(1)).is_some_and(|at| at / 16 == pin / 16)
    };
    let mut banks = group.parent()?.children().filter(|node| node.has("st,bank-name"));
    Some(Resource::Line(banks.find(starts_there)?, pin % 16))
}
