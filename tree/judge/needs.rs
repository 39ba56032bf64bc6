//! Every node that must probe before the panel can light, and whether it is there to do so.
//!
//! A driver waits for ever for a supplier that is disabled, even one that its binding calls optional.

use super::{Judge, Topic};
use crate::circuit::{Driver, Family, Role};
use crate::devicetree::{Node, Specifier, matching, pin_groups};
use crate::stock::Remedy;

/// The suppliers of any device, each with the property that counts its arguments.
const LISTS: [(&str, &str); 8] = [
    ("clocks", "#clock-cells"),
    ("assigned-clocks", "#clock-cells"),
    ("assigned-clock-parents", "#clock-cells"),
    ("resets", "#reset-cells"),
    ("power-domains", "#power-domain-cells"),
    ("phys", "#phy-cells"),
    ("pwms", "#pwm-cells"),
    ("renesas,fcp", ""),
];
/// The stock drivers that Linux starts only on a bus that it knows.
const PLATFORM: [&str; 5] =
    ["regulator-fixed", "pwm-backlight", "gpio-backlight", "panel-lvds", "lvds-encoder"];
/// The only supplies and lines that those and `panel-simple` ask for.
const STOCK_READS: [&str; 10] = [
    "power-supply",
    "vin-supply",
    "gpio",
    "gpios",
    "enable-gpio",
    "enable-gpios",
    "reset-gpio",
    "reset-gpios",
    "powerdown-gpio",
    "powerdown-gpios",
];

#[derive(Clone, Copy)]
struct Need<'a> {
    node: Node<'a>,
    /// The node that waits for it, and the property by which it does.
    by: Option<(Node<'a>, &'a str)>,
    /// It is only the chip or the bus that a needed node is in. A PMIC starts without the supplies
    /// of its other regulators.
    is_parent: bool,
}

