//! Finds each signal a place among the stock drivers, and each driver its delays.

use super::drivers::{
    BacklightDriver, Drivers, LinkDriver, PanelDriver, PanelKind, Regulator, VendorDelays,
};
use super::schedule::{self, Limit};
use crate::quirks::Quirk;
use paneld_model::mode;
use paneld_model::profile::{self, Line, OVERLAY_BACKLIGHT, Setup, SignalKind};
use paneld_model::sequence::Signal::{Blon, Lvds, Pwm, Sellvds, Vbl, Vcc};
use paneld_model::sequence::{Phase, Rule, Rules, Signal, Signals};
use paneld_model::units::Span;

/// The drivers that come nearest to keeping `rules`. `raised` are the kernel's lines that are on
/// while the panel runs.
pub fn arrange(setup: &Setup, rules: &Rules, raised: &Signals) -> Drivers {
    let runs_lamp = setup.kernel_converter() && setup.board.backlight_device.is_none();
    let dims = runs_lamp && setup.dimmer().is_some();
    let light = rules.light.filter(|&light| runs_lamp && light != Pwm);
    let fixed = [Some(Sellvds), Some(Blon), light];
    let mut free = in_order(raised.iter().filter(|&s| !fixed.contains(&Some(s))).collect(), rules);
    // One of the tree's own regulators keeps the parents that it has.
    free.sort_by_key(|&signal| signal != Vcc || setup.wire(Line::Vcc).is_some());
    // Whatever must follow the link can only be the backlight's supply.
    let after_link = following(&[Lvds, Pwm], rules);
    let (late, early): (Vec<Signal>, Vec<Signal>) =
        free.iter().partition(|&&s| dims && after_link.contains(s));

    let sellvds = raised.contains(Sellvds).then_some(Sellvds);
    let linux = setup.linux();
    let supply_first = Quirk::OlderBacklight.is_in(linux);
    let mut lamp = late.clone();
    if dims {
        lamp.insert(if supply_first { late.len() } else { 0 }, Pwm);
    }
    let order: Vec<Signal> =
        early.iter().copied().chain(sellvds).chain([Lvds]).chain(lamp).chain(light).collect();
    let pwm_is_last = supply_first || late.is_empty();
    let can_wait = |signal: &Signal| free.contains(signal) || *signal == Pwm && pwm_is_last;
    let can_wait: Vec<bool> = order.iter().map(can_wait).collect();
    let waits = schedule::waits(&can_wait, &limits(setup, rules, &order));
    let wait_after =
        |signal| order.iter().position(|&s| s == signal).map_or(Span::ZERO, |at| waits[at]);
    let chain = |signals: &[Signal]| -> Vec<Regulator> {
        let regulator = |&signal: &Signal| Regulator {
            startup: wait_after(signal),
            off_on: least_time_off(signal, &early, rules),
            ..Regulator::switching(regulator_node(signal), signal)
        };
        signals.iter().rev().map(regulator).collect()
    };

    // The enable line moves last, with no wait after it.
    let last_pin =
        early.last().copied().filter(|&last| is_pin(setup, last) && wait_after(last) == Span::ZERO);
    let enable =
        sellvds.or(last_pin.filter(|&pin| least_time_off(pin, &early, rules) == Span::ZERO));
    let supply: Vec<Signal> = early.iter().copied().filter(|&s| Some(s) != enable).collect();
    let node = format!("/{OVERLAY_BACKLIGHT}");
    let backlight = match (dims, runs_lamp) {
        (true, _) => {
            let (supply, on_delay) = (chain(&late), wait_after(Pwm));
            let off_delay = off_delay(rules, on_delay);
            Some(BacklightDriver::Pwm { node, supply, enable: light, on_delay, off_delay })
        }
        (false, true) => Some(BacklightDriver::Gpio { node, enable: light }),
        (false, false) => setup.kernel_converter().then_some(BacklightDriver::Unknown),
    };
    let (node, supply) = ("/panel-lvds".to_owned(), chain(&supply));
    let unprepare = supply.iter().map(|regulator| regulator.off_on).max().unwrap_or_default();
    let kind = match keeps_time_off_in_panel(setup) {
        true => PanelKind::Vendor(VendorDelays { unprepare, ..VendorDelays::default() }),
        false => PanelKind::Lvds,
    };
    let rate = Quirk::PreparesAroundCrtc.is_in(linux).then(|| mode::solve(setup, None).ok());
    let rate = rate.flatten().map(|link| link.mode.rate());
    Drivers {
        panel: PanelDriver { node, kind, supply, enable },
        backlight,
        link: LinkDriver::new(Some(&setup.board.transmitter), setup.panel.lvds.links)
            .under(linux, rate),
        hogged: Vec::new(),
        pwm_rest: Default::default(),
        linux,
    }
}

