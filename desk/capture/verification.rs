//! What was found in a capture.

use super::excerpt::Excerpt;
use super::map::Channel;
use super::options::Format;
use super::pwm::Figure;
use super::slope::Slope;
use paneld_model::sequence::{Edge, Outcome, Report, Rules, Signals, Verdict};
use paneld_model::units::{Span, Time};

#[derive(Debug)]
pub struct Verification {
    pub format: Format,
    pub channels: Vec<Channel>,
    pub rules: Rules,
    pub report: Report,
    /// PWM frequency and duty.
    pub figures: Vec<Figure>,
    pub scope: Option<Scope>,
    pub start: Time,
    pub end: Time,
    /// The sample period, or zero where it is not known.
    pub resolution: Span,
    /// The first edges, out of `edge_count`.
    pub edges: Vec<Edge>,
    pub edge_count: u64,
    pub excerpt: Excerpt,
    /// From the first rail's edge to the light, at the first start.
    pub time_to_light: Option<Span>,
    pub warnings: Vec<String>,
}

/// What an oscilloscope's voltages show, beyond their edges.
#[derive(Clone, Debug)]
pub struct Scope {
    /// One for each channel.
    pub levels: Vec<Levels>,
    /// The rise and then the fall of each rail that was probed.
    pub slopes: Vec<Slope>,
    /// The longest time between two samples.
    pub resolution: Span,
}

/// A channel's voltages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    /// Where the signal rests when it is off, and when it is on. `on` is the lower of the two for
    /// a negative rail, and they are equal for a channel that never moves.
    pub off: f64,
    pub on: f64,
    /// A rise starts at the first and ends at the second, and a fall is the reverse. They are equal
    /// for a signal whose edges have no length.
    pub thresholds: (f64, f64),
}

impl Verification {
    pub fn captured(&self) -> Signals {
        self.channels.iter().map(|channel| channel.signal).collect()
    }

    /// The rise and fall times that the datasheet limits.
    pub fn slopes(&self) -> impl Iterator<Item = &Slope> {
        self.scope.iter().flat_map(|scope| &scope.slopes).filter(|slope| slope.has_limit())
    }

    /// Each broken slope, rule and figure, as a sentence.
    pub fn breaches(&self) -> Vec<String> {
        let figures = self.figures.iter().filter_map(Figure::breach);
        self.slopes()
            .filter_map(Slope::breach)
            .chain(self.report.breaches())
            .chain(figures)
            .collect()
    }

    /// Whether any figure of the datasheet's sequence was shown to be kept. An order or the PWM's
    /// frequency alone proves too little, and is what a wrong choice of channels leaves.
    pub fn kept_an_interval(&self) -> bool {
        let intervals = self.report.outcomes.iter().filter(|outcome| !outcome.rule.is_bare_order());
        let mut verdicts = intervals.map(Outcome::verdict).chain(self.slopes().map(Slope::verdict));
        verdicts.any(|verdict| verdict == Verdict::Kept)
    }

    /// How many slopes, rules and figures have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        let rules = self.report.outcomes.iter().map(Outcome::verdict);
        let others =
            self.slopes().map(Slope::verdict).chain(self.figures.iter().map(Figure::verdict));
        rules.chain(others).filter(|&found| found == verdict).count()
    }
}
