//! A panel's backlight: its PWM, its levels and its waits.

use super::ledger::{Ledger, stand_in, wiring};
use super::supply;
use crate::import::found::Found;
use crate::import::sequence::Delay;
use crate::import::settings::Settings;
use paneld_model::units::{Percent, Span};
use paneld_tree::devicetree::{Levels, Node, Pwm, Regulator};

/// The panel's own waits: from the link to the backlight's driver, and back.
pub struct Waits {
    pub before: Delay,
    pub after: Delay,
}

/// A converter's wait that is shorter than this is not meant as the panel's too.
const LEAST_PANEL_WAIT: Span = Span::from_ms(200);

pub fn describe<'a>(panel: Node<'a>, mut waits: Waits, ledger: &mut Ledger<'a>, found: &mut Found) {
    if let Some(node) = find(panel, ledger, found) {
        let settings = ledger.open(node);
        settings.understand("label");
        dimming(node, &settings, found);
        settings.understand("power-supply");
        let startup = supply::rail("vbl", &Regulator::chain(node, "power-supply"), ledger, found);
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

/// Older bindings, and overlays that change an existing panel, do not name the backlight.
fn find<'a>(panel: Node<'a>, ledger: &mut Ledger<'a>, found: &mut Found) -> Option<Node<'a>> {
    if let Some(node) = panel.follow("backlight") {
        ledger.open(panel).understand("backlight");
        return Some(node);
    }
    if panel.has("pwms") {
        return Some(panel);
    }
    let tree = panel.tree();
    let claimed: Vec<Node> = tree.nodes().filter_map(|node| node.follow("backlight")).collect();
    let is_light = |node: &Node| {
        let mut names = node.strings("compatible").chain([node.full_name()]);
        node.has("pwms") && names.any(|name| name.contains("backlight"))
            || ["brightness-levels", "post-pwm-on-delay-ms"].iter().any(|key| node.has(key))
    };
    let unclaimed = |node: &Node| node.enabled() && !claimed.contains(node);
    let mut lights: Vec<Node> = tree.nodes().filter(is_light).filter(unclaimed).take(8).collect();
    if lights.iter().any(|node| node.name().contains("lvds")) {
        lights.retain(|node| node.name().contains("lvds"));
    }
    stand_in("backlight", &lights, found)
}

fn dimming(node: Node, settings: &Settings, found: &mut Found) {
    let mut inverted_by = None;
    if let Some(pwm) = Pwm::of(node) {
        settings.understand("pwms");
        if let Some(frequency) = pwm.frequency() {
            found.set_pwm(frequency.hz(), "pwms");
        }
        let chip =
            pwm.controller.label().map_or(pwm.controller.path(), |label| format!("&{label}"));
        found.board.push(format!("pwm is channel {} of {chip}", pwm.channel));
        inverted_by = pwm.inverted.then_some("pwms");
    }
    let mut table = settings.numbers("brightness-levels").unwrap_or_default().to_vec();
    // A table that runs downwards inverts the PWM too, for a controller that cannot.
    if table.get(1) > table.last() {
        let full = table.iter().copied().max().unwrap_or(0);
        table.iter_mut().for_each(|level| *level = full - *level);
        inverted_by = inverted_by.xor(Some("brightness-levels"));
    }
    let levels = Levels::new(table, settings.number("num-interpolated-steps").unwrap_or(1));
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
