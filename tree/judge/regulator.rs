//! What `regulator-fixed` and the regulator core demand.

use super::{Gravity, Judge, Topic, misspelt};
use crate::circuit::Driver;
use crate::devicetree::{Backlight, Gpio, Node, PanelNode, Regulator};
use crate::stock::Remedy;

const GENERIC: [&str; 6] = [
    "regulator-fixed",
    "regulator-fixed-clock",
    "regulator-fixed-domain",
    "regulator-gpio",
    "pwm-regulator",
    "vctrl-regulator",
];

impl<'a> Judge<'_, 'a> {
    /// Any needed node that is a `regulator-fixed`.
    pub(super) fn regulator(&mut self, node: Node<'a>) {
        if !node.is_compatible("regulator-fixed") {
            return;
        }
        self.require(node, "regulator-name", Some(format!("\"{}\"", node.name())));
        let names = ["regulator-min-microvolt", "regulator-max-microvolt"];
        let [min, max] = names.map(|name| node.cell(name));
        if min.unwrap_or(0) != max.unwrap_or(0) {
            // The figure only describes the rail, so either will do.
            let (property, volts) = if max.is_some() { (names[0], max) } else { (names[1], min) };
            let remedy = Remedy::set(node, property, format!("<{}>", volts.unwrap_or(0)));
            self.dark(Topic::Probe, "has two voltages, which `regulator-fixed` refuses", remedy);
        }
        let above = Regulator::chain(node, "vin-supply");
        if above.len() > 1 && above.iter().any(|parent| parent.node == node) {
            let remedy = Remedy::advise(&node.path(), "vin-supply", "name the rail that feeds it");
            self.dark(Topic::Probe, "feeds its own supply, so neither starts", remedy);
        }
    }

    pub(super) fn own_regulators(&mut self) {
        self.orphans();
        let circuit = self.circuit;
        let lamp = circuit.backlight.as_ref().map(|lamp| lamp.node());
        for (user, chain) in
            [(Some(circuit.panel), &circuit.supply[..]), (lamp, circuit.backlight_supply())]
        {
            let mut user = user.map(|user| (user, "power-supply"));
            for &regulator in chain {
                match user.filter(|_| !regulator.fixed) {
                    Some((user, property)) => self.other_regulator(regulator.node, user, property),
                    None => self.switch(regulator),
                }
                user = Some((regulator.node, "vin-supply"));
            }
        }
    }

    /// Linux switches off a regulator that nothing names, and only its name ties one to the panel.
    fn orphans(&mut self) {
        let (circuit, tree) = (self.circuit, self.circuit.panel.tree());
        let has_other_panel =
            || tree.enabled_nodes().any(|it| it != circuit.panel && PanelNode::is_shaped(it));
        for node in tree.nodes().filter(|it| it.is_compatible("regulator-fixed") && it.enabled()) {
            let name =
                format!("{} {}", node.name(), node.string("regulator-name").unwrap_or_default())
                    .to_lowercase();
            let has_word = |words: &[&str]| {
                name.split(|c: char| !c.is_ascii_alphabetic()).any(|it| words.contains(&it))
            };
            let user = match circuit.own_backlight() {
                Some(Backlight::Pwm(lamp)) if has_word(&["backlight", "bl"]) => lamp.node,
                _ if has_word(&["lvds", "panel", "lcd"]) && !has_word(&["backlight", "bl"]) => {
                    circuit.panel
                }
                _ => continue,
            };
            let is_idle = Regulator::new(node).is_switched() && node.consumers().next().is_none();
            let has_supply = user.properties().any(|(name, _)| name.ends_with("-supply"));
            if is_idle && !has_supply && !has_other_panel() {
                let what =
                    format!("has no `power-supply`, and nothing switches {} on", node.path());
                let advice = match circuit.driver {
                    Driver::Channel => {
                        "if that feeds the panel, give it `regulator-always-on`".to_owned()
                    }
                    _ => {
                        format!("if that feeds it, write `power-supply = {}`", node.specifier(&[]))
                    }
                };
                let remedy = Remedy::advise(&user.path(), "power-supply", advice);
                let gravity =
                    if node.has("regulator-boot-on") { Gravity::Caution } else { Gravity::Unknown };
                self.find(gravity, Topic::Light, &what, remedy).concerning([node]);
            }
        }
    }

    fn other_regulator(&mut self, node: Node<'a>, user: Node<'a>, property: &str) {
        let has_settings = node.properties().any(|(name, _)| name.starts_with("regulator-"));
        let parent = node.parent();
        let in_chip = parent.is_some_and(|parent| {
            let is_device = |it: Node| it.has("reg") && it.has("compatible") && !it.has("ranges");
            parent
                .lineage()
                .any(|it| is_device(it) || it.is_external() || it.name().contains("pmic"))
        });
        // A chip's driver gives up at the first of its regulators that the kernel refuses.
        let siblings = parent.into_iter().flat_map(Node::children).filter(|it| !it.is_off());
        for rail in siblings.filter(|&it| it == node || in_chip && !it.has("compatible")) {
            let limit = |end| rail.cell(&format!("regulator-{end}-microvolt"));
            if limit("min").zip(limit("max")).is_some_and(|(min, max)| min > max) {
                let remedy = Remedy::advise(&rail.path(), "regulator-min-microvolt", "correct one");
                self.dark(Topic::Probe, "has its least voltage above its greatest", remedy);
            }
        }
        let says_so = node.strings("compatible").any(|name| name.contains("regulator"));
        let is_something_else = node.has("compatible") && !has_settings && !says_so;
        if node.is_external() {
        } else if is_something_else || node.has("gpio-controller") {
            let what = format!("names {} in `{property}`, which is no regulator", node.path());
            let remedy = Remedy::advise(&user.path(), property, "name the rail's regulator");
            self.dark(Topic::Probe, &what, remedy).concerning([node]);
        } else if let Some(name) = misspelt(node, &GENERIC) {
            let fixed = (!node.has("states") && !node.has("pwms"))
                .then(|| "\"regulator-fixed\"".to_owned());
            let remedy = Remedy::set_or(node, "compatible", fixed, "correct `compatible`");
            self.dark(Topic::Probe, &format!("is for \"{name}\", which no driver takes"), remedy);
        } else if !in_chip
            && parent.is_some_and(|it| it.parent().is_none() || it.is_compatible("simple-bus"))
        {
            self.require(node, "compatible", Some("\"regulator-fixed\"".to_owned()));
        }
    }

    /// A fixed regulator reads only `gpio`, and takes its polarity only from `enable-active-high`.
    fn switch(&mut self, Regulator { node, gpio, .. }: Regulator<'a>) {
        if gpio.is_none() {
            return self.unread_line(node, "gpio", &["enable-gpios", "enable-gpio"]);
        }
        let flagged_high = Gpio::named(node, "").is_some_and(|line| !line.active_low);
        if flagged_high && !node.has("enable-active-high") {
            let what =
                "flags its line as active high, which Linux ignores: it drives it low to switch on";
            let advice =
                "see the schematic, and add `enable-active-high` or make the flag GPIO_ACTIVE_LOW";
            let remedy = Remedy::advise(&node.path(), "enable-active-high", advice);
            self.find(Gravity::Limit, Topic::Polarity, what, remedy);
        }
    }

    /// The node has a line under one of the names in `unread`, and its driver asks for `property`.
    pub(super) fn unread_line(&mut self, node: Node<'a>, property: &str, unread: &[&str]) {
        let stated = unread.iter().find_map(|name| Some((name, node.follow(name)?)));
        if let Some((name, controller)) = stated.filter(|_| !node.has(property)) {
            let what =
                format!("has `{name}`, which its driver ignores, so that line is never driven");
            let remedy = Remedy::set(node, property, controller.specifier(&node.cells(name)[1..]));
            self.dark(Topic::Light, &what, remedy);
        }
    }
}
