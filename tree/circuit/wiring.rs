//! Which of the panel's signals each switch in a tree carries. A tree seldom says.

use paneld_model::profile::{Board, VccOwner, Wire};
use paneld_model::sequence::Signal;

use super::{Circuit, Evidence};
use crate::devicetree::{Gpio, Node, Regulator};

/// The signals to look for where there is no profile.
pub const USUAL: &[Signal] = &[Signal::Vcc, Signal::Vbl, Signal::Blon];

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

impl<'a> Circuit<'a> {
    /// Gives each of `signals` to a switch: by the board file, else by a name, else by where the
    /// bindings put it. SELLVDS is always looked for, so that its line is taken for nothing else.
    pub fn wiring(&self, signals: &[Signal], board: Option<&Board>) -> Wiring<'a> {
        let lamp = self.backlight.as_ref().and_then(|lamp| Some((lamp.node(), lamp.enable()?)));
        let enables = self.enable.map(|line| (self.panel, line)).into_iter().chain(lamp);
        let lines = enables.chain(hogs(self.panel)).map(|(node, gpio)| (node, Some(gpio)));
        let switches = self.regulators().map(|it| (it.node, it.gpio)).chain(lines);
        let mut wiring = Wiring {
            switches: switches.map(|(node, gpio)| Switch { node, gpio, signal: None }).collect(),
            missing: signals.iter().copied().chain([Signal::Sellvds]).collect(),
        };
        wiring.give_by_board_and_name(board);
        wiring.missing.retain(|signal| signals.contains(signal));

        if let Some((lamp, _)) = lamp {
            wiring.give(lamp, Signal::Blon, Evidence::Place);
        }
        let vcc = wiring.first_free(&self.supply);
        // Where the supply has no switch the enable line is it, unless the panel has a pin for that.
        let is_pin = |signal: &Signal| *signal != Signal::Vcc && !signal.is_converter();
        let has_switch = vcc.is_some_and(|vcc| vcc.is_switched() || vcc.gpio.is_some());
        let is_daemons = board.is_some_and(|board| board.vcc == VccOwner::Daemon);
        if !has_switch && !is_daemons && !wiring.missing.iter().any(is_pin) {
            wiring.give(self.panel, Signal::Vcc, Evidence::Place);
        }
        if let Some(vcc) = vcc {
            wiring.give(vcc.node, Signal::Vcc, Evidence::Place);
        }
        if let Some(supply) = wiring.first_free(self.backlight_supply()) {
            wiring.give(supply.node, Signal::Vbl, Evidence::Place);
            // A lamp that has no other switch lights with its supply.
            let follows_lamp = supply.fixed && supply.is_switched() && !supply.boot_on;
            if follows_lamp && supply.node.consumers().count() == 1 {
                wiring.give(supply.node, Signal::Blon, Evidence::Place);
            }
        }
        wiring
    }
}

fn hogs(anywhere: Node<'_>) -> impl Iterator<Item = (Node<'_>, Gpio<'_>)> {
    let outputs = |node: &Node| node.has("output-high") || node.has("output-low");
    let hogs = anywhere.tree().nodes().filter(|node| node.has("gpio-hog") && node.enabled());
    hogs.filter(outputs)
        .filter_map(|hog| Some((hog, Gpio::new(hog.parent()?, &hog.cells("gpios"))?)))
}

impl<'a> Wiring<'a> {
    fn give_by_board_and_name(&mut self, board: Option<&Board>) {
        let (switches, signals) = (self.switches.clone(), self.missing.clone());
        for &Switch { node, gpio, .. } in &switches {
            let wired = |signal: &&Signal| {
                board.zip(gpio).is_some_and(|(board, gpio)| is_wired_to(board, **signal, gpio))
            };
            if let Some(&signal) = signals.iter().find(wired) {
                self.give(node, signal, Evidence::Board);
            }
        }
        for &Switch { node, gpio, .. } in &switches {
            let own = [node.string("regulator-name"), node.string("line-name"), Some(node.name())];
            let names = own.into_iter().chain([gpio.and_then(Gpio::name)]).flatten();
            // Half the regulators on a board have `vcc` in their names.
            for &signal in signals.iter().filter(|&&signal| signal != Signal::Vcc) {
                // Nothing else ties a hog to the panel, and a modem has a `reset` too.
                let may_be_anyones = node.has("gpio-hog") && signal.is_declared();
                let names_it = |name| {
                    mentions(name, signal.key())
                        && (!may_be_anyones || is_panels(name, signal.key()))
                };
                if names.clone().any(names_it) {
                    self.give(node, signal, Evidence::Name);
                }
            }
        }
    }

    /// The first regulator with no signal yet, past those that only pass on a switched one's.
    fn first_free(&self, chain: &[Regulator<'a>]) -> Option<Regulator<'a>> {
        let only_passes_on = |place: usize| {
            let regulator = chain[place];
            let above = &chain[place + 1..];
            !regulator.always_on
                && !regulator.is_switched()
                && above.iter().any(|it| it.is_switched())
        };
        let is_free = |&place: &usize| self.signal(chain[place].node).is_none();
        (0..chain.len()).filter(is_free).find(|&place| !only_passes_on(place)).map(|at| chain[at])
    }

    /// Does nothing if the switch has a signal already, or the signal a switch.
    fn give(&mut self, node: Node, signal: Signal, evidence: Evidence) {
        let free = self.switches.iter_mut().find(|s| s.node == node && s.signal.is_none());
        if let Some(switch) = free.filter(|_| self.missing.contains(&signal)) {
            switch.signal = Some((signal, evidence));
            self.missing.retain(|&other| other != signal);
        }
    }

    pub fn signal(&self, node: Node) -> Option<Signal> {
        Some(self.switches.iter().find(|switch| switch.node == node)?.signal?.0)
    }

    pub fn switch(&self, signal: Signal) -> Option<Switch<'a>> {
        let carries = |switch: &&Switch| switch.signal.is_some_and(|(own, _)| own == signal);
        self.switches.iter().find(carries).copied()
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
    let is_chip =
        |chip: &String| controller.tree().chip("gpio-controller", chip) == Some(controller);
    let by_device = wire.offset == Some(gpio.offset) && wire.chip.as_ref().is_some_and(is_chip);
    by_name || by_label || by_device
}

/// `key` is one or more whole words of `name`, as `avdd` is of `AVDD_EN`.
fn mentions(name: &str, key: &str) -> bool {
    let spaced = |text: &str| {
        format!(" {} ", text.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), " "))
    };
    spaced(name).contains(&spaced(key))
}

/// The name speaks of a display, or of nothing but `key`.
fn is_panels(name: &str, key: &str) -> bool {
    let is_filler = |word: &str| ["", "hog", "en", "n", "pin", "gpio"].contains(&word);
    let lower = name.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_ascii_alphanumeric());
    ["panel", "lcd", "lvds", "disp", "tcon"].iter().any(|word| lower.contains(word))
        || words.all(|word| is_filler(word) || mentions(key, word))
}
