//! Where the signals stand, and which maxima are running.

use crate::sequence::network::{Node, Wait, is_rise, signal_of};
use crate::sequence::order::Order;
use crate::sequence::signal::Edge;
use crate::units::Time;

/// Signals are numbered as in `Order`.
#[derive(Clone, Debug)]
pub struct Levels {
    /// The edge that gave each signal its level. None means low since long ago.
    pub last: Vec<Option<Edge>>,
    /// The place of that edge among all so far, which times alone cannot give when two are equal.
    pub turns: Vec<u64>,
    /// The edges that have begun and not ended, and when each began.
    pub moving: Vec<(Node, Time)>,
    /// For each wait of the start: its second edge was held up after the first had come. The first
    /// must go round again, or a maximum would be broken.
    pub lapsed: Vec<bool>,
}

impl Levels {
    pub fn new(order: &Order) -> Self {
        let count = order.signals.len();
        let lapsed = vec![false; order.waits.len()];
        Self { last: vec![None; count], turns: vec![0; count], moving: Vec::new(), lapsed }
    }

    pub fn is_high(&self, signal: usize) -> bool {
        matches!(&self.last[signal], Some(edge) if edge.change.high)
    }

    pub fn movement(&self, signal: usize) -> Option<Node> {
        self.moving.iter().map(|&(node, _)| node).find(|&node| signal_of(node) == signal)
    }

    /// High, or on its way up or down.
    pub fn may_be_high(&self, signal: usize) -> bool {
        self.is_high(signal) || self.movement(signal).is_some()
    }

    /// Whether the last edge of `signal` came after that of `other`.
    pub fn moved_after(&self, signal: usize, other: usize) -> bool {
        self.turns[signal] > self.turns[other]
    }

    /// Whether `signal` is down, and fell after the last edge of `other`.
    pub fn fell_after(&self, signal: usize, other: usize) -> bool {
        !self.may_be_high(signal) && self.moved_after(signal, other)
    }

    /// The edge `node`, while it is in force.
    pub fn in_force(&self, node: Node) -> Option<&Edge> {
        self.last[signal_of(node)].as_ref().filter(|edge| edge.change.high == is_rise(node))
    }

    pub fn apply(&mut self, order: &Order, signal: usize, edge: Edge) {
        self.last[signal] = Some(edge);
        self.turns[signal] = self.turns.iter().max().map_or(1, |latest| latest + 1);
        order.waits_of(signal).for_each(|(index, _)| self.lapsed[index] = false);
    }

    /// The first edge has come, and the second has not begun since.
    fn awaits(&self, wait: &Wait) -> bool {
        let (first, second) = (signal_of(wait.from), signal_of(wait.to));
        is_rise(wait.to)
            && wait.is_one_way()
            && self.may_be_high(first)
            && !self.may_be_high(second)
            && (!self.is_high(first) || !self.moved_after(second, first))
    }

    /// The start's maxima that are running and can still be kept, each with its place.
    pub fn open_windows<'a>(&'a self, order: &'a Order) -> impl Iterator<Item = (usize, &'a Wait)> {
        order
            .binding()
            .filter(|&(index, wait)| wait.max.is_some() && !self.lapsed[index] && self.awaits(wait))
    }

    /// When the maximum of an open window runs out.
    pub fn deadline(&self, wait: &Wait) -> Option<Time> {
        let moving = self.moving.iter().find(|&&(node, _)| node == wait.from).map(|&(_, at)| at);
        Some(moving.or(self.in_force(wait.from).map(|edge| edge.earliest))? + wait.max?)
    }

    /// Gives up each awaited rise of a signal that is `held_up`.
    pub fn lapse(&mut self, order: &Order, held_up: impl Fn(usize) -> bool) {
        for (index, wait) in order.binding() {
            if self.awaits(wait) {
                self.lapsed[index] |= held_up(signal_of(wait.to));
            }
        }
    }
}
