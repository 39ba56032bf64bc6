//! What a panel's node looks like and what its timing says, whichever driver runs it.

use super::tree::Node;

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
    /// It seems to be a panel, of any interface, enabled or not.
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
