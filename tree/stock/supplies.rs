//! Whether a regulator in a tree really follows the panel.

use super::drivers::Control;
use crate::devicetree::{Node, Regulator};

/// The panel's chain of regulators and its backlight's.
pub struct Supplies<'a> {
    pub panel: Vec<Regulator<'a>>,
    pub backlight: Vec<Regulator<'a>>,
    /// The nodes that those chains start from.
    pub consumers: Vec<Node<'a>>,
}

impl<'a> Supplies<'a> {
    /// Each regulator once.
    pub fn all(&self) -> impl Iterator<Item = Regulator<'a>> {
        let own = self.backlight.iter().filter(|regulator| !self.panel.contains(regulator));
        self.panel.iter().chain(own).copied()
    }

    pub fn control(&self, regulator: Regulator<'a>) -> Control {
        let held = |by: Regulator, property| Control::Held { node: by.node.path(), property };
        let fed = self.fed_by(regulator);
        let is_child = |other: &&Regulator| other.node.follow("vin-supply") == Some(regulator.node);
        let above = Regulator::chain(regulator.node, "vin-supply");
        if let Some(&always) = fed.iter().find(|other| other.always_on) {
            held(always, "regulator-always-on")
        } else if !regulator.is_switched() && !above.iter().any(|parent| parent.is_switched()) {
            held(regulator, "gpio")
        } else if fed.iter().any(|&other| self.doubt(other).is_some()) {
            Control::Unknown
        } else if !regulator.is_switched() {
            Control::Wire
        } else if regulator.boot_on {
            Control::BootOn
        } else if let Some(&child) = fed.iter().filter(is_child).find(|child| child.boot_on) {
            // Linux enables this one for its child at boot, and never gives that count back.
            held(child, "regulator-boot-on")
        } else {
            Control::Switched
        }
    }

    /// Why the model cannot say when this regulator switches, as a clause.
    pub fn doubt(&self, regulator: Regulator<'a>) -> Option<String> {
        let node = regulator.node;
        if node.is_external() {
            Some("is outside this overlay".to_owned())
        } else if !regulator.fixed {
            Some("is not a `regulator-fixed`".to_owned())
        } else if regulator.is_switched() && regulator.gpio.is_none() {
            Some("has a `gpio` that cannot be read".to_owned())
        } else {
            let other = self.other_consumer(node)?;
            Some(format!("also feeds {}, which may hold it on", other.path()))
        }
    }

    /// The regulator itself, and those of ours below it.
    fn fed_by(&self, regulator: Regulator<'a>) -> Vec<Regulator<'a>> {
        let up_to = |chain: &Vec<Regulator<'a>>| {
            let place = chain.iter().position(|other| *other == regulator);
            place.map_or(Vec::new(), |place| chain[..=place].to_vec())
        };
        [up_to(&self.panel), up_to(&self.backlight)].concat()
    }

    fn other_consumer(&self, supply: Node<'a>) -> Option<Node<'a>> {
        let ours =
            |node: Node| self.consumers.contains(&node) || self.all().any(|r| r.node == node);
        supply.tree().nodes().find(|&node| {
            let mut names = node.properties().map(|(name, _)| name);
            names.any(|name| name.ends_with("-supply") && node.follow(name) == Some(supply))
                && node.enabled()
                && !ours(node)
        })
    }
}
