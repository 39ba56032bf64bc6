//! The nodes that bear on one panel, and which of their properties were understood.

use std::rc::Rc;

use crate::import::found::Found;
use crate::import::settings::Settings;
use paneld_tree::devicetree::{Gpio, Node};

#[derive(Default)]
pub struct Ledger<'a>(Vec<(Node<'a>, Rc<Settings>)>);

impl<'a> Ledger<'a> {
    /// From now on, whatever nobody reads from this node is reported.
    pub fn open(&mut self, node: Node<'a>) -> Rc<Settings> {
        if let Some((_, settings)) = self.0.iter().find(|(known, _)| *known == node) {
            return settings.clone();
        }
        let settings = Rc::new(Settings::of_node(node));
        self.0.push((node, settings.clone()));
        settings
    }

    /// The line in `FUNCTION-gpios`, or in one of its older spellings.
    pub fn gpio(&mut self, node: Node<'a>, function: &str) -> Option<Gpio<'a>> {
        let gpio = Gpio::named(node, function)?;
        for suffix in ["gpios", "gpio"] {
            self.open(node).understand(format!("{function}-{suffix}").trim_start_matches('-'));
        }
        Some(gpio)
    }

    pub fn left_out(&self) -> impl Iterator<Item = String> {
        // Some vendors put the timing at the root, whose own properties are the board's.
        let below_root = self.0.iter().filter(|(node, _)| node.parent().is_some());
        below_root.filter_map(|(_, settings)| settings.left_out())
    }
}

/// Where a line is, as a comment for the board file.
pub fn wiring(signal: &str, gpio: Gpio, inverted: bool) -> String {
    let controller =
        gpio.controller.label().map_or(gpio.controller.path(), |label| format!("&{label}"));
    let inverted = if inverted { ", inverted" } else { "" };
    format!("lines.{signal} is line {} of {controller}{inverted}", gpio.offset)
}

/// For a node that nothing joins to the panel.
pub fn stand_in(role: &str, node: Node, found: &mut Found) {
    found.warnings.push(format!("the panel names no {role}, so {} is taken for it", node.path()));
}
