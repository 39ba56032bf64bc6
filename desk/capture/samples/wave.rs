//! Finds the cycles of a square wave.

use crate::capture::pwm::Meter;
use paneld_model::units::{Span, Time};

/// How long the first pulse may wait for the second, so that 10 Hz is still seen as a wave.
const FIRST_PATIENCE: Span = Span::from_ms(100);
/// Cycles are averaged over this many samples, which gives their frequency to 0.2 %.
const SAMPLES_PER_READING: i64 = 500;

/// One unbroken run of pulses.
pub struct Wave {
    nominal: Span,
    resolution: Span,
    rose: Time,
    /// Set while the line is low.
    pub fell: Option<Time>,
    /// The last cycle's length; zero after a steady level.
    period: Option<Span>,
    /// The steady cycles that have not been reported: their count, length and high time.
    run: (u32, Span, Span),
}

impl Wave {
    pub fn new(rose: Time, nominal: Span, resolution: Span) -> Self {
        Self { nominal, resolution, rose, fell: None, period: None, run: Default::default() }
    }

    /// A line that has not moved for longer than this is no longer a wave.
    pub fn patience(&self) -> Span {
        let expected = self.nominal * 2;
        self.period.map_or(FIRST_PATIENCE, |period| period * 2).max(expected)
    }

    /// When the pulse after the last was due. The wave may have been stopped at any time until then.
    pub fn next_due(&self) -> Option<Time> {
        self.period.filter(|&period| period > Span::ZERO).map(|period| self.rose + period)
    }

    pub fn fall(&mut self, now: Time, meter: &mut Meter) {
        if now - self.rose > self.patience() {
            self.report(meter);
            meter.level();
            self.period = Some(Span::ZERO);
            self.rose = now;
        }
        self.fell = Some(now);
    }

    /// A cycle counts only if it is as long as the one before: a controller may cut one short
    /// when its duty changes.
    pub fn rise(&mut self, now: Time, meter: &mut Meter) {
        let Some(fell) = self.fell.take() else { return };
        let period = now - self.rose;
        let slack = period / 50 + self.resolution;
        let like = |last: Span| last <= period + slack && period <= last + slack;
        if period > Span::ZERO && fell > self.rose && self.period.is_some_and(like) {
            let (count, total, high) = self.run;
            self.run = (count + 1, total + period, high + (fell - self.rose));
            if self.run.1 >= self.resolution * SAMPLES_PER_READING {
                self.report(meter);
            }
        } else {
            self.report(meter);
        }
        (self.rose, self.period) = (now, Some(period));
    }

    /// Ends the wave at `now`.
    pub fn close(mut self, now: Time, meter: &mut Meter) {
        if self.fell.is_none() {
            self.fall(now, meter);
        }
        self.report(meter);
    }

    /// A short remainder is too coarse to add to what longer readings have shown.
    fn report(&mut self, meter: &mut Meter) {
        let (count, total, high) = std::mem::take(&mut self.run);
        if count > 0 && total >= self.resolution * (SAMPLES_PER_READING / 5) {
            meter.cycles(count, total, high, self.resolution);
        }
    }
}
