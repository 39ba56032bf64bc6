//! A circuit's rails and pins, under the names that profiles and board files give them.
//!
//! `import` declares these signals and `board` wires them, so the two files always fit. Both want
//! what a tree means, so this also takes what no driver would join to the panel.

use paneld_model::profile::Line;
use paneld_model::sequence::Signal;

use crate::circuit::{Circuit, Evidence, Switch, USUAL, Wiring};
use crate::devicetree::{Backlight, Gpio, Levels, Node, Pwm, Regulator};

/// The properties that may hold VCC, the likeliest first.
const VCC_KEYS: [&str; 4] = ["power-supply", "vcc-supply", "vdd-supply", "lcd-supply"];
/// Far more than any panel has.
const MOST_RAILS: usize = 16;

pub struct Hookup<'a> {
    pub circuit: Circuit<'a>,
    wiring: Wiring<'a>,
    /// The panel names no supply, and the circuit's is only named for a panel.
    pub supply_guessed: bool,
    /// The panel's supplies besides VCC.
    pub rails: Vec<Rail<'a>>,
    /// What the tree leaves open, as sentences.
    pub doubts: Vec<String>,
}

pub struct Rail<'a> {
    pub name: String,
    pub chain: Vec<Regulator<'a>>,
}

/// How a backlight's node dims.
pub struct Dimming<'a> {
    pub pwm: Option<Pwm<'a>>,
    /// The property that makes the lamp brighter as the pin's duty falls.
    pub inverted_by: Option<&'static str>,
    /// As the lamp gets them.
    pub levels: Option<Levels>,
}

impl<'a> Hookup<'a> {
    pub fn new(mut circuit: Circuit<'a>) -> Self {
        let (panel, mut doubts) = (circuit.panel, Vec::new());
        let mut keys = supply_keys(panel).into_iter();
        let vcc = keys.next();
        circuit.supply = match vcc {
            Some(key) => Regulator::chain(panel, key),
            None => only("supply", unjoined_supplies(panel), &mut doubts)
                .map(Regulator::new)
                .into_iter()
                .collect(),
        };
        if circuit.backlight.is_none() {
            let found = only("backlight", unjoined_backlights(panel), &mut doubts);
            circuit.backlight = found.map(Backlight::new);
        }
        let mut names = vec!["enable".to_owned(), "reset".to_owned()];
        let rails = keys.map(|key| {
            let name = signal_name(key.trim_end_matches("-supply"), &names);
            names.push(name.clone());
            Rail { name, chain: Regulator::chain(panel, key) }
        });
        Self {
            rails: rails.collect(),
            wiring: circuit.wiring(USUAL, None),
            supply_guessed: vcc.is_none() && !circuit.supply.is_empty(),
            circuit,
            doubts,
        }
    }

    pub fn switch(&self, signal: Signal) -> Option<Switch<'a>> {
        self.wiring.switch(signal)
    }

    /// The regulator that switches `signal`, if one does.
    pub fn regulator(&self, signal: Signal) -> Option<Regulator<'a>> {
        let node = self.switch(signal)?.node;
        self.circuit.regulators().find(|regulator| regulator.node == node)
    }

    /// `chain`, without the switches of other signals.
    pub fn own_part(&self, signal: Signal, chain: &[Regulator<'a>]) -> Vec<Regulator<'a>> {
        let is_own = |it: &&Regulator| self.wiring.signal(it.node).is_none_or(|on| on == signal);
        chain.iter().filter(is_own).copied().collect()
    }

    /// It is the switch of one of the signals, or has no switch. Any other must stay as it is.
    pub fn is_replaceable(&self, regulator: &Regulator<'a>) -> bool {
        !regulator.is_switched()
            || self.wiring.signal(regulator.node).is_some()
            || self.rails.iter().any(|rail| rail.switch() == Some(*regulator))
    }

    /// The panel's enable line, where it carries none of the built-in signals.
    pub fn enable(&self) -> Option<Gpio<'a>> {
        self.circuit.enable.filter(|_| self.wiring.signal(self.circuit.panel).is_none())
    }

    /// The panel does not name its backlight.
    pub fn backlight_guessed(&self) -> bool {
        self.circuit.backlight_by == Evidence::Alone
            && self.circuit.backlight.as_ref().is_some_and(|it| it.node() != self.circuit.panel)
    }

    pub fn dimming(&self) -> Option<Dimming<'a>> {
        let node = self.circuit.backlight.as_ref()?.node();
        let pwm = Pwm::of(node);
        let mut inverted_by = pwm.is_some_and(|pwm| pwm.inverted).then_some("pwms");
        let mut table = node.cells("brightness-levels");
        // A table that runs downwards inverts the PWM too, for a controller that cannot.
        if table.get(1) > table.last() {
            let full = table.iter().copied().max().unwrap_or(0);
            table.iter_mut().for_each(|level| *level = full - *level);
            inverted_by = inverted_by.xor(Some("brightness-levels"));
        }
        let levels = Levels::new(table, node.cell("num-interpolated-steps").unwrap_or(1));
        Some(Dimming { pwm, inverted_by, levels })
    }
}

