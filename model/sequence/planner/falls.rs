//! Which signals must fall, and which may then rise.

use super::goal::Goal;
use super::levels::Levels;
use crate::sequence::network::{Node, Wait, is_rise, node, signal_of};
use crate::sequence::order::{Group, Order};
use crate::sequence::signal::Signal;

/// One entry for each signal.
pub struct Targets {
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

impl Targets {
    pub fn new(order: &Order, levels: &Levels, goal: &Goal) -> Self {
        let (count, link) = (order.signals.len(), order.pace.link);
        // A converter that has failed loses its supply too, so that it forgets its fault.
        let mut stopping = order.light.into_iter().chain(order.table.position(Signal::Vbl));
        let light_is_needed = stopping.any(|signal| order.groups[signal] == Group::Panel)
            || order.starts_with_lamp && !levels.is_high(link);
        let panel = goal.panel && (goal.light || !light_is_needed);
        let wanted = (0..count).map(|signal| match order.groups[signal] {
            Group::Panel => panel && is_used(order, goal, signal),
            Group::Lamp => panel && goal.light && is_used(order, goal, signal),
            Group::Auxiliary => false,
        });
        let mut targets = Self { wanted: wanted.collect(), falling: Vec::new(), stopping: false };
        targets.falling = (0..count)
            .map(|signal| {
                let unwanted = !targets.wanted[signal] || signal == link && goal.stale;
                let leaving = levels.movement(signal).is_some_and(|node| !is_rise(node));
                let sequenced = order.groups[signal] != Group::Auxiliary;
                sequenced && levels.may_be_high(signal) && (unwanted || leaving)
            })
            .collect();
        while targets.spread(order, levels, goal) {}
        targets.stopping = targets.falling.contains(&true);

        // The link may be about to switch the kernel's VCC, so these pins wait for it to be steady.
        let panel_falls = (0..count).any(|s| targets.falling[s] && order.groups[s] == Group::Panel);
        let has_vcc = order.table.position(Signal::Vcc).is_some_and(|vcc| levels.is_high(vcc));
        let steady = if goal.hold {
            has_vcc || levels.is_high(link)
        } else {
            levels.is_high(link) && !panel_falls
        };
        for pin in (0..count).filter(|&signal| order.groups[signal] == Group::Auxiliary) {
            targets.wanted[pin] = steady && is_used(order, goal, pin);
            targets.falling[pin] = levels.may_be_high(pin) && !targets.wanted[pin];
        }
        targets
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
            let take_first = self.takes_first(levels, index, wait);
            let take_second = self.takes_second(order, levels, goal, wait);
            for (signal, taken) in [(first, take_first), (second, take_second)] {
                if taken && standing[signal] {
                    (self.falling[signal], standing[signal], found) = (true, false, true);
                }
            }
        }
        found
    }

    /// Whether the signal of the earlier edge of a wait cannot stay up.
    fn takes_first(&self, levels: &Levels, index: usize, wait: &Wait) -> bool {
        let (first, second) = (signal_of(wait.from), signal_of(wait.to));
        if !is_rise(wait.to) {
            // The first goes before the second can.
            return self.falling[second];
        }
        let second_goes = self.falling[second] || levels.fell_after(second, first);
        let is_owed_after_each_rise = wait.paired;
        let has_missed_its_time = levels.lapsed[index] && self.wanted[second];
        is_owed_after_each_rise && second_goes || has_missed_its_time
    }

    /// Whether the signal of the later edge cannot.
    fn takes_second(&self, order: &Order, levels: &Levels, goal: &Goal, wait: &Wait) -> bool {
        let (first, second) = (signal_of(wait.from), signal_of(wait.to));
        if is_rise(wait.to) {
            // The second starts again only after the first has.
            let first_starts_again = self.falling[first] || !levels.may_be_high(first);
            return is_used(order, goal, first) && first_starts_again;
        }
        let must_follow = wait.max.is_some();
        must_follow && (self.falling[first] || levels.fell_after(first, second))
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping
    }

    pub fn must_fall(&self, signal: usize) -> bool {
        self.falling[signal]
    }

    pub fn wants(&self, signal: usize) -> bool {
        self.wanted[signal]
    }

    /// While the bus is held, only the lamp goes down.
    pub fn falls(&self, order: &Order, goal: &Goal) -> Vec<Node> {
        let is_free = |signal: usize| {
            let is_light = order.light == Some(signal) || order.dark == Some(node(signal, false));
            !goal.hold || !order.held[signal] || is_light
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
