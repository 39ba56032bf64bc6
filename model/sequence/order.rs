//! The order of the start and of the stop, worked out once from the rules.
//!
//! The rules come first. Where they leave a choice, custom decides: the panel's own signals come
//! up before the link and the lamp after it, and the stop mirrors the start.

use super::network::{self, Node, Pace, Wait, is_rise, node, signal_of};
use super::rule::Phase;
use super::rules::Rules;
use super::signal::{Change, Signal, Signals};
use crate::units::{Span, Time};

/// The room that every maximum must leave for a late edge. Our figure, a little over the worst
/// lateness in docs/measurements.md.
pub(super) const LATENESS: Span = Span::from_us(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    /// Up for as long as the link is meant to run.
    Panel,
    /// Goes down and up again with the light, while the panel runs on.
    Lamp,
    /// Moves whenever a command needs it.
    Auxiliary,
}

#[derive(Clone, Debug)]
pub(super) struct Order {
    pub table: Signals,
    pub signals: Vec<Signal>,
    pub groups: Vec<Group>,
    pub optional: Vec<bool>,
    /// An I2C job relies on it: it is the panel's, or a rail that the T-CON's chips may run on.
    pub held: Vec<bool>,
    /// In time order.
    pub waits: Vec<Wait>,
    /// For each signal, the places in `waits` of those that begin or end at one of its edges.
    touching: Vec<Vec<usize>>,
    /// The places of those whose first edge obliges the second to follow.
    binding: Vec<usize>,
    pub pace: Pace,
    pub light: Option<usize>,
    pub dark: Option<Node>,
    /// The panel cannot be started without the lamp: a rule ties the two together.
    pub starts_with_lamp: bool,
}

/// The waits that the rules set.
pub(super) fn required(rules: &Rules) -> Vec<Wait> {
    let mut waits = Vec::new();
    for (index, rule) in rules.list.iter().enumerate() {
        let (Some(from), Some(to)) = (node_of(rules, rule.from), node_of(rules, rule.to)) else {
            continue;
        };
        let order =
            |from, to| Wait { phase: rule.phase, rule: Some(index), ..Wait::order(from, to) };
        let (min, max) = (rule.settle + rule.min, rule.max.map(|max| rule.settle + max));
        waits.push(Wait { min, max, paired: rule.paired, ..order(from, to) });

        // `from` must still be in force at `to`, which orders their other edges as well.
        let (first, second) = (signal_of(from), signal_of(to));
        match (is_rise(from), is_rise(to)) {
            _ if first == second || !rule.holds_in(Phase::Normal) => {}
            (false, true) => waits.push(order(to, node(first, true))),
            (true, false) => {
                waits.extend([order(from, node(second, true)), order(to, node(first, false))]);
            }
            _ => {}
        }
    }
    waits
}

fn node_of(rules: &Rules, change: Change) -> Option<Node> {
    Some(node(rules.signals.position(change.signal)?, change.high))
}

/// The waits of one whole start and one whole stop. A stop may be asked for at any moment, and
/// begins by putting the lamp out, so every other fall comes after that and after its own waits.
pub(super) fn worst_case(rules: &Rules, required: &[Wait]) -> Vec<Wait> {
    let mut waits: Vec<Wait> = required.iter().copied().filter(Wait::is_one_way).collect();
    if let Some(dark) = rules.dark().and_then(|dark| node_of(rules, dark)) {
        let falls = (0..rules.signals.iter().count()).map(|signal| node(signal, false));
        waits.extend(falls.filter(|&fall| fall != dark).map(|fall| Wait::order(dark, fall)));
        let held_up = required.iter().filter(|wait| is_rise(wait.from) && !is_rise(wait.to));
        waits.extend(held_up.map(|&wait| Wait { from: dark, max: None, ..wait }));
    }
    waits
}

