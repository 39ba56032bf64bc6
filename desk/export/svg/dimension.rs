//! The dimension arrows, and their packing into lanes.

use super::axis::Axis;
use super::canvas::{AMBER, BLUE, Canvas, FAINT, Font, RED};
use crate::capture::{Ramp, Slope};
use paneld_model::sequence::{Measurement, Rule, Signal, Verdict};
use paneld_model::units::{Span, Time, trimmed};

pub const LANE_HEIGHT: f64 = 32.0;
const CLEARANCE: f64 = 6.0;
const HEAD: f64 = 6.0;

/// One measured interval.
pub struct Dimension {
    /// Each end's signal and place.
    pub ends: [(Signal, f64); 2],
    /// The rows of those signals, counted from the top.
    rows: [usize; 2],
    /// Counted down from the signal that it is drawn under.
    pub lane: usize,
    pub verdict: Verdict,
    value: String,
    limits: String,
    /// Where the label starts.
    label: f64,
}

impl Dimension {
    pub fn of_rule(rule: &Rule, measurement: &Measurement, verdict: Verdict, axis: &Axis) -> Self {
        let name = rule.symbol.clone().unwrap_or_else(|| rule.joins());
        let value = match measurement.incomplete {
            true => "edge missing".to_owned(),
            false => short(measurement.value(rule)),
        };
        let ends = [(rule.from.signal, measurement.start), (rule.to.signal, measurement.end)];
        Self::new(
            ends,
            label(&name, rule.assumed, &value),
            limits(rule.min, rule.max),
            verdict,
            axis,
        )
    }

    pub fn of_ramp(slope: &Slope, ramp: Ramp, axis: &Axis) -> Self {
        let name = slope.limits.symbol.clone().unwrap_or_else(|| slope.direction().to_owned());
        let value = if slope.is_coarse(ramp) { slope.show(ramp) } else { short(ramp.length) };
        let bounds = slope
            .has_limit()
            .then(|| limits(slope.limits.min.unwrap_or_default(), slope.limits.max));
        let ends = [ramp.start, ramp.start + ramp.length].map(|time| (ramp.change.signal, time));
        let value = label(&name, slope.limits.assumed, &value);
        Self::new(ends, value, bounds.unwrap_or_default(), slope.judge(ramp), axis)
    }

    fn new(
        ends: [(Signal, Time); 2],
        value: String,
        limits: String,
        verdict: Verdict,
        axis: &Axis,
    ) -> Self {
        let ends = ends.map(|(signal, time)| (signal, axis.x(time)));
        Self { ends, rows: [0; 2], lane: 0, verdict, value, limits, label: 0.0 }
    }

    /// The signal that it is drawn under: the upper of its two.
    pub fn row(&self) -> Signal {
        self.ends[usize::from(self.rows[1] < self.rows[0])].0
    }

