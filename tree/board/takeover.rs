//! Which switches of the tree's own panel we can have, and what must be switched off for that.

use paneld_model::sequence::Signal;

use super::hookup::Hookup;
use crate::circuit::{Circuit, Socket};
use crate::devicetree::{Backlight, Gpio, Node, Regulator};

pub enum Vcc<'a> {
    /// The switch of a regulator that is the panel's alone.
    Switch(Gpio<'a>, Node<'a>),
    /// No supply is switched, so the panel's enable line is taken to be what switches it.
    EnableLine(Gpio<'a>),
    /// One with a switch that only its own driver can work, or that others share.
    Regulator(Node<'a>),
    AlwaysOn(Option<Node<'a>>),
}

pub struct Takeover<'a> {
    pub hookup: Hookup<'a>,
    /// The regulators that serve only what the overlay switches off.
    unshared: Vec<Node<'a>>,
}

/// Nodes to switch off, each with the reason.
pub type Disabled<'a> = Vec<(Node<'a>, &'static str)>;

/// Other displays that cannot run beside ours.
pub fn in_the_way<'a>(socket: &Socket<'a>, old: Option<&Circuit<'a>>) -> Disabled<'a> {
    let mut found = Disabled::new();
    let other = socket.output.sink().filter(|_| old.is_none());
    found.extend(other.map(|node| (node, "it is on this output, and is no LVDS panel")));
    let sharers = socket.transmitter.pll_sharers(&[socket.output]);
    found.extend(sharers.into_iter().map(|node| (node, "it would retune the panel's PLL")));
    for node in socket.output.phy_sharers() {
        add(&mut found, node, "it has the same PHY");
    }
    let own = old.and_then(Circuit::own_backlight).map(Backlight::node);
    let co_users = own.into_iter().flat_map(Node::consumers);
    for node in co_users.filter(|&node| Some(node) != socket.output.sink()) {
        add(&mut found, node, "it has the same backlight");
    }
    let backlights = found.iter().filter_map(|(node, _)| node.follow("backlight"));
    for node in backlights.filter(|&node| Some(node) != own).collect::<Vec<_>>() {
        add(&mut found, node, "its panel is switched off");
    }
    found
}

fn add<'a>(list: &mut Disabled<'a>, node: Node<'a>, reason: &'static str) {
    if list.iter().all(|(known, _)| *known != node) {
        list.push((node, reason));
    }
}

impl<'a> Takeover<'a> {
    pub fn new(circuit: Circuit<'a>, disabled: &mut Disabled<'a>) -> Self {
        let hookup = Hookup::new(circuit);
        let circuit = &hookup.circuit;
        let stock = circuit.backlight.as_ref().filter(|it| !matches!(it, Backlight::Other(_)));
        if let Some(backlight) = stock.filter(|_| hookup.backlight_guessed()) {
            add(disabled, backlight.node(), "paneld runs this backlight now");
        }
        for signal in [Signal::Sellvds, Signal::Vbl, Signal::Blon] {
            if let Some(switch) = hookup.switch(signal).filter(|it| it.node.has("gpio-hog")) {
                add(disabled, switch.node, "it holds one of the panel's lines");
            }
        }

        let mut going: Vec<Node> = disabled.iter().map(|(node, _)| *node).collect();
        going.extend(stock.map(Backlight::node).into_iter().chain([circuit.panel]));
        let rails = hookup.rails.iter().flat_map(|rail| &rail.chain);
        let mut unshared = Vec::new();
        for regulator in circuit.backlight_supply().iter().chain(rails).chain(&circuit.supply) {
            let mut users = regulator.node.consumers();
            let alone = users.all(|user| going.contains(&user) || unshared.contains(&user));
            if regulator.fixed && !regulator.always_on && alone && hookup.is_replaceable(regulator)
            {
                unshared.push(regulator.node);
            }
        }
        Self { hookup, unshared }
    }

    /// The line of a regulator that nothing else needs.
    pub fn own_line(&self, regulator: Regulator<'a>) -> Option<Gpio<'a>> {
        regulator.gpio.filter(|_| self.unshared.contains(&regulator.node))
    }

    /// The GPIO that carries `signal`, if we can have it, and the node that has it now.
    pub fn line(&self, signal: Signal) -> Option<(Gpio<'a>, Node<'a>)> {
        let switch = self.hookup.switch(signal)?;
        let regulator = self.hookup.regulator(signal);
        Some((regulator.map_or(switch.gpio, |it| self.own_line(it))?, switch.node))
    }

    pub fn vcc(&self, socket: &Socket) -> Vcc<'a> {
        match (self.line(Signal::Vcc), self.hookup.regulator(Signal::Vcc)) {
            (Some((line, node)), Some(_)) => Vcc::Switch(line, node),
            (Some((line, _)), None) => Vcc::EnableLine(line),
            (None, Some(supply)) if supply.is_switched() && socket.keeps_order() => {
                Vcc::Regulator(supply.node)
            }
            (None, supply) => Vcc::AlwaysOn(supply.map(|supply| supply.node)),
        }
    }
}
