//! Finds a capture's format, and takes it through that format's reader.

use std::io::{Read, Seek};

use super::error::{Error, Fault};
use super::judge::Judge;
use super::lines::Lines;
use super::map::Map;
use super::options::{Format, Options};
use super::table::Table;
use super::verification::Verification;
use super::{logic, scope, trace, vcd};
use paneld_model::profile::Setup;
use paneld_model::units::Time;

/// `input` is rewound only if it turns out to hold voltages.
pub fn verify(
    input: &mut (impl Read + Seek),
    setup: &Setup,
    options: &Options,
) -> Result<Verification, Error> {
    let map = Map::new(setup, &options.map)?;
    let mut lines = Lines::new(&mut *input)?;
    let format = options.format.map_or_else(|| recognise(lines.head()), Ok)?;
    let mut judge = Judge::new(setup, options);
    let seen = match format {
        Format::Vcd => vcd::read(&mut lines, &map, options, &mut judge),
        Format::Csv => logic::read(Table::open(lines, &map, options)?, options, &mut judge),
        Format::Ftrace => trace::read(&mut lines, setup, &map, options, &mut judge),
    };
    match seen {
        Err(no_level @ Error::Line(_, Fault::Voltage(_))) => {
            let mut found =
                scope::survey(reopen(input, &map, options)?, setup, options)?.ok_or(no_level)?;
            let mut judge = Judge::new(setup, options);
            let seen = scope::read(reopen(input, &map, options)?, &mut found, options, &mut judge)?;
            Ok(Verification { scope: Some(found), ..judge.finish(format, seen) })
        }
        seen => {
            let mut seen = seen?;
            if !options.thresholds.is_empty() {
                seen.warnings
                    .push("--threshold is not used, as the capture has no voltages".into());
            }
            Ok(judge.finish(format, seen))
        }
    }
}

/// Reads an oscilloscope's capture once more, and gives `take` each sample of its channels.
pub fn voltages(
    input: &mut (impl Read + Seek),
    setup: &Setup,
    options: &Options,
    mut take: impl FnMut(Time, &[f64]),
) -> Result<(), Error> {
    let table = reopen(input, &Map::new(setup, &options.map)?, options)?;
    scope::each_row(table, |now, volts| {
        take(now, volts);
        Ok(())
    })
    .map(drop)
}

fn reopen<'a, R: Read + Seek>(
    input: &'a mut R,
    map: &Map,
    options: &Options,
) -> Result<Table<&'a mut R>, Error> {
    input.rewind()?;
    Ok(Table::open(Lines::new(input)?, map, options)?)
}

/// By content, since a trace has no usual extension and a pipe has no name.
fn recognise(head: &[u8]) -> Result<Format, Fault> {
    let text = String::from_utf8_lossy(head);
    let starts = |words: &[&str]| {
        text.lines().any(|line| words.iter().any(|word| line.trim_start().starts_with(word)))
    };
    match head {
        [b'P', b'K', 3, 4, ..] => Err(Fault::Archive),
        [0x17, 0x08, 0x44, ..] => Err(Fault::BinaryTrace),
        [0x1f, 0x8b, ..] => Err(Fault::Compressed),
        _ if head.contains(&0) => Err(Fault::NotText),
        _ if text.trim().is_empty() => Err(Fault::Empty),
        _ if starts(&["$timescale", "$var", "$date", "$version", "$scope", "$comment"]) => {
            Ok(Format::Vcd)
        }
        _ if starts(&["# tracer:", "cpus="]) || text.lines().any(trace::is_event) => {
            Ok(Format::Ftrace)
        }
        _ => Ok(Format::Csv),
    }
}