    pub fn colour(&self) -> &'static str {
        match self.verdict {
            Verdict::Broken => RED,
            Verdict::Kept => BLUE,
            _ => AMBER,
        }
    }

    fn fonts(&self) -> (Font, Font) {
        let limits = if self.verdict == Verdict::Kept { FAINT } else { self.colour() };
        (Font::bold(12.0, self.colour()), Font::plain(11.0, limits))
    }

    fn span(&self) -> (f64, f64) {
        let [(_, a), (_, b)] = self.ends;
        (a.min(b), a.max(b))
    }

    fn label_width(&self) -> f64 {
        let (value, limits) = self.fonts();
        value.width(&self.value).max(limits.width(&self.limits))
    }

    /// Too narrow for heads inside it.
    fn is_tight(&self) -> bool {
        self.span().1 - self.span().0 < 3.0 * HEAD
    }

    /// What the arrow and its label cover.
    fn extent(&self) -> (f64, f64) {
        let ((left, right), tails) = (self.span(), if self.is_tight() { 2.0 * HEAD } else { 0.0 });
        ((left - tails).min(self.label), (right + tails).max(self.label + self.label_width()))
    }

    /// Between the ends if it fits, else to either side, wherever it hides the fewest `lines`.
    pub fn place_label(&mut self, lines: &[f64], margin: f64) {
        let ((left, right), width) = (self.span(), self.label_width());
        let gap = if self.is_tight() { 2.0 * HEAD + 3.0 } else { CLEARANCE };
        let spare = right - left - width;
        let inside = [0.5, 0.35, 0.65, 0.2, 0.8].map(|share| left + spare * share);
        let inside = inside.into_iter().filter(|_| spare > CLEARANCE);
        let beside = [right + gap, left - gap - width].into_iter().filter(|&x| x >= margin);
        let hidden = |x: &f64| lines.iter().filter(|line| (*x..x + width).contains(line)).count();
        let best =
            if spare > CLEARANCE { inside.min_by_key(hidden) } else { beside.min_by_key(hidden) };
        self.label = best.unwrap_or(right + gap);
    }

    pub fn collides(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.extent(), other.extent());
        self.row() == other.row()
            && self.lane == other.lane
            && ours.0 < theirs.1
            && theirs.0 < ours.1
    }

    /// `y` is the arrow's height.
    pub fn draw(&self, canvas: &mut Canvas, y: f64) {
        let ((left, right), colour) = (self.span(), self.colour());
        let inward = if self.is_tight() { -HEAD } else { HEAD };
        let tails = if self.is_tight() { 2.0 * HEAD } else { 0.0 };
        let (middle, (value, limits)) = (self.label + self.label_width() / 2.0, self.fonts());
        for (text, font, baseline) in
            [(&self.value, value, y - 4.0), (&self.limits, limits, y + 12.0)]
        {
            let half = font.width(text) * 0.47;
            canvas.blank(middle - half, baseline - 10.0, middle + half, baseline + 2.0);
            canvas.centred(middle, baseline, text, font);
        }
        let (first, last) = self.extent();
        canvas.line((first.min(left - tails), y), (last.max(right + tails), y), colour);
        for (tip, base) in [(left, left + inward), (right, right - inward)] {
            canvas
                .path(&[(tip, y), (base, y - 2.5), (base, y + 2.5)], &format!("fill=\"{colour}\""));
        }
    }
}

/// Puts each in the first lane with room for it, with no label left of `margin`. `order` is that
/// of the rows.
pub fn arrange(mut wanted: Vec<Dimension>, order: &[Signal], margin: f64) -> Vec<Dimension> {
    let row_of = |(signal, _)| order.iter().position(|&other| other == signal).unwrap_or(0);
    wanted.iter_mut().for_each(|dimension| dimension.rows = dimension.ends.map(row_of));
    let top = |dimension: &Dimension| dimension.rows[0].min(dimension.rows[1]);
    // Each end's line: the rows that it runs between, and its place.
    let lines = wanted.iter().flat_map(|d| [0, 1].map(|end| (top(d), d.rows[end], d.ends[end].1)));
    let lines: Vec<_> = lines.collect();
    let mut placed: Vec<Dimension> = Vec::new();
    for mut dimension in wanted {
        let row = top(&dimension);
        let crossing =
            lines.iter().filter(|&&(from, to, _)| from == row || (from..to).contains(&row));
        dimension.place_label(&crossing.map(|line| line.2).collect::<Vec<_>>(), margin);
        while placed.iter().any(|other| other.collides(&dimension)) {
            dimension.lane += 1;
        }
        placed.push(dimension);
    }
    placed
}

fn label(name: &str, assumed: bool, value: &str) -> String {
    format!("{name}{}: {value}", if assumed { "*" } else { "" })
}

fn limits(min: Span, max: Option<Span>) -> String {
    match max {
        Some(max) => format!("{} to {}", trimmed(min.as_ms(), 3), milliseconds(max)),
        None => format!("≥ {}", milliseconds(min)),
    }
}

fn milliseconds(span: Span) -> String {
    format!("{} ms", trimmed(span.as_ms(), 3))
}

/// Fewer places for longer times.
fn short(span: Span) -> String {
    match span.as_ms().abs() {
        10.0..10_000.0 => format!("{} ms", trimmed(span.as_ms(), 2)),
        _ => span.to_string(),
    }
}
