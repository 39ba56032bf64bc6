//! The way from a display controller to one panel, in a tree that has not been edited.

use std::fmt::Debug;
use std::sync::LazyLock;

use super::edit::Edit;
use crate::boards::tree::{Tree, parent};
use crate::boards::trees::kernel_source;

const SEED: u64 = 0xcbf2_9ce4_8422_2325;

/// Parts of the `compatible` of whatever sends LVDS.
const TRANSMITTERS: [&str; 6] =
    ["-ldb", "-lvds", "lvds-encoder", "sn65dsi8", "-tcon-lcd", "-tcon0"];

static PANEL_SIMPLE: LazyLock<String> = LazyLock::new(|| {
    std::fs::read_to_string(kernel_source().join("drivers/gpu/drm/panel/panel-simple.c")).unwrap()
});

/// The same number for the same text in every run, and under every compiler.
pub fn seeded(text: &str) -> usize {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    (text.bytes().fold(SEED, step) >> 33) as usize
}

pub struct Way<'a> {
    name: &'a str,
    pub tree: &'a Tree,
    /// The node that has the graph's ports: the transmitter, or a channel of an i.MX's LDB.
    pub sender: &'a str,
    /// The endpoints that lead to the panel, the first link's first.
    pub outputs: Vec<&'a str>,
    /// `None` where only the channel has a timing.
    pub panel: Option<&'a str>,
}

/// A GPIO line, and the property that asks for it.
#[derive(Clone, Debug)]
pub struct Line<'a> {
    pub user: &'a str,
    pub property: &'static str,
    pub chip: &'a str,
    /// Those after the phandle.
    pub cells: Vec<u32>,
}

impl<'a> Way<'a> {
    /// One for each panel of the tree called `name`.
    pub fn all(name: &'a str, tree: &'a Tree) -> Vec<Self> {
        let nodes = tree.nodes.keys().filter(|node| !node.starts_with("/__") && tree.enabled(node));
        let mut ways: Vec<Self> = Vec::new();
        for node in nodes.clone() {
            let Some(panel) = tree.remote(node).map(device) else { continue };
            if !is_panel(tree, panel) || !sends_lvds(tree, device(node)) {
                continue;
            }
            match ways.iter_mut().find(|way| way.panel == Some(panel)) {
                Some(way) => way.outputs.push(node),
                None => {
                    let (sender, outputs) = (device(node), vec![node.as_str()]);
                    ways.push(Self { name, tree, sender, outputs, panel: Some(panel) });
                }
            }
        }
        for sender in nodes.filter(|node| is_channel(node)) {
            let way = Self { name, tree, sender, outputs: Vec::new(), panel: None };
            if way.channel_timings().is_some() && ways.iter().all(|way| way.sender != sender) {
                ways.push(way);
            }
        }
        ways
    }

    /// A seeded choice, which differs from tree to tree.
    pub fn pick<T: Clone + Debug>(&self, options: &[T]) -> Option<T> {
        let choice = seeded(&format!("{} {:?} {options:?}", self.name, self.panel));
        options.get(choice.checked_rem(options.len())?).cloned()
    }

    pub fn is(&self, node: &str, compatible: &str) -> bool {
        self.tree.strings(node, "compatible").iter().any(|name| name.contains(compatible))
    }

