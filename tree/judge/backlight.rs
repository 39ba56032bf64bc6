//! What `pwm-backlight`, `gpio-backlight` and the PWM's own driver demand.

use super::{Gravity, Judge, Topic, misspelt};
use crate::circuit::PwmRest;
use crate::devicetree::{Backlight, Node, Pwm, PwmBacklight, Specifier};
use crate::stock::Remedy;

const GENERIC: [&str; 3] = ["pwm-backlight", "gpio-backlight", "led-backlight"];

/// What we know of a PWM's driver, by the end of a `compatible`.
struct PwmDriver {
    ending: &'static str,
    channels: u32,
    inverts: bool,
}

const PWM_DRIVERS: [PwmDriver; 10] = [
    PwmDriver { ending: "hlcdc-pwm", channels: 1, inverts: true },
    PwmDriver { ending: "rk2928-pwm", channels: 1, inverts: false },
    PwmDriver { ending: "imx27-pwm", channels: 1, inverts: true },
    PwmDriver { ending: "rk3288-pwm", channels: 1, inverts: true },
    PwmDriver { ending: "rk3328-pwm", channels: 1, inverts: true },
    PwmDriver { ending: "sun7i-a20-pwm", channels: 2, inverts: true },
    PwmDriver { ending: "sun8i-h3-pwm", channels: 1, inverts: true },
    PwmDriver { ending: "pwm-rcar", channels: 1, inverts: false },
    PwmDriver { ending: "tegra20-pwm", channels: 4, inverts: false },
    PwmDriver { ending: "lpc3220-pwm", channels: 1, inverts: false },
];

