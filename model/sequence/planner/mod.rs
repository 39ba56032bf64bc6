//! The earliest legal next edge, from any state towards any goal.
//!
//! There is no script to be half-way through. Each call works out afresh which signals must fall
//! (`falls`), and if none, which are still to rise. It then finds the earliest times that keep
//! every rule among those edges (`schedule`), and offers the first.

mod falls;
mod goal;
mod levels;
mod schedule;

pub use goal::{Goal, Plan};

use self::falls::Targets;
use self::levels::Levels;
use self::schedule::Schedule;
use super::network::{Node, is_rise, node, signal_of};
use super::order::{Group, Order};
use super::rule::Phase;
use super::rules::Rules;
use super::signal::{Change, Edge, Signal, Signals};
use crate::units::Time;

#[derive(Clone, Debug)]
pub struct Planner {
    order: Order,
    levels: Levels,
    start: Start,
    /// The goal that was last found to be reached, until anything changes.
    reached: Option<Goal>,
}

/// How the link last started, or is about to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Start {
    /// The rules of this phase time the backlight.
    Done(Phase),
    /// A live switch has begun, and the new timing has not yet started.
    Switching,
}

impl Planner {
    /// With every signal low since long ago.
    pub fn new(rules: &Rules) -> Self {
        let order = Order::new(rules);
        Self {
            levels: Levels::new(&order),
            order,
            start: Start::Done(Phase::Normal),
            reached: None,
        }
    }

    /// Takes on the levels of a planner for the same signals, whose rules may differ.
    pub fn follow(&mut self, earlier: &Self) {
        self.levels = Levels { lapsed: self.levels.lapsed.clone(), ..earlier.levels.clone() };
        self.start = earlier.start;
    }

    pub fn is_high(&self, signal: Signal) -> bool {
        self.since(signal).is_some_and(|edge| edge.change.high)
    }

    pub fn high(&self) -> Signals {
        self.order.table.iter().filter(|&signal| self.is_high(signal)).collect()
    }

    /// The edge that gave `signal` its level. None means long ago.
    pub fn since(&self, signal: Signal) -> Option<Edge> {
        self.levels.last[self.order.table.position(signal)?]
    }

    /// The last edge of each signal, oldest first.
    pub fn edges(&self) -> Vec<Edge> {
        let turns = self.levels.turns.iter().copied();
        let mut edges: Vec<_> = turns.zip(&self.levels.last).collect();
        edges.sort_unstable_by_key(|&(turn, _)| turn);
        edges.into_iter().filter_map(|(_, edge)| *edge).collect()
    }

    /// The edge that puts the lamp out.
    pub fn dark(&self) -> Option<Change> {
        self.order.dark.map(|dark| self.order.change(dark))
    }

    /// When the edges so far allow `signal` to rise.
    pub fn rested_at(&self, signal: Signal) -> Time {
        let rise = self.order.table.position(signal).map(|signal| node(signal, true));
        let start = |rise| self.schedule(vec![rise], Phase::Normal, Time::ZERO).starts(rise);
        rise.map_or(Time::ZERO, start)
    }

    /// The edges that have begun and not ended.
    pub fn moving(&self) -> impl Iterator<Item = Change> {
        self.levels.moving.iter().map(|&(node, _)| self.order.change(node))
    }

    pub fn is_switching(&self) -> bool {
        self.start == Start::Switching
    }

    /// A maximum is running, from an edge of the start to one that has yet to come.
    pub fn is_hurried(&self) -> bool {
        self.levels.open_windows(&self.order).next().is_some()
    }

    /// When the last of the signals that an I2C job relies on rose, while all are up and none is
    /// about to fall.
    pub fn panel_up_since(&self, goal: &Goal) -> Option<Time> {
        let (order, levels) = (&self.order, &self.levels);
        let (targets, mut since) = (Targets::new(order, levels, goal), None);
        for signal in (0..order.signals.len()).filter(|&signal| order.held[signal]) {
            if targets.must_fall(signal) {
                return None;
            } else if targets.wants(signal) || !order.optional[signal] {
                since = since.max(Some(levels.in_force(node(signal, true))?.latest));
            }
        }
        since
    }

    /// Gives up each running maximum whose remaining rises `is_barred` rules out, given the signals
    /// that may be up already. Says whether there was any.
    pub fn forgo(&mut self, goal: &Goal, is_barred: impl Fn(&Signals, &Signals) -> bool) -> bool {
        let (order, levels) = (&self.order, &self.levels);
        let barred = levels.open_windows(order).filter(|(_, wait)| {
            let rises = falls::leading_to(order, levels, goal, &[wait.to]);
            let rises = rises.into_iter().map(|rise| order.change(rise).signal);
            let up = (0..order.signals.len()).filter(|&signal| levels.may_be_high(signal));
            is_barred(&rises.collect(), &up.map(|signal| order.signals[signal]).collect())
        });
        let barred: Vec<usize> = barred.map(|(index, _)| index).collect();
        barred.iter().for_each(|&index| self.levels.lapsed[index] = true);
        !barred.is_empty()
    }

