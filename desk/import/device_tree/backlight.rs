//! A panel's backlight: its PWM, its levels and its waits.

use super::ledger::{Ledger, stand_in, wiring};
use super::supply;
use crate::import::found::Found;
use crate::import::sequence::Delay;
use crate::import::settings::Settings;
use paneld_model::sequence::Signal;
use paneld_model::units::{Percent, Span};
use paneld_tree::board::{Dimming, Hookup};
use paneld_tree::devicetree::Regulator;

/// The panel's own waits: from the link to the backlight's driver, and back.
pub struct Waits {
    pub before: Delay,
    pub after: Delay,
}

/// A converter's wait that is shorter than this is not meant as the panel's too.
const LEAST_PANEL_WAIT: Span = Span::from_ms(200);

pub fn describe<'a>(
    hookup: &Hookup<'a>,
    mut waits: Waits,
    ledger: &mut Ledger<'a>,
    found: &mut Found,
) {
    let circuit = &hookup.circuit;
    if let Some((backlight, dims)) = circuit.backlight.as_ref().zip(hookup.dimming()) {
        let (node, settings) = (backlight.node(), ledger.open(backlight.node()));
        if hookup.backlight_guessed() {
            stand_in("backlight", node, found);
        } else {
            ledger.open(circuit.panel).understand("backlight");
        }
        settings.understand("label");
        dimming(dims, &settings, found);
        settings.understand("power-supply");
        // A tree sets the order of its switches by hanging VCC from VBL.
        let vbl = match hookup.regulator(Signal::Vbl) {
            Some(switch) if circuit.supply.contains(&switch) => vec![switch],
            _ => hookup.own_part(Signal::Vbl, &Regulator::chain(node, "power-supply")),
        };
        let startup = supply::rail("vbl", &vbl, ledger, found);
        let [on, off] =
            ["post-pwm-on-delay-ms", "pwm-off-delay-ms"].map(|key| settings.delay_ms(key));
        found.sequence.wait("vbl on", "pwm on", startup.clone());
        found.sequence.wait("pwm on", "blon on", on.clone());
        found.sequence.wait("blon off", "pwm off", off.clone());
        // The driver's waits hold the light back only if it has an enable line to do it with.
        if let Some(gpio) = ledger.gpio(node, "enable").or_else(|| ledger.gpio(node, "")) {
            found.board.push(wiring("blon", gpio, gpio.active_low));
            for (wait, more) in [(&mut waits.before, startup.plus(&on)), (&mut waits.after, off)] {
                if wait.is_stated() || more.span >= LEAST_PANEL_WAIT {
                    *wait = wait.clone().plus(&more);
                }
            }
        }
    }
    found.sequence.wait("lvds on", "blon on", waits.before);
    found.sequence.wait("blon off", "lvds off", waits.after);
}

fn dimming(Dimming { pwm, inverted_by, levels }: Dimming, settings: &Settings, found: &mut Found) {
    if let Some(pwm) = pwm {
        settings.understand("pwms");
        if let Some(frequency) = pwm.frequency() {
            found.set_pwm(frequency.hz(), "pwms");
        }
        let chip =
            pwm.controller.label().map_or(pwm.controller.path(), |label| format!("&{label}"));
        found.board.push(format!("pwm is channel {} of {chip}", pwm.channel));
    }
    settings.understand("brightness-levels");
    settings.understand("num-interpolated-steps");
    if let Some(levels) = levels.filter(|levels| levels.max_brightness() > 1) {
        found.lowest_duty = Some(Percent(100.0 * levels.lowest_duty()));
        if let Some(default) = settings.number("default-brightness-level") {
            found.board.push(format!(
                "(for the configuration) the duty starts at {:.0} %",
                100.0 * levels.duty(default)
            ));
        }
    }
    if let Some(origin) = inverted_by {
        found.invert_pwm(origin);
    }
}
