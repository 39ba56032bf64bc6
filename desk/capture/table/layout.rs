//! What the lines above a table's first sample say. Every maker writes them differently:
//!
//! | Writer | Above the samples |
//! |---|---|
//! | sigrok | `; Samplerate: 1 MHz` and `; Channels (2/8): vcc, lvds`, then `logic,logic` |
//! | Saleae | `Time [s],Channel 0`, or `Time[s], Data[Hex]` |
//! | Tektronix | rows of settings, with `Horizontal Units,s`, then `TIME,CH1` |
//! | Tektronix TDS, older Siglent | nothing: the settings fill three columns beside the samples |
//! | Rigol | `X,CH1,Start,Increment` over `Sequence,Volt,-0.1,0.01`; `CH1V,t0 =-0.1, tInc = 0.01` |
//! | Siglent | rows of settings, then `Source,CH1` over `Second,Volt` |
//! | Keysight | `x-axis,1` over `second,Volt` |

use super::cells::{self, is_number};
use crate::capture::map::{self, Map};
use crate::capture::options::TimeUnit;
use paneld_model::text::decimal;
use paneld_model::units::Frequency;

/// The first cells of the rows that name channels, and yet have more settings under them.
const NAMING_KEYS: [&str; 4] = ["source", "label", "channel", "channel data"];
/// What Rigol gives as the unit of a column that counts the samples.
const COUNTERS: [&str; 2] = ["sequence", "counter"];
/// The columns that settings take when they stand beside the samples.
const SIDEBAR: usize = 3;

type Row = Vec<String>;

#[derive(Debug, Default)]
pub struct Layout {
    /// How many lines that are not blank stand above the first sample.
    pub skip: usize,
    pub delimiter: u8,
    /// The first sample's cells.
    pub first: Row,
    /// One for each column; by its number from 1 if the table has no heading.
    pub names: Row,
    /// The row of units, or none.
    pub units: Row,
    pub sidebar: bool,
    /// sigrok wrote it.
    pub sigrok: bool,
    pub sample_rate: Option<Frequency>,
    /// The settings say that times are in seconds.
    pub in_seconds: bool,
    /// The first sample's time and the step to each next one, in seconds, in place of a time column.
    pub steps: Option<(f64, f64)>,
}

/// Under a heading, a `#` may start a spreadsheet's error value.
pub fn is_comment(line: &str, headed: bool) -> bool {
    let hashed = line.starts_with("# ") || line.starts_with('#') && !headed;
    hashed || line.starts_with(';') && !line.starts_with(";;;") || line.starts_with("META ")
}

pub fn is_empty(line: &str) -> bool {
    line.bytes().all(|byte| b",;\t \"".contains(&byte))
}

impl Layout {
    /// `head` is the start of the file. Gives nothing if it has no sample.
    pub fn read(head: &str, map: &Map) -> Option<Self> {
        let lines = || head.lines().filter(|line| !line.trim_ascii_end().is_empty());
        let (mut layout, mut listed) = (Self::default(), Row::new());
        let (mut above, mut heading) = (Vec::<Row>::new(), None);
        for (index, line) in lines().enumerate() {
            if is_comment(line, heading.is_some()) {
                layout.comment(line, &mut listed);
                continue;
            }
            let delimiter = cells::delimiter(line);
            let mut row = cells::split(line, delimiter);
            if above.is_empty() && is_key(&row, "record length") {
                layout.sidebar = row.get(SIDEBAR + 1).is_some_and(|cell| !cell.is_empty());
                if layout.sidebar && is_number(&row[SIDEBAR]) {
                    let settings = lines().skip(index).take(32).map(|l| cells::split(l, delimiter));
                    return Some(Self::tds(index, delimiter, &settings.collect::<Vec<_>>()));
                }
            }
            if layout.sidebar {
                row.iter_mut().take(SIDEBAR).for_each(String::clear);
            }
            if is_sample(&row, heading.is_some()) {
                (layout.skip, layout.delimiter, layout.first) = (index, delimiter, row);
                layout.name_columns(&above, heading, listed, map);
                layout.find_steps();
                return Some(layout);
            }
            if !is_empty(line) {
                heading = heading.or(is_heading(&row, map).then_some(above.len()));
                layout.in_seconds |= is_key(&row, "horizontal units")
                    && row.get(1).and_then(|unit| cells::time_unit(unit)) == Some(TimeUnit::S);
                above.push(row);
            }
        }
        None
    }

    fn comment(&mut self, line: &str, listed: &mut Row) {
        let Some((key, value)) = line.split_once(':') else { return };
        let (key, value) = (key.to_lowercase(), value.trim_matches([' ', ',', ';', '\t']));
        if key.ends_with("samplerate") || key.ends_with("sample rate") {
            self.sample_rate = value.parse().or_else(|_| format!("{value} Hz").parse()).ok();
        } else if key.contains("channels (") {
            *listed = value.split(',').map(|name| name.trim().to_owned()).collect();
            self.sigrok = true;
        }
    }