    /// Until `apply` or `cancel`, nothing that depends on this signal's level is offered.
    pub fn begin(&mut self, change: Change, now: Time) {
        let place = self.order.table.position(change.signal);
        self.levels.moving.extend(place.map(|signal| (node(signal, change.high), now)));
    }

    pub fn cancel(&mut self, signal: Signal) {
        self.reached = None;
        let place = self.order.table.position(signal);
        self.levels.moving.retain(|&(node, _)| Some(signal_of(node)) != place);
    }

    /// Takes an edge as a fact, whoever made it.
    pub fn apply(&mut self, edge: Edge) {
        self.cancel(edge.change.signal);
        if let Some(signal) = self.order.table.position(edge.change.signal) {
            self.levels.apply(&self.order, signal, edge);
        }
        self.start = match (edge.change.signal, edge.change.high, self.start) {
            (Signal::Lvds, true, Start::Switching) => Start::Done(Phase::LiveSwitch),
            (Signal::Lvds, _, Start::Done(_)) => Start::Done(Phase::Normal),
            (.., start) => start,
        };
    }

    /// Starts a change between 2D and 3D with VCC left on. It runs until the link is back,
    /// whatever the goal: stopping half-way would break the ordinary rules.
    pub fn begin_switch(&mut self) {
        self.start = Start::Switching;
    }

    /// Gives up any start or switch that is under way, so that what has risen goes down before
    /// the link runs again.
    pub fn abandon(&mut self) {
        self.reached = None;
        if self.is_switching() {
            self.start = Start::Done(Phase::Normal);
        }
        self.levels.lapse(&self.order, |_| true);
    }

    /// `busy` says which signals cannot be moved at present.
    pub fn plan(&mut self, goal: &Goal, now: Time, busy: &dyn Fn(Signal) -> bool) -> Plan {
        let Start::Done(phase) = self.start else { return self.live_switch(goal, now, busy) };
        if self.reached.as_ref() == Some(goal) {
            return Plan::Done;
        }
        let (order, levels) = (&self.order, &self.levels);
        let targets = Targets::new(order, levels, goal);
        let stop = self.schedule(targets.falls(order, goal), Phase::Normal, now);
        let owed = levels.open_windows(order).filter(|&(_, wait)| {
            // Backing out would leave the earlier signal waiting for longer than the rule allows.
            let backed_out = stop.ends(node(signal_of(wait.from), false));
            wait.paired && levels.deadline(wait).zip(backed_out).is_some_and(|(by, at)| at > by)
        });
        let owed: Vec<Node> = owed.map(|(_, wait)| wait.to).collect();

        let main = match (&owed[..], targets.is_stopping()) {
            ([], true) => stop,
            ([], false) => self.schedule(targets.rises(order, levels, goal), phase, now),
            _ => self.schedule(falls::leading_to(order, levels, goal, &owed), phase, now),
        };
        let pins = self.schedule(targets.pins(order, levels), phase, now);
        let plan = schedule::choose(order, levels, &[main, pins], busy);
        if owed.is_empty() {
            self.levels.lapse(order, |to| targets.is_stopping() || !targets.wants(to));
        }
        self.reached = (plan == Plan::Done).then(|| goal.clone());
        plan
    }

    fn schedule(&self, edges: Vec<Node>, phase: Phase, now: Time) -> Schedule {
        Schedule::new(&self.order, &self.levels, edges, phase, now)
    }

    /// The light and the link stop, the 2D/3D pin moves, and the link starts.
    fn live_switch(&self, goal: &Goal, now: Time, busy: &dyn Fn(Signal) -> bool) -> Plan {
        let (order, link) = (&self.order, self.order.pace.link);
        let stopping = order.light.into_iter().chain([link]).filter(|&s| self.levels.is_high(s));
        let select = goal.pins.contains(Signal::Mode3d);
        let pin =
            order.table.position(Signal::Mode3d).filter(|&p| self.levels.is_high(p) != select);
        let edges: Vec<Node> = (stopping.map(|signal| node(signal, false)))
            .chain(pin.map(|pin| node(pin, select)))
            .chain([link].into_iter().chain(order.light).map(|signal| node(signal, true)))
            .collect();
        let (first, change) = (edges[0], order.change(edges[0]));
        if busy(change.signal) || !self.levels.moving.is_empty() {
            return Plan::Blocked(change.signal);
        }
        let is_light_out = !is_rise(first) && order.groups[signal_of(first)] == Group::Lamp;
        let due = self.schedule(edges, Phase::LiveSwitch, now).starts(first);
        Plan::Step { change, due: if is_light_out { now } else { due } }
    }
}
