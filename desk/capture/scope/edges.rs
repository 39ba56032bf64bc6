//! The second reading of an oscilloscope's table, for its edges.

use std::io::Read;

use super::detector::{Detector, Transition};
use super::filter::Median;
use super::survey::each_row;
use crate::capture::error::{Error, Fault};
use crate::capture::judge::{Judge, Seen};
use crate::capture::map::Channel;
use crate::capture::options::Options;
use crate::capture::samples::Samples;
use crate::capture::slope::{Ramp, Slope};
use crate::capture::table::Table;
use crate::capture::verification::Scope;
use paneld_model::sequence::Signal;
use paneld_model::units::{Frequency, Span, Time, trimmed};

/// The most edges that wait for a slower channel's to end.
const MAX_WAITING: usize = 1 << 15;
/// With this many samples in a PWM cycle, no real pulse is a single sample long.
const SAMPLES_PER_CYCLE: i64 = 50;

/// One channel, during the second reading.
struct Input {
    median: Median,
    filtered: bool,
    detector: Option<Detector>,
    /// The lone samples that would have been edges.
    spikes: u64,
}

/// Puts the channels' edges in order of time, and hands them on.
struct Edges<'a> {
    samples: Samples<'a>,
    scope: &'a mut Scope,
    channels: &'a [Channel],
    inputs: Vec<Input>,
    waiting: Vec<(usize, Transition)>,
}

/// Finds the edges by `scope`'s levels, and adds the rails' slopes to it.
pub fn read(
    table: Table<impl Read>,
    scope: &mut Scope,
    options: &Options,
    judge: &mut Judge,
) -> Result<Seen, Error> {
    let (channels, resolution) = (table.channels.clone(), scope.resolution);
    let dense = resolution * SAMPLES_PER_CYCLE <= judge.pwm.nominal;
    let input = |channel: &Channel| Input {
        median: Median::default(),
        filtered: match channel.signal {
            Signal::Pwm => dense,
            // With a least gap, a clock or DE may be probed, of which a scope sees stray samples.
            Signal::Lvds => options.min_gap == Span::ZERO,
            _ => true,
        },
        detector: None,
        spikes: 0,
    };
    let inputs = channels.iter().map(input).collect();
    let rate = Frequency::from_hz(1.0 / resolution.as_secs());
    let samples = Samples::new(judge, channels.clone(), Some(rate), options.min_gap);
    let mut edges = Edges { samples, scope, channels: &channels, inputs, waiting: Vec::new() };
    // The filter gives each sample one row late.
    let mut last = None;
    let skipped = each_row(table, |now, volts| edges.row(last.replace(now), volts))?;
    let volts: Vec<f64> = edges.inputs.iter().filter_map(|input| input.median.last()).collect();
    edges.row(last, &volts)?;
    let mut seen = edges.finish(last.ok_or(Fault::NoSamples)?, options)?;
    if skipped > 0 {
        seen.warnings
            .push(format!("rows with an empty or clipped value ({skipped}) were left out"));
    }
    Ok(seen)
}

impl Edges<'_> {
    /// `time` is that of the row before `volts`.
    fn row(&mut self, time: Option<Time>, volts: &[f64]) -> Result<(), Fault> {
        for (index, (input, &next)) in self.inputs.iter_mut().zip(volts).enumerate() {
            let (Some((raw, filtered)), Some(time)) = (input.median.push(next), time) else {
                continue;
            };
            let (volts, levels) =
                (if input.filtered { filtered } else { raw }, &self.scope.levels[index]);
            input.spikes += u64::from(
                levels.moves() && (raw - volts).abs() > (levels.on - levels.off).abs() * 0.6,
            );
            match &mut input.detector {
                Some(detector) => {
                    detector.push(time, volts, &mut |found| self.waiting.push((index, found)))
                }
                None => {
                    self.samples.advance(time)?;
                    self.samples
                        .set(index, input.detector.insert(Detector::new(levels, time, volts)).high);
                }
            }
        }
        let Some(time) = time.filter(|_| !self.waiting.is_empty()) else { return Ok(()) };
        let mut settled = time;
        for (index, detector) in self.inputs.iter_mut().flat_map(|i| &mut i.detector).enumerate() {
            if self.waiting.len() > MAX_WAITING {
                detector.arrive(time, &mut |found| self.waiting.push((index, found)));
                detector.forget_start();
            }
            settled = settled.min(detector.settled_until());
        }
        self.release(settled)
    }

    /// Hands on the edges that started no later than `settled`.
    fn release(&mut self, settled: Time) -> Result<(), Fault> {
        // While one channel holds the others up, the first edge that waits is among the earliest.
        if self.waiting.first().is_none_or(|(_, first)| first.start > settled) {
            return Ok(());
        }
        self.waiting.sort_by_key(|(_, transition)| transition.start);
        let due = self.waiting.partition_point(|(_, transition)| transition.start <= settled);
        for (index, Transition { high, start, end, whole }) in self.waiting.drain(..due) {
            let change = self.channels[index].signal.to(high);
            if let Some(slope) = self.scope.slopes.iter_mut().find(|slope| slope.change == change) {
                let ramp = Ramp { change, start, length: end - start, whole };
                self.samples.judge.expect(ramp);
                if whole {
                    slope.add(ramp);
                    self.samples.judge.broken |= slope.breaks(ramp);
                }
            }
            self.samples.advance(start)?;
            self.samples.set(index, high);
        }
        Ok(())
    }

    fn finish(mut self, end: Time, options: &Options) -> Result<Seen, Fault> {
        for (index, detector) in self.inputs.iter_mut().flat_map(|i| &mut i.detector).enumerate() {
            detector.finish(&mut |found| self.waiting.push((index, found)));
        }
        self.release(end)?;
        self.samples.advance(end)?;
        let warnings = self.warnings(options);
        let mut seen = self.samples.finish()?;
        seen.warnings.extend(warnings);
        Ok(seen)
    }

    fn warnings(&self, options: &Options) -> Vec<String> {
        let mut warnings = Vec::new();
        for ((channel, input), levels) in
            self.channels.iter().zip(&self.inputs).zip(&self.scope.levels)
        {
            let Some(detector) = &input.detector else { continue };
            let (signal, rest) = (channel.signal, trimmed(levels.off, 2));
            let given = options.thresholds.iter().any(|given| channel.is_called(&given.name));
            let is_rail = self.scope.slopes.iter().any(|slope| slope.change.signal == signal);
            if !levels.moves() && !given {
                let level = if detector.high { "high" } else { "low" };
                warnings.push(format!(
                    "{signal} stays near {rest} V, which is taken as {level}; check its probe, or \
                     give --threshold"
                ));
            } else if is_rail && levels.off / levels.on > 0.1 && !given {
                warnings.push(format!(
                    "{signal} rests at {rest} V while it is off; is something feeding it?"
                ));
            }
            if let Some(time) = detector.sag {
                let time = time - Time::ZERO;
                warnings.push(format!("{signal} sagged by over a fifth at {time}, and came back"));
            }
            if input.spikes > 0 {
                let count = input.spikes;
                warnings.push(format!(
                    "{signal} has spikes of a single sample ({count}), which are taken as noise"
                ));
            }
        }
        warnings.extend(self.scope.slopes.iter().filter_map(Slope::warning));
        warnings
    }
}
