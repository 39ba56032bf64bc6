//! The board file's rails, lines, PWM and converter.

use super::spare;
use super::takeover::{Takeover, Vcc};
use super::yaml::{Yaml, place, scalar, wire};
use crate::circuit::Socket;
use crate::devicetree::{Backlight, Gpio, Node, Tree};
use paneld_model::profile::BLANK;
use paneld_model::sequence::Signal;
use paneld_model::units::{Frequency, Span};

impl Yaml {
    fn rails(&mut self, vcc: bool, vbl: bool) {
        const REASON: &str = "no tree tells a rail's slopes; measure them";
        if vcc || vbl {
            self.line("\nrails:");
        }
        if vcc {
            self.line("  vcc: { rise: 5 ms, fall: 100 ms }");
            self.assumed.push(("rails.vcc", REASON));
        }
        if vbl {
            self.line("  vbl: { rise: 30 ms, fall: 30 ms }");
            self.assumed.push(("rails.vbl", REASON));
        }
    }

    pub fn wiring(&mut self, old: &Takeover, socket: &Socket) {
        let (vcc, vbl, blon) = (old.vcc(socket), old.line(Signal::Vbl), old.line(Signal::Blon));
        let backlight = old.hookup.circuit.backlight.as_ref();
        let (lamp, device) = match backlight {
            Some(Backlight::Pwm(lamp)) => (Some(lamp), None),
            Some(Backlight::Other(node)) if node.enabled() => (None, Some(*node)),
            _ => (None, None),
        };
        let pwm = lamp.and_then(|lamp| lamp.pwm);

        self.rails(!matches!(vcc, Vcc::AlwaysOn(_)), vbl.is_some());
        self.line("\nlines:");
        self.vcc(&vcc);
        if old.hookup.supply_guessed && !matches!(vcc, Vcc::EnableLine(_)) {
            self.assumed
                .push(("lines.vcc", "the panel names no supply, and this one is named for it"));
        }
        if let Some((line, _)) = old.line(Signal::Sellvds) {
            self.line(&format!("  sellvds: {}", wire(Gpio { active_low: false, ..line })));
        }
        if let Some((line, node)) = vbl {
            self.remarked(
                &format!("  vbl: {}", wire(line)),
                &format!("the switch of {}", node.path()),
            );
        }
        if let Some((line, _)) = blon {
            self.line(&format!("  blon: {}", wire(line)));
        } else if pwm.is_none() && device.is_none() {
            self.comment(
                "  #",
                "The tree shows no way to switch the light. If there is one, name its line.",
            );
            self.line("  blon: { tied: high, waived: true }");
        }
        self.declared_lines(old);

        if let Some(pwm) = pwm {
            let (chip, channel) = (scalar(&pwm.controller.chip_name()), pwm.channel);
            let inverted = old.hookup.dimming().is_some_and(|it| it.inverted_by.is_some());
            let inverted = if inverted { ", inverted: true" } else { "" };
            self.line(&format!("\npwm: {{ chip: {chip}, channel: {channel}{inverted} }}"));
        }
        if old.hookup.backlight_guessed() && device.is_none() {
            let key = if pwm.is_some() { "pwm" } else { "lines.blon" };
            self.assumed.push((key, "the panel names no backlight, and this one has no other use"));
        }
        if let Some(node) = device {
            self.backlight_device(node, socket.keeps_order());
        }
        self.converter(pwm.and_then(|pwm| pwm.frequency()));
        if let Some(lamp) = lamp.filter(|lamp| blon.is_some() && lamp.on_delay > Span::ZERO) {
            self.line(&format!("power: {{ pwm_to_backlight: {{ min: {} }} }}", lamp.on_delay));
        }
    }

