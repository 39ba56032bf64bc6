//! The board file's rails, lines, PWM and converter.

use super::spare;
use super::wiring::{Vcc, Wiring};
use super::yaml::{Yaml, scalar, wire};
use crate::devicetree::{Backlight, Gpio, Node, Tree};
use paneld_model::profile::BLANK;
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

    pub fn wiring(&mut self, wiring: &Wiring, kernel_vcc: bool) {
        self.rails(!matches!(wiring.vcc, Vcc::AlwaysOn(_)), wiring.vbl.is_some());
        self.line("\nlines:");
        self.vcc(&wiring.vcc);
        if let Some((line, regulator)) = wiring.vbl {
            self.remarked(
                &format!("  vbl: {}", wire(line)),
                &format!("the switch of {}", regulator.path()),
            );
        }
        match (wiring.blon, wiring.pwm, &wiring.backlight) {
            (Some(line), ..) => self.line(&format!("  blon: {}", wire(line))),
            (_, Some(_), _) | (_, _, Some(Backlight::Other(_))) => {}
            _ => {
                self.comment(
                    "  #",
                    "The tree shows no way to switch the light. If there is one, name its line.",
                );
                self.line("  blon: { tied: high, waived: true }");
            }
        }
        if let Some(line) = wiring.reset {
            self.comment("  #", "The old panel's reset. For a profile that declares `reset`:");
            self.line(&format!(
                "  # reset: {}",
                wire(Gpio { active_low: !line.active_low, ..line })
            ));
        }
        if let Some(pwm) = wiring.pwm {
            let (chip, channel) = (scalar(&pwm.controller.chip_name()), pwm.channel);
            let inverted = if pwm.inverted { ", inverted: true" } else { "" };
            self.line(&format!("\npwm: {{ chip: {chip}, channel: {channel}{inverted} }}"));
        }
        if wiring.backlight_guessed {
            let key = if wiring.pwm.is_some() { "pwm" } else { "lines.blon" };
            self.assumed
                .push((key, "the panel names no backlight, and the tree has only this one"));
        }
        if let Some(Backlight::Other(node)) = wiring.backlight {
            self.backlight_device(node, kernel_vcc);
        }
        self.converter(wiring.pwm.and_then(|pwm| pwm.frequency()));
        if wiring.blon.is_some() && wiring.blon_delay > Span::ZERO {
            self.line(&format!("power: {{ pwm_to_backlight: {{ min: {} }} }}", wiring.blon_delay));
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