/// Rockchip's 4.19 has no `off-on-delay-us`, and a `simple-panel` that can wait in its place.
pub fn keeps_time_off_in_panel(setup: &Setup) -> bool {
    let nodes = setup.board.transmitter.tree.as_ref();
    let is_simple = nodes.is_some_and(|it| it.panel == profile::PanelDriver::SimplePanel);
    is_simple && Quirk::NoOffOnDelay.is_in(setup.linux())
}

fn regulator_node(signal: Signal) -> String {
    format!("/regulator-panel-{}", signal.key().replace('_', "-"))
}

fn is_pin(setup: &Setup, signal: Signal) -> bool {
    matches!(signal, Signal::Declared(name) if setup.panel.signals[&name].kind != SignalKind::Rail)
}

/// The two signals of a rule, as the outer and the inner one. The drivers switch off in the reverse
/// of the order in which they switch on.
pub fn nesting(rule: &Rule) -> Option<(Signal, Signal)> {
    let (from, to) = (rule.from, rule.to);
    let pair = if to.high { (from.signal, to.signal) } else { (to.signal, from.signal) };
    (from.high == to.high && rule.holds_in(Phase::Normal)).then_some(pair)
}

/// `first`, and every signal that the rules put after one of them.
pub fn following(first: &[Signal], rules: &Rules) -> Signals {
    let mut found: Signals = first.iter().copied().collect();
    let pairs: Vec<_> = rules.list.iter().filter_map(nesting).collect();
    while let Some(&(_, inner)) =
        pairs.iter().find(|pair| found.contains(pair.0) && !found.contains(pair.1))
    {
        found.set(inner, true);
    }
    found
}

/// Where the rules leave a choice VBL goes first, since its long wait would not fit between VCC and
/// the link. Rules that go round in a circle get some order, and the checker names what it breaks.
fn in_order(mut left: Vec<Signal>, rules: &Rules) -> Vec<Signal> {
    left.sort_by_key(|&signal| signal != Vbl);
    let after: Vec<_> = left.iter().map(|&signal| (signal, following(&[signal], rules))).collect();
    let mut order = Vec::new();
    while !left.is_empty() {
        let must_wait = |signal: Signal| {
            let mut others =
                after.iter().filter(|(other, _)| *other != signal && left.contains(other));
            others.any(|(_, later)| later.contains(signal))
        };
        let next = left.iter().position(|&signal| !must_wait(signal)).unwrap_or(0);
        order.push(left.remove(next));
    }
    order
}

fn limits(setup: &Setup, rules: &Rules, order: &[Signal]) -> Vec<Limit> {
    let limit = |from: Signal, to: Signal, min: Span, max: Option<Span>| {
        let [from, to] = [from, to].map(|end| order.iter().position(|&signal| signal == end));
        Some(Limit { from: from?, to: to?, min, max }).filter(|limit| limit.from < limit.to)
    };
    let rising = rules.list.iter().filter(|rule| rule.from.high && rule.to.high);
    let stated = rising.filter(|rule| rule.holds_in(Phase::Normal)).filter_map(|rule| {
        let max = rule.max.map(|max| rule.settle + max);
        limit(rule.from.signal, rule.to.signal, rule.settle + rule.min, max)
    });
    // The option pins are read as the link starts, whoever drives them.
    let options = setup.board.rails.vcc.rise + setup.power().vcc_to_options.min.unwrap_or_default();
    stated.chain(limit(Vcc, Lvds, options, None)).collect()
}

/// The whole chain falls at once, so its first regulator can wait for all of it. A later one would
/// wait with the others up. VBL waits only for the rules that name it, and may rise meanwhile.
fn least_time_off(signal: Signal, chain: &[Signal], rules: &Rules) -> Span {
    let waits_for = |rule: &&Rule| {
        let names_vbl = [rule.from.signal, rule.to.signal].contains(&Vbl);
        chain.iter().find(|&&first| first != Vbl || names_vbl) == Some(&signal)
    };
    let pauses = rules.list.iter().filter(|rule| !rule.from.high && rule.to.high);
    let pauses = pauses.filter(|rule| rule.holds_in(Phase::Normal) && !is_lamps_pause(rule));
    pauses.filter(waits_for).map(|rule| rule.settle + rule.min).max().unwrap_or_default()
}

fn is_lamps_pause(rule: &Rule) -> bool {
    rule.to.high && [Blon, Pwm].contains(&rule.to.signal)
}

/// One delay serves every rule that counts from BLON's fall.
fn off_delay(rules: &Rules, on_delay: Span) -> Span {
    let from_dark =
        rules.list.iter().filter(|rule| rule.from == Blon.down() && rule.holds_in(Phase::Normal));
    let needs = from_dark.map(|rule| match rule.to {
        to if to == Blon.up() => rule.min - on_delay,
        to if !to.high || to.signal == Pwm => rule.min,
        _ => Span::ZERO,
    });
    needs.fold(Span::ZERO, Span::max)
}
