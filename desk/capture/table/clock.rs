//! Gives each row of a table its time.
//!
//! A time that is read in the wrong unit turns a breach into a pass. So nothing here guesses:
//! whatever leaves the time in doubt is refused.

use super::cells::{self, time_unit};
use super::layout::Layout;
use crate::capture::error::{Fault, quoted};
use crate::capture::options::{Options, TimeUnit};
use paneld_model::text::decimal;
use paneld_model::units::{Frequency, Time};

const TIME_WORDS: [&str; 6] = ["time", "timestamp", "t", "elapsed", "x", "x-axis"];
/// A column of these has a unit of time, and yet is not the time.
const LENGTH_WORDS: [&str; 9] =
    ["delta", "δ", "δt", "dt", "diff", "duration", "interval", "period", "width"];
/// Bounds the work that a very wide table makes for each row.
const MOST_WATCHED: usize = 64;

#[derive(Clone, Copy)]
enum Source {
    Column {
        index: usize,
        unit: TimeUnit,
    },
    /// A column that counts at `hz`, or else the row's own number, from `start` seconds.
    Count {
        index: Option<usize>,
        hz: f64,
        start: f64,
    },
}

pub struct Clock {
    source: Source,
    /// The sample rate, where the file or the user gives it.
    pub rate: Option<Frequency>,
    rows: i64,
    /// The decimal mark, which settles a time such as `1,500`.
    mark: char,
    last_count: Option<i64>,
    /// The time column's heading and step, if it has no unit and counts only if it is even.
    even: Option<(String, i64)>,
    /// Other channels' own time columns, which must agree with the first.
    twins: Vec<usize>,
    watched: Vec<Watched>,
}

/// A column that is not used, and must not turn out to have been the time.
struct Watched {
    index: usize,
    name: String,
    last: Option<String>,
    rises: u64,
    fell: bool,
    /// It has gone up by one in every row, as a row's number does.
    counts: bool,
}

impl Clock {
    /// `used` are the channels' columns.
    pub fn new(layout: &Layout, used: &[usize], options: &Options) -> Result<Self, Fault> {
        let spare = || (0..layout.names.len()).filter(|index| !used.contains(index));
        let mut clock = Self {
            source: Source::Count { index: None, hz: 1.0, start: 0.0 },
            rate: options.sample_rate.or(layout.sample_rate),
            rows: 0,
            mark: if layout.delimiter == b';' { ',' } else { '.' },
            last_count: None,
            even: None,
            twins: Vec::new(),
            watched: Vec::new(),
        };
        let has = |index: usize, words: &[&str]| {
            cells::words(&layout.names[index]).iter().any(|word| words.contains(&word.as_str()))
        };
        let unit = |index: usize| time_unit(&layout.names[index]).or(time_unit(layout.unit(index)));
        let is_time = |index: usize| {
            let bare_unit = cells::words(&layout.names[index]).len() == 1 && unit(index).is_some();
            let leads = layout.names[..index].iter().all(String::is_empty);
            let fits = has(index, &TIME_WORDS) || bare_unit || leads && unit(index).is_some();
            fits && !has(index, &LENGTH_WORDS)
        };
        let mut times: Vec<usize> = spare().filter(|&index| is_time(index)).collect();
        times.sort_by_key(|&index| unit(index).is_none());
        let doubtful = spare().find(|&index| unit(index).is_some() || has(index, &TIME_WORDS));
        let whole =
            |index: usize| layout.first.get(index).is_some_and(|c| c.parse::<u64>().is_ok());
        let numbered = |&index: &usize| has(index, &["x"]) && whole(index);

        clock.source = match (times.first().copied(), layout.steps) {
            (index, Some((start, step))) if index.as_ref().is_none_or(numbered) => {
                clock.stated_rate(Some(Frequency::from_hz(1.0 / step)), options)?;
                Source::Count { index, hz: 1.0 / step, start }
            }
            (Some(index), _) => {
                let twin =
                    |&other: &usize| layout.sidebar || has(other, &["x"]) && has(index, &["x"]);
                clock.twins = times[1..].iter().copied().filter(twin).collect();
                clock.time_column(layout, index, unit(index), options)?
            }
            (None, _) => {
                if let Some(index) = doubtful {
                    return Err(Fault::NoTimeUnit(quoted(&layout.names[index])));
                }
                let counter =
                    spare().find(|&i| layout.names[i].to_lowercase().starts_with("sample"));
                let (source, index) =
                    clock.unnamed(layout, counter, !used.contains(&0), options)?;
                let others = spare().filter(|&other| Some(other) != index).take(MOST_WATCHED);
                clock.watched = others.map(|i| Watched::new(i, &layout.names[i])).collect();
                source
            }
        };
        Ok(clock)
    }

