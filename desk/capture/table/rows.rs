//! Reads a table's rows as a time and a value for each channel.

use std::io::Read;

use super::cells::{self, Value};
use super::clock::Clock;
use super::layout::{self, Layout};
use crate::capture::error::{Error, Fault, quoted};
use crate::capture::lines::Lines;
use crate::capture::map::{Channel, Map};
use crate::capture::options::Options;
use paneld_model::text;
use paneld_model::units::{Frequency, Time};

/// As many as any analyser that exports its channels as one word has.
const BITS: usize = 16;

#[derive(Clone, Copy)]
enum Column {
    /// `scale` makes its numbers volts.
    Whole {
        index: usize,
        scale: f64,
    },
    Bit {
        index: usize,
        bit: usize,
        radix: u32,
    },
}

pub struct Table<R> {
    lines: Lines<R>,
    pub channels: Vec<Channel>,
    rows: Rows,
}

struct Rows {
    layout: Layout,
    clock: Clock,
    /// One for each channel.
    columns: Vec<Column>,
    values: Vec<Value>,
    last_line: String,
}

impl<R: Read> Table<R> {
    pub fn open(lines: Lines<R>, map: &Map, options: &Options) -> Result<Self, Fault> {
        let layout = Layout::read(&text::decode(lines.head()), map).ok_or(Fault::NoSamples)?;
        let (mut names, mut all) = (Vec::new(), Vec::new());
        for (index, name) in layout.names.iter().enumerate() {
            if let Some(radix) = cells::word_radix(name) {
                names.extend((0..BITS).map(|bit| bit.to_string()));
                all.extend((0..BITS).map(|bit| Column::Bit { index, bit, radix }));
            } else {
                let scale = cells::volts(name).or(cells::volts(layout.unit(index)));
                names.push(name.clone());
                all.push(Column::Whole { index, scale: scale.unwrap_or(1.0) });
            }
        }
        let found = map.resolve(&names)?.into_iter();
        let (columns, channels): (Vec<_>, _) =
            found.map(|(at, channel)| (all[at], channel)).unzip();
        let used: Vec<usize> = columns.iter().map(|column| column.index()).collect();
        let clock = Clock::new(&layout, &used, options)?;
        let rows = Rows { layout, clock, columns, values: Vec::new(), last_line: String::new() };
        Ok(Self { lines, channels, rows })
    }

    pub fn sample_rate(&self) -> Option<Frequency> {
        self.rows.clock.rate
    }

    /// Gives `take` each row's time and a value for each of `channels`.
    pub fn each(
        self,
        mut take: impl FnMut(Time, &[Value]) -> Result<(), Fault>,
    ) -> Result<(), Error> {
        let Self { mut lines, mut rows, .. } = self;
        let (mut skip, mut span, mut count) = (rows.layout.skip, None, 0_u64);
        lines.each(|line| {
            if skip > 0 || layout::is_comment(line, true) || layout::is_empty(line) {
                skip = skip.saturating_sub(1);
                return Ok(());
            }
            let now = rows.read(line)?;
            let (start, last) = span.unwrap_or((now, now));
            if now < last {
                return Err(Fault::Backwards);
            }
            (span, count) = (Some((start, now)), count + 1);
            take(now, &rows.values)
        })?;
        if count > 1 && span.is_some_and(|(start, end)| start == end) {
            return Err(Fault::TimeStandsStill.into());
        }
        Ok(rows.clock.finish()?)
    }
}

impl Rows {
    /// Leaves the row's values in `values`.
    fn read(&mut self, line: &str) -> Result<Time, Fault> {
        // Where rows have no times, nearly every one repeats the last.
        if line == self.last_line
            && let Some(now) = self.clock.repeat()
        {
            return Ok(now);
        }
        line.clone_into(&mut self.last_line);
        let unquoted;
        let row: Vec<&str> = if line.contains('"') {
            unquoted = cells::split(line, self.layout.delimiter);
            unquoted.iter().map(String::as_str).collect()
        } else {
            line.split(char::from(self.layout.delimiter)).map(str::trim).collect()
        };
        let surplus = row.get(self.layout.names.len()..).unwrap_or_default();
        if !self.layout.sidebar && surplus.iter().any(|cell| cells::is_number(cell)) {
            return Err(Fault::LongRow);
        }
        let now = self.clock.time(&row)?;
        self.values.clear();
        for column in &self.columns {
            let cell = row.get(column.index()).ok_or(Fault::ShortRow(column.index() + 1))?;
            self.values.push(column.value(cell).ok_or_else(|| Fault::NotAValue(quoted(cell)))?);
        }
        Ok(now)
    }
}

impl Column {
    fn index(self) -> usize {
        let (Self::Whole { index, .. } | Self::Bit { index, .. }) = self;
        index
    }

    fn value(self, cell: &str) -> Option<Value> {
        match (self, cells::value(cell)) {
            (Self::Whole { scale, .. }, Some(Value::Number(n))) => Some(Value::Number(n * scale)),
            (Self::Whole { .. }, value) => value,
            (Self::Bit { bit, radix, .. }, value) => match cells::word(cell, radix) {
                Some(word) => Some(Value::Number((word >> bit & 1) as f64)),
                None => value.filter(|&value| value == Value::Missing),
            },
        }
    }
}
