//! What the checker found.

use serde::{Deserialize, Serialize};

use super::rule::Rule;
use crate::units::{Span, Time};

/// One occurrence of a rule's interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measurement {
    /// Where the interval starts, after any rise or fall time.
    pub start: Time,
    pub end: Time,
    /// The least and the most that it can have lasted. They differ when the edges have windows.
    pub shortest: Span,
    pub longest: Span,
    /// One of the two edges never came; the figure is how long we waited for it.
    pub incomplete: bool,
}

impl Measurement {
    /// The distance to the nearer limit, negative when it is broken.
    pub fn margin(&self, rule: &Rule) -> Span {
        let over_min = self.shortest - rule.min;
        rule.max.map_or(over_min, |max| over_min.min(max - self.longest))
    }

    /// The end of the window that is nearer to a limit.
    pub fn value(&self, rule: &Rule) -> Span {
        match self.margin(rule) == self.shortest - rule.min {
            true => self.shortest,
            false => self.longest,
        }
    }

    /// Kept or broken only if that holds wherever in their windows the two edges fell.
    pub fn verdict(&self, rule: &Rule) -> Verdict {
        let over = |length: Span| rule.max.is_some_and(|max| length > max);
        let never_came = self.incomplete && !over(self.longest);
        if never_came || over(self.shortest) || !self.incomplete && self.longest < rule.min {
            Verdict::Broken
        } else if self.margin(rule) < Span::ZERO {
            Verdict::Uncertain
        } else {
            Verdict::Kept
        }
    }

    pub fn breaks(&self, rule: &Rule) -> bool {
        self.verdict(rule) == Verdict::Broken
    }

    /// In a capture each edge fell somewhere in the sample before it was seen, so an interval is
    /// known to one sample either way.
    pub fn sampled(&self, rule: &Rule, resolution: Span) -> Verdict {
        let margin = self.margin(rule);
        match self.verdict(rule) {
            Verdict::Broken if self.incomplete || margin + resolution <= Span::ZERO => {
                Verdict::Broken
            }
            Verdict::Kept if margin >= resolution || rule.is_bare_order() => Verdict::Kept,
            _ => Verdict::Uncertain,
        }
    }

    /// A breach, or an uncertain interval, as a sentence.
    pub fn describe(&self, rule: &Rule) -> String {
        let (name, value, limits) = (rule.name(), self.value(rule), rule.limits());
        if self.verdict(rule) == Verdict::Uncertain {
            let Self { shortest, longest, .. } = self;
            format!("{name} was between {shortest} and {longest}; the limit is {limits}")
        } else if self.incomplete && value > Span::ZERO {
            format!("{name}: {} had not come after {value}; the limit is {limits}", rule.to)
        } else if self.incomplete {
            format!("{name}: {} came with no {} before it", rule.to, rule.from)
        } else {
            format!("{name} was {value}; the limit is {limits}")
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Kept,
    Broken,
    /// Its edges are known too loosely to tell: their windows straddle a limit.
    Uncertain,
    /// Its signals were seen, but the interval never occurred.
    NotSeen,
    /// One of its signals was not seen at all.
    NotChecked,
}

/// One rule's record. Its size does not grow with the number of edges.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub rule: Rule,
    pub captured: bool,
    pub count: u64,
    pub breaches: u64,
    pub uncertain: u64,
    pub last: Option<Measurement>,
    /// A breach if there was one, and then the least margin.
    pub worst: Option<Measurement>,
}

impl Outcome {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self { captured: false, .. } => Verdict::NotChecked,
            Self { count: 0, .. } => Verdict::NotSeen,
            Self { breaches: 0, uncertain: 0, .. } => Verdict::Kept,
            Self { breaches: 0, .. } => Verdict::Uncertain,
            _ => Verdict::Broken,
        }
    }

    pub(super) fn add(&mut self, measurement: Measurement) {
        let rank = |m: &Measurement| (!m.breaks(&self.rule), m.margin(&self.rule));
        if self.worst.is_none_or(|worst| rank(&measurement) < rank(&worst)) {
            self.worst = Some(measurement);
        }
        self.count += 1;
        self.breaches += u64::from(measurement.breaks(&self.rule));
        self.uncertain += u64::from(measurement.verdict(&self.rule) == Verdict::Uncertain);
        self.last = Some(measurement);
    }
}

#[derive(Clone, Debug)]
pub struct Report {
    /// One for each rule, in the rules' order.
    pub outcomes: Vec<Outcome>,
}

impl Report {
    /// Each broken rule's worst breach, as a sentence.
    pub fn breaches(&self) -> Vec<String> {
        let broken = self.outcomes.iter().filter(|outcome| outcome.breaches > 0);
        broken.filter_map(|outcome| Some(outcome.worst?.describe(&outcome.rule))).collect()
    }
}
