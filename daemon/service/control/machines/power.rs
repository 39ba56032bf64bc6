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

use crate::hardware;
use crate::service::control::talk::{Cause, News};
use crate::service::status::Miss;
use paneld_model::sequence::{Checker, Edge, Goal, Plan, Planner, Report, Rules, Signal, Verdict};
use paneld_model::units::Time;

const KEPT_EDGES: usize = 512;
const KEPT_MISSES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Down,
    Rising,
    Up,
    Falling,
}

pub struct Power {
    pub rules: Rules,
    pub planner: Planner,
    pub plan: Plan,
    pub stage: Stage,
    /// Why the last start or stop failed. The first failure is the cause.
    pub failure: Option<hardware::Error>,
    pub cause: Cause,
    /// Judges our own edges as it would anyone's.
    checker: Checker,
    pub edges: VecDeque<Edge>,
    pub misses: VecDeque<Miss>,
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

    /// For the same signals.
    pub fn change_rules(&mut self, rules: Rules, mut planner: Planner) {
        if rules != self.rules {
            planner.follow(&self.planner);
            self.checker = Checker::resume(&rules, planner.high(), &planner.edges());
            (self.rules, self.planner) = (rules, planner);
        }
    }

    pub fn is_high(&self, signal: Signal) -> bool {
        self.planner.is_high(signal)
    }

    pub fn is_moving(&self, signal: Signal) -> bool {
        self.planner.moving().any(|change| change.signal == signal)
    }

    /// When `signal` rose, while it is high.
    pub fn high_since(&self, signal: Signal) -> Option<Time> {
        self.planner.since(signal).filter(|edge| edge.change.high).map(|edge| edge.latest)
    }

    pub fn replan(&mut self, goal: &Goal, now: Time, busy: &dyn Fn(Signal) -> bool) {
        self.plan = self.planner.plan(goal, now, busy);
        self.stage = match (goal.panel, self.plan == Plan::Done) {
            (true, true) => Stage::Up,
            (true, false) => Stage::Rising,
            (false, true) => Stage::Down,
            (false, false) => Stage::Falling,
        };
        if goal.hold && !goal.panel {
            self.cause = Cause::BusJob;
        } else if self.plan == Plan::Done {
            self.cause = Cause::default();
        }
    }

    /// Takes an edge as a fact, whoever made it, and returns what there is to say of it.
    pub fn note(&mut self, edge: Edge) -> Vec<News> {
        self.planner.apply(edge);
        self.checker.feed(edge);
        push_bounded(&mut self.edges, edge, KEPT_EDGES);
        let mut news = vec![News::Edge(edge)];
        for &(index, measurement) in self.checker.fresh() {
            let rule = &self.rules.list[index];
            match measurement.verdict(rule) {
                Verdict::Broken => {
                    let miss = Miss {
                        rule: rule.key.clone(),
                        symbol: rule.symbol.clone(),
                        time_ms: edge.latest.as_ms(),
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

    pub fn report(&self) -> Report {
        self.checker.report()
    }
}

fn push_bounded<T>(queue: &mut VecDeque<T>, item: T, limit: usize) {
    if queue.len() == limit {
        queue.pop_front();
    }
    queue.push_back(item);
}
