//! A panel's rails, pins and waits, in the order in which its driver works them.

use super::backlight::{self, Waits};
use super::ledger::{Ledger, stand_in, wiring};
use super::supply;
use crate::import::found::Found;
use crate::import::sequence::{Delay, Signal, Step};
use crate::import::video::level;
use paneld_model::profile::{Interval, Power};
use paneld_model::sequence::Signal::{Sellvds, Vcc};
use paneld_tree::board::Hookup;
use paneld_tree::circuit::Driver;
use paneld_tree::devicetree::Node;

/// `driver` has the delays of the kernel's own driver for this panel, if it has one.
pub fn describe<'a>(
    hookup: &Hookup<'a>,
    driver: Option<&Power>,
    ledger: &mut Ledger<'a>,
    found: &mut Found,
) {
    let panel = hookup.circuit.panel;
    let settings = ledger.open(panel);
    found.warnings.extend_from_slice(&hookup.doubts);
    // Vendors' kernels read from the tree what Linux keeps in its driver.
    let delay = |name: &str, built_in: Option<&Interval>| {
        let keys = [format!("{name}-delay-ms"), format!("delay,{name}")];
        let in_tree = keys.iter().map(|key| settings.delay_ms(key)).find(Delay::is_stated);
        let built_in = built_in.filter(|limits| !limits.assumed).and_then(|limits| limits.min);
        let built_in = built_in.map(|span| Delay::new(span, &format!("Linux's {name} delay")));
        in_tree.or(built_in).unwrap_or_default()
    };
    let mut steps = rails(hookup, ledger, found);
    ledger.gpio(panel, "enable");
    steps.extend(enable(hookup, found));
    sellvds(hookup, found);
    wait(&mut steps, &delay("prepare", driver.map(|power| &power.vcc_to_lvds)));
    wait(&mut steps, &delay("reset", None));
    if let Some(gpio) = ledger.gpio(panel, "reset") {
        // The tree's flag is for holding the panel in reset, and a profile's "on" for letting it run.
        let name = found.sequence.declare("reset", Signal::Pin { active_low: !gpio.active_low });
        found.board.push(wiring(&name, gpio, false));
        steps.push((name, Delay::default()));
        if hookup.circuit.driver == Driver::Lvds {
            found.warnings.push("Linux's panel-lvds never releases `reset-gpios`, and this profile does; check the level".to_owned());
        }
    }
    wait(&mut steps, &delay("init", None));
    power_control(panel, &mut steps, ledger, found);
    steps.push(("lvds".to_owned(), Delay::default()));
    found.sequence.steps("on", &steps);
    let down: Vec<Step> =
        steps.into_iter().rev().map(|(name, _)| (name, Delay::default())).collect();
    found.sequence.steps("off", &down);
    found.sequence.wait(
        "vcc off",
        "vcc on",
        delay("unprepare", driver.map(|power| &power.vcc_off)),
    );
    let waits = Waits {
        before: delay("enable", driver.map(|power| &power.lvds_to_backlight)),
        after: delay("disable", driver.map(|power| &power.backlight_to_lvds_off)),
    };
    backlight::describe(hookup, waits, ledger, found);
}

/// The drivers have this one line for whatever else a panel needs, so it has several uses.
fn enable(hookup: &Hookup, found: &mut Found) -> Option<Step> {
    let vcc = hookup.switch(Vcc).filter(|switch| switch.node == hookup.circuit.panel);
    if let Some(gpio) = vcc.and_then(|switch| switch.gpio) {
        let guess = "the panel has no switched supply, so `enable-gpios` is taken for VCC's switch";
        found.warnings.push(guess.to_owned());
        found.board.push(wiring("vcc", gpio, gpio.active_low));
    }
    let gpio = hookup.enable()?;
    let name = found.sequence.declare("enable", Signal::Pin { active_low: gpio.active_low });
    found.board.push(wiring(&name, gpio, false));
    Some((name, Delay::default()))
}

fn sellvds(hookup: &Hookup, found: &mut Found) {
    let Some(switch) = hookup.switch(Sellvds) else { return };
    let Some(gpio) = switch.gpio else { return };
    let is_on = !switch.node.has("output-low");
    found.sellvds = Some(level(is_on != gpio.active_low));
    found.board.push(wiring("sellvds", gpio, false));
}

fn wait(steps: &mut [Step], delay: &Delay) {
    if let Some((_, last)) = steps.last_mut() {
        *last = last.clone().plus(delay);
    }
}

/// VCC is always the first.
fn rails<'a>(hookup: &Hookup<'a>, ledger: &mut Ledger<'a>, found: &mut Found) -> Vec<Step> {
    let circuit = &hookup.circuit;
    ledger.open(circuit.panel).understand("*-supply");
    if hookup.supply_guessed {
        stand_in("supply", circuit.supply[0].node, found);
    }
    let vcc = supply::rail("vcc", &hookup.own_part(Vcc, &circuit.supply), ledger, found);
    let mut steps = vec![("vcc".to_owned(), vcc)];
    for rail in &hookup.rails {
        let name = found.sequence.declare(&rail.name, Signal::Rail);
        let startup = supply::rail(&name, &rail.chain, ledger, found);
        steps.push((name, startup));
    }
    steps
}

/// Rockchip's oldest kernels list the panel's lines under the display controller, each with a wait.
fn power_control<'a>(
    panel: Node<'a>,
    steps: &mut Vec<Step>,
    ledger: &mut Ledger<'a>,
    found: &mut Found,
) {
    let list = panel.tree().nodes().find(|node| node.name() == "power_ctr" && node.enabled());
    for (place, node) in list.into_iter().flat_map(Node::children).take(16).enumerate() {
        let (settings, gpio) = (ledger.open(node), ledger.gpio(node, ""));
        settings.understand("rockchip,power_type");
        let active_low = gpio.is_some_and(|gpio| gpio.active_low);
        let mut name = "vcc".to_owned();
        if place > 0 {
            name = found.sequence.declare(node.name(), Signal::Pin { active_low });
            steps.push((name.clone(), Delay::default()));
        }
        found.board.extend(gpio.map(|gpio| wiring(&name, gpio, active_low && place == 0)));
        wait(steps, &settings.delay_ms("rockchip,delay"));
    }
}
