//! Tables of samples, as sigrok and Saleae export them and spreadsheets save them again.

use std::io::Read;

use super::judge::{Judge, Seen};
use super::samples::Samples;
use super::{Error, Lines, Options, map, nanoseconds, quoted};
use crate::units::{Frequency, Time};

/// What the lines above the first sample have said.
#[derive(Default)]
struct Preamble {
    sample_rate: Option<Frequency>,
    /// The channels in sigrok's comment. Its heading row gives only their units, by default.
    listed: Vec<String>,
    /// The last line that was no comment, and whether it names a signal.
    heading: Option<String>,
    named: bool,
}

/// What gives a row its time.
#[derive(Clone, Copy)]
enum Clock {
    Column {
        index: usize,
        unit_ns: i64,
    },
    /// A column that counts at this rate, or else the row's own number.
    Count {
        index: Option<usize>,
        rate: Frequency,
    },
}

struct Table<'a> {
    samples: Samples<'a>,
    delimiter: u8,
    clock: Clock,
    /// The column of each of the samples' channels.
    columns: Vec<usize>,
    rows: u64,
    last_row: String,
}

pub fn read(
    lines: &mut Lines<impl Read>,
    options: &Options,
    judge: &mut Judge,
) -> Result<Seen, Error> {
    let (mut preamble, mut judge, mut table) = (Preamble::default(), Some(judge), None::<Table>);
    lines.each(|line| {
        // Under the heading, a `#` may start a spreadsheet's error value.
        let hashed = line.starts_with("# ") || line.starts_with('#') && !preamble.named;
        if hashed || line.starts_with(';') || line.starts_with("META ") {
            preamble.comment(line);
            return Ok(());
        }
        if line.bytes().all(|byte| b",;\t \"".contains(&byte)) {
            return Ok(());
        }
        if let Some(judge) = judge.take_if(|_| preamble.ends_at(line, options)) {
            table = Some(preamble.open(line, options, judge)?);
        }
        table.as_mut().map_or(Ok(()), |table| table.row(line))
    })?;
    let message = "it has no samples; give a VCD, a CSV with a row of 0 and 1 for each sample, or \
                   the kernel's trace as text";
    table.ok_or_else(|| Error::File(message.to_owned()))?.samples.finish()
}

impl Preamble {
    fn comment(&mut self, line: &str) {
        let Some((key, value)) = line.split_once(':') else { return };
        let (key, value) = (key.to_lowercase(), value.trim_matches([' ', ',', ';', '\t']));
        if key.ends_with("samplerate") || key.ends_with("sample rate") {
            self.sample_rate = value.parse().or_else(|_| format!("{value} Hz").parse()).ok();
        } else if key.contains("channels (") {
            self.listed = value.split(',').map(|name| name.trim().to_owned()).collect();
        }
    }

    /// Whether `line` is the first sample. Under a heading that names a signal, only a row of
    /// units is not; elsewhere it must be all numbers, as a title is not.
    fn ends_at(&mut self, line: &str, options: &Options) -> bool {
        let cells = cells(line, delimiter(line));
        let is_level = |cell: &String| level(cell).is_some();
        let numeric = |cell: &String| is_level(cell) || nanoseconds(cell, 1).is_some();
        if self.named {
            return cells.iter().any(numeric);
        }
        let sample = cells.iter().all(|cell| numeric(cell) || cell.is_empty());
        if !sample {
            self.named = map::names_any(&cells, &options.map);
            self.heading = Some(line.to_owned());
        }
        sample
    }

    fn open<'a>(
        &self,
        first: &str,
        options: &Options,
        judge: &'a mut Judge,
    ) -> Result<Table<'a>, String> {
        let delimiter = delimiter(first);
        let first = cells(first, delimiter);
        let names = self.names(first.len(), delimiter);
        let rate = options.sample_rate.or(self.sample_rate);
        let (columns, channels) = map::resolve(&names, &options.map)?.into_iter().unzip();
        let clock = clock(&names, &first, rate, !self.listed.is_empty())?;
        let samples = Samples::new(judge, channels, rate, options.min_gap);
        Ok(Table { samples, delimiter, clock, columns, rows: 0, last_row: String::new() })
    }

    /// Columns that nothing names are called by their number, from 1.
    fn names(&self, width: usize, delimiter: u8) -> Vec<String> {
        let heading = self.heading.as_ref().map(|line| cells(line, delimiter));
        let mut names = heading.unwrap_or_else(|| (1..=width).map(|n| n.to_string()).collect());
        let unnamed = self.heading.is_none() || names.iter().any(|name| name == "logic");
        if let Some(first) = names.len().checked_sub(self.listed.len()).filter(|_| unnamed) {
            names.splice(first.., self.listed.iter().cloned());
        }
        names
    }
}

