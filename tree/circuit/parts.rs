//! A circuit as a list of its nodes.

use serde::Serialize;

use super::{Circuit, Driver, Evidence};
use crate::devicetree::{Backlight, Gpio, Node, Specifier, pin_groups};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Controller,
    Bridge,
    Transmitter,
    Channel,
    Phy,
    Clock,
    Panel,
    Supply,
    Backlight,
    Pwm,
    /// The controller of one or more of the lines.
    Gpio,
    /// A pin group.
    Pads,
}

#[derive(Clone, Copy, Debug)]
pub struct Part<'a> {
    pub role: Role,
    pub node: Node<'a>,
    pub found_by: Evidence,
}

impl<'a> Circuit<'a> {
    /// The pixels' way in its order, and then what serves it. Each node comes once.
    pub fn parts(&self) -> Vec<Part<'a>> {
        let mut parts: Vec<Part> = Vec::new();
        let mut add = |role, found_by, node| {
            if parts.iter().all(|part| part.node != node) {
                parts.push(Part { role, node, found_by });
            }
        };
        for hop in self.feed.iter().rev() {
            let role = if hop.input_beyond().is_some() { Role::Bridge } else { Role::Controller };
            add(role, Evidence::Graph, hop.far.device());
        }
        for node in self.sender.into_iter().chain(self.companion()) {
            add(Role::Transmitter, Evidence::Graph, node);
        }
        if let Some(channel) = self.socket.and_then(|socket| socket.output.channel) {
            add(Role::Channel, Evidence::Graph, channel);
        }
        self.bridges.iter().for_each(|&node| add(Role::Bridge, Evidence::Graph, node));
        let joined = self.sender.is_some() && self.driver != Driver::Channel;
        add(Role::Panel, if joined { Evidence::Graph } else { Evidence::Place }, self.panel);

        for (role, property, count) in
            [(Role::Phy, "phys", "#phy-cells"), (Role::Clock, "clocks", "#clock-cells")]
        {
            let entries = self.sender.map_or(Vec::new(), |it| Specifier::list(it, property, count));
            entries.iter().for_each(|entry| add(role, Evidence::Place, entry.controller));
        }
        self.regulators().for_each(|it| add(Role::Supply, Evidence::Place, it.node));
        if let Some(backlight) = &self.backlight {
            add(Role::Backlight, self.backlight_by, backlight.node());
        }
        if let Some(Backlight::Pwm(lamp)) = &self.backlight {
            lamp.pwm.iter().for_each(|pwm| add(Role::Pwm, Evidence::Place, pwm.controller));
        }
        let groups: Vec<Node> = parts.iter().flat_map(|part| pin_groups(part.node)).collect();
        let chips = self.lines().into_iter().map(|(_, line)| (Role::Gpio, line.controller));
        for (role, node) in chips.chain(groups.into_iter().map(|group| (Role::Pads, group))) {
            if parts.iter().all(|part| part.node != node) {
                parts.push(Part { role, node, found_by: Evidence::Place });
            }
        }
        parts
    }

    /// The second transmitter of a dual link.
    pub fn companion(&self) -> Option<Node<'a>> {
        let holder = self.socket?.transmitter.outputs().get(1)?.holder;
        (Some(holder) != self.sender && self.links() == 2).then_some(holder)
    }

    /// Each GPIO line that a driver of the circuit drives, with that driver's node.
    pub fn lines(&self) -> Vec<(Node<'a>, Gpio<'a>)> {
        let lamp = self.backlight.as_ref().map(|lamp| (lamp.node(), lamp.enable()));
        let chips = self.sender.into_iter().chain(self.bridges.iter().copied());
        let chips =
            chips.flat_map(|chip| ["enable", "powerdown"].map(|it| (chip, Gpio::named(chip, it))));
        let panel = [(self.panel, self.enable), (self.panel, self.reset)];
        let switches = self.regulators().map(|regulator| (regulator.node, regulator.gpio));
        let all = switches.chain(panel).chain(lamp).chain(chips);
        all.filter_map(|(node, line)| Some((node, line?))).collect()
    }
}
