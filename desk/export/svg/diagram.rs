//! Lays out the waveforms, the dimensions between them, the axis and the notes.

use super::axis::Axis;
use super::canvas::{AMBER, Canvas, FAINT, Font, INK, RED, RULE};
use super::curve::Voltages;
use super::dimension::{Dimension, LANE_HEIGHT, arrange};
use super::trace::{self, Pulse, Strip};
use crate::capture::Ramp;
use paneld_model::sequence::{Change, Checker, Edge, Rules, Signal, Signals, Verdict, check};
use paneld_model::units::{Percent, Span, Time, trimmed};

const MARGIN: f64 = 16.0;
/// Where the waveforms start unless a name needs more room, and the level stretch ahead of the first edge.
const LEFT: f64 = 96.0;
const LEAD_IN: f64 = 28.0;
const LEAST_WIDTH: f64 = 820.0;
const TOP: f64 = 52.0;
const ROW_GAP: f64 = 12.0;
/// The height of a waveform: an ideal one, and an oscilloscope's.
const HEIGHTS: (f64, f64) = (24.0, 48.0);
const NAME: Font = Font::bold(13.0, INK);

pub struct Diagram<'a> {
    pub title: &'a str,
    pub rules: &'a Rules,
    /// The signals that were watched, and those that start high.
    pub signals: Signals,
    pub high: Signals,
    pub edges: &'a [Edge],
    pub end: Time,
    /// An interval that is within this of a limit is marked as uncertain.
    pub resolution: Span,
    /// Sentences to print in red underneath.
    pub breaches: Vec<String>,
    /// Each duty that the PWM was given, in order, where that is known.
    pub duties: &'a [(Time, Percent)],
}

struct Rows {
    /// Each drawn signal with the top of its waveform.
    tops: Vec<(Signal, f64)>,
    height: f64,
    bottom: f64,
}

impl Rows {
    fn top(&self, signal: Signal) -> f64 {
        self.tops.iter().find(|row| row.0 == signal).map_or(TOP, |row| row.1)
    }

    fn arrow(&self, dimension: &Dimension) -> f64 {
        self.top(dimension.row()) + self.height + 22.0 + dimension.lane as f64 * LANE_HEIGHT
    }
}

impl<'a> Diagram<'a> {
    /// For edges that start with every signal low and are known exactly.
    pub fn new(title: &'a str, rules: &'a Rules, edges: &'a [Edge], end: Time) -> Self {
        let (signals, high, resolution) = (rules.signals.clone(), Signals::NONE, Span::ZERO);
        let breaches = check(rules, edges.iter().copied(), end).breaches();
        Self { title, rules, signals, high, edges, end, resolution, breaches, duties: &[] }
    }

    pub fn render(&self) -> String {
        self.render_with(&Voltages::default())
    }

