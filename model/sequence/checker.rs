//! Judges a stream of edges, whoever made them, in constant memory.

use std::mem;

use super::report::{Measurement, Outcome, Report};
use super::rule::{Phase, Rule};
use super::rules::Rules;
use super::signal::{Change, Edge, Signal, Signals};
use crate::units::{Span, Time};

/// No live switch has this many edges while the link is down.
const MAX_HELD: usize = 32;

/// Judges `edges`, which start with every signal low and are watched until `end`.
pub fn check(rules: &Rules, edges: impl IntoIterator<Item = Edge>, end: Time) -> Report {
    let mut checker = Checker::new(rules, &rules.signals, Signals::NONE);
    edges.into_iter().for_each(|edge| checker.feed(edge));
    checker.finish(end);
    checker.report()
}

#[derive(Clone, Debug)]
pub struct Checker {
    watches: Vec<Watch>,
    /// The levels after the edges judged so far.
    levels: Signals,
    /// The edges since the link stopped under power. Only what follows tells a power-down from a
    /// live switch, and their rules differ.
    held: Vec<Edge>,
    can_switch: bool,
    phase: Phase,
    light: Option<Signal>,
    fresh: Vec<(usize, Measurement)>,
}

/// One rule's part of the history.
#[derive(Clone, Debug)]
struct Watch {
    outcome: Outcome,
    /// The `from` edge that is in force, unless an interval has already ended on it.
    from: Option<Edge>,
    /// `from` came at some time before that, so it can show only that a maximum was broken.
    unseen: bool,
    /// A `to` edge has answered `from`.
    answered: bool,
    /// A `to` edge that came while `from` was not in force.
    premature: Option<Edge>,
}

impl Checker {
    /// `captured` are the signals that will be fed, and `high` those that start high.
    pub fn new(rules: &Rules, captured: &Signals, high: Signals) -> Self {
        Self {
            watches: rules.list.iter().map(|rule| Watch::new(rule, captured)).collect(),
            levels: high,
            held: Vec::new(),
            can_switch: [Signal::Vcc, Signal::Mode3d].iter().all(|&s| captured.contains(s))
                && rules.list.iter().any(|rule| rule.phase == Some(Phase::LiveSwitch)),
            phase: Phase::Normal,
            light: rules.light,
            fresh: Vec::new(),
        }
    }

    /// Goes on by other rules for the same signals. A rule that is as it was keeps its history. A
    /// new one judges only the intervals that begin from now on.
    pub fn change_rules(&mut self, rules: &Rules) {
        let earlier = mem::replace(self, Self::new(rules, &rules.signals, Signals::NONE));
        (self.levels, self.held, self.phase) = (earlier.levels, earlier.held, earlier.phase);
        for watch in &mut self.watches {
            let is_same = |old: &&Watch| old.outcome.rule == watch.outcome.rule;
            if let Some(old) = earlier.watches.iter().find(is_same) {
                watch.clone_from(old);
            }
        }
    }

    /// Takes up a watch that began elsewhere. `earlier` has each signal's last edge, where known.
    pub fn resume(rules: &Rules, high: Signals, earlier: &[Edge]) -> Self {
        let mut checker = Self::new(rules, &rules.signals, high);
        for watch in &mut checker.watches {
            let rule = &watch.outcome.rule;
            watch.from = earlier.iter().find(|edge| edge.change == rule.from).copied();
            let answers = |edge: &Edge| {
                edge.change.signal == rule.to.signal
                    && watch.from.is_some_and(|from| *edge != from && edge.latest >= from.latest)
            };
            // The rule may be newer than the edges, and so be owed nothing by them.
            let has_come = checker.levels.contains(rule.to.signal) == rule.to.high;
            let is_one_way = rule.from.high == rule.to.high;
            watch.answered = earlier.iter().any(answers) || is_one_way && has_come;
        }
        checker
    }

    /// For a watch that opens at `now` on a panel that has VCC and is still owed its link.
    pub fn count_from(&mut self, now: Time) {
        let (vcc, lvds) = (Signal::Vcc.up(), Signal::Lvds.up());
        let waiting = self.levels.contains(vcc.signal) && !self.levels.contains(lvds.signal);
        for watch in &mut self.watches {
            if waiting && (watch.outcome.rule.from, watch.outcome.rule.to) == (vcc, lvds) {
                (watch.from, watch.unseen) = (Some(vcc.at(now)), true);
            }
        }
    }

    /// Sets how long `change` takes from now on, where a rail's slope has been measured.
    pub fn set_settle(&mut self, change: Change, settle: Span) {
        let rules = self.watches.iter_mut().map(|watch| &mut watch.outcome.rule);
        rules.filter(|rule| rule.from == change).for_each(|rule| rule.settle = settle);
    }

    /// Takes the next edge. One that changes no level is ignored.
    pub fn feed(&mut self, edge: Edge) {
        self.fresh.clear();
        let change = edge.change;
        let last_held = self.held.iter().rfind(|held| held.change.signal == change.signal);
        let level = last_held.map_or(self.levels.contains(change.signal), |held| held.change.high);
        if level == change.high {
            return;
        }
        let may_be_switch =
            self.can_switch && change == Signal::Lvds.down() && self.levels.contains(Signal::Vcc);
        if self.held.is_empty() && !may_be_switch {
            return self.judge(edge);
        }
        self.held.push(edge);
        let selected = self.held.iter().any(|held| held.change.signal == Signal::Mode3d);
        if change == Signal::Lvds.up() && selected {
            self.release(Phase::LiveSwitch);
        } else if [Signal::Lvds.up(), Signal::Vcc.down()].contains(&change)
            || self.held.len() == MAX_HELD
        {
            self.release(Phase::Normal);
        }
    }

