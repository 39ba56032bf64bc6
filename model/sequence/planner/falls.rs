//! Which signals must fall, and which may then rise.

use super::goal::Goal;
use super::levels::Levels;
use crate::sequence::network::{Node, is_rise, node, signal_of};
use crate::sequence::order::{Group, Order};

/// One entry for each signal.
pub struct Wishes {
    /// It is to be high in the end.
    wanted: Vec<bool>,
    /// It must go down first, whatever it is to be in the end.
    falling: Vec<bool>,
    /// Whether any but an auxiliary pin must.
    stopping: bool,
}

/// Whether the running panel has this signal high.
fn is_used(order: &Order, goal: &Goal, signal: usize) -> bool {
    !order.optional[signal] || goal.pins.contains(order.signals[signal])
}

impl Wishes {
    pub fn new(order: &Order, levels: &Levels, goal: &Goal) -> Self {
        let (count, link) = (order.signals.len(), order.pace.link);
        let light_is_needed = order.light.is_some_and(|light| order.groups[light] == Group::Panel)
            || order.starts_with_lamp && !levels.is_high(link);
        let panel = goal.panel && (goal.light || !light_is_needed);
        let wanted = (0..count).map(|signal| match order.groups[signal] {
            Group::Panel => panel && is_used(order, goal, signal),
            Group::Lamp => panel && goal.light && is_used(order, goal, signal),
            Group::Auxiliary => false,
        });
        let mut wishes = Self { wanted: wanted.collect(), falling: Vec::new(), stopping: false };
        wishes.falling = (0..count)
            .map(|signal| {
                let unwanted = !wishes.wanted[signal] || signal == link && goal.stale;
                let leaving = levels.movement(signal).is_some_and(|node| !is_rise(node));
                let sequenced = order.groups[signal] != Group::Auxiliary;
                sequenced && levels.may_be_high(signal) && (unwanted || leaving)
            })
            .collect();
        while wishes.spread(order, levels, goal) {}
        wishes.stopping = wishes.falling.contains(&true);

        // The link may be about to switch the kernel's VCC, so these pins wait for it to be steady.
        let panel_falls = (0..count).any(|s| wishes.falling[s] && order.groups[s] == Group::Panel);
        let steady = levels.is_high(link) && (goal.hold || !panel_falls);
        for pin in (0..count).filter(|&signal| order.groups[signal] == Group::Auxiliary) {
            wishes.wanted[pin] = steady && is_used(order, goal, pin);
            wishes.falling[pin] = levels.may_be_high(pin) && !wishes.wanted[pin];
        }
        wishes
    }

    /// Finds signals that cannot stay up while others fall, and says whether there were any.
    fn spread(&mut self, order: &Order, levels: &Levels, goal: &Goal) -> bool {
        let can_be_taken = |signal: usize| {
            let is_ours = order.groups[signal] != Group::Auxiliary
                && !(goal.shared && signal == order.pace.link);
            is_ours && levels.may_be_high(signal) && !self.falling[signal]
        };
        let mut standing: Vec<bool> = (0..self.falling.len()).map(can_be_taken).collect();
        if !standing.contains(&true) {
            return false;
        }
        let mut found = false;
        for (index, wait) in order.waits.iter().enumerate() {
            let (first, second) = (signal_of(wait.from), signal_of(wait.to));
            if !(standing[first] || standing[second]) || !wait.is_one_way() {
                continue;
            }
            let (first_falls, second_falls) = (self.falling[first], self.falling[second]);
            let has_fallen =
                |one, other| !levels.may_be_high(one) && levels.moved_after(one, other);
            let (take_first, take_second) = match is_rise(wait.to) {
                // The second starts again only after the first has. If it is owed after each rise
                // of the first, or has missed its time, the first starts again too.
                true => (
                    wait.paired && (second_falls || has_fallen(second, first))
                        || levels.lapsed[index] && self.wanted[second],
                    is_used(order, goal, first) && (first_falls || !levels.may_be_high(first)),
                ),
                // The first goes before the second can. With a maximum, the second must follow.
                false => {
                    (second_falls, wait.max.is_some() && (first_falls || has_fallen(first, second)))
                }
            };
            for (signal, taken) in [(first, take_first), (second, take_second)] {
                if taken && standing[signal] {
                    (self.falling[signal], standing[signal], found) = (true, false, true);
                }
            }
        }
        found
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping
    }

    pub fn wants(&self, signal: usize) -> bool {
        self.wanted[signal]
    }

    /// While the bus is held, only the lamp goes down.
    pub fn falls(&self, order: &Order, goal: &Goal) -> Vec<Node> {
        let is_free = |signal: usize| {
            let is_light = order.light == Some(signal) || order.dark == Some(node(signal, false));
            !goal.hold || order.groups[signal] != Group::Panel || is_light
        };
        let falling = (0..self.falling.len()).filter(|&signal| self.falling[signal]);
        falling.filter(|&signal| is_free(signal)).map(|signal| node(signal, false)).collect()
    }

    /// The start's remaining edges. A pin that is still to fall comes before them all.
    pub fn rises(&self, order: &Order, levels: &Levels, goal: &Goal) -> Vec<Node> {
        let unpowered = goal.hold && !levels.is_high(order.pace.link);
        if unpowered || self.falling.contains(&true) && !levels.is_high(order.pace.link) {
            return Vec::new();
        }
        let sequenced = (0..self.wanted.len()).filter(|&s| order.groups[s] != Group::Auxiliary);
        let low = sequenced.filter(|&signal| self.wanted[signal] && !levels.is_high(signal));
        low.map(|signal| node(signal, true)).collect()
    }

    /// The auxiliary pins' edges. A rise waits until all that it follows is up.
    pub fn pins(&self, order: &Order, levels: &Levels) -> Vec<Node> {
        let is_ready = |pin| {
            let waits = order.waits_of(pin).map(|(_, wait)| wait);
            waits.filter(|wait| wait.to == node(pin, true) && wait.is_one_way()).all(|wait| {
                let first = signal_of(wait.from);
                levels.is_high(first) || !self.wanted[first] && order.optional[first]
            })
        };
        let pins = (0..self.wanted.len()).filter(|&pin| order.groups[pin] == Group::Auxiliary);
        let edge = |pin: usize| match (self.falling[pin], self.wanted[pin] && !levels.is_high(pin))
        {
            (true, _) => Some(node(pin, false)),
            (_, true) if is_ready(pin) => Some(node(pin, true)),
            _ => None,
        };
        pins.filter_map(edge).collect()
    }
}

/// The rises `owed`, and those that must come before them.
pub fn leading_to(order: &Order, levels: &Levels, goal: &Goal, owed: &[Node]) -> Vec<Node> {
    let mut rises = owed.to_vec();
    while let Some((first, ..)) = order.pairs(true).find(|&(first, second, _)| {
        let is_missing = is_used(order, goal, first) && !levels.is_high(first);
        is_missing && rises.contains(&node(second, true)) && !rises.contains(&node(first, true))
    }) {
        rises.push(node(first, true));
    }
    rises
}