    /// Gives what takes an oscilloscope's samples into `voltages`, one time after another.
    pub fn plot<'v>(&self, voltages: &'v mut Voltages) -> impl FnMut(Time, &[f64]) + use<'v> {
        let axis = self.axis(voltages);
        move |time, volts| voltages.add(&axis, time, volts)
    }

    /// With an oscilloscope's waveforms in place of ideal ones.
    pub fn render_with(&self, voltages: &Voltages) -> String {
        let (axis, left) = (self.axis(voltages), self.left());
        let lead_out = if voltages.span.is_some() { 0.0 } else { LEAD_IN };
        let right = (axis.right() + lead_out).max(left + 200.0);
        let dimensions = arrange(self.dimensions(&axis, voltages), &self.order(), MARGIN);
        let rows =
            self.rows(&dimensions, if voltages.span.is_some() { HEIGHTS.1 } else { HEIGHTS.0 });

        let mut canvas = Canvas::default();
        canvas.text(MARGIN, 28.0, self.title, Font::bold(15.0, INK));
        for dimension in &dimensions {
            let colour = if dimension.verdict == Verdict::Broken { RED } else { RULE };
            let y = rows.arrow(dimension);
            for (signal, x) in dimension.ends {
                let from = rows.top(signal) + rows.height / 2.0;
                canvas.line((x, from), (x, y + 5.0_f64.copysign(y - from)), colour);
            }
        }
        let duties: Vec<_> = self.duties.iter().map(|&(at, duty)| (axis.x(at), duty)).collect();
        for &(signal, top) in &rows.tops {
            let (height, active_low) = (rows.height, self.rules.active_low.contains(signal));
            canvas.text(MARGIN, top + height / 2.0 + 5.0, &signal.to_string(), NAME);
            if active_low {
                canvas.text(
                    MARGIN,
                    top + height / 2.0 + 16.0,
                    "on is low",
                    Font::plain(10.0, FAINT),
                );
            }
            let strip = Strip { left, right, top, height, active_low };
            match voltages.curves.iter().find(|curve| curve.signal == signal) {
                Some(curve) => curve.draw(&mut canvas, &strip),
                None => trace::draw(
                    &mut canvas,
                    signal,
                    &self.pulses(signal, &axis, &strip),
                    &duties,
                    &strip,
                ),
            }
        }
        dimensions.iter().for_each(|dimension| dimension.draw(&mut canvas, rows.arrow(dimension)));
        self.draw_axis(&mut canvas, &axis, rows.bottom, right);
        let height = self.draw_notes(&mut canvas, &dimensions, rows.bottom + 44.0);
        canvas.finish(self.title, right + MARGIN, height)
    }

    fn left(&self) -> f64 {
        let widths =
            self.signals.iter().filter(|s| s.is_declared()).map(|s| NAME.width(&s.to_string()));
        widths.map(|width| 2.0 * MARGIN + width * 1.2).fold(LEFT, f64::max)
    }

    fn shown(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| self.signals.contains(edge.change.signal))
    }

    /// How long a rail takes to follow this change of its switch.
    fn slope(&self, change: Change) -> Span {
        let settles = self.rules.list.iter().filter(|rule| rule.from == change);
        let stated = settles.map(|rule| rule.settle).max().unwrap_or_default();
        match change.signal {
            // A fall from which no rule counts is drawn like the rise.
            Signal::Vbl | Signal::Declared(_) if !change.high && stated == Span::ZERO => {
                self.slope(change.signal.up())
            }
            Signal::Vcc | Signal::Vbl | Signal::Declared(_) => stated,
            _ => Span::ZERO,
        }
    }

    fn axis(&self, voltages: &Voltages) -> Axis {
        let length = |edge: &Edge| {
            ramp(voltages, edge).map_or_else(|| self.slope(edge.change), |ramp| ramp.length)
        };
        let instants = self.shown().flat_map(|edge| [edge.latest, edge.latest + length(edge)]);
        let instants = instants.chain(self.duties.iter().map(|duty| duty.0)).chain([self.end]);
        // An oscilloscope's own samples are the level stretch ahead of the first edge.
        let start = voltages.span.map(|(start, _)| start);
        let left = self.left() + if start.is_some() { 0.0 } else { LEAD_IN };
        Axis::new(instants.chain(start).collect(), left, LEAST_WIDTH)
    }

    /// Every figure of the datasheet's, every breach, and every slope that was measured.
    fn dimensions(&self, axis: &Axis, voltages: &Voltages) -> Vec<Dimension> {
        let mut checker = Checker::new(self.rules, &self.signals, self.high.clone());
        let (mut measured, mut dimensions) = (Vec::new(), Vec::new());
        for edge in self.shown() {
            if let Some(ramp) = ramp(voltages, edge) {
                checker.set_settle(edge.change, ramp.length);
                let slope =
                    voltages.slopes.iter().find(|slope| ramp.whole && slope.change == ramp.change);
                let slope = slope.filter(|slope| slope.has_limit() || !slope.is_coarse(ramp));
                dimensions.extend(slope.map(|slope| Dimension::of_ramp(slope, ramp, axis)));
            }
            checker.feed(*edge);
            measured.extend_from_slice(checker.fresh());
        }
        checker.finish(self.end);
        measured.extend_from_slice(checker.fresh());
        for (index, measurement) in &measured {
            let rule = &self.rules.list[*index];
            let verdict = measurement.sampled(rule, self.resolution);
            if verdict == Verdict::Broken || !rule.is_bare_order() {
                dimensions.push(Dimension::of_rule(rule, measurement, verdict, axis));
            }
        }
        dimensions
    }

    /// The signals from top to bottom: the built-in ones in a datasheet's order, and the profile's
    /// own under VCC as they come on. A pin that plays no part has no row.
    fn order(&self) -> Vec<Signal> {
        let moves = |signal: Signal| self.shown().any(|edge| edge.change.signal == signal);
        let idle = |signal: Signal| {
            (Signal::AUXILIARY.contains(&signal) || signal == Signal::Mode3d) && !moves(signal)
        };
        let mut order: Vec<Signal> = self.signals.iter().filter(|&signal| !idle(signal)).collect();
        let rise =
            |signal: &Signal| self.shown().take_while(|edge| edge.change != signal.up()).count();
        for declared in order.split_mut(|signal| !signal.is_declared()) {
            declared.sort_by_cached_key(rise);
        }
        order
    }

    fn rows(&self, dimensions: &[Dimension], height: f64) -> Rows {
        let (mut rows, mut y) = (Vec::new(), TOP);
        for signal in self.order() {
            rows.push((signal, y));
            let lanes = dimensions.iter().filter(|d| d.row() == signal).map(|d| d.lane + 1).max();
            y += height + ROW_GAP + lanes.unwrap_or(0) as f64 * LANE_HEIGHT;
        }
        Rows { tops: rows, height, bottom: y }
    }

    fn pulses(&self, signal: Signal, axis: &Axis, strip: &Strip) -> Vec<Pulse> {
        let Strip { left, right, .. } = *strip;
        let mut pulses: Vec<Pulse> = Vec::new();
        let mut rise = self.high.contains(signal).then_some((left, left));
        for edge in self.shown().filter(|edge| edge.change.signal == signal) {
            let (from, to) = (axis.x(edge.latest), axis.x(edge.latest + self.slope(edge.change)));
            // A rail that is switched back half-way cuts its own slope short.
            if edge.change.high {
                pulses.iter_mut().for_each(|pulse| pulse[3] = pulse[3].min(from));
                rise.get_or_insert((from, to));
            } else if let Some((start, up)) = rise.take() {
                pulses.push([start, up.min(from), from, to]);
            }
        }
        pulses.extend(rise.map(|(start, up)| [start, up, right, right]));
        pulses
    }

    fn draw_axis(&self, canvas: &mut Canvas, axis: &Axis, y: f64, right: f64) {
        let font = Font::plain(10.0, FAINT);
        canvas.line((self.left(), y), (right, y), FAINT);
        canvas.text(MARGIN, y + 16.0, "ms", font);
        let origin = self.shown().next().map_or(self.end, |edge| edge.latest);
        let mut free_from = 0.0;
        for edge in self.shown() {
            let (x, label) = (axis.x(edge.latest), trimmed((edge.latest - origin).as_ms(), 0));
            let half = font.width(&label) / 2.0 + 2.0;
            let labelled = x - half >= free_from;
            canvas.line((x, y), (x, y + if labelled { 5.0 } else { 2.5 }), FAINT);
            if labelled {
                canvas.centred(x, y + 16.0, &label, font);
                free_from = x + half;
            }
        }
    }

    /// Returns the diagram's height.
    fn draw_notes(&self, canvas: &mut Canvas, dimensions: &[Dimension], mut y: f64) -> f64 {
        for breach in &self.breaches {
            canvas.text(MARGIN, y, breach, Font::bold(12.0, RED));
            y += 18.0;
        }
        if dimensions.iter().any(|dimension| dimension.colour() == AMBER) {
            let note =
                "In amber: the edges are known too loosely to tell whether the limit is kept.";
            canvas.text(MARGIN, y, note, Font::plain(11.0, AMBER));
            y += 16.0;
        }
        let mut note = "Measured values, with their limits below. Time is not to scale.".to_owned();
        if self.rules.list.iter().any(|rule| rule.assumed) {
            note += " * Assumed: a reading of the datasheet, not its own word.";
        }
        canvas.text(MARGIN, y, &note, Font::plain(11.0, FAINT));
        y + MARGIN
    }
}

/// The slope that an oscilloscope measured for this edge.
fn ramp(voltages: &Voltages, edge: &Edge) -> Option<Ramp> {
    voltages
        .ramps
        .iter()
        .copied()
        .find(|ramp| (ramp.change, ramp.start) == (edge.change, edge.earliest))
}