/// A pace with room for the real world, and one with none.
pub(super) fn paces(rules: &Rules) -> [Pace; 2] {
    let link = rules.signals.position(Signal::Lvds).expect("every table has the link");
    let ideal = Pace { link, ..Pace::default() };
    [Pace { commit: rules.commit, lateness: LATENESS, ..ideal }, ideal]
}

impl Order {
    pub fn new(rules: &Rules) -> Self {
        let signals: Vec<Signal> = rules.signals.iter().collect();
        let mut waits = required(rules);
        let mut trial = worst_case(rules, &waits);
        let mut times = vec![Time::ZERO; 2 * signals.len()];
        let fits = |waits: &[Wait], pace: &Pace, times: &[Time]| {
            let mut times = times.to_vec();
            network::settle(waits, pace, &mut times).ok().map(|()| times)
        };
        let [real, ideal] = paces(rules);
        let pace = [real, ideal].into_iter().find(|pace| fits(&trial, pace, &times).is_some());
        if pace.is_none() {
            // `check` refuses such maxima. The order and the minima can be kept all the same.
            waits.iter_mut().chain(&mut trial).for_each(|wait| wait.max = None);
        }
        let groups = groups(&signals, &waits);
        let is_held = |(&signal, &group)| group == Group::Panel || rules.rails.contains(signal);
        let mut order = Self {
            table: rules.signals.clone(),
            held: signals.iter().zip(&groups).map(is_held).collect(),
            groups,
            optional: signals.iter().map(|&signal| rules.optional.contains(signal)).collect(),
            pace: pace.unwrap_or(ideal),
            light: rules.light.and_then(|light| rules.signals.position(light)),
            dark: rules.dark().and_then(|dark| node_of(rules, dark)),
            starts_with_lamp: false,
            binding: Vec::new(),
            touching: vec![Vec::new(); signals.len()],
            signals,
            waits,
        };

        times = fits(&trial, &order.pace, &times).unwrap_or(times);
        for custom in order.customs(rules) {
            let says_as_much = |wait: &Wait| {
                (wait.from, wait.to, wait.phase) == (custom.from, custom.to, None)
                    && wait.min >= custom.min
            };
            if order.waits.iter().any(says_as_much) {
                continue;
            }
            trial.push(custom);
            match fits(&trial, &order.pace, &times) {
                Some(settled) => {
                    times = settled;
                    order.waits.push(custom);
                }
                None => drop(trial.pop()),
            }
        }
        order.waits.sort_by_key(|wait| times[wait.from]);
        for (index, wait) in order.waits.iter().enumerate() {
            order.touching[signal_of(wait.from)].push(index);
            order.touching[signal_of(wait.to)].push(index);
            order.binding.extend((wait.paired || wait.max.is_some()).then_some(index));
        }
        // Aim for the middle of each range, or as near to it as the other rules allow.
        let cautious = [8, 4, 2, 1].map(|caution| Pace { caution, ..order.pace });
        let cautious = cautious.into_iter().find(|pace| fits(&trial, pace, &times).is_some());
        order.pace = cautious.unwrap_or(order.pace);

        let group = |node| order.groups[signal_of(node)];
        let ties = |wait: &Wait| {
            let crosses = (group(wait.from), group(wait.to)) == (Group::Panel, Group::Lamp);
            wait.is_one_way() && is_rise(wait.to) && wait.max.is_some() && crosses
        };
        order.starts_with_lamp = order.waits.iter().any(ties);
        order
    }

