//! Adds a profile's own `signals` and `rules` to the built-in table.

use super::rule::{Phase, Rule};
use super::rule_id::RuleId;
use super::signal::Signal::{Blon, Lvds, Pwm, Vbl, Vcc};
use super::signal::{Change, Signal, Signals};
use crate::profile::{NamedEdge, Setup, SignalKind};
use crate::units::Span;

/// How long the rail behind `change` takes to follow it.
pub(super) fn settling(setup: &Setup, change: Change) -> Span {
    let rail = change.signal.line().map(|line| setup.board.rails.of(line)).unwrap_or_default();
    if change.high { rail.rise } else { rail.fall }
}

pub(super) fn is_rail(setup: &Setup, signal: Signal) -> bool {
    matches!(signal, Signal::Declared(name) if setup.panel.signals[&name].kind == SignalKind::Rail)
}

/// Whether the panel may run with this signal low.
pub(super) fn may_stay_low(setup: &Setup, signal: Signal) -> bool {
    match signal {
        Signal::Declared(name) => !setup.panel.signals[&name].moves(),
        _ => signal.is_option() || signal.is_auxiliary(),
    }
}

/// The profile's rules as it writes them, whether or not this board switches their signals.
pub(super) fn as_written(setup: &Setup) -> impl Iterator<Item = Rule> {
    let change = |edge: NamedEdge| Signal::from(edge.signal).to(edge.on);
    setup.panel.rules.iter().enumerate().map(move |(index, rule)| {
        let (from, to) = (change(rule.from), change(rule.to));
        Rule::new(RuleId::Declared(index), &rule.limits(), from, to).after(settling(setup, from))
    })
}

pub(super) fn extend(list: &mut Vec<Rule>, setup: &Setup, switched: &Signals, light: Signal) {
    for mut rule in as_written(setup) {
        if !(rule.from.signal.is_converter() && rule.to.signal.is_converter()) {
            // Without BLON, a wait for the light binds whatever lights the lamp.
            for end in [&mut rule.from, &mut rule.to].into_iter().filter(|end| end.signal == Blon) {
                end.signal = light;
            }
        }
        give_way(list, &rule);
        list.push(rule);
    }
    add_defaults(list, setup);

    let declared = setup.panel.signals.keys().map(|&name| Signal::Declared(name));
    for signal in declared.chain(Signal::ALL).filter(|&signal| !switched.contains(signal)) {
        bridge(list, signal);
    }
    for rule in list.iter_mut().filter(|rule| rule.is_declared()) {
        let Rule { from, to, .. } = *rule;
        rule.optional = from.high && may_stay_low(setup, from.signal);
        // The lamp may go out and light again, and a pin may stay low, while the panel runs on.
        let may_not_come = to.high && (to.signal.is_converter() || may_stay_low(setup, to.signal));
        rule.paired = rule.max.is_some() && from.high == to.high && !may_not_come;
    }
}

/// Where the profile gives no figure, the order of PWM and its neighbours is only our custom.
fn give_way(list: &mut Vec<Rule>, declared: &Rule) {
    let ends = [declared.from.signal, declared.to.signal];
    let opposed =
        |rule: &Rule| rule.is_bare_order() && (rule.to, rule.from) == (declared.from, declared.to);
    if ends.contains(&Pwm)
        && ends.iter().all(|end| end.is_converter())
        && let Some(index) = list.iter().position(opposed)
        && list.remove(index).to.high
    {
        list.push(Rule::order(RuleId::VblToBacklight, Vbl.up(), Blon.up()));
    }
}

/// An input that is high while VCC is off feeds the T-CON through its protection diodes, so each
/// signal lies inside VCC unless the profile's rules put it outside.
fn add_defaults(list: &mut Vec<Rule>, setup: &Setup) {
    let before_vcc = reach(list, Vcc.up(), |rule| (rule.to, rule.from));
    let after_vcc = reach(list, Vcc.down(), |rule| (rule.from, rule.to));
    for (&name, declared) in &setup.panel.signals {
        let signal = Signal::Declared(name);
        let mut defaults = Vec::new();
        if !before_vcc.contains(signal) {
            let rise = setup.board.rails.vcc.rise;
            defaults.push(Rule::order(RuleId::InputsAfterVcc, Vcc.up(), signal.up()).after(rise));
        }
        if !before_vcc.contains(signal) && !after_vcc.contains(signal) {
            defaults.push(Rule::order(RuleId::InputsBeforeVccOff, signal.down(), Vcc.down()));
        }
        if declared.kind == SignalKind::Strap {
            for (id, high) in [(RuleId::OptionsBeforeLvds, true), (RuleId::OptionsAfterLvds, false)]
            {
                defaults.push(Rule::order(id, Lvds.down(), signal.to(high)).only(Phase::Normal));
            }
        }
        let is_stated = |default: &Rule| {
            list.iter().any(|rule| (rule.from, rule.to) == (default.from, default.to))
        };
        defaults.retain(|default| !is_stated(default));
        list.extend(defaults);
    }
}

/// The signals that rules lead to from `start`, through edges that go its way.
fn reach(list: &[Rule], start: Change, way: impl Fn(&Rule) -> (Change, Change)) -> Signals {
    let (mut found, mut frontier) = (Signals::NONE, vec![start]);
    while let Some(change) = frontier.pop() {
        for (from, to) in list.iter().filter(|rule| rule.holds_in(Phase::Normal)).map(&way) {
            if from == change && to.high == start.high && !found.contains(to.signal) {
                found.set(to.signal, true);
                frontier.push(to);
            }
        }
    }
    found
}

/// The board does not switch `missing`, so the waits on either side of it join into one.
fn bridge(list: &mut Vec<Rule>, missing: Signal) {
    let names = |rule: &mut Rule| rule.from.signal == missing || rule.to.signal == missing;
    let mut cut: Vec<Rule> = list.extract_if(.., names).collect();
    cut.retain(|rule| rule.from.high == rule.to.high && rule.holds_in(Phase::Normal));
    for (first, second) in cut.iter().flat_map(|first| cut.iter().map(move |next| (first, next))) {
        let joined = first.to == second.from && first.to.signal == missing;
        let Some(named) = [second, first].into_iter().find(|rule| rule.is_declared()) else {
            continue;
        };
        let min = first.min + second.min;
        let covers =
            |rule: &Rule| (rule.from, rule.to) == (first.from, second.to) && rule.min >= min;
        if joined && first.from != second.to && !list.iter().any(covers) {
            list.push(Rule {
                min,
                assumed: first.assumed || second.assumed,
                phase: first.phase.or(second.phase),
                ..Rule::order(named.id, first.from, second.to).after(first.settle)
            });
        }
    }
}