    /// The old panel's own rails and pins. A pin's active level is in its profile.
    fn declared_lines(&mut self, old: &Takeover) {
        let pins = [("enable", old.hookup.enable()), ("reset", old.hookup.circuit.reset)];
        let pins = pins
            .into_iter()
            .filter_map(|(name, line)| Some((name, Some(Gpio { active_low: false, ..line? }))));
        let rails = old.hookup.rails.iter();
        let rails =
            rails.map(|rail| (rail.name.as_str(), rail.switch().and_then(|it| old.own_line(it))));
        let lines: Vec<_> = rails.chain(pins).collect();
        if !lines.is_empty() {
            self.comment(
                "  #",
                "For a profile that declares them, as the old panel's from `import` does:",
            );
        }
        for (name, line) in lines {
            match line {
                Some(line) => {
                    self.line(&format!("  {name}: {{ {}, optional: true }}", place(line)))
                }
                None => self.remarked(
                    &format!("  {name}: {{ tied: high, optional: true }}"),
                    "it has no switch that we can use; see that it is on",
                ),
            }
        }
    }

    fn vcc(&mut self, vcc: &Vcc) {
        match *vcc {
            Vcc::Switch(line, node) => {
                self.remarked(
                    &format!("  vcc: {}", wire(line)),
                    &format!("the switch of {}", node.path()),
                );
            }
            Vcc::EnableLine(line) => {
                self.line(&format!("  vcc: {}", wire(line)));
                self.assumed.push((
                    "lines.vcc",
                    "it is the panel's enable line, and no supply is switched",
                ));
            }
            Vcc::Regulator(node) => {
                self.line(&format!("  vcc: {{ regulator: {} }}", scalar(&node.short_name())));
            }
            Vcc::AlwaysOn(node) => {
                let caution = "The tree shows no switch for VCC that we can use. `waived` turns each \
                               rule that needs one into a warning. If there is a switch, name its line.";
                self.comment("  #", caution);
                let named = node.map(|node| format!("regulator: {}, ", scalar(&node.short_name())));
                self.line(&format!(
                    "  vcc: {{ {}tied: high, waived: true }}",
                    named.unwrap_or_default()
                ));
            }
        }
    }

    fn backlight_device(&mut self, node: Node, kernel_vcc: bool) {
        let label = node.label().filter(|_| kernel_vcc);
        let name = scalar(node.string("label").unwrap_or(node.name()));
        self.line("");
        self.comment("#", &format!("{} has a driver of its own, and stays in use.", node.path()));
        match label {
            Some(label) => self.line(&format!(
                "converter: kernel\nbacklight_device: {{ name: {name}, label: {label} }}"
            )),
            None => self.line(&format!("backlight_device: {{ name: {name} }}")),
        }
        self.assumed
            .push(("backlight_device.name", "its driver chooses it; see /sys/class/backlight"));
    }

    fn converter(&mut self, frequency: Option<Frequency>) {
        let hz =
            frequency.map(|frequency| frequency.hz().round()).filter(|hz| (1.0..=1e7).contains(hz));
        let pwm = Frequency::from_hz(hz.unwrap_or(200.0));
        self.line("\n# The board's converter. A panel with its own ignores this.");
        self.line(&format!("backlight: {{ pwm: {{ typ: {pwm} }}, lowest_duty: 10 % }}"));
        let key = if hz.is_some() { "backlight.lowest_duty" } else { "backlight" };
        self.assumed.push((key, "see the converter's datasheet"));
    }

    pub fn blanks(&mut self, tree: &Tree) {
        let claims = tree.claims();
        self.rails(true, true);
        self.line("");
        self.comment(
            "#",
            "The lines that no enabled node uses, which need not all reach a connector:",
        );
        spare::lines(tree, &claims).iter().for_each(|line| self.comment("#  ", line));
        let blank = format!("{{ chip: {BLANK}, offset: {BLANK} }}");
        self.line("lines:");
        self.remarked(&format!("  vcc: {blank}"), "or `{ regulator: LABEL }`");
        self.remarked(
            &format!("  vbl: {blank}"),
            "remove it if the converter's supply is always on",
        );
        self.remarked(
            &format!("  blon: {blank}"),
            "remove it if the converter has no on/off input",
        );
        self.line("\n# The PWMs:");
        spare::pwms(tree, &claims).iter().for_each(|line| self.comment("#  ", line));
        self.remarked(
            &format!("pwm: {{ chip: {BLANK}, channel: {BLANK} }}"),
            "remove it if nothing dims",
        );
        self.converter(None);
    }
}
