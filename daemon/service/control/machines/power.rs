//! The signals: where they stand, what moves next, and how the edges so far have kept the rules.
//!
//! ```text
//!              the goal is up                    the plan is done
//!   Down ─────────────────────────► Rising ─────────────────────────► Up
//!     ▲                              │   ▲                             │
//!     │             the goal is down │   │ the goal is up again        │ the goal is down
//!     │       the plan is done       ▼   │                             │
//!     └──────────────────────────── Falling ◄──────────────────────────┘
//! ```
//!
//! The stage follows from the planner's answer, so it cannot disagree with the signals. A failure
//! is no stage of its own: it makes the goal "down", and so leaves by the ordinary way.

use std::collections::VecDeque;

use paneld_model::sequence::{
    Change, Checker, Edge, Goal, Plan, Planner, Report, Rules, Signal, Signals, Switch, Verdict,
};
use paneld_model::units::{Span, Time};

use crate::hardware;
use crate::service::control::messages::{Cause, News};
use crate::service::status::Miss;

const KEPT_EDGES: usize = 512;
const KEPT_MISSES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Down,
    Rising,
    Up,
    Falling,
}

pub struct Power {
    rules: Rules,
    planner: Planner,
    plan: Plan,
    stage: Stage,
    /// Why the last start or stop failed. The first failure is the cause.
    failure: Option<hardware::Error>,
    /// What a miss would be put down to.
    cause: Cause,
    /// Judges our own edges as it would anyone's.
    checker: Checker,
    edges: VecDeque<Edge>,
    misses: VecDeque<Miss>,
}

