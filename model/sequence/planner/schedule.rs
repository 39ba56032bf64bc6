//! Times for a set of edges, and the choice of the next one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::goal::Plan;
use super::levels::Levels;
use crate::sequence::network::{self, Node, Wait, is_rise, node, signal_of};
use crate::sequence::order::Order;
use crate::sequence::rule::Phase;
use crate::sequence::signal::Signal;
use crate::units::{Span, Time};

const LONG_AGO: Time = Time(i64::MIN / 2);

pub struct Schedule {
    edges: Vec<Node>,
    /// The next three have an entry for every change. This one says whether it is in `edges`.
    included: Vec<bool>,
    /// When the edges that have already happened allow it.
    allowed: Vec<Time>,
    /// When it is to begin, with the edges that are still to come in mind too.
    starts: Vec<Time>,
    /// What to add to a start to be sure that the edge is over.
    spare: Span,
    phase: Phase,
    now: Time,
}

impl Schedule {
    pub fn new(order: &Order, levels: &Levels, edges: Vec<Node>, phase: Phase, now: Time) -> Self {
        let count = if edges.is_empty() { 0 } else { 2 * order.signals.len() };
        let (mut included, mut allowed) = (vec![false; count], vec![LONG_AGO; count]);
        edges.iter().for_each(|&edge| included[edge] = true);
        let waits = if edges.is_empty() { &[] } else { &order.waits[..] };
        let mut between: Vec<Wait> = Vec::with_capacity(waits.len());
        for wait in waits.iter().filter(|wait| included[wait.to] && wait.holds_in(phase)) {
            if included[wait.from] {
                between.push(*wait);
            } else if wait.rule.is_some() || wait.min > Span::ZERO {
                // A minimum counts from the end of the earlier edge's window.
                let from = levels.in_force(wait.from).map_or(LONG_AGO, |edge| edge.latest);
                allowed[wait.to] = allowed[wait.to].max(from + wait.min);
            }
        }
        let mut starts: Vec<Time> = allowed.iter().map(|&time| time.max(now)).collect();
        for &(edge, began) in &levels.moving {
            if let Some(start) = starts.get_mut(edge) {
                *start = began.max(now - order.pace.duration(edge));
            }
        }
        if !between.is_empty() {
            let unhurried = starts.clone();
            // A live switch's maxima may be too short for a commit. Its minima hold all the same.
            if network::settle(&between, &order.pace, &mut starts).is_err() {
                starts = unhurried;
            }
        }
        Self { edges, included, allowed, starts, spare: order.pace.lateness, phase, now }
    }

    pub fn starts(&self, edge: Node) -> Time {
        self.starts[edge]
    }

    /// By when `edge` will be over, if it is one of these.
    pub fn ends(&self, edge: Node) -> Option<Time> {
        self.included.get(edge).is_some_and(|&is| is).then(|| self.starts[edge] + self.spare)
    }

    /// The signal that must move, or finish moving, before `edge` can begin.
    fn obstacle(&self, order: &Order, levels: &Levels, edge: Node) -> Option<usize> {
        let signal = signal_of(edge);
        let obstacle = |(_, wait): (usize, &Wait)| {
            let (first, second) = (signal_of(wait.from), signal_of(wait.to));
            if wait.to == edge && wait.holds_in(self.phase) {
                let is_still_up = !is_rise(wait.from) && levels.is_high(first);
                let awaited = self.included[wait.from] || is_still_up;
                (awaited || levels.movement(first).is_some()).then_some(first)
            } else {
                // An edge that is under way relies on this signal's staying as it is.
                (first == signal && levels.movement(second) == Some(wait.to)).then_some(second)
            }
        };
        levels.movement(signal).map(signal_of).or_else(|| order.waits_of(signal).find_map(obstacle))
    }
}

/// An input that is driven while VCC is off harms the panel now, so it waits for no rule.
fn overstress(order: &Order, levels: &Levels) -> Vec<Node> {
    let vcc = order.table.position(Signal::Vcc).filter(|&vcc| !levels.may_be_high(vcc));
    let Some(vcc) = vcc else { return Vec::new() };
    let inside = order.pairs(true).filter(|&(first, input, wait)| {
        let stops_first = || order.pairs(false).any(|(a, b, _)| (a, b) == (input, vcc));
        first == vcc && wait.rule.is_some() && levels.is_high(input) && stops_first()
    });
    let mut inputs: Vec<usize> = inside.map(|(_, input, _)| input).collect();
    inputs.sort_by_key(|&input| input != order.pace.link);
    inputs.into_iter().map(|input| node(input, false)).collect()
}

/// Among edges that are due together, the gravest goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    PutsLampOut,
    EndsOverstress,
    Ordinary,
}

/// An edge that could be the next. The least of them goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    due: Time,
    /// When the edges that have already happened allow it.
    allowed: Time,
    urgency: Urgency,
    /// Its schedule, and its place there.
    place: (usize, usize),
    edge: Node,
}

/// The first edge of `schedules` that can be made.
pub fn choose(
    order: &Order,
    levels: &Levels,
    schedules: &[Schedule; 2],
    busy: &dyn Fn(Signal) -> bool,
) -> Plan {
    let due = schedules[0].now;
    let at_once = |urgency, place, edge| Candidate { due, allowed: LONG_AGO, urgency, place, edge };
    let mut candidates = Vec::new();
    for (which, schedule) in schedules.iter().enumerate() {
        candidates.extend(schedule.edges.iter().enumerate().map(|(index, &edge)| {
            let place = (which, index);
            if Some(edge) == order.dark {
                return at_once(Urgency::PutsLampOut, place, edge);
            }
            let (due, allowed) = (schedule.starts[edge], schedule.allowed[edge]);
            Candidate { due, allowed, urgency: Urgency::Ordinary, place, edge }
        }));
    }
    let harmful = overstress(order, levels).into_iter().enumerate();
    candidates.extend(harmful.map(|(i, edge)| at_once(Urgency::EndsOverstress, (0, i), edge)));
    // The first is nearly always the answer, so the rest are not sorted.
    let mut queue: BinaryHeap<_> = candidates.into_iter().map(Reverse).collect();

    let mut blocked = None;
    while let Some(Reverse(Candidate { due, urgency, place, edge, .. })) = queue.pop() {
        let (signal, change) = (signal_of(edge), order.change(edge));
        let obstacle = match urgency {
            Urgency::EndsOverstress => levels.movement(signal).map(signal_of),
            _ => schedules[place.0].obstacle(order, levels, edge),
        };
        match obstacle {
            None if !busy(change.signal) => return Plan::Step { change, due },
            // Of all that holds things up, the link is named last: it may be another program's.
            None if signal == order.pace.link => blocked = blocked.or(Some(signal)),
            None => blocked = Some(signal),
            Some(other) if levels.movement(other).is_some() => blocked = Some(other),
            Some(_) => blocked = blocked.or(Some(order.pace.link)),
        }
    }
    let blocked = levels.moving.first().map(|&(edge, _)| signal_of(edge)).or(blocked);
    blocked.map_or(Plan::Done, |signal| Plan::Blocked(order.signals[signal]))
}