impl<'a> Judge<'_, 'a> {
    /// Returns those that are needed for themselves.
    pub(super) fn needs(&mut self, roots: Vec<Node<'a>>) -> Vec<Node<'a>> {
        let root = |node| Need { node, by: None, is_parent: false };
        let mut queue: Vec<Need> = roots.into_iter().map(root).collect();
        let mut next = 0;
        while let Some(&need) = queue.get(next) {
            next += 1;
            self.status(need);
            self.bus(need.node);
            for new in self.suppliers(need) {
                let covers = |old: &Need| old.node == new.node && old.is_parent <= new.is_parent;
                if !queue.iter().any(covers) {
                    queue.push(new);
                }
            }
        }
        queue.iter().filter(|need| !need.is_parent).map(|need| need.node).collect()
    }

    pub(super) fn roots(&self) -> Vec<Node<'a>> {
        let (circuit, tree) = (self.circuit, self.circuit.panel.tree());
        let on_the_way = circuit.parts().into_iter().filter(|part| {
            use Role::*;
            matches!(part.role, Controller | Bridge | Transmitter | Channel | Panel | Backlight)
        });
        let mut roots: Vec<Node> = on_the_way.map(|part| part.node).collect();
        let Some(socket) = circuit.socket.filter(|_| circuit.is_modelled()) else {
            return roots;
        };
        roots.extend(matching(tree, &socket.transmitter.described.also_enable));
        if socket.family() == Some(Family::Tcon) {
            roots.extend(super::soc::engine_of(socket.transmitter.node));
        }
        if matches!(socket.family(), Some(Family::ImxLdb | Family::NxpLdb)) {
            // The card is made only when all of its parts have bound, with their own panels.
            let named = |name| tree.nodes().filter(move |node| node.is_compatible(name));
            roots.extend(named("fsl,imx-display-subsystem"));
            let hdmi = named("fsl,imx6q-hdmi").chain(named("fsl,imx6dl-hdmi"));
            roots.extend(hdmi.filter(|node| node.enabled()));
            let outputs = socket.transmitter.outputs().into_iter().filter(|it| it.in_use());
            let parallel = named("fsl,imx-parallel-display").filter(|node| node.enabled());
            let theirs =
                parallel.flat_map(|node| node.ports().filter(|p| p.cell("reg") == Some(1)));
            let theirs =
                theirs.flat_map(Node::children).filter_map(|it| it.follow("remote-endpoint"));
            let sinks = outputs.filter_map(|output| output.sink()).chain(theirs.map(Node::device));
            roots.extend(sinks.filter(|sink| sink.enabled() && *sink != circuit.panel));
        }
        roots
    }

    fn status(&mut self, Need { node, by, .. }: Need<'a>) {
        for off in node.lineage().filter(|node| node.is_off()) {
            let status = off.string("status").unwrap_or_default();
            let state = match status {
                "disabled" => "is disabled".to_owned(),
                other => format!("has `status = \"{other}\"`, which Linux takes for disabled"),
            };
            let reason = match by {
                _ if off != node => format!(", and with it {}", node.path()),
                Some((user, property)) => {
                    format!(", and {} waits for it (`{property}`)", user.path())
                }
                None => String::new(),
            };
            // Somebody else has the device, or has found it faulty.
            let is_meant = status == "reserved" || status.starts_with("fail");
            let okay = (!is_meant).then(|| "\"okay\"".to_owned());
            let advice = "find out why, and then write `status = \"okay\"`";
            self.dark(
                Topic::Probe,
                &(state + &reason),
                Remedy::set_or(off, "status", okay, advice),
            )
            .concerning([node]);
        }
    }

    /// `of_platform_bus_create` does not look inside a node that has no `compatible`.
    fn bus(&mut self, node: Node<'a>) {
        let is_platform = PLATFORM.iter().any(|name| node.is_compatible(name))
            || node == self.circuit.panel && self.circuit.driver == Driver::Simple;
        let is_plain = |above: &Node| {
            above.parent().is_some() && !above.has("compatible") && !above.is_external()
        };
        // Clocks are started from anywhere in the tree, and a PCI bridge's devices without it.
        let is_mapped = node.has("compatible") && node.has("reg") && !node.has("#clock-cells");
        let maps_it = |above: &Node| is_mapped && above.has("ranges") && !above.has("device_type");
        let starts_it = |above: &Node| is_platform || maps_it(above);
        if let Some(parent) = node.parent().filter(|parent| starts_it(parent) && is_plain(parent)) {
            let what = format!("is no bus, so Linux never starts {}", node.path());
            self.dark(Topic::Probe, &what, Remedy::set(parent, "compatible", "\"simple-bus\""))
                .concerning([node]);
        }
    }

    fn suppliers(&mut self, Need { node, is_parent, .. }: Need<'a>) -> Vec<Need<'a>> {
        let is_stock = PLATFORM.iter().any(|name| node.is_compatible(name))
            || node == self.circuit.panel && self.circuit.driver != Driver::Unknown;
        let mut found: Vec<(Node, &str)> = Vec::new();
        for (property, _) in node.properties() {
            let is_read = !is_parent && (!is_stock || STOCK_READS.contains(&property));
            let is_line = matches!(property.rsplit(['-', ',']).next(), Some("gpio" | "gpios"));
            let list = LISTS.iter().find(|(name, _)| *name == property);
            let named = match (property, list) {
                // A clock controller does without the inputs that a board does not have.
                (_, Some((_, "#clock-cells"))) if node.has("#clock-cells") => Vec::new(),
                ("pwms" | "phys", Some((_, count))) => self.first(node, property, count),
                ("renesas,fcp" | "ddc-i2c-bus", _) => self.first(node, property, ""),
                ("backlight", _) if self.circuit.driver != Driver::Channel => {
                    self.first(node, property, "")
                }
                (_, Some((_, count))) => {
                    let entries = Specifier::list(node, property, count);
                    entries.into_iter().map(|entry| entry.controller).collect()
                }
                ("renesas,vsps", _) => vsps(node),
                ("pinctrl-0", _) => pin_groups(node).filter_map(enclosing_device).collect(),
                _ if is_read && property.ends_with("-supply") => self.first(node, property, ""),
                _ if is_read && is_line && !property.ends_with("nr-gpios") => {
                    self.first(node, property, "#gpio-cells")
                }
                _ => Vec::new(),
            };
            found.extend(named.into_iter().map(|supplier| (supplier, property)));
        }
        let need = |(supplier, property)| Need {
            node: supplier,
            by: Some((node, property)),
            is_parent: is_parent || property == "pinctrl-0",
        };
        let parent = enclosing_device(node).map(|node| Need { node, by: None, is_parent: true });
        found.into_iter().map(need).chain(parent).collect()
    }

    /// The node in a property's first entry, which is the one that these drivers ask for. `count`
    /// is empty for a bare phandle.
    fn first(&mut self, node: Node<'a>, property: &str, count: &str) -> Vec<Node<'a>> {
        let cells = node.cells(property);
        let Some(supplier) = node.follow(property) else {
            // A zero stands for none.
            if cells.first() != Some(&0) {
                let remedy = Remedy::advise(&node.path(), property, "name the node by its label");
                self.dark(Topic::Probe, &format!("names no node in `{property}`"), remedy);
            }
            return Vec::new();
        };
        let path = supplier.path();
        match supplier.cell(count) {
            _ if count.is_empty() || supplier.is_external() => {}
            None => {
                let what = format!("names {path} in `{property}`, and that has no `{count}`");
                let remedy = Remedy::advise(&node.path(), property, "name the controller");
                self.dark(Topic::Probe, &what, remedy).concerning([supplier]);
            }
            Some(wanted) if cells.len() <= wanted as usize => {
                let given = cells.len() - 1;
                let what = format!(
                    "has {given} of the {wanted} arguments that {path} takes in `{property}`"
                );
                // Only the flags are missing, which were then 0.
                let has_flags = wanted == if count == "#pwm-cells" { 3 } else { 2 };
                let value = (has_flags && given + 1 == wanted as usize)
                    .then(|| supplier.specifier(&[&cells[1..], &[0]].concat()));
                let remedy = Remedy::set_or(node, property, value, "add the others");
                self.dark(Topic::Probe, &what, remedy).concerning([supplier]);
            }
            Some(_) => {}
        }
        vec![supplier]
    }
}

fn enclosing_device(node: Node<'_>) -> Option<Node<'_>> {
    node.lineage().skip(1).find(|above| above.has("compatible") && above.parent().is_some())
}

/// Each entry is a compositor and its channel, or in older trees the compositor alone.
fn vsps(du: Node<'_>) -> Vec<Node<'_>> {
    let named = du.cells("renesas,vsps").into_iter().filter_map(|it| du.tree().with_phandle(it));
    named.filter(|node| node.strings("compatible").any(|name| name.contains("vsp"))).collect()
}
