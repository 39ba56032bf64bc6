//! Finds one channel's edges in its voltages.
//!
//! An edge is believed once the voltage is well past the middle, which noise and ringing do not
//! reach. It is then dated back to where it crossed its first threshold, and a rail's lasts until
//! it crosses its second.

use crate::capture::verification::Levels;
use paneld_model::units::{Span, Time};

/// A rail that stays this far from its level for so long, and comes back, is worth a warning.
const SAG_DEPTH: f64 = 0.2;
const SAG_TIME: Span = Span::from_ms(2);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transition {
    pub high: bool,
    pub start: Time,
    pub end: Time,
    /// Both thresholds were seen to be crossed, so its length is a rise or a fall time.
    pub whole: bool,
}

#[derive(Clone, Copy)]
struct Sample {
    time: Time,
    /// Rises as the signal comes on.
    volts: f64,
}

/// When a noisy voltage passed a threshold: the time since which it has been beyond it more often
/// than not. The first or the last crossing would make every slope seem longer or shorter.
#[derive(Clone, Copy, Default)]
struct Crossing {
    since: Option<Time>,
    lead: Span,
}

pub struct Detector {
    sign: f64,
    swing: f64,
    /// By direction, falling and then rising: where an edge starts, and where it is believed.
    starts: [f64; 2],
    believed: [f64; 2],
    last: Sample,
    pub high: bool,
    leaving: Crossing,
    /// The signal was seen at rest, so the next edge's start will be seen too.
    rested: bool,
    /// An edge that is believed, and has yet to pass its second threshold for good.
    arriving: Option<(Transition, Crossing)>,
    sagged: Span,
    /// When it first sagged without switching.
    pub sag: Option<Time>,
}

impl Crossing {
    fn follow(&mut self, beyond: bool, crossed: Time, step: Span) {
        self.lead = if beyond { self.lead + step } else { (self.lead - step).max(Span::ZERO) };
        self.since = (beyond || self.lead > Span::ZERO).then(|| self.since.unwrap_or(crossed));
    }
}

impl Detector {
    pub fn new(levels: &Levels, time: Time, volts: f64) -> Self {
        let sign = levels.sign();
        let (low, high) = (levels.thresholds.0 * sign, levels.thresholds.1 * sign);
        let (off, on, middle) = (levels.off * sign, levels.on * sign, (low + high) / 2.0);
        let believed = match (low < high, off < middle && middle < on) {
            (true, _) => [middle - (high - low) / 8.0, middle + (high - low) / 8.0],
            (false, true) => [middle - (middle - off) * 0.4, middle + (on - middle) * 0.4],
            (false, false) => [middle - middle.abs() / 10.0, middle + middle.abs() / 10.0],
        };
        let volts = volts * sign;
        Self {
            sign,
            swing: (high - low) / 0.8,
            starts: [high, low],
            believed,
            last: Sample { time, volts },
            high: volts > middle,
            leaving: Crossing::default(),
            rested: volts <= low || volts >= high,
            arriving: None,
            sagged: Span::ZERO,
            sag: None,
        }
    }

    /// No edge that is still to be reported starts before this.
    pub fn settled_until(&self) -> Time {
        let arriving = self.arriving.map(|(transition, _)| transition.start);
        arriving.or(self.leaving.since).unwrap_or(self.last.time)
    }

    pub fn push(&mut self, time: Time, volts: f64, found: &mut impl FnMut(Transition)) {
        let now = Sample { time, volts: volts * self.sign };
        let (rising, step) = (!self.high, time - self.last.time);
        // The threshold at which the next edge starts is the one at which the last one ends.
        let threshold = self.starts[usize::from(rising)];
        let (left, crossed) = (self.past(now.volts, threshold) > 0.0, self.crossed(now, threshold));
        self.leaving.follow(left, crossed, step);
        self.rested |= !left;
        if let Some((transition, arrival)) = &mut self.arriving {
            arrival.follow(!left, crossed, step);
            match arrival.since {
                Some(end) if arrival.lead * 2 > end - transition.start => self.arrive(time, found),
                Some(_) => {}
                None => self.leaving = Crossing::default(),
            }
        }
        self.watch_sag(now, step);
        if self.past(now.volts, self.believed[usize::from(rising)]) > 0.0 {
            self.switch(now, found);
        }
        self.last = now;
    }

    /// How far `volts` is beyond `threshold`, in the direction of the next edge.
    fn past(&self, volts: f64, threshold: f64) -> f64 {
        if self.high { threshold - volts } else { volts - threshold }
    }

    /// Between two samples of a slope we interpolate. A step is dated like an analyser's, by the
    /// first sample that shows it.
    fn crossed(&self, now: Sample, threshold: f64) -> Time {
        let (before, change) = (self.last, now.volts - self.last.volts);
        let share = (threshold - before.volts) / change;
        if change.abs() > self.swing / 4.0 || !(0.0..1.0).contains(&share) {
            return now.time;
        }
        before.time + Span::from_ns(((now.time - before.time).as_ns() as f64 * share) as i64)
    }

    fn switch(&mut self, now: Sample, found: &mut impl FnMut(Transition)) {
        let start = self.leaving.since.unwrap_or(now.time);
        self.arrive(start, found);
        self.high = !self.high;
        let mut transition = Transition { high: self.high, start, end: start, whole: self.rested };
        (self.leaving, self.sagged) = (Crossing::default(), Span::ZERO);
        if self.swing == 0.0 {
            transition.whole = false;
            return found(transition);
        }
        let end = self.starts[usize::from(!self.high)];
        self.rested = self.past(now.volts, end) <= 0.0;
        let mut arrival = Crossing::default();
        arrival.follow(self.rested, self.crossed(now, end), now.time - self.last.time);
        self.arriving = Some((transition, arrival));
    }

    /// Reports the edge that is under way. One that never got there lasts until `cut`, so that a
    /// rail which is switched on again before it is empty has been off for no time at all.
    pub fn arrive(&mut self, cut: Time, found: &mut impl FnMut(Transition)) {
        if let Some((transition, arrival)) = self.arriving.take() {
            let end = arrival.since.unwrap_or(cut).min(cut).max(transition.start);
            self.rested &= arrival.since.is_some();
            found(Transition { end, whole: transition.whole && self.rested, ..transition });
        }
    }

    /// Gives up the start of an edge that has been in doubt for too long.
    pub fn forget_start(&mut self) {
        self.rested &= self.leaving.since.is_none();
        self.leaving = Crossing::default();
    }

    fn is_sagging(&self, volts: f64) -> bool {
        let depth = self.past(volts, self.starts[usize::from(!self.high)]);
        self.swing > 0.0 && self.arriving.is_none() && depth > self.swing * (SAG_DEPTH - 0.1)
    }

    fn watch_sag(&mut self, now: Sample, step: Span) {
        if self.high && self.rested && self.is_sagging(now.volts) {
            self.sagged = self.sagged + step;
        } else if self.past(now.volts, self.starts[0]) <= 0.0 {
            if self.sagged > SAG_TIME {
                self.sag.get_or_insert(now.time - self.sagged);
            }
            self.sagged = Span::ZERO;
        }
    }

    /// A rail that is well on its way when the capture ends has switched.
    pub fn finish(&mut self, found: &mut impl FnMut(Transition)) {
        if self.rested && self.is_sagging(self.last.volts) {
            self.switch(self.last, found);
        }
        self.arrive(self.last.time, found);
    }
}