impl<'a> Judge<'_, 'a> {
    /// Any needed node that is a stock backlight.
    pub(super) fn backlight(&mut self, node: Node<'a>) {
        match Backlight::new(node) {
            Backlight::Pwm(_) => {
                self.require(node, "pwms", None);
                self.levels(node);
                self.channel(node);
            }
            Backlight::Gpio { enable: None, .. } => {
                self.unread_line(node, "gpios", &["enable-gpios"]);
                if !node.has("gpio") && !node.has("enable-gpios") {
                    self.require(node, "gpios", None);
                }
            }
            Backlight::Gpio { .. } | Backlight::Other(_) => {}
        }
    }

    fn levels(&mut self, node: Node<'a>) {
        let table = node.cells("brightness-levels");
        if table.is_empty() {
            return;
        }
        self.require(node, "default-brightness-level", Some(format!("<{}>", brightest(node))));
        if table.len() < 2 && node.cell("num-interpolated-steps") > Some(0) {
            let remedy = Remedy::advise(&node.path(), "brightness-levels", "give it two levels");
            self.dark(Topic::Probe, "interpolates one level, which its driver refuses", remedy);
        } else if table.len() < 2 || table.iter().all(|&level| level == 0) {
            let advice = "list the levels from 0 up, as in <0 25 50 100>";
            let remedy = Remedy::advise(&node.path(), "brightness-levels", advice);
            self.dark(Topic::Light, "has no level that is lit", remedy);
        }
    }

    fn channel(&mut self, node: Node<'a>) {
        let entries = Specifier::list(node, "pwms", "#pwm-cells");
        let Some(Specifier { controller, cells }) = entries.into_iter().next() else { return };
        let [channel, period, ref flags @ ..] = cells[..] else { return };
        let with = |at: usize, value: u32| {
            let mut cells = cells.clone();
            cells[at] = value;
            controller.specifier(&cells)
        };
        if period == 0 {
            let known = self.known.pwm_period.map(|period| with(1, period.as_ns() as u32));
            let remedy = Remedy::set_or(node, "pwms", known, "write the period in nanoseconds");
            self.dark(Topic::Pwm, "has a PWM period of 0", remedy);
        }
        let is_its = |it: &&PwmDriver| {
            controller.strings("compatible").any(|name| name.ends_with(it.ending))
        };
        let Some(driver) = PWM_DRIVERS.iter().find(is_its) else { return };
        let path = controller.path();
        if channel >= driver.channels {
            let only = (driver.channels == 1).then(|| with(0, 0));
            let remedy = Remedy::set_or(node, "pwms", only, "name the channel that is wired");
            self.dark(
                Topic::Pwm,
                &format!("asks for channel {channel}, which {path} lacks"),
                remedy,
            );
        } else if !driver.inverts && flags.first().is_some_and(|flags| flags & 1 == 1) {
            let advice = "make the flags 0, and if the board inverts, list the levels downwards";
            let remedy = Remedy::advise(&node.path(), "pwms", advice);
            self.dark(
                Topic::Pwm,
                &format!("asks for an inverted PWM, which {path} refuses"),
                remedy,
            );
        }
    }

    pub(super) fn own_backlight(&mut self) {
        match &self.circuit.backlight {
            Some(Backlight::Pwm(lamp)) => {
                if lamp.enable.is_none() {
                    self.unread_line(lamp.node, "enable-gpios", &["gpios", "gpio"]);
                }
                self.first_level(lamp);
                lamp.pwm.into_iter().for_each(|pwm| self.rest(lamp, pwm));
            }
            Some(Backlight::Other(node)) if !node.is_external() => self.other_backlight(*node),
            _ => {}
        }
    }

    fn first_level(&mut self, lamp: &PwmBacklight<'a>) {
        let (Some(levels), Some(level)) =
            (&lamp.levels, lamp.node.cell("default-brightness-level"))
        else {
            return;
        };
        // In a table that runs downwards, a duty of 0 is the brightest.
        let rises = levels.duty(levels.max_brightness()) == 1.0;
        if level == 0 || rises && levels.duty(level) == 0.0 {
            let value = format!("<{}>", brightest(lamp.node));
            let remedy = Remedy::set(lamp.node, "default-brightness-level", value);
            self.dark(Topic::Light, "starts at no brightness, until a program raises it", remedy);
        }
    }

    fn rest(&mut self, lamp: &PwmBacklight<'a>, pwm: Pwm<'a>) {
        let (rest, chip) = (self.circuit.pwm_rest(), pwm.controller.path());
        let Some(remedy) = Remedy::for_rest(&lamp.node.path(), rest) else { return };
        let what = match rest {
            PwmRest::Full => {
                format!("has an inverted PWM that does not stop: disabled, {chip} rests at 100 %")
            }
            _ => format!("has a PWM that does not stop: {chip} refuses a duty of 0"),
        };
        let goes_out = lamp.enable.is_some() || lamp.supply.iter().any(|it| it.is_switched());
        let (gravity, lamp) = match goes_out {
            true => (Gravity::Caution, ""),
            false => (Gravity::Limit, ", so the lamp never goes out"),
        };
        self.find(gravity, Topic::PwmRest, &(what + lamp), remedy).concerning([pwm.controller]);
    }

    fn other_backlight(&mut self, node: Node<'a>) {
        let is_led = node.parent().is_some_and(|parent| {
            parent.is_compatible("gpio-leds") || parent.is_compatible("pwm-leds")
        });
        let is_part =
            ["#pwm-cells", "gpio-controller", "regulator-name"].iter().any(|it| node.has(it));
        let stock = node.has("pwms").then(|| "\"pwm-backlight\"".to_owned());
        if is_led || is_part {
            let what = format!("names {} as its `backlight`, which is none", node.path());
            let lamps = node.tree().enabled_nodes().filter(|it| it.follow("pwms") == Some(node));
            let meant = lamps.filter(|it| it.is_compatible("pwm-backlight")).last();
            let value = meant.map(|lamp| lamp.specifier(&[]));
            let remedy =
                Remedy::set_or(self.circuit.panel, "backlight", value, "name a `pwm-backlight`");
            self.dark(Topic::Probe, &what, remedy).concerning([node]);
        } else if let Some(name) = misspelt(node, &GENERIC) {
            let remedy = Remedy::set_or(node, "compatible", stock, "correct `compatible`");
            self.dark(Topic::Probe, &format!("is for \"{name}\", which no driver takes"), remedy);
        } else if node.parent().is_some_and(|parent| parent.parent().is_none()) {
            self.require(node, "compatible", stock);
        } else if !node.is_external() && !is_named_like_a_lamp(node) {
            let what = format!("names {} as its `backlight`, which may be none", node.path());
            self.unknown(self.circuit.panel, &what);
        }
    }
}

/// LED drivers are too many to list, so this goes by the words in their names.
fn is_named_like_a_lamp(node: Node) -> bool {
    const WORDS: [&str; 8] = ["backlight", "bl", "led", "lp85", "lm3", "mp33", "ktd", "ktz"];
    let mut names = node.strings("compatible").chain([node.name()]);
    names.any(|name| WORDS.iter().any(|word| name.contains(word)))
}

/// The last brightness of the node's table.
fn brightest(node: Node) -> u32 {
    let gaps = node.cells("brightness-levels").len().saturating_sub(1) as u32;
    gaps.saturating_mul(node.cell("num-interpolated-steps").unwrap_or(1).max(1))
}
