//! The first reading of an oscilloscope's table, for its levels.

use std::io::Read;

use super::filter::Median;
use super::levels::Histogram;
use crate::capture::error::{Error, Fault, quoted};
use crate::capture::options::Options;
use crate::capture::slope::Slope;
use crate::capture::table::{Table, Value};
use crate::capture::verification::Scope;
use paneld_model::profile::{Setup, SignalKind};
use paneld_model::sequence::Signal;
use paneld_model::units::{Span, Time};

/// Fewer rows than this show no levels, and are more likely an analyser's with a slip in them.
const FEWEST_ROWS: u64 = 8;

/// Gives `take` each row in which every channel has a voltage, and counts the others.
pub fn each_row(
    table: Table<impl Read>,
    mut take: impl FnMut(Time, &[f64]) -> Result<(), Fault>,
) -> Result<u64, Error> {
    let (mut volts, mut skipped) = (Vec::new(), 0);
    table.each(|now, values| {
        volts.clear();
        volts.extend(values.iter().filter_map(|value| match value {
            Value::Number(volts) => Some(*volts),
            Value::Missing => None,
        }));
        skipped += u64::from(volts.len() < values.len());
        if volts.len() < values.len() { Ok(()) } else { take(now, &volts) }
    })?;
    Ok(skipped)
}

/// Finds each channel's levels. Gives nothing if there are too few rows.
pub fn survey(
    table: Table<impl Read>,
    setup: &Setup,
    options: &Options,
) -> Result<Option<Scope>, Error> {
    let channels = table.channels.clone();
    let called = |name: &str| channels.iter().any(|channel| channel.is_called(name));
    if let Some(stray) = options.thresholds.iter().find(|given| !called(&given.name)) {
        return Err(Fault::StrayThreshold(quoted(&stray.name)).into());
    }
    let mut histograms = vec![(Median::default(), Histogram::default()); channels.len()];
    let (mut rows, mut last, mut resolution) = (0, None, Span::from_ns(1));
    each_row(table, |now, volts| {
        rows += 1;
        resolution = resolution.max(now - last.replace(now).unwrap_or(now));
        for (((median, histogram), &volts), channel) in
            histograms.iter_mut().zip(volts).zip(&channels)
        {
            if let Some((raw, filtered)) = median.push(volts) {
                // A PWM's pulses may be single samples, and its levels are plain enough without.
                histogram.add(if channel.signal == Signal::Pwm { raw } else { filtered });
            }
        }
        Ok(())
    })?;
    let mut scope = Scope { levels: Vec::new(), slopes: Vec::new(), resolution };
    for (channel, (median, mut histogram)) in channels.iter().zip(histograms) {
        median.last().into_iter().for_each(|volts| histogram.add(volts));
        // A channel that has to be inverted is a rail's switch, and not the rail.
        let rail = is_rail(setup, channel.signal) && !channel.inverted;
        let given = options.thresholds.iter().rfind(|given| channel.is_called(&given.name));
        let levels = histogram.levels(rail);
        let levels = given.map_or(levels, |given| levels.overruled(given.volts, rail));
        if levels.thresholds.0 != levels.thresholds.1 {
            let slope = |high| Slope::new(channel.signal.to(high), setup, resolution);
            scope.slopes.extend([true, false].map(slope));
        }
        scope.levels.push(levels);
    }
    Ok((rows >= FEWEST_ROWS).then_some(scope))
}

fn is_rail(setup: &Setup, signal: Signal) -> bool {
    match signal {
        Signal::Declared(name) => {
            setup.panel.signals.get(&name).is_some_and(|own| own.kind == SignalKind::Rail)
        }
        _ => matches!(signal, Signal::Vcc | Signal::Vbl),
    }
}