/// `first` is the first sample's row.
fn clock(
    names: &[String],
    first: &[String],
    rate: Option<Frequency>,
    sigrok: bool,
) -> Result<Clock, String> {
    let names: Vec<String> = names.iter().map(|name| name.to_lowercase()).collect();
    let timed = names.iter().enumerate().find_map(|(index, name)| Some((index, time_unit(name)?)));
    let Some((index, unit_ns)) = timed else {
        let rate = rate.ok_or(
            "it has no time column and no sample rate; head the column `Time [s]`, or give \
             `--sample-rate`, as in `--sample-rate 1MHz`",
        )?;
        return Ok(Clock::Count {
            index: names.iter().position(|n| n.starts_with("sample")),
            rate,
        });
    };
    // libsigrok 0.5 starts one step in, and counts in a step that is rounded down, of a unit that
    // it may not name.
    let step = first.get(index).and_then(|cell| cell.parse::<u16>().ok()).filter(|&step| step > 0);
    match (step.filter(|_| sigrok || names[index] == "time"), rate) {
        (Some(step), Some(rate)) => Ok(Clock::Count {
            index: Some(index),
            rate: Frequency::from_hz(rate.hz() * f64::from(step)),
        }),
        (Some(_), None) if names[index] == "time" => Err("its `Time` column has no unit; head it \
             `Time [s]` or `Time [us]`, or for sigrok's give `--sample-rate`"
            .to_owned()),
        (None, Some(rate)) if sigrok && names[index] == "time" => {
            let mut ticks = [1.0, 1e3, 1e6, 1e9].into_iter();
            let ticks = ticks.find(|&ticks| ticks >= rate.hz()).unwrap_or(1e12);
            Ok(Clock::Count { index: Some(index), rate: Frequency::from_hz(ticks) })
        }
        _ => Ok(Clock::Column { index, unit_ns }),
    }
}

/// The nanoseconds in one unit of the column with this heading, if it holds times.
fn time_unit(heading: &str) -> Option<i64> {
    let mut words = heading.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let first = words.next()?;
    let timed = ["time", "timestamp", "t"].contains(&first);
    match if timed { words.next().unwrap_or("s") } else { first } {
        "s" | "sec" | "seconds" => Some(1_000_000_000),
        "ms" | "milliseconds" => Some(1_000_000),
        "us" | "µs" | "μs" | "microseconds" => Some(1_000),
        "ns" | "nanoseconds" => Some(1),
        _ => None,
    }
}

impl Table<'_> {
    fn row(&mut self, line: &str) -> Result<(), String> {
        // Where rows have no times, nearly every one repeats the last.
        if let Clock::Count { index: None, rate } = self.clock {
            if line == self.last_row {
                return self.advance(counted(self.rows as i64, rate));
            }
            line.clone_into(&mut self.last_row);
        }
        if line.contains('"') {
            return self.take(cells(line, self.delimiter).iter().map(String::as_str));
        }
        self.take(line.split(char::from(self.delimiter)))
    }

    fn advance(&mut self, ns: i64) -> Result<(), String> {
        self.rows += 1;
        self.samples.advance(Time(ns))
    }

    fn take<'c>(&mut self, cells: impl Iterator<Item = &'c str>) -> Result<(), String> {
        let cells: Vec<&str> = cells.collect();
        let cell = |index: usize| {
            let short =
                || format!("this row ends before column {}; is the file cut short?", index + 1);
            cells.get(index).map(|cell| cell.trim()).ok_or_else(short)
        };
        let number = |index: usize, unit_ns: i64| {
            let text = cell(index)?;
            nanoseconds(text, unit_ns).ok_or_else(|| {
                format!("{} is not a time; export times as seconds from the start", quoted(text))
            })
        };
        let now = match self.clock {
            Clock::Column { index, unit_ns } => number(index, unit_ns)?,
            Clock::Count { index, rate } => {
                let count = index.map_or(Ok(self.rows as i64), |index| number(index, 1))?;
                if count == 0 && self.rows > 0 {
                    let message = "the samples' times are all 0; export without the time column";
                    return Err(message.to_owned());
                }
                counted(count, rate)
            }
        };
        self.advance(now)?;
        for (channel, &column) in self.columns.iter().enumerate() {
            let text = cell(column)?;
            let high = level(text).ok_or_else(|| {
                format!("{} is not 0 or 1; export the digital channels, not voltages", quoted(text))
            })?;
            self.samples.set(channel, high);
        }
        Ok(())
    }
}

/// The time of a count, in nanoseconds.
fn counted(count: i64, rate: Frequency) -> i64 {
    (count as f64 * 1e9 / rate.hz()).round() as i64
}

fn level(cell: &str) -> Option<bool> {
    match cell {
        "0" | "0.0" | "0,0" | "FALSE" | "False" | "false" => Some(false),
        "1" | "1.0" | "1,0" | "TRUE" | "True" | "true" => Some(true),
        _ => None,
    }
}

/// A comma is last, since beside any of the others it is a decimal comma.
fn delimiter(line: &str) -> u8 {
    b"\t;|".iter().copied().find(|byte| line.as_bytes().contains(byte)).unwrap_or(b',')
}

fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut builder = ::csv::ReaderBuilder::new();
    builder.has_headers(false).delimiter(delimiter).buffer_capacity(256);
    let record = builder.from_reader(line.as_bytes()).into_records().next().and_then(Result::ok);
    record.iter().flatten().map(|cell| cell.trim().trim_matches('"').to_owned()).collect()
}
