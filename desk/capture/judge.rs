//! Feeds a capture's edges to the checker, and keeps a bounded record of them.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::excerpt::Excerpt;
use super::map::Channel;
use super::options::{Format, Options};
use super::pwm::Meter;
use super::slope::Ramp;
use super::verification::Verification;
use paneld_model::profile::Setup;
use paneld_model::sequence::{
    Change, Checker, Edge, Outcome, Phase, Rules, Signal, Signals, Verdict,
};
use paneld_model::units::{Span, Time};

const MAX_LISTED: usize = 10_000;

/// What a reader knows at the end of its input.
pub struct Seen {
    pub channels: Vec<Channel>,
    pub start: Time,
    pub end: Time,
    pub warnings: Vec<String>,
}

pub struct Judge {
    pub pwm: Meter,
    rules: Rules,
    checker: Checker,
    levels: Signals,
    resolution: Span,
    /// For each rule, the breaches that sampling cannot explain, and the intervals that it leaves
    /// in doubt.
    counts: Vec<(u64, u64)>,
    /// The measured slopes of edges that are still to come.
    ramps: VecDeque<Ramp>,
    /// There has been a breach, of a rule or of a slope.
    pub broken: bool,
    edges: Vec<Edge>,
    edge_count: u64,
    excerpt: Excerpt,
    first_rail: Option<Time>,
    time_to_light: Option<Span>,
}

impl Judge {
    /// Everything starts low, unless `begin` says otherwise.
    pub fn new(setup: &Setup, options: &Options) -> Self {
        let mut rules = Rules::new(setup);
        // With no board named we know no rise or fall time, so an edge is taken as the rail's own.
        if !options.real_board {
            rules.list.iter_mut().for_each(|rule| rule.settle = Span::ZERO);
        }
        Self {
            pwm: Meter::new(setup, options.real_board),
            // Only a trace's end tells which signals it has, so `finish` drops the others.
            checker: Checker::new(&rules, &rules.signals, Signals::NONE),
            levels: Signals::NONE,
            resolution: Span::ZERO,
            counts: vec![(0, 0); rules.list.len()],
            ramps: VecDeque::new(),
            broken: false,
            edges: Vec::new(),
            edge_count: 0,
            excerpt: Excerpt::default(),
            first_rail: None,
            time_to_light: None,
            rules,
        }
    }

    /// Takes an analyser's first sample. A signal that is already high while one that must come
    /// before it is low counts as rising now, so that the breach is not missed.
    pub fn begin(&mut self, now: Time, captured: Signals, high: Signals, resolution: Span) {
        let too_soon = |signal: &Signal| {
            self.rules.list.iter().filter(|rule| rule.holds_in(Phase::Normal)).any(|rule| {
                let needed = rule.from.signal;
                let absent = captured.contains(needed) && !high.contains(needed);
                rule.to == signal.up() && rule.from.high && !rule.optional && absent
            })
        };
        let (early, settled): (Vec<_>, Vec<_>) = high.iter().partition(too_soon);
        self.levels = settled.into_iter().collect();
        self.excerpt.high = self.levels.clone();
        self.resolution = resolution;
        self.checker = Checker::new(&self.rules, &captured, self.levels.clone());
        self.checker.count_from(now);
        early.into_iter().for_each(|signal| self.edge(signal.up().at(now)));
    }

    /// Says how long an edge that is still to come took. The rules count from its end.
    pub fn expect(&mut self, ramp: Ramp) {
        if self.ramps.len() == MAX_LISTED {
            self.ramps.pop_front();
        }
        self.ramps.push_back(ramp);
    }

    /// Takes edges that share a sample, in an order that keeps the rules if any does.
    pub fn edges_together(&mut self, now: Time, mut changes: Vec<Change>) {
        // The built-in signals stop first, and in the reverse of the order in which they start.
        changes.sort_by_key(|change| match change.high {
            true => (Some(change.signal), None),
            false => (None, Some(Reverse(change.signal))),
        });
        while !changes.is_empty() {
            let waits = |change: &Change| {
                let mut declared = self.rules.list.iter().filter(|rule| rule.is_declared());
                declared.any(|rule| rule.to == *change && changes.contains(&rule.from))
            };
            let next = changes.iter().position(|change| !waits(change)).unwrap_or(0);
            self.edge(changes.remove(next).at(now));
        }
    }

    pub fn edge(&mut self, edge: Edge) {
        let change = edge.change;
        if self.levels.contains(change.signal) == change.high {
            return;
        }
        self.time_start(edge);
        self.levels.set(change.signal, change.high);
        while self.ramps.front().is_some_and(|ramp| ramp.start < edge.earliest) {
            self.ramps.pop_front();
        }
        let mut now = self.ramps.iter().take_while(|ramp| ramp.start == edge.earliest);
        let ramp = now.find(|ramp| ramp.change == change).copied();
        ramp.iter().for_each(|ramp| self.checker.set_settle(change, ramp.length));
        self.checker.feed(edge);
        self.count_breaches();
        self.edge_count += 1;
        if self.edges.len() < MAX_LISTED {
            self.edges.push(edge);
        }
        self.excerpt.add(edge, ramp, self.broken);
    }

    fn time_start(&mut self, edge: Edge) {
        let rails = [Signal::Vcc, Signal::Vbl];
        if rails.iter().all(|&rail| !self.levels.contains(rail)) {
            self.first_rail = rails.contains(&edge.change.signal).then_some(edge.earliest);
        }
        if self.time_to_light.is_none() && Some(edge.change) == self.rules.light.map(Signal::up) {
            self.time_to_light = self.first_rail.map(|first| edge.earliest - first);
        }
    }

    fn count_breaches(&mut self) {
        for (index, measurement) in self.checker.fresh() {
            let rule = &self.rules.list[*index];
            let verdict = measurement.sampled(rule, self.resolution);
            let (breaches, uncertain) = &mut self.counts[*index];
            *breaches += u64::from(verdict == Verdict::Broken);
            *uncertain += u64::from(verdict == Verdict::Uncertain);
            self.broken |= verdict == Verdict::Broken;
        }
    }

    pub fn finish(mut self, format: Format, seen: Seen) -> Verification {
        self.checker.finish(seen.end);
        self.count_breaches();
        let captured: Signals = seen.channels.iter().map(|channel| channel.signal).collect();
        let mut report = self.checker.report();
        for (outcome, counts) in report.outcomes.iter_mut().zip(self.counts) {
            let ends = [outcome.rule.from.signal, outcome.rule.to.signal];
            outcome.captured = ends.iter().all(|&signal| captured.contains(signal));
            (outcome.breaches, outcome.uncertain) = if outcome.captured { counts } else { (0, 0) };
            if !outcome.captured {
                (outcome.count, outcome.last, outcome.worst) = (0, None, None);
            }
        }
        let mut warnings = seen.warnings;
        warnings.extend(report.outcomes.iter().filter_map(too_close));
        Verification {
            format,
            channels: seen.channels,
            rules: self.rules,
            report,
            figures: self.pwm.figures(),
            scope: None,
            start: seen.start,
            end: seen.end,
            resolution: self.resolution,
            edges: self.edges,
            edge_count: self.edge_count,
            excerpt: self.excerpt,
            time_to_light: self.time_to_light,
            warnings,
        }
    }
}

fn too_close(outcome: &Outcome) -> Option<String> {
    (outcome.verdict() == Verdict::Uncertain).then(|| {
        let name = outcome.rule.name();
        format!("{name} is within one sample of its limit; sample faster to be sure of it")
    })
}
