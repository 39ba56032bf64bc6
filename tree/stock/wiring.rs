//! Which of the panel's signals each switch in a tree carries. A tree seldom says.

use serde::Serialize;

use crate::devicetree::{Gpio, Node};
use paneld_model::profile::{Board, Wire};
use paneld_model::sequence::Signal;

/// Where a signal was found.
#[derive(Clone, Debug, Serialize)]
pub struct Source {
    pub signal: Signal,
    pub node: String,
    pub found_by: Evidence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// The board file has the signal on that GPIO line.
    Board,
    /// The line or the regulator is named for it.
    Name,
    /// It is where the bindings put that signal.
    Place,
}

/// A regulator, a hog, or a driver's enable line.
#[derive(Clone, Copy, Debug)]
pub struct Switch<'a> {
    pub node: Node<'a>,
    pub gpio: Option<Gpio<'a>>,
    pub signal: Option<(Signal, Evidence)>,
}

pub struct Wiring<'a> {
    pub switches: Vec<Switch<'a>>,
    /// The signals that no switch has been given yet.
    missing: Vec<Signal>,
}

impl<'a> Wiring<'a> {
    /// Gives out those of `signals` that the board file or a name points to.
    pub fn new(
        lines: Vec<(Node<'a>, Option<Gpio<'a>>)>,
        signals: &[Signal],
        board: Option<&Board>,
    ) -> Self {
        let switches = lines.iter().map(|&(node, gpio)| Switch { node, gpio, signal: None });
        let mut wiring = Self { switches: switches.collect(), missing: signals.to_vec() };
        for &(node, gpio) in &lines {
            let wired = |signal: &&Signal| {
                board.zip(gpio).is_some_and(|(board, gpio)| is_wired_to(board, **signal, gpio))
            };
            if let Some(&signal) = signals.iter().find(wired) {
                wiring.give(node, signal, Evidence::Board);
            }
        }
        for &(node, gpio) in &lines {
            let own = [node.string("regulator-name"), node.string("line-name"), Some(node.name())];
            let names: Vec<&str> =
                own.into_iter().chain([gpio.and_then(Gpio::name)]).flatten().collect();
            // Half the regulators on a board have `vcc` in their names.
            for &signal in signals.iter().filter(|&&signal| signal != Signal::Vcc) {
                if names.iter().any(|name| mentions(name, signal.key())) {
                    wiring.give(node, signal, Evidence::Name);
                }
            }
        }
        wiring
    }

    /// Does nothing if the switch has a signal already, or the signal a switch.
    pub fn give(&mut self, node: Node, signal: Signal, evidence: Evidence) {
        let free = self.switches.iter_mut().find(|s| s.node == node && s.signal.is_none());
        if let Some(switch) = free.filter(|_| self.missing.contains(&signal)) {
            switch.signal = Some((signal, evidence));
            self.missing.retain(|&other| other != signal);
        }
    }

    pub fn signal(&self, node: Node) -> Option<Signal> {
        Some(self.switches.iter().find(|switch| switch.node == node)?.signal?.0)
    }

    pub fn missing(&self) -> &[Signal] {
        &self.missing
    }
}

pub fn wire(board: &Board, signal: Signal) -> Option<&Wire> {
    board.lines.gpio(signal.line()?)
}

fn is_wired_to(board: &Board, signal: Signal, gpio: Gpio) -> bool {
    let Some(wire) = wire(board, signal) else { return false };
    let controller = gpio.controller;
    let by_name = wire.name.is_some() && wire.name.as_deref() == gpio.name();
    let by_label = board.overlay.as_ref().and_then(|overlay| overlay.locate(wire)).is_some_and(
        |(known, offset)| {
            let labelled = controller.tree().labelled(&known.label) == Some(controller);
            offset == gpio.offset && (labelled || controller.label() == Some(&known.label))
        },
    );
    // Linux calls the device of `gpio@30200000` `30200000.gpio`.
    let device = controller.full_name().split_once('@').map(|(name, at)| format!("{at}.{name}"));
    let by_device = device.is_some() && wire.chip == device && wire.offset == Some(gpio.offset);
    by_name || by_label || by_device
}

/// `key` is one or more whole words of `name`, as `avdd` is of `AVDD_EN`.
fn mentions(name: &str, key: &str) -> bool {
    let spaced = |text: &str| {
        format!(" {} ", text.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), " "))
    };
    spaced(name).contains(&spaced(key))
}
