//! Whether a regulator in a tree really follows the panel.

use super::drivers::Control;
use crate::circuit::Circuit;
use crate::devicetree::{Backlight, Node, Regulator};

/// The panel's chain of regulators and its backlight's.
pub struct Supplies<'a> {
    panel: Vec<Regulator<'a>>,
    backlight: Vec<Regulator<'a>>,
    /// Each supply that a device outside the circuit names, with that device.
    shared: Vec<(Node<'a>, Node<'a>)>,
    /// The other fixed regulators, any of which may have the line of one of ours.
    neighbours: Vec<Regulator<'a>>,
    /// The bootloader leaves the panel lit, so a supply that is on at boot has its link too.
    has_logo: bool,
}

impl<'a> Supplies<'a> {
    pub fn new(circuit: &Circuit<'a>) -> Self {
        let lamp = circuit.own_backlight().map(Backlight::node);
        let backlight = lamp.map_or(Vec::new(), |_| circuit.backlight_supply().to_vec());
        let (shared, neighbours) = (Vec::new(), Vec::new());
        let has_logo = circuit.socket.is_some_and(|socket| socket.logo_route().is_some());
        let mut supplies =
            Self { panel: circuit.supply.clone(), backlight, shared, neighbours, has_logo };
        let ours: Vec<Node> =
            supplies.all().map(|it| it.node).chain(lamp).chain([circuit.panel]).collect();
        for node in circuit.panel.tree().nodes().filter(|node| !ours.contains(node)) {
            let names =
                node.properties().map(|(name, _)| name).filter(|name| name.ends_with("-supply"));
            let named = names.filter_map(|name| node.follow(name)).filter(|_| node.enabled());
            supplies.shared.extend(named.map(|supply| (supply, node)));
            if node.is_compatible("regulator-fixed") && node.enabled() {
                supplies.neighbours.push(Regulator::new(node));
            }
        }
        supplies
    }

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
        if let Some(&always) =
            fed.iter().chain(self.on_same_line(regulator)).find(|other| other.always_on)
        {
            held(always, "regulator-always-on")
        } else if !regulator.is_switched() && !above.iter().any(|parent| parent.is_switched()) {
            held(regulator, "gpio")
        } else if fed.iter().any(|&other| self.doubt(other).is_some()) {
            Control::Unknown
        } else if !regulator.is_switched() {
            Control::Wire
        } else if regulator.boot_on && !self.has_logo {
            Control::BootOn
        } else if let Some(&child) = fed.iter().filter(is_child).find(|child| child.boot_on) {
            // Linux enables this one for its child at boot, and never gives that count back.
            held(child, "regulator-boot-on")
        } else {
            Control::Switched
        }
    }

    /// Why the model cannot say when this regulator switches.
    pub fn why_unknown(&self, regulator: Regulator<'a>) -> Option<String> {
        let mut fed = self.fed_by(regulator).into_iter().rev();
        fed.find_map(|it| Some(format!("{} {}", it.node.path(), self.doubt(it)?)))
    }

    fn doubt(&self, regulator: Regulator<'a>) -> Option<String> {
        let node = regulator.node;
        if node.is_external() {
            Some("is outside this overlay".to_owned())
        } else if !regulator.fixed {
            Some("is not a `regulator-fixed`".to_owned())
        } else if regulator.is_switched() && regulator.gpio.is_none() {
            Some("has a `gpio` that cannot be read".to_owned())
        } else if let Some(other) = self.on_same_line(regulator).next() {
            Some(format!("shares its line with {}, which may hold it on", other.node.path()))
        } else {
            let (_, other) = self.shared.iter().find(|(supply, _)| *supply == node)?;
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

    fn on_same_line(&self, regulator: Regulator<'a>) -> impl Iterator<Item = &Regulator<'a>> {
        let shares = move |other: &&Regulator<'a>| {
            other.gpio.zip(regulator.gpio).is_some_and(|(a, b)| a.is_line(b))
        };
        self.neighbours.iter().filter(shares)
    }
}
