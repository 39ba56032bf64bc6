//! Edges joined by least and greatest waits, and the earliest times that keep them all.
//!
//! A minimum pushes the later edge back, and a maximum pulls the earlier edge after it. Repeating
//! both until nothing moves is the Bellman-Ford algorithm. If something moves for ever, the waits
//! round some loop contradict each other.

use super::rule::Phase;
use crate::units::{Span, Time};

/// A change, by number: twice its signal's place in the table, plus one for a rise.
pub(super) type Node = usize;

pub(super) fn node(signal: usize, high: bool) -> Node {
    2 * signal + usize::from(high)
}

pub(super) fn signal_of(node: Node) -> usize {
    node / 2
}

pub(super) fn is_rise(node: Node) -> bool {
    node % 2 == 1
}

/// `to` comes after `from`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wait {
    pub from: Node,
    pub to: Node,
    /// Both include any rise or fall time.
    pub min: Span,
    pub max: Option<Span>,
    pub paired: bool,
    pub phase: Option<Phase>,
    /// The rule behind it, by its place in the list. A custom of ours has none.
    pub rule: Option<usize>,
}

impl Wait {
    pub fn order(from: Node, to: Node) -> Self {
        Self { from, to, min: Span::ZERO, max: None, paired: false, phase: None, rule: None }
    }

    pub fn holds_in(&self, phase: Phase) -> bool {
        self.phase.is_none_or(|only| only == phase)
    }

    /// Both edges belong to the start, or both to the stop.
    pub fn is_one_way(&self) -> bool {
        is_rise(self.from) == is_rise(self.to) && self.holds_in(Phase::Normal)
    }
}

/// How much room a schedule leaves for the real world.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pace {
    /// The link's place in the table, and how long its edges take. Others take no time to speak of.
    pub link: usize,
    pub commit: Span,
    /// How late the edge that closes a maximum may come.
    pub lateness: Span,
    /// How far to stay from each maximum, in sixteenths of the range that the rule allows.
    pub caution: i64,
}

impl Pace {
    pub fn duration(&self, node: Node) -> Span {
        if signal_of(node) == self.link { self.commit } else { Span::ZERO }
    }

    /// The least from the start of one edge to the start of the other. It is never zero, so that a
    /// loop of bare orders is a contradiction too.
    fn least(&self, wait: &Wait) -> Span {
        wait.min + self.duration(wait.from) + Span::from_ns(1)
    }

    fn most(&self, wait: &Wait) -> Option<Span> {
        let most = wait.max? + ROUNDING - self.duration(wait.to) - self.lateness;
        Some(most - (most - self.least(wait)).max(Span::ZERO) * self.caution / 16)
    }
}

/// Gives back the nanoseconds that bare orders add, so that a minimum may equal a maximum.
const ROUNDING: Span = Span::from_ns(999);

/// The waits of a loop that cannot all be kept, by their places in the list that was given.
pub(super) struct Contradiction(pub Vec<usize>);

/// Moves `times` later until every wait is kept. It is quickest with `waits` in time order.
pub(super) fn settle(waits: &[Wait], pace: &Pace, times: &mut [Time]) -> Result<(), Contradiction> {
    let maximum = |(index, wait): (usize, &Wait)| Some((index, pace.most(wait)?));
    let maxima: Vec<(usize, Span)> = waits.iter().enumerate().filter_map(maximum).collect();
    // For each edge, the wait that last moved it and the edge at that wait's other end.
    let mut causes: Vec<Option<(usize, Node)>> = vec![None; times.len()];
    loop {
        let mut moved = None;
        let mut hold = |late: Node, early: Node, gap: Span, index: usize| {
            if times[late] < times[early] + gap {
                times[late] = times[early] + gap;
                causes[late] = Some((index, early));
                moved = Some(late);
            }
        };
        for (index, wait) in waits.iter().enumerate() {
            hold(wait.to, wait.from, pace.least(wait), index);
        }
        for &(index, most) in maxima.iter().rev() {
            hold(waits[index].from, waits[index].to, Span::ZERO - most, index);
        }
        let Some(moved) = moved else { return Ok(()) };
        if let Some(contradiction) = loop_behind(moved, &causes) {
            return Err(contradiction);
        }
    }
}

/// Follows the causes back from `node`. A chain that is longer than there are edges is a loop.
fn loop_behind(mut node: Node, causes: &[Option<(usize, Node)>]) -> Option<Contradiction> {
    for _ in 0..causes.len() {
        node = causes[node]?.1;
    }
    let (start, mut waits) = (node, Vec::new());
    while waits.is_empty() || node != start {
        let (wait, earlier) = causes[node]?;
        waits.push(wait);
        node = earlier;
    }
    Some(Contradiction(waits))
}
