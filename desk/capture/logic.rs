//! A table whose channels are all 0 or 1.

use std::io::Read;

use super::error::{Error, Fault, quoted};
use super::judge::{Judge, Seen};
use super::options::Options;
use super::samples::Samples;
use super::table::{Table, Value};

/// Stops with `Fault::Voltage` at the first number that is no level.
pub fn read(table: Table<impl Read>, options: &Options, judge: &mut Judge) -> Result<Seen, Error> {
    let channels = table.channels.clone();
    let mut samples = Samples::new(judge, channels.clone(), table.sample_rate(), options.min_gap);
    // Each channel's last level, and whether it has had no data since.
    let mut states = vec![(false, false); channels.len()];
    let mut paused = true;
    table.each(|now, values| {
        // The first row without data shows how long the levels lasted, and the others nothing.
        let blank = values.iter().all(|&value| value == Value::Missing);
        if std::mem::replace(&mut paused, blank) && blank {
            return Ok(());
        }
        samples.advance(now)?;
        for (index, (&value, (level, in_gap))) in values.iter().zip(&mut states).enumerate() {
            let high = match value {
                Value::Number(0.0) => false,
                Value::Number(1.0) => true,
                Value::Number(volts) => return Err(Fault::Voltage(quoted(&volts.to_string()))),
                Value::Missing => {
                    *in_gap = true;
                    continue;
                }
            };
            if *in_gap && high != *level {
                return Err(Fault::EdgeInGap(channels[index].signal));
            }
            (*level, *in_gap) = (high, false);
            samples.set(index, high);
        }
        Ok(())
    })?;
    Ok(samples.finish()?)
}