    /// Ends the watch, and judges the edges that are still owed.
    pub fn finish(&mut self, end: Time) {
        self.fresh.clear();
        self.release(Phase::Normal);
        for index in 0..self.watches.len() {
            let watch = &mut self.watches[index];
            let found =
                [watch.abandon(), watch.overdue(watch.outcome.rule.to.at(end), &self.levels)];
            found.into_iter().flatten().for_each(|found| self.note(index, found));
        }
    }

    /// Counts as broken each order whose first edge is still to come, without waiting for it.
    pub fn judge_premature(&mut self) {
        for index in 0..self.watches.len() {
            if let Some(found) = self.watches[index].abandon() {
                self.note(index, found);
            }
        }
    }

    /// The measurements that the last `feed` or `finish` made, each with its rule's index.
    pub fn fresh(&self) -> &[(usize, Measurement)] {
        &self.fresh
    }

    pub fn report(&self) -> Report {
        Report { outcomes: self.watches.iter().map(|watch| watch.outcome.clone()).collect() }
    }

    fn release(&mut self, phase: Phase) {
        self.phase = phase;
        mem::take(&mut self.held).into_iter().for_each(|edge| self.judge(edge));
    }

    fn judge(&mut self, edge: Edge) {
        for index in 0..self.watches.len() {
            if let Some(found) = self.watches[index].see(edge, &self.levels, self.phase) {
                self.note(index, found);
            }
        }
        self.levels.set(edge.change.signal, edge.change.high);
        if Some(edge.change) == self.light.map(Signal::up) {
            self.phase = Phase::Normal;
        }
    }

    fn note(&mut self, index: usize, measurement: Measurement) {
        let Watch { outcome, unseen, .. } = &mut self.watches[index];
        let too_long = outcome.rule.max.is_some_and(|max| measurement.longest > max);
        if outcome.captured && (!*unseen || too_long) {
            outcome.add(measurement);
            self.fresh.push((index, measurement));
        }
    }
}

impl Watch {
    fn new(rule: &Rule, captured: &Signals) -> Self {
        let outcome = Outcome {
            captured: captured.contains(rule.from.signal) && captured.contains(rule.to.signal),
            rule: rule.clone(),
            count: 0,
            breaches: 0,
            uncertain: 0,
            last: None,
            worst: None,
        };
        Self { outcome, from: None, unseen: false, answered: false, premature: None }
    }

    /// A fall owes nothing to a signal that is down already.
    fn is_moot(&self, levels: &Signals) -> bool {
        let (from, to) = (self.outcome.rule.from, self.outcome.rule.to);
        !from.high && !to.high && !levels.contains(to.signal)
    }

    /// `levels` are those before `edge`.
    fn see(&mut self, edge: Edge, levels: &Signals, phase: Phase) -> Option<Measurement> {
        let (from, to) = (self.outcome.rule.from, self.outcome.rule.to);
        if edge.change == to {
            self.see_to(edge, levels, phase)
        } else if edge.change == from {
            (self.unseen, self.answered) = (false, self.is_moot(levels));
            self.from = Some(edge);
            let premature = self.premature.take()?;
            self.answered = true;
            Some(self.measure(edge, premature))
        } else if edge.change.signal == from.signal {
            let overdue = self.overdue(edge, levels);
            (self.from, self.unseen) = (None, false);
            overdue.filter(|_| self.outcome.rule.holds_in(phase))
        } else if edge.change.signal == to.signal {
            self.abandon()
        } else {
            None
        }
    }

    fn see_to(&mut self, edge: Edge, levels: &Signals, phase: Phase) -> Option<Measurement> {
        let rule = &self.outcome.rule;
        if !rule.holds_in(phase) {
            // The lamp's first light ends the wait, whichever phase's rule timed it.
            self.answered |= edge.change.high;
            return None;
        }
        if levels.contains(rule.from.signal) != rule.from.high {
            // In a live switch the pin goes one way, and the rule for the other does not apply.
            if phase == Phase::Normal || rule.from.signal != Signal::Mode3d {
                self.premature = Some(edge);
            }
            return None;
        }
        let from = self.from?;
        let again = mem::replace(&mut self.answered, true);
        let measurement = self.measure(from, edge);
        // A later `to` under the same `from` counts only if it is still too soon, or is a link that
        // starts again with no power cycle.
        (!again || rule.paired && rule.to.high || measurement.shortest < rule.min)
            .then_some(measurement)
    }

    fn measure(&self, from: Edge, to: Edge) -> Measurement {
        let settle = self.outcome.rule.settle;
        Measurement {
            start: from.latest + settle,
            end: to.earliest,
            shortest: to.earliest - (from.latest + settle),
            longest: to.latest - (from.earliest + settle),
            incomplete: false,
        }
    }

    /// A premature edge whose `from` never came at all.
    fn abandon(&mut self) -> Option<Measurement> {
        let at = self.premature.take().filter(|_| !self.outcome.rule.optional)?.earliest;
        let (shortest, longest) = (Span::ZERO, Span::ZERO);
        Some(Measurement { start: at, end: at, shortest, longest, incomplete: true })
    }

    /// An owed edge that has not come by the time of `end`, with its maximum past.
    fn overdue(&self, end: Edge, levels: &Signals) -> Option<Measurement> {
        let rule = &self.outcome.rule;
        let owed = rule.paired && !self.answered && levels.contains(rule.to.signal) != rule.to.high;
        let waited = self.measure(self.from.filter(|_| owed)?, end);
        (waited.longest > rule.max?).then_some(Measurement { incomplete: true, ..waited })
    }
}
