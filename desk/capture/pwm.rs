//! The dimming signal's frequency and duty, against the converter's limits.

use paneld_model::profile::{DimmingSource, Setup};
use paneld_model::sequence::Verdict;
use paneld_model::units::{Span, trimmed};

/// A setting is rounded to whole nanoseconds, and a controller rounds it again.
const ROUNDING: f64 = 1e-4;
/// The part of a cycle by which an analyser's edges may be out, even if it names no sample rate.
const JITTER: f64 = 1e-3;

/// The range that a quantity covered, and its limits.
#[derive(Clone, Debug)]
pub struct Figure {
    /// Its name in JSON.
    pub key: &'static str,
    pub name: &'static str,
    unit: &'static str,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub range: Option<(f64, f64)>,
    broken: bool,
}

impl Figure {
    fn new(key: &'static str, name: &'static str, unit: &'static str) -> Self {
        Self { key, name, unit, min: None, max: None, range: None, broken: false }
    }

    /// `value` may be wrong by `error` either way.
    fn add(&mut self, value: f64, error: f64) {
        let (low, high) = self.range.unwrap_or((value, value));
        self.range = Some((low.min(value), high.max(value)));
        let error = error + value * ROUNDING;
        self.broken |= self.min.is_some_and(|min| value + error < min)
            || self.max.is_some_and(|max| value - error > max);
    }

    pub fn verdict(&self) -> Verdict {
        match self.margin() {
            None => Verdict::NotChecked,
            Some(_) if self.broken => Verdict::Broken,
            Some(_) => Verdict::Kept,
        }
    }

    /// The distance to the nearer limit.
    pub fn margin(&self) -> Option<f64> {
        let (low, high) = self.range?;
        let margins = [self.min.map(|min| low - min), self.max.map(|max| max - high)];
        margins.into_iter().flatten().reduce(f64::min)
    }

    pub fn show(&self, value: f64) -> String {
        format!("{} {}", trimmed(value, 1), self.unit)
    }

    pub fn limits(&self) -> String {
        match (self.min, self.max) {
            (Some(min), Some(max)) => format!("{} to {}", self.show(min), self.show(max)),
            (Some(min), None) => format!("at least {}", self.show(min)),
            (None, Some(max)) => format!("at most {}", self.show(max)),
            (None, None) => "none given".to_owned(),
        }
    }

    pub fn measured(&self) -> Option<String> {
        let (low, high) = self.range.map(|(low, high)| (self.show(low), self.show(high)))?;
        Some(if low == high { low } else { format!("{low} to {high}") })
    }

    pub fn breach(&self) -> Option<String> {
        let measured = self.measured().filter(|_| self.broken)?;
        Some(format!("{} was {measured}; the limit is {}", self.name, self.limits()))
    }
}

pub struct Meter {
    /// The period that the converter expects.
    pub nominal: Span,
    dims: bool,
    frequency: Figure,
    duty: Figure,
    /// The line stood high for longer than any cycle.
    stood_high: bool,
}

impl Meter {
    pub fn new(setup: &Setup, real_board: bool) -> Self {
        let mut frequency = Figure::new("frequency_hz", "PWM frequency", "Hz");
        let mut duty = Figure::new("duty_percent", "PWM duty", "%");
        // The stand-in board's converter is made up, and an analogue input has a filter ahead.
        let known = real_board || setup.panel.backlight.is_some();
        let direct = setup.config.brightness.source == DimmingSource::Pwm;
        if let Some(backlight) = setup.backlight().filter(|_| known && direct) {
            frequency.min = backlight.pwm.min.map(|min| min.hz());
            frequency.max = backlight.pwm.max.map(|max| max.hz());
            duty.min = Some(backlight.lowest_duty.0);
        }
        let nominal = setup.dimmer().map(|(_, frequency)| frequency.period());
        let dims = nominal.is_some();
        Self { nominal: nominal.unwrap_or_default(), dims, frequency, duty, stood_high: false }
    }

    /// What the kernel was asked for, in nanoseconds.
    pub fn setting(&mut self, period: f64, high: f64) {
        self.frequency.add(1e9 / period, 0.0);
        self.duty.add(100.0 * high / period, 0.0);
    }

    /// Whole cycles that lasted `total`, of which `high` was high, sampled every `resolution`.
    pub fn cycles(&mut self, count: u32, total: Span, high: Span, resolution: Span) {
        let (count, total, sample) = (f64::from(count), total.as_secs(), resolution.as_secs());
        let hz = count / total;
        self.frequency.add(hz, hz * (sample / (total - sample).max(sample)).max(JITTER));
        // Every pulse may be a sample out in the same direction.
        self.duty.add(100.0 * high.as_secs() / total, 100.0 * (sample * hz).max(JITTER));
    }

    pub fn level(&mut self) {
        self.stood_high = true;
    }

    /// A line that was only ever a level may be a mere "PWM is running", so it proves no duty.
    pub fn figures(mut self) -> Vec<Figure> {
        if self.stood_high && self.duty.range.is_some() {
            self.duty.add(100.0, 0.0);
        }
        if self.dims { vec![self.frequency, self.duty] } else { Vec::new() }
    }
}