    /// The node that the property's first cell names.
    pub fn follow(&self, node: &str, property: &str) -> Option<&'a str> {
        self.tree.cells(node, property).first().map(|&phandle| self.tree.by_phandle(phandle))
    }

    pub fn child(&self, node: &str, name: &str) -> Option<&'a str> {
        self.tree.nodes.get_key_value(&format!("{node}/{name}")).map(|(path, _)| path.as_str())
    }

    pub fn children(&self, node: &str) -> Vec<&'a str> {
        let paths = self.tree.nodes.keys().map(String::as_str);
        paths.filter(|path| parent(path) == Some(node)).collect()
    }

    /// The tree's enabled nodes.
    pub fn nodes(&self) -> impl Iterator<Item = &'a str> {
        let paths = self.tree.nodes.keys().map(String::as_str);
        paths.filter(|node| !node.starts_with("/__") && self.tree.enabled(node))
    }

    /// The first enabled node with this `compatible`.
    pub fn any(&self, compatible: &str) -> Option<&'a str> {
        self.nodes().find(|node| self.is(node, compatible))
    }

    /// Deletes a property, if the node has it.
    pub fn without(&self, node: &str, property: &str) -> Option<Edit> {
        let body = format!("/delete-property/ {property};");
        self.tree.has(node, property).then(|| Edit::at(node, &body))
    }

    pub fn transmitter(&self) -> &'a str {
        self.channel().and_then(parent).unwrap_or(self.sender)
    }

    /// The transmitter, if it has one of these in its `compatible`.
    pub fn transmitter_of(&self, kinds: &[&str]) -> Option<&'a str> {
        let node = self.transmitter();
        kinds.iter().any(|kind| self.is(node, kind)).then_some(node)
    }

    pub fn channel(&self) -> Option<&'a str> {
        is_channel(self.sender).then_some(self.sender)
    }

    pub fn channel_timings(&self) -> Option<&'a str> {
        self.child(self.channel()?, "display-timings")
    }

    /// The endpoints of enabled devices that lead into `node`, other than from the panel's side.
    pub fn inputs(&self, node: &'a str) -> Vec<&'a str> {
        let remotes = self.tree.under(node).filter_map(|end| self.tree.remote(end));
        let is_before =
            |end: &&str| !is_panel(self.tree, device(end)) && device(end) != self.sender;
        remotes.filter(is_before).filter(|end| self.tree.enabled(end)).collect()
    }

    /// The panel, if only `panel-lvds` can bind it.
    pub fn lvds_panel(&self) -> Option<&'a str> {
        self.panel.filter(|panel| self.is(panel, "panel-lvds") && self.simple_panel().is_none())
    }

    /// The panel, if `panel-simple` knows it.
    pub fn simple_panel(&self) -> Option<&'a str> {
        let known = |name: &&str| PANEL_SIMPLE.contains(&format!(".compatible = \"{name}\""));
        self.panel.filter(|panel| self.tree.strings(panel, "compatible").iter().any(known))
    }

    pub fn backlight(&self) -> Option<&'a str> {
        self.follow(self.panel?, "backlight")
    }

    pub fn pwm_backlight(&self) -> Option<&'a str> {
        self.backlight().filter(|backlight| self.is(backlight, "pwm-backlight"))
    }

    pub fn pwm(&self) -> Option<&'a str> {
        self.follow(self.pwm_backlight()?, "pwms")
    }

    /// The `regulator-fixed` that the property names.
    pub fn regulator(&self, node: &str, property: &str) -> Option<&'a str> {
        self.follow(node, property).filter(|supply| self.is(supply, "regulator-fixed"))
    }

    /// The panel's `regulator-fixed` or the backlight's.
    pub fn supply(&self) -> Option<&'a str> {
        let users = [self.panel, self.backlight()].into_iter().flatten();
        let supplies = users.filter_map(|user| self.regulator(user, "power-supply"));
        self.pick(&supplies.collect::<Vec<_>>())
    }

    pub fn line(&self, user: &'a str, property: &'static str) -> Option<Line<'a>> {
        let chip = self.follow(user, property)?;
        Some(Line { user, property, chip, cells: self.tree.cells(user, property)[1..].to_vec() })
    }

    /// The line that switches a `regulator-fixed`.
    pub fn switch(&self, regulator: &'a str) -> Option<Line<'a>> {
        self.line(regulator, "gpio").or_else(|| self.line(regulator, "gpios"))
    }

    /// A line that the panel, the backlight or the transmitter must have to itself.
    pub fn own_line(&self) -> Option<Line<'a>> {
        let users = [self.panel, self.backlight(), Some(self.sender)].into_iter().flatten();
        let lines = users.flat_map(|user| {
            ["enable-gpios", "gpios", "powerdown-gpios"].map(|property| self.line(user, property))
        });
        self.pick(&lines.flatten().collect::<Vec<_>>())
    }

    /// A device on the way that has pads in its default state, and the first group of them.
    pub fn pads(&self) -> Option<(&'a str, &'a str)> {
        let users = [self.panel, self.backlight(), self.pwm(), self.supply(), Some(self.sender)];
        let by_default =
            |user: &&str| self.tree.strings(user, "pinctrl-names").first() == Some(&"default");
        let users = users.into_iter().flatten().filter(by_default);
        let pads = users.filter_map(|user| Some((user, self.follow(user, "pinctrl-0")?)));
        self.pick(&pads.collect::<Vec<_>>())
    }
}

/// The device of an endpoint.
pub fn device(endpoint: &str) -> &str {
    let above_port = parent(endpoint).and_then(parent).unwrap_or_default();
    above_port.strip_suffix("/ports").unwrap_or(above_port)
}

/// The last part of a node's path.
pub fn name(node: &str) -> &str {
    node.rsplit('/').next().unwrap()
}

fn is_channel(node: &str) -> bool {
    name(node).starts_with("lvds-channel@")
}

fn is_panel(tree: &Tree, node: &str) -> bool {
    name(node).contains("panel")
        || tree.has(node, "backlight")
        || tree.strings(node, "compatible").contains(&"panel-lvds")
}

fn sends_lvds(tree: &Tree, node: &str) -> bool {
    let compatible = tree.strings(node, "compatible").join(" ");
    let is_known = TRANSMITTERS.iter().any(|word| compatible.contains(word));
    is_channel(node) || is_known && !is_panel(tree, node)
}
