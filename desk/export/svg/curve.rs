//! An oscilloscope's own waveforms, thinned to what a drawing can show.

use std::collections::BTreeMap;

use super::axis::Axis;
use super::canvas::{Canvas, FAINT, Font, INK, RULE};
use super::trace::Strip;
use crate::capture::{Levels, Ramp, Slope, Verification};
use paneld_model::sequence::Signal;
use paneld_model::units::{Time, trimmed};

/// What an oscilloscope adds to a diagram. The default adds nothing.
#[derive(Default)]
pub struct Voltages {
    /// The first and the last time that are drawn.
    pub(super) span: Option<(Time, Time)>,
    pub(super) ramps: Vec<Ramp>,
    pub(super) slopes: Vec<Slope>,
    pub(super) curves: Vec<Curve>,
}

pub struct Curve {
    pub signal: Signal,
    levels: Levels,
    /// The samples that fall in each pixel across.
    columns: BTreeMap<i32, Column>,
}

#[derive(Clone, Copy)]
struct Column {
    x: f64,
    first: f64,
    lowest: f64,
    highest: f64,
    last: f64,
}

impl Voltages {
    /// With no samples yet: `Diagram::plot` adds them.
    pub fn new(found: &Verification) -> Option<Self> {
        let (scope, excerpt) = (found.scope.as_ref()?, &found.excerpt);
        let curve = |(signal, levels)| Curve { signal, levels, columns: BTreeMap::new() };
        let signals = found.channels.iter().map(|channel| channel.signal);
        Some(Self {
            span: Some((excerpt.after.unwrap_or(found.start), excerpt.cut.unwrap_or(found.end))),
            ramps: excerpt.ramps(),
            slopes: scope.slopes.clone(),
            curves: signals.zip(scope.levels.iter().copied()).map(curve).collect(),
        })
    }

    pub(super) fn add(&mut self, axis: &Axis, time: Time, volts: &[f64]) {
        if !self.span.is_some_and(|(start, end)| (start..=end).contains(&time)) {
            return;
        }
        let x = axis.x(time);
        for (curve, &v) in self.curves.iter_mut().zip(volts) {
            let new = Column { x, first: v, lowest: v, highest: v, last: v };
            let column = curve.columns.entry(x as i32).or_insert(new);
            (column.lowest, column.highest) = (column.lowest.min(v), column.highest.max(v));
            column.last = v;
        }
    }
}

impl Curve {
    /// Scaled to fill `strip`, with its levels written beside it and a rail's thresholds dashed.
    pub fn draw(&self, canvas: &mut Canvas, strip: &Strip) {
        let Levels { off, on, thresholds: (start, end) } = self.levels;
        let reached = self.columns.values().flat_map(|column| [column.lowest, column.highest]);
        let (least, most) = (reached.chain([off, on, start, end]))
            .fold((0.0_f64, 0.0_f64), |(least, most), volts| (least.min(volts), most.max(volts)));
        let y = |volts: f64| strip.top + strip.height * (most - volts) / (most - least).max(1e-9);
        for threshold in [start, end].into_iter().filter(|_| start != end) {
            let across = [(strip.left, y(threshold)), (strip.right, y(threshold))];
            canvas.path(&across, &format!("stroke=\"{RULE}\" stroke-dasharray=\"3 3\""));
        }
        let mut points = Vec::new();
        for &Column { x, first, lowest, highest, last } in self.columns.values() {
            let extremes = if first > last { [highest, lowest] } else { [lowest, highest] };
            points.extend([first, extremes[0], extremes[1], last].map(|volts| (x, y(volts))));
        }
        points.dedup_by(|a, b| a.0 == b.0 && (a.1 - b.1).abs() < 0.1);
        canvas
            .path(&points, &format!("class=\"volts\" stroke=\"{INK}\" stroke-linejoin=\"round\""));
        for level in [Some(on), (off != on).then_some(off)].into_iter().flatten() {
            let label = format!("{} V", trimmed(level, 2));
            canvas.text(strip.right + 6.0, y(level) + 3.5, &label, Font::plain(10.0, FAINT));
        }
    }
}