    /// Each channel has a block of its own: settings, then times and volts.
    fn tds(skip: usize, delimiter: u8, rows: &[Row]) -> Self {
        let first = rows[0].clone();
        let mut names = vec![String::new(); first.len()];
        let blocks = (0..first.len()).filter(|&at| is_key(&first[at..], "record length"));
        for (number, at) in (1..).zip(blocks.filter(|at| at + SIDEBAR + 1 < first.len())) {
            let source = rows.iter().filter_map(|row| row.get(at..)).find(|r| is_key(r, "source"));
            let source = source.and_then(|row| row.get(1).cloned());
            names[at + SIDEBAR] = "Time [s]".to_owned();
            names[at + SIDEBAR + 1] = source.unwrap_or_else(|| format!("CH{number}"));
        }
        Self { skip, delimiter, first, names, sidebar: true, ..Self::default() }
    }

    /// `heading` is the row of `above` that names a signal, and `listed` sigrok's channels.
    fn name_columns(&mut self, above: &[Row], heading: Option<usize>, listed: Row, map: &Map) {
        let (units, rest) = match above.split_last() {
            Some((last, rest)) if is_units(last) => (Some(last), rest),
            _ => (None, above),
        };
        let inputs = |row: &&Row| {
            let named = |cell: &String| map::is_input(cell) || map.signal_named(cell).is_some();
            units.is_some() && !is_key(row, "label") && row.iter().any(named)
        };
        let names = heading.map(|index| &above[index]).or_else(|| rest.iter().rfind(inputs));
        let full = |row: &&Row| units.is_none_or(|units| width(row) >= width(units));
        let names = names.or(rest.last().filter(full)).or(units);
        let unnamed = names.is_none_or(|row| is_units(row) || row.iter().any(|n| n == "logic"));
        let numbers = || (1..=self.first.len()).map(|number| number.to_string()).collect();
        self.names = names.cloned().unwrap_or_else(numbers);
        self.units = units.cloned().unwrap_or_default();
        if let Some(first) = self.names.len().checked_sub(listed.len()).filter(|_| unnamed) {
            self.names.splice(first.., listed);
        }
        // The labels that were typed on the scope stand in for `--map`.
        let labels = above.iter().find(|row| is_key(row, "label"));
        let labels = labels.filter(|row| row.len() <= self.names.len() + 1).into_iter().flatten();
        for (name, label) in self.names.iter_mut().zip(labels).skip(1) {
            if map.signal_named(label).is_some() && !map.gives(name) {
                name.clone_from(label);
            }
        }
    }

    fn find_steps(&mut self) {
        let setting = |heading: &str, key: &str| {
            self.names.iter().enumerate().find_map(|(index, name)| match name.split_once('=') {
                Some((own, value)) if own.trim().eq_ignore_ascii_case(key) => {
                    decimal::plain(value.trim())
                }
                _ if name.eq_ignore_ascii_case(heading) => [&self.units, &self.first]
                    .iter()
                    .find_map(|row| decimal::plain(row.get(index)?)),
                _ => None,
            })
        };
        let step = setting("increment", "tinc").filter(|step| (1e-15..1e6).contains(step));
        self.steps = step.map(|step| (setting("start", "t0").unwrap_or_default(), step));
    }

    pub fn unit(&self, column: usize) -> &str {
        self.units.get(column).map_or("", String::as_str)
    }
}

fn is_key(row: &[String], key: &str) -> bool {
    row.first().is_some_and(|cell| cell.trim_end_matches(':').eq_ignore_ascii_case(key))
}

/// Up to its last cell that is not empty.
fn width(row: &[String]) -> usize {
    row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

fn is_heading(row: &[String], map: &Map) -> bool {
    let wanted = |cell: &String| {
        let given = !is_number(cell) && map.gives(cell);
        given || map.signal_named(cell).is_some() || cells::word_radix(cell).is_some()
    };
    let first = row.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    // A setting may name a channel too, as `Trigger Source,CH1` does.
    let setting = NAMING_KEYS.iter().any(|key| is_key(&row[first..], key))
        || cells::words(row.get(first).map_or("", String::as_str)).contains(&"source".to_owned());
    !setting && row.iter().any(wanted)
}

/// Such as `Second,Volt,Volt` or `Sequence,Volt,-0.1,0.01`.
fn is_units(row: &[String]) -> bool {
    let unit = |cell: &String| {
        let words = cells::words(cell);
        let known = ["time", "voltage", "value", COUNTERS[0], COUNTERS[1]];
        let is_unit =
            |word: &String| cells::time_unit(word).is_some() || cells::volts(word).is_some();
        !words.is_empty()
            && words.iter().all(|word| known.contains(&word.as_str()) || is_unit(word))
    };
    // Rigol's has the start and the increment in it, and is known wherever its columns have gone.
    let counts = row.iter().any(|cell| COUNTERS.iter().any(|word| cell.eq_ignore_ascii_case(word)));
    let mut filled = row.iter().filter(|cell| !cell.is_empty());
    counts && row.iter().any(|cell| cells::volts(cell).is_some())
        || filled.next().is_some_and(unit) && filled.all(|cell| unit(cell) || is_number(cell))
}

/// Under a heading that names a signal, only a row of units is not a sample. Elsewhere a sample
/// must be all numbers, as a title or a setting is not.
fn is_sample(row: &[String], headed: bool) -> bool {
    let numbers = row.iter().all(|cell| cells::value(cell).is_some());
    row.iter().any(|cell| is_number(cell)) && (numbers || headed && !is_units(row))
}
