//! A panel's node, and what the transmitter at the other end of its graph says of the link.

use super::backlight::Backlight;
use super::specifier::Gpio;
use super::supply::Regulator;
use super::tree::{Node, Tree};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PanelNode<'a> {
    pub node: Node<'a>,
}

/// The typical figures of a timing node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub clock_hz: u32,
    pub horizontal: Axis,
    pub vertical: Axis,
}

/// Its total fits a DRM mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub active: u16,
    /// Front porch, sync and back porch.
    pub blank: [u16; 3],
}

impl<'a> PanelNode<'a> {
    /// Every node that seems to be a panel, of any interface, enabled or not.
    pub fn all(tree: &'a Tree) -> impl Iterator<Item = Self> {
        tree.nodes().filter(|&node| is_panel(node)).map(|node| Self { node })
    }

    pub fn is_shaped(node: Node) -> bool {
        is_panel(node)
    }

    /// Its own node says so, or its transmitter's name does.
    pub fn is_lvds(self) -> bool {
        self.node.has("data-mapping") || names_lvds(self.node) || self.transmitter().any(names_lvds)
    }

    /// The nodes at the far end of its ports, and those above them. An older binding has no graph,
    /// and puts the panel inside the transmitter's node.
    pub fn transmitter(self) -> impl Iterator<Item = Node<'a>> {
        self.node.remotes().chain(self.node.parent()).flat_map(Node::lineage)
    }

    pub fn supply(self) -> Vec<Regulator<'a>> {
        Regulator::chain(self.node, "power-supply")
    }

    pub fn enable(self) -> Option<Gpio<'a>> {
        Gpio::named(self.node, "enable")
    }

    pub fn backlight(self) -> Option<Backlight<'a>> {
        self.node.follow("backlight").map(Backlight::new)
    }

    /// Its `panel-timing`, if that is complete.
    pub fn timing(self) -> Option<Timing> {
        Timing::new(self.node.child("panel-timing")?)
    }

    /// The bit mapping in Linux's spelling, and the node that states it. The i.MX6's own
    /// properties go before the panel's.
    pub fn data_mapping(self) -> Option<(&'a str, Node<'a>)> {
        let overridden = self.transmitter().find_map(|node| {
            let mapping = match (node.string("fsl,data-mapping")?, node.cell("fsl,data-width")) {
                (_, Some(18)) => "jeida-18",
                (name, _) if name.eq_ignore_ascii_case("jeida") => "jeida-24",
                _ => "vesa-24",
            };
            Some((mapping, node))
        });
        overridden.or_else(|| Some((self.node.string("data-mapping")?, self.node)))
    }

    pub fn is_dual_link(self) -> bool {
        let marked = |flag| self.node.ports().any(|port| port.has(flag));
        marked("dual-lvds-odd-pixels") && marked("dual-lvds-even-pixels")
            || self.transmitter().any(|node| {
                node.has("fsl,dual-channel") || node.string("rockchip,output") == Some("duallvds")
            })
    }
}

impl Timing {
    pub fn new(node: Node) -> Option<Self> {
        // One cell, or min, typ and max.
        let typical = |name: &str| match node.cells(name)[..] {
            [typical] | [_, typical, _] => Some(typical),
            _ => None,
        };
        let axis = |axis: char| {
            let part = |name| u16::try_from(typical(&format!("{axis}{name}"))?).ok();
            let active = part("active")?;
            let blank = [part("front-porch")?, part("sync-len")?, part("back-porch")?];
            blank.into_iter().try_fold(active, u16::checked_add).map(|_| Axis { active, blank })
        };
        let clock_hz = typical("clock-frequency")?;
        Some(Self { clock_hz, horizontal: axis('h')?, vertical: axis('v')? })
    }
}

fn names_lvds(node: Node) -> bool {
    let mut names = node.strings("compatible").chain([node.name()]);
    names.any(|name| name.contains("lvds") || name.contains("ldb"))
}

/// Most panels' `compatible` is only a model's name, so the node's shape has to tell.
fn is_panel(node: Node) -> bool {
    const GENERIC: [&str; 3] = ["panel-lvds", "panel-dpi", "simple-panel"];
    let linked = node.ports().next().is_some();
    let named = ["panel", "lcd", "display"].iter().any(|word| node.name().contains(word));
    let equipped = node.has("backlight") || node.has("power-supply");
    let shaped = node.name().contains("panel") && linked || equipped && (named || linked);
    let is_light = node.name().contains("backlight") || node.has("pwms");
    GENERIC.iter().any(|name| node.is_compatible(name))
        || node.child("panel-timing").is_some()
        || shaped && node.has("compatible") && !is_light
}