    /// Where the rate gives the times, the file and the user must agree on it.
    fn stated_rate(&mut self, stated: Option<Frequency>, options: &Options) -> Result<(), Fault> {
        if let (Some(stated), Some(given)) = (stated, options.sample_rate)
            && (stated.hz() / given.hz() - 1.0).abs() > 0.01
        {
            return Err(Fault::OtherRate(stated));
        }
        self.rate = options.sample_rate.or(stated);
        Ok(())
    }

    /// For a table in which no heading says which column is the time. Gives the column too.
    fn unnamed(
        &mut self,
        layout: &Layout,
        counter: Option<usize>,
        first_is_spare: bool,
        options: &Options,
    ) -> Result<(Source, Option<usize>), Fault> {
        if let Some(unit) = options.time_unit {
            let source = Source::Column { index: 0, unit };
            return first_is_spare.then_some((source, Some(0))).ok_or(Fault::NoClock);
        }
        self.stated_rate(layout.sample_rate, options)?;
        let hz = self.rate.ok_or(Fault::NoClock)?.hz();
        Ok((Source::Count { index: counter, hz, start: 0.0 }, counter))
    }

    fn time_column(
        &mut self,
        layout: &Layout,
        index: usize,
        unit: Option<TimeUnit>,
        options: &Options,
    ) -> Result<Source, Fault> {
        let name = &layout.names[index];
        let bare = unit.is_none() && cells::words(name).len() == 1 && layout.unit(index).is_empty();
        let count = |hz| Ok(Source::Count { index: Some(index), hz, start: 0.0 });
        // libsigrok 0.5 starts one step in, and counts in a step that is rounded down, of a unit
        // that it may not name.
        if let Some(rate) = self.rate.filter(|_| options.time_unit.is_none()).map(Frequency::hz) {
            let ticks = [1.0, 1e3, 1e6, 1e9].into_iter().find(|&ticks| ticks >= rate);
            let (ticks, first) = (ticks.unwrap_or(1e12), layout.first.get(index));
            let (step, first) =
                ((ticks / rate).floor(), first.and_then(|cell| cell.parse::<u64>().ok()));
            let one_step_in = first.is_some_and(|first| first as f64 == step);
            if layout.sigrok {
                self.stated_rate(layout.sample_rate, options)?;
            }
            if one_step_in && (layout.sigrok || bare) {
                self.even = (!layout.sigrok).then(|| (name.clone(), step as i64));
                return count(rate * step);
            }
            // With its first rows cut off, nothing shows whether the step was rounded.
            if layout.sigrok && bare && (first == Some(0) || step * rate == ticks) {
                return count(ticks);
            }
        }
        match (unit.or((bare && layout.in_seconds).then_some(TimeUnit::S)), options.time_unit) {
            (Some(own), Some(given)) if own != given => Err(Fault::OtherTimeUnit(quoted(name))),
            (Some(unit), _) | (_, Some(unit)) => Ok(Source::Column { index, unit }),
            (None, None) => Err(Fault::NoTimeUnit(quoted(name))),
        }
    }

