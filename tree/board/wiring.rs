//! What the tree's own panel is connected to, and what must be switched off for ours.

use super::outputs::Socket;
use crate::devicetree::{Backlight, Gpio, Node, PanelNode, Pwm, Regulator};
use paneld_model::units::Span;

pub enum Vcc<'a> {
    /// The switch of a regulator that is the panel's alone.
    Switch(Gpio<'a>, Node<'a>),
    /// No supply is switched, so the panel's enable line is taken to be what switches it.
    EnableLine(Gpio<'a>),
    /// One with a switch that only its own driver can work, or that others share.
    Regulator(Node<'a>),
    AlwaysOn(Option<Node<'a>>),
}

pub struct Wiring<'a> {
    pub panel: Node<'a>,
    pub vcc: Vcc<'a>,
    /// The panel's enable line, where that is not VCC.
    pub enable: Option<Gpio<'a>>,
    pub reset: Option<Gpio<'a>>,
    pub backlight: Option<Backlight<'a>>,
    /// The panel names no backlight, and this is the only one that nothing else does.
    pub backlight_guessed: bool,
    pub vbl: Option<(Gpio<'a>, Node<'a>)>,
    pub blon: Option<Gpio<'a>>,
    pub pwm: Option<Pwm<'a>>,
    /// From the PWM to BLON.
    pub blon_delay: Span,
}

/// Nodes to switch off, each with the reason.
pub type Disabled<'a> = Vec<(Node<'a>, &'static str)>;

/// Other displays that cannot run beside ours.
pub fn in_the_way<'a>(socket: &Socket<'a>) -> Disabled<'a> {
    let mut found = Disabled::new();
    let other = socket.output.sink().filter(|_| socket.panel().is_none());
    found.extend(other.map(|node| (node, "it is on this output, and is no LVDS panel")));
    let sharers = socket.transmitter.pll_sharers(&[socket.output]);
    found.extend(sharers.into_iter().map(|node| (node, "it would retune the panel's PLL")));
    let own = socket.panel().and_then(|panel| panel.node.follow("backlight"));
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

impl<'a> Wiring<'a> {
    pub fn of(socket: &Socket<'a>, panel: PanelNode<'a>, disabled: &mut Disabled<'a>) -> Self {
        let named = panel.backlight().filter(|backlight| backlight.node().enabled());
        let guessed = lone_backlight(panel.node).filter(|_| panel.backlight().is_none());
        if let Some(node) = guessed {
            add(disabled, node, "paneld runs this backlight now");
        }
        let backlight = named.or(guessed.map(Backlight::new));
        let stock = backlight.as_ref().filter(|found| !matches!(found, Backlight::Other(_)));
        let mut going: Vec<Node> = disabled.iter().map(|(node, _)| *node).collect();
        going.extend(stock.map(Backlight::node).into_iter().chain([panel.node]));
        let own_switch = |supply: &Regulator<'a>| {
            let alone = supply.node.consumers().all(|user| going.contains(&user));
            Some((supply.gpio?, supply.node)).filter(|_| supply.fixed && !supply.always_on && alone)
        };

        let chain = panel.supply();
        let vcc = match (chain.first().and_then(own_switch), chain.first(), panel.enable()) {
            (Some((line, node)), ..) => Vcc::Switch(line, node),
            (_, Some(supply), _) if supply.is_switched() && socket.keeps_order() => {
                Vcc::Regulator(supply.node)
            }
            (_, supply, Some(line)) if supply.is_none_or(|supply| !supply.is_switched()) => {
                Vcc::EnableLine(line)
            }
            (_, supply, _) => Vcc::AlwaysOn(supply.map(|supply| supply.node)),
        };
        let (blon, pwm, supply, blon_delay) = match &backlight {
            Some(Backlight::Pwm(found)) => {
                (found.enable, found.pwm, found.supply.first(), found.on_delay)
            }
            Some(Backlight::Gpio { enable, .. }) => (*enable, None, None, Span::ZERO),
            _ => (None, None, None, Span::ZERO),
        };
        let apart = |supply: &&Regulator| chain.iter().all(|own| own.node != supply.node);
        Self {
            panel: panel.node,
            enable: panel.enable().filter(|_| !matches!(vcc, Vcc::EnableLine(_))),
            reset: Gpio::named(panel.node, "reset"),
            vbl: supply.filter(apart).and_then(own_switch),
            backlight_guessed: guessed.is_some(),
            vcc,
            blon,
            pwm,
            blon_delay,
            backlight,
        }
    }
}

fn lone_backlight(panel: Node) -> Option<Node> {
    let is_stock = |node: &Node| !matches!(Backlight::new(*node), Backlight::Other(_));
    let all: Vec<_> = panel.tree().enabled_nodes().filter(is_stock).collect();
    let [only] = all[..] else { return None };
    only.consumers().next().is_none().then_some(only)
}
