//! A rail's rise and fall times, against the datasheet's limits.

use paneld_model::profile::{Interval, Setup};
use paneld_model::sequence::{Change, Signal, Verdict};
use paneld_model::units::{Span, Time};

/// A slope that spans fewer samples than this has no length worth reporting.
const FEWEST_SAMPLES: i64 = 3;

/// One edge of a rail, from its first threshold to its second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ramp {
    pub change: Change,
    pub start: Time,
    pub length: Span,
    /// It was seen from end to end.
    pub whole: bool,
}

/// The record of a rail's rises, or of its falls.
#[derive(Clone, Debug)]
pub struct Slope {
    pub change: Change,
    pub limits: Interval,
    /// The shortest and the longest.
    pub range: Option<(Ramp, Ramp)>,
    pub count: u64,
    pub breaches: u64,
    /// Each is known to this much either way.
    resolution: Span,
}

impl Slope {
    pub fn new(change: Change, setup: &Setup, resolution: Span) -> Self {
        let power = setup.power();
        let limits = match (change.signal, change.high) {
            (Signal::Vcc, true) => power.vcc_rise,
            (Signal::Vbl, true) => power.vbl_rise,
            (Signal::Vbl, false) => power.vbl_fall,
            _ => Interval::default(),
        };
        Self { change, limits, range: None, count: 0, breaches: 0, resolution }
    }

    pub fn add(&mut self, ramp: Ramp) {
        let (shortest, longest) = self.range.unwrap_or((ramp, ramp));
        let shortest = if ramp.length < shortest.length { ramp } else { shortest };
        let longest = if ramp.length > longest.length { ramp } else { longest };
        self.range = Some((shortest, longest));
        self.count += 1;
        self.breaches += u64::from(self.breaks(ramp));
    }

    /// `rise` or `fall`, as under a board file's `rails`.
    pub fn direction(&self) -> &'static str {
        if self.change.high { "rise" } else { "fall" }
    }

    /// Such as `VCC's rise`.
    pub fn what(&self) -> String {
        format!("{}'s {}", self.change.signal, self.direction())
    }

    pub fn name(&self) -> String {
        let symbol = self.limits.symbol.as_ref();
        symbol.map_or_else(|| self.what(), |symbol| format!("{symbol} ({})", self.what()))
    }

    pub fn has_limit(&self) -> bool {
        self.limits.min.or(self.limits.max).is_some()
    }

    /// The distance to the nearer limit, negative when it is broken.
    pub fn margin(&self, ramp: Ramp) -> Option<Span> {
        let over = self.limits.min.filter(|&min| min > Span::ZERO).map(|min| ramp.length - min);
        over.into_iter().chain(self.limits.max.map(|max| max - ramp.length)).min()
    }

    pub fn breaks(&self, ramp: Ramp) -> bool {
        self.margin(ramp).is_some_and(|margin| margin + self.resolution < Span::ZERO)
    }

    pub fn is_coarse(&self, ramp: Ramp) -> bool {
        ramp.length < self.resolution * FEWEST_SAMPLES
    }

    /// The one that is nearest to a limit, or furthest beyond it.
    pub fn worst(&self) -> Option<Ramp> {
        let (shortest, longest) = self.range?;
        Some(if self.margin(shortest) < self.margin(longest) { shortest } else { longest })
    }

    /// The longest, if the samples are close enough to show it.
    pub fn longest(&self) -> Option<Span> {
        let (_, longest) = self.range?;
        (!self.is_coarse(longest)).then_some(longest.length)
    }

    pub fn judge(&self, ramp: Ramp) -> Verdict {
        match self.margin(ramp) {
            _ if self.breaks(ramp) => Verdict::Broken,
            Some(margin) if margin < self.resolution && self.is_coarse(ramp) => Verdict::NotChecked,
            Some(margin) if margin < self.resolution => Verdict::Uncertain,
            _ => Verdict::Kept,
        }
    }

    pub fn verdict(&self) -> Verdict {
        self.worst().map_or(Verdict::NotSeen, |worst| self.judge(worst))
    }

    /// A ramp's length, or as much as the samples show of it.
    pub fn show(&self, ramp: Ramp) -> String {
        match self.is_coarse(ramp) {
            true => format!("under {}", ramp.length + self.resolution),
            false => ramp.length.to_string(),
        }
    }

    pub fn breach(&self) -> Option<String> {
        let measured = self.show(self.worst().filter(|_| self.breaches > 0)?);
        Some(format!("{} was {measured}; the limit is {}", self.name(), self.bounds()))
    }

    /// The limits alone, to print.
    pub fn bounds(&self) -> Interval {
        Interval { min: self.limits.min, max: self.limits.max, ..Interval::default() }
    }

    pub fn warning(&self) -> Option<String> {
        let (name, resolution) = (self.name(), self.resolution);
        match self.verdict() {
            Verdict::NotChecked => Some(format!(
                "a sample every {resolution} is too coarse to judge {name}; capture that edge on \
                 a faster time base"
            )),
            Verdict::Uncertain => Some(format!(
                "{name} is within one sample of its limit; sample faster to be sure of it"
            )),
            _ => None,
        }
    }
}