    /// The time of a row that repeats the last, if rows are merely counted.
    pub fn repeat(&mut self) -> Option<Time> {
        let Source::Count { index: None, hz, start } = self.source else { return None };
        self.watched.iter_mut().for_each(|column| column.counts = false);
        self.rows += 1;
        Some(counted(self.rows - 1, hz, start))
    }

    pub fn time(&mut self, row: &[&str]) -> Result<Time, Fault> {
        let cell = |index: usize| row.get(index).copied().ok_or(Fault::ShortRow(index + 1));
        self.watched.iter_mut().for_each(|column| column.see(cell(column.index).unwrap_or("")));
        self.rows += 1;
        match self.source {
            Source::Column { index, unit } => {
                let text = cell(index)?;
                let grouped =
                    || decimal::grouped(text, self.mark).ok().map(|value| value.to_string());
                let now = decimal::scaled(text, unit as i32)
                    .or_else(|| decimal::scaled(&grouped()?, unit as i32));
                // Nobody writes thousands of seconds to the second, so there the mark is decimal.
                if unit != TimeUnit::S {
                    self.mark = decimal::sure_mark(text).unwrap_or(self.mark);
                    decimal::settled(text, self.mark)?;
                }
                for &twin in &self.twins {
                    if decimal::scaled(cell(twin)?, unit as i32) != now {
                        return Err(Fault::TwoTimes);
                    }
                }
                now.map(Time).ok_or_else(|| Fault::NotATime(quoted(text)))
            }
            Source::Count { index: Some(index), hz, start } => {
                Ok(counted(self.count(cell(index)?)?, hz, start))
            }
            Source::Count { index: None, hz, start } => Ok(counted(self.rows - 1, hz, start)),
        }
    }

    fn count(&mut self, text: &str) -> Result<i64, Fault> {
        let digits = text.strip_suffix(".0").or(text.strip_suffix(",0")).unwrap_or(text);
        let count = digits.parse::<i64>().map_err(|_| Fault::NotACount(quoted(text)))?;
        match (self.last_count.replace(count), &self.even) {
            (Some(0), _) if count == 0 => Err(Fault::TimeStandsStill),
            (Some(last), Some((name, step))) if count.checked_sub(last) != Some(*step) => {
                Err(Fault::NoTimeUnit(quoted(name)))
            }
            _ => Ok(count),
        }
    }

    /// Only the whole table shows whether a column that was passed over held the times.
    pub fn finish(&self) -> Result<(), Fault> {
        let counted = matches!(self.source, Source::Count { .. });
        let suspect = |c: &&Watched| c.rises >= 2 && !c.fell && !(c.counts && counted);
        self.watched
            .iter()
            .find(suspect)
            .map_or(Ok(()), |c| Err(Fault::LooksLikeTime(quoted(&c.name))))
    }
}

impl Watched {
    fn new(index: usize, name: &str) -> Self {
        Self { index, name: name.to_owned(), last: None, rises: 0, fell: false, counts: true }
    }

    fn see(&mut self, cell: &str) {
        if self.fell || !cell.contains(|c: char| c.is_ascii_digit()) {
            return;
        }
        let Some(last) = self.last.replace(cell.to_owned()) else { return };
        // A time of day, a date or a number with its unit rises as its text does.
        let step = match decimal::plain(cell).zip(decimal::plain(&last)) {
            Some((now, before)) => now - before,
            None => f64::from((cell.len(), cell).cmp(&(last.len(), &last)) as i8) / 2.0,
        };
        self.fell = step < 0.0 && decimal::plain(cell).is_some();
        self.rises += u64::from(step > 0.0);
        self.counts &= step == 1.0;
    }
}

fn counted(count: i64, hz: f64, start: f64) -> Time {
    Time((start * 1e9 + count as f64 * 1e9 / hz).round() as i64)
}