    /// The orders that we keep wherever the rules allow, the weightiest first.
    fn customs(&self, rules: &Rules) -> Vec<Wait> {
        let link = self.pace.link;
        let up = |first, second| Wait::order(node(first, true), node(second, true));
        let down = |first, second| Wait::order(node(first, false), node(second, false));
        let members = |group| (0..self.signals.len()).filter(move |&i| self.groups[i] == group);
        let declared = || (0..self.signals.len()).filter(|&i| self.signals[i].is_declared());
        let of_panel = || declared().filter(|&i| self.groups[i] == Group::Panel);

        let mut customs = Vec::new();
        if let Some(dark) = self.dark.map(signal_of) {
            let others = members(Group::Panel).chain(members(Group::Lamp));
            customs.extend(others.filter(|&other| other != dark).map(|other| down(dark, other)));
        }
        customs.extend(members(Group::Auxiliary).map(|pin| down(pin, link)));
        customs.extend(members(Group::Lamp).map(|lamp| up(link, lamp)));
        customs.extend(of_panel().map(|signal| up(signal, link)));
        customs.extend(declared().filter_map(|signal| Some(up(signal, self.light?))));
        let mirrored = self.waits.iter().filter(|wait| {
            let declared = wait.rule.is_some_and(|rule| rules.list[rule].is_declared());
            let auxiliary = self.groups[signal_of(wait.to)] == Group::Auxiliary;
            declared && wait.is_one_way() && is_rise(wait.to) && !auxiliary
        });
        customs.extend(mirrored.map(|wait| down(signal_of(wait.to), signal_of(wait.from))));
        customs.extend(of_panel().map(|signal| down(link, signal)));
        for rail in of_panel() {
            let rise = rules.rises.iter().find(|(signal, _)| *signal == self.signals[rail]);
            customs.extend(rise.map(|&(_, min)| Wait { min, ..up(rail, link) }));
        }
        customs
    }

    pub fn change(&self, node: Node) -> Change {
        self.signals[signal_of(node)].to(is_rise(node))
    }

    /// The waits that begin or end at an edge of `signal`, in time order, each with its place.
    pub fn waits_of(&self, signal: usize) -> impl Iterator<Item = (usize, &Wait)> {
        self.touching[signal].iter().map(|&index| (index, &self.waits[index]))
    }

    /// The waits whose first edge obliges the second to follow, each with its place.
    pub fn binding(&self) -> impl Iterator<Item = (usize, &Wait)> {
        self.binding.iter().map(|&index| (index, &self.waits[index]))
    }

    /// The waits of the ordinary start, or of the ordinary stop, as pairs of signals.
    pub fn pairs(&self, rising: bool) -> impl Iterator<Item = (usize, usize, &Wait)> {
        let waits = self.waits.iter().filter(move |w| is_rise(w.to) == rising && w.is_one_way());
        waits.map(|wait| (signal_of(wait.from), signal_of(wait.to), wait))
    }
}

/// The lamp is the converter and whatever cannot stay up without it, less whatever the link
/// cannot run without.
fn groups(signals: &[Signal], waits: &[Wait]) -> Vec<Group> {
    // Each pair is a signal and one that it needs: one that starts before it or stops after it.
    let needs = waits.iter().filter(|wait| wait.is_one_way()).map(|wait| {
        let (first, second) = (signal_of(wait.from), signal_of(wait.to));
        if is_rise(wait.to) { (second, first) } else { (first, second) }
    });
    let needs: Vec<(usize, usize)> = needs.collect();
    let spread = |mut members: Vec<bool>, way: fn((usize, usize)) -> (usize, usize)| {
        while let Some((_, new)) =
            needs.iter().map(|&pair| way(pair)).find(|&(old, new)| members[old] && !members[new])
        {
            members[new] = true;
        }
        members
    };
    let built_in = signals.iter().map(|signal| !signal.is_converter() && !signal.is_declared());
    let needed = spread(built_in.collect(), |pair| pair);
    let converter = signals.iter().zip(&needed).map(|(s, needed)| s.is_converter() && !needed);
    let lamp = spread(converter.collect(), |(needy, needed)| (needed, needy));
    let group = |(signal, lamp): (&Signal, bool)| match (signal.is_auxiliary(), lamp) {
        (true, _) => Group::Auxiliary,
        (false, true) => Group::Lamp,
        (false, false) => Group::Panel,
    };
    signals.iter().zip(lamp).map(group).collect()
}