impl Power {
    /// `seen` are those of the planner's edges that are facts, and not guesses.
    pub fn new(rules: Rules, planner: Planner, seen: &[Edge]) -> Self {
        Self {
            checker: Checker::resume(&rules, planner.high(), seen),
            plan: Plan::Done,
            stage: Stage::Down,
            failure: None,
            cause: Cause::default(),
            edges: VecDeque::new(),
            misses: VecDeque::new(),
            rules,
            planner,
        }
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub fn planner(&self) -> &Planner {
        &self.planner
    }

    pub fn plan(&self) -> Plan {
        self.plan
    }

    pub fn is_falling(&self) -> bool {
        self.stage == Stage::Falling
    }

    /// No edge is under way, or waiting for its time.
    pub fn is_at_rest(&self) -> bool {
        !matches!(self.plan, Plan::Step { .. }) && self.planner.moving().next().is_none()
    }

    pub fn failure(&self) -> Option<&hardware::Error> {
        self.failure.as_ref()
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter()
    }

    pub fn misses(&self) -> impl Iterator<Item = &Miss> {
        self.misses.iter()
    }

    pub fn report(&self) -> Report {
        self.checker.report()
    }

    pub fn is_high(&self, signal: Signal) -> bool {
        self.planner.is_high(signal)
    }

    pub fn is_moving(&self, signal: Signal) -> bool {
        self.planner.moving().any(|change| change.signal == signal)
    }

    pub fn may_be_high(&self, signal: Signal) -> bool {
        self.is_high(signal) || self.is_moving(signal)
    }

    pub fn is_steadily_high(&self, signal: Signal) -> bool {
        self.is_high(signal) && !self.is_moving(signal)
    }

    /// When `signal` rose, while it is high.
    pub fn high_since(&self, signal: Signal) -> Option<Time> {
        self.planner.since(signal).filter(|edge| edge.change.high).map(|edge| edge.latest)
    }

    /// When `signal` fell, while it is low.
    pub fn low_since(&self, signal: Signal) -> Option<Time> {
        let fell = || self.planner.since(signal).map_or(Time::ZERO, |edge| edge.latest);
        (!self.may_be_high(signal)).then(fell)
    }

    /// For the same signals.
    pub fn change_rules(&mut self, rules: Rules, mut planner: Planner) {
        if rules != self.rules {
            planner.follow(&self.planner);
            self.checker.change_rules(&rules);
            (self.rules, self.planner) = (rules, planner);
        }
    }

    pub fn replan(&mut self, goal: &Goal, now: Time, busy: &dyn Fn(Signal) -> bool) {
        self.plan = self.planner.plan(goal, now, busy);
        self.stage = match (goal.panel, self.plan == Plan::Done) {
            (true, true) => Stage::Up,
            (true, false) => Stage::Rising,
            (false, true) => Stage::Down,
            (false, false) => Stage::Falling,
        };
        if goal.hold && !goal.panel && !matches!(self.cause, Cause::LampStuck(_)) {
            self.cause = Cause::BusJob;
        } else if self.plan == Plan::Done {
            self.cause = Cause::default();
        }
    }

    /// Gives up each running maximum that only a strike of the lamp could keep. `strikes` is told
    /// the rises that it would take, and which signals are up already.
    pub fn forgo(&mut self, goal: &Goal, strikes: impl Fn(&Signals, &Signals) -> bool) {
        if self.planner.forgo(goal, strikes) {
            self.blame_the_lamp();
        }
    }

    fn blame_the_lamp(&mut self) {
        if self.cause == Cause::Latency {
            self.cause = Cause::LampFirst;
        }
    }

    /// The planner's edge begins.
    pub fn begin(&mut self, change: Change, now: Time) {
        self.planner.begin(change, now);
        self.plan = Plan::Blocked(change.signal);
    }

    /// A fall begins that the planner was not asked about. `stuck` should have fallen first.
    pub fn cut(&mut self, signal: Signal, stuck: Option<Signal>, now: Time) {
        let is_in_a_start = self.planner.is_hurried() || self.planner.moving().any(|it| it.high);
        match stuck {
            Some(stuck) => self.cause = Cause::LampStuck(stuck),
            None if is_in_a_start => self.blame_the_lamp(),
            None => {}
        }
        self.begin(signal.down(), now);
    }

    pub fn line_is_moving(&self) -> bool {
        self.planner.moving().any(|change| matches!(change.signal.switch(), Switch::Line(_)))
    }

    /// The edge that had begun has not happened.
    pub fn cancel(&mut self, signal: Signal) {
        self.planner.cancel(signal);
    }

    pub fn begin_switch(&mut self) {
        self.planner.begin_switch();
    }

    /// Gives up any start that is under way, so that what has risen goes down first.
    pub fn abandon(&mut self) {
        self.planner.abandon();
    }

    /// Says whether it is the first.
    pub fn fail(&mut self, error: &hardware::Error) -> bool {
        self.abandon();
        let is_first = self.failure.is_none();
        if is_first {
            (self.cause, self.failure) = (Cause::Failure(error.clone()), Some(error.clone()));
        }
        is_first
    }

    pub fn forget_failure(&mut self) {
        self.failure = None;
    }

    pub fn blame(&mut self, cause: Cause) {
        self.cause = cause;
    }

    /// Waits count from an edge that may have happened. Nothing is measured from it.
    pub fn assume(&mut self, edge: Edge) {
        self.planner.apply(edge);
    }

    /// Takes an edge as a fact, whoever made it, and returns what there is to say of it.
    pub fn note(&mut self, edge: Edge) -> Vec<News> {
        self.note_as(edge, edge)
    }

    /// The link has stopped unseen, and the system has then slept for `asleep`. Our clock stands
    /// still in a sleep, so the trace has the edge now.
    pub fn note_interruption(&mut self, asleep: Span, now: Time) -> Vec<News> {
        self.note_as(Signal::Lvds.down().at(now - asleep), Signal::Lvds.down().at(now))
    }

    fn note_as(&mut self, edge: Edge, traced: Edge) -> Vec<News> {
        self.planner.apply(edge);
        self.checker.feed(edge);
        if let Cause::LampStuck(_) = self.cause {
            // The edge that should have come first may never come.
            self.checker.judge_premature();
        }
        push_bounded(&mut self.edges, traced, KEPT_EDGES);
        let mut news = vec![News::Edge(traced)];
        for &(index, measurement) in self.checker.fresh() {
            let rule = &self.rules.list[index];
            match measurement.verdict(rule) {
                Verdict::Broken => {
                    let miss = Miss {
                        rule: rule.id.to_string(),
                        symbol: rule.symbol.clone(),
                        time_ms: traced.latest.as_ms(),
                        measured_ms: measurement.value(rule).as_ms(),
                        message: measurement.describe(rule),
                        cause: self.cause.to_string(),
                    };
                    push_bounded(&mut self.misses, miss.clone(), KEPT_MISSES);
                    news.push(News::Missed(miss.into()));
                }
                Verdict::Uncertain => news.push(News::Uncertain(rule.clone().into(), measurement)),
                _ => {}
            }
        }
        news
    }
}

fn push_bounded<T>(queue: &mut VecDeque<T>, item: T, limit: usize) {
    if queue.len() == limit {
        queue.pop_front();
    }
    queue.push_back(item);
}
