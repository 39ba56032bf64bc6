//! A panel's rails, pins and waits, in the order in which its driver works them.

use super::backlight::{self, Waits};
use super::ledger::{Ledger, stand_in, wiring};
use super::supply;
use crate::import::found::Found;
use crate::import::sequence::{Delay, Signal, Step};
use crate::import::video::level;
use paneld_model::profile::{Interval, Power};
use paneld_tree::devicetree::{Gpio, Node, Regulator};

/// `driver` has the delays of the kernel's own driver for this panel, if it has one.
pub fn describe<'a>(
    panel: Node<'a>,
    driver: Option<&Power>,
    ledger: &mut Ledger<'a>,
    found: &mut Found,
) {
    let settings = ledger.open(panel);
    // Vendors' kernels read from the tree what Linux keeps in its driver.
    let delay = |name: &str, built_in: Option<&Interval>| {
        let keys = [format!("{name}-delay-ms"), format!("delay,{name}")];
        let in_tree = keys.iter().map(|key| settings.delay_ms(key)).find(Delay::is_stated);
        let built_in = built_in.filter(|limits| !limits.assumed).and_then(|limits| limits.min);
        let built_in = built_in.map(|span| Delay::new(span, &format!("Linux's {name} delay")));
        in_tree.or(built_in).unwrap_or_default()
    };
    let mut steps = rails(panel, ledger, found);
    if let Some(gpio) = ledger.gpio(panel, "enable") {
        steps.extend(enable(panel, gpio, found));
    }
    wait(&mut steps, &delay("prepare", driver.map(|power| &power.vcc_to_lvds)));
    wait(&mut steps, &delay("reset", None));
    if let Some(gpio) = ledger.gpio(panel, "reset") {
        // The tree's flag is for holding the panel in reset, and a profile's "on" for letting it run.
        let name = found.sequence.declare("reset", Signal::Pin { active_low: !gpio.active_low });
        found.board.push(wiring(&name, gpio, false));
        steps.push((name, Delay::default()));
        if panel.is_compatible("panel-lvds") {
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
    backlight::describe(panel, waits, ledger, found);
}

/// The drivers have this one line for whatever else a panel needs, so it has several uses.
fn enable(panel: Node, gpio: Gpio, found: &mut Found) -> Option<Step> {
    let has_supply = panel.properties().any(|(key, _)| key.ends_with("-supply"));
    let is_sellvds = gpio.name().is_some_and(|name| name.to_lowercase().contains("sellvds"));
    if is_sellvds && found.mapping.is_some() && found.lanes != Some(3) {
        found.sellvds = Some(level(!gpio.active_low));
        found.board.push(wiring("sellvds", gpio, false));
        None
    } else if has_supply {
        let name = found.sequence.declare("enable", Signal::Pin { active_low: gpio.active_low });
        found.board.push(wiring(&name, gpio, false));
        Some((name, Delay::default()))
    } else {
        found.warnings.push(
            "the panel has no supply, so `enable-gpios` is taken for VCC's switch".to_owned(),
        );
        found.board.push(wiring("vcc", gpio, gpio.active_low));
        None
    }
}

fn wait(steps: &mut [Step], delay: &Delay) {
    if let Some((_, last)) = steps.last_mut() {
        *last = last.clone().plus(delay);
    }
}

/// VCC is always among them. The tree does not order its supplies, so they keep their places.
fn rails<'a>(panel: Node<'a>, ledger: &mut Ledger<'a>, found: &mut Found) -> Vec<Step> {
    let keys = panel.properties().map(|(key, _)| key);
    let mut supplies: Vec<&str> = keys
        .filter(|key| key.ends_with("-supply") && panel.follow(key).is_some())
        .take(16)
        .collect();
    supplies.sort_by_key(|key| {
        !["power-supply", "vcc-supply", "vdd-supply", "lcd-supply"].contains(key)
    });
    let mut steps = Vec::new();
    for (place, key) in supplies.into_iter().enumerate() {
        ledger.open(panel).understand(key);
        let name = match place {
            0 => "vcc".to_owned(),
            _ => found.sequence.declare(key.trim_end_matches("-supply"), Signal::Rail),
        };
        let startup = supply::rail(&name, &Regulator::chain(panel, key), ledger, found);
        steps.push((name, startup));
    }
    if steps.is_empty() {
        let startup = unjoined_supply(panel, found)
            .map(|node| supply::rail("vcc", &[Regulator::new(node)], ledger, found));
        steps.push(("vcc".to_owned(), startup.unwrap_or_default()));
    }
    steps
}

/// Older bindings have no supply on the panel, and their trees only name a regulator after it.
fn unjoined_supply<'a>(panel: Node<'a>, found: &mut Found) -> Option<Node<'a>> {
    let named = panel.tree().nodes().filter(|node| {
        let name = node.string("regulator-name").unwrap_or(node.full_name()).to_lowercase();
        let mut words = name.split(|c: char| !c.is_ascii_alphabetic());
        (node.has("startup-delay-us") || node.has("off-on-delay-us"))
            && ["lvds", "lcd", "panel"].iter().any(|word| name.contains(word))
            && !words.any(|word| ["bl", "bkl", "backlight", "led"].contains(&word))
            && node.enabled()
    });
    stand_in("supply", &named.take(8).collect::<Vec<_>>(), found)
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
