//! Finds the two voltages at which a channel rests, and the thresholds between them.

use std::collections::BTreeMap;

use crate::capture::verification::Levels;

/// A swing of this much is real, and a channel that rests this far from 0 V is on.
const SURE_VOLTS: f64 = 0.9;
/// A smaller swing, as through a divider, must be this large and span this many of the scope's steps.
const LEAST_VOLTS: f64 = 0.2;
const LEAST_STEPS: f64 = 4.0;

/// How often each voltage came. The bins are under 1 % wide, so there are only so many.
#[derive(Clone, Default)]
pub struct Histogram {
    /// Each bin's count and sum.
    bins: BTreeMap<u16, (f64, f64)>,
    first: Option<f64>,
    last: f64,
    /// The least change from one sample to the next, which is the scope's resolution.
    step: Option<f64>,
}

/// Voltages in rising order, each with its count.
type Bins = [(f64, f64)];

impl Histogram {
    pub fn add(&mut self, volts: f64) {
        let bin = self.bins.entry(((volts as f32).to_bits() >> 16) as u16).or_default();
        *bin = (bin.0 + 1.0, bin.1 + volts);
        let change = (volts - self.last).abs();
        if self.first.is_some() && change > 0.0 {
            self.step = Some(self.step.map_or(change, |step| step.min(change)));
        }
        (self.first, self.last) = (self.first.or(Some(volts)), volts);
    }

    /// `rail` gives it thresholds at 10 % and 90 %, and not one at 50 %.
    pub fn levels(&self, rail: bool) -> Levels {
        let mut bins: Vec<_> =
            self.bins.values().map(|&(count, sum)| (sum / count, count)).collect();
        bins.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((mut off, mut on)) = self.two_levels(&bins) else {
            let rest = median(&bins).unwrap_or_default();
            let threshold = if rail && rest < -SURE_VOLTS { -SURE_VOLTS } else { SURE_VOLTS };
            return Levels { off: rest, on: rest, thresholds: (threshold, threshold) };
        };
        if rail && off.abs() > on.abs() {
            (off, on) = (on, off);
        }
        // A rail that has only been seen on its way down has not shown where it ends.
        let began_there =
            self.first.is_some_and(|first| (first - off).abs() < (on - off).abs() / 10.0);
        if rail && off / on > 0.1 && !began_there {
            off = 0.0;
        }
        let at = |share: f64| off + share * (on - off);
        Levels { off, on, thresholds: if rail { (at(0.1), at(0.9)) } else { (at(0.5), at(0.5)) } }
    }

    /// The lower and the upper level, unless the channel has only one, and noise.
    fn two_levels(&self, bins: &Bins) -> Option<(f64, f64)> {
        // Overshoot can put the first split too high, but each next one is nearer the middle.
        let (mut low, mut high) = (bins.first()?.0, bins.last()?.0);
        let mut halves = bins.split_at(0);
        for _ in 0..8 {
            halves = bins.split_at(bins.partition_point(|bin| bin.0 < (low + high) / 2.0));
            (low, high) = (median(halves.0)?, median(halves.1)?);
        }
        let reach = (high - low) * 0.04;
        let (low, high) = (plateau(halves.0, reach, false)?, plateau(halves.1, reach, true)?);
        let distance =
            |&(volts, count): &(f64, f64)| ((volts - low).abs().min((volts - high).abs()), count);
        let mut distances: Vec<_> = bins.iter().map(distance).collect();
        distances.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (swing, noise) = (high - low, quantile(&distances, 0.25)?);
        let fine = swing >= LEAST_VOLTS && swing >= LEAST_STEPS * self.step?;
        // A rail that sags under its load has moved, and yet has not switched.
        let switched = swing >= low.abs().max(high.abs()) / 4.0;
        ((swing >= SURE_VOLTS || fine) && switched && swing > 12.0 * noise).then_some((low, high))
    }
}

/// The outermost voltage at which many samples lie within `reach`. Ringing lies further out, but
/// is brief; the tail of a slow fall may have more samples, but lies further in.
fn plateau(bins: &Bins, reach: f64, upper: bool) -> Option<f64> {
    let near = |volts: f64| {
        let from = bins.partition_point(|bin| bin.0 < volts - reach);
        &bins[from..bins.partition_point(|bin| bin.0 <= volts + reach).max(from)]
    };
    let totals = bins.iter().scan(0.0, |total, bin| {
        *total += bin.1;
        Some(*total)
    });
    let totals: Vec<f64> = [0.0].into_iter().chain(totals).collect();
    let below = |volts: f64| totals[bins.partition_point(|bin| bin.0 < volts)];
    let crowd = |volts: f64| below(volts + reach) - below(volts - reach);
    let most = bins.iter().map(|bin| crowd(bin.0)).fold(0.0, f64::max);
    let mut crowded = bins.iter().map(|bin| bin.0).filter(|&volts| crowd(volts) >= most / 5.0);
    let outermost = if upper { crowded.next_back() } else { crowded.next() };
    // That is the plateau's rim. Each median moves towards its middle.
    (0..16).try_fold(outermost?, |volts, _| median(near(volts)))
}

fn median(bins: &Bins) -> Option<f64> {
    quantile(bins, 0.5)
}

fn quantile(bins: &Bins, share: f64) -> Option<f64> {
    let mut left = bins.iter().map(|bin| bin.1).sum::<f64>() * share;
    let reached = bins.iter().find(|bin| {
        left -= bin.1;
        left <= 0.0
    });
    reached.map(|bin| bin.0)
}

impl Levels {
    /// With the user's thresholds. Only a rail keeps two.
    pub fn overruled(self, (low, high): (f64, f64), rail: bool) -> Self {
        let middle = (low + high) / 2.0;
        let thresholds = match (rail, rail && middle < 0.0) {
            (false, _) => (middle, middle),
            (true, false) => (low, high),
            (true, true) => (high, low),
        };
        Self { thresholds, ..self }
    }

    pub fn moves(&self) -> bool {
        self.off != self.on
    }

    /// -1 for a negative rail, whose voltage falls as it comes on.
    pub fn sign(&self) -> f64 {
        let (start, end) = self.thresholds;
        let falls = match (start == end, self.moves()) {
            (false, _) => end < start,
            (true, true) => self.on < self.off,
            (true, false) => start < 0.0,
        };
        if falls { -1.0 } else { 1.0 }
    }
}