impl<'a> Rail<'a> {
    /// The nearest regulator that has a switch.
    pub fn switch(&self) -> Option<Regulator<'a>> {
        let nearest = self.chain.iter().find(|it| it.is_switched() || it.always_on)?;
        nearest.is_switched().then_some(*nearest)
    }
}

/// A name under which a profile can declare a signal, and which is not `taken`.
pub fn signal_name(wanted: &str, taken: &[String]) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' };
    let mut name: String = wanted.chars().take(20).map(plain).collect();
    let built_in = Line::ALL.iter().map(Line::key).chain(["lvds", "pwm"]).any(|it| it == name);
    if built_in || !name.starts_with(|c: char| c.is_ascii_lowercase()) {
        name.insert_str(0, "panel_");
    }
    if taken.contains(&name) {
        name += &format!("_{}", taken.len());
    }
    name
}

/// VCC's first. The tree does not order the others, so they keep their places.
fn supply_keys(panel: Node<'_>) -> Vec<&str> {
    let keys = panel.properties().map(|(key, _)| key);
    let keys = keys.filter(|key| key.ends_with("-supply") && panel.follow(key).is_some());
    let mut keys: Vec<&str> = keys.take(MOST_RAILS).collect();
    keys.sort_by_key(|key| VCC_KEYS.iter().position(|it| it == key).unwrap_or(VCC_KEYS.len()));
    keys
}

/// Older bindings have no supply on the panel, and their trees only name a regulator after it.
fn unjoined_supplies(panel: Node<'_>) -> Vec<Node<'_>> {
    let is_for_panel = |node: &Node| {
        let name = node.string("regulator-name").unwrap_or(node.full_name()).to_lowercase();
        let mut words = name.split(|c: char| !c.is_ascii_alphabetic());
        ["lvds", "lcd", "panel"].iter().any(|word| name.contains(word))
            && !words.any(|word| ["bl", "bkl", "backlight", "led"].contains(&word))
    };
    let waits = |node: &Node| node.has("startup-delay-us") || node.has("off-on-delay-us");
    let found = panel.tree().nodes().filter(waits).filter(is_for_panel);
    found.filter(|node| node.enabled() && node.consumers().next().is_none()).collect()
}

/// Nor do they name the backlight, and neither does an overlay that changes an existing panel.
fn unjoined_backlights(panel: Node<'_>) -> Vec<Node<'_>> {
    if panel.has("pwms") {
        return vec![panel];
    }
    let is_light = |node: &Node| {
        let mut names = node.strings("compatible").chain([node.full_name()]);
        node.has("pwms") && names.any(|name| name.contains("backlight"))
            || ["brightness-levels", "post-pwm-on-delay-ms"].iter().any(|key| node.has(key))
    };
    let tree = panel.tree();
    let named: Vec<Node> = tree.nodes().filter_map(|node| node.follow("backlight")).collect();
    let is_free = |node: &Node| node.enabled() && !named.contains(node);
    let mut lights: Vec<Node> = tree.nodes().filter(is_light).filter(is_free).collect();
    if lights.iter().any(|node| node.name().contains("lvds")) {
        lights.retain(|node| node.name().contains("lvds"));
    }
    lights
}

/// A guess among several would drive another device's line.
fn only<'a>(role: &str, nodes: Vec<Node<'a>>, doubts: &mut Vec<String>) -> Option<Node<'a>> {
    if nodes.len() > 1 {
        let paths: Vec<_> = nodes.iter().take(8).map(|node| node.path()).collect();
        let paths = paths.join(", ");
        doubts.push(format!("the panel names no {role}, and any of {paths} could be it"));
        return None;
    }
    nodes.first().copied()
}
