//! The cells of a table's rows, and the words of its headings.

use crate::capture::options::TimeUnit;
use paneld_model::text::decimal;

/// What a channel's cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// A logic level is 0 or 1.
    Number(f64),
    /// The instrument had no data there, or the signal was off its screen.
    Missing,
}

pub fn value(cell: &str) -> Option<Value> {
    match cell {
        "0" | "FALSE" | "False" | "false" => Some(Value::Number(0.0)),
        "1" | "TRUE" | "True" | "true" => Some(Value::Number(1.0)),
        "" | "X" | "x" => Some(Value::Missing),
        _ => match decimal::plain(cell) {
            // Instruments write 9.9E+37 for a reading that is out of range.
            Some(number) if number.abs() < 1e30 => Some(Value::Number(number)),
            Some(_) => Some(Value::Missing),
            None => cell.parse::<f64>().ok().map(|_| Value::Missing),
        },
    }
}

pub fn is_number(cell: &str) -> bool {
    matches!(value(cell), Some(Value::Number(_)))
}

/// A comma is last, since beside any of the others it is a decimal comma.
pub fn delimiter(line: &str) -> u8 {
    b"\t;|".iter().copied().find(|byte| line.as_bytes().contains(byte)).unwrap_or(b',')
}

pub fn split(line: &str, delimiter: u8) -> Vec<String> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).delimiter(delimiter).buffer_capacity(256);
    let record = builder.from_reader(line.as_bytes()).into_records().next().and_then(Result::ok);
    record.iter().flatten().map(|cell| cell.trim().trim_matches('"').to_owned()).collect()
}

/// In lower case. A letter that a wrong code page has garbled stays in its word, so that `?s` is
/// never taken for `s`.
pub fn words(heading: &str) -> Vec<String> {
    let words = heading.split(|c: char| c.is_whitespace() || "_()（）[]{}<>/,:=".contains(c));
    let words = words.map(|word| word.trim_end_matches('.').to_lowercase());
    words.filter(|word| !word.is_empty()).collect()
}

/// The unit that a heading ends in, unless something in it scales that, as in `Time (10 us)`.
pub fn time_unit(heading: &str) -> Option<TimeUnit> {
    const PREFIXES: [&str; 9] = ["m", "u", "µ", "μ", "n", "k", "milli", "micro", "nano"];
    let words = words(heading);
    let (unit, rest) = words.split_last()?;
    let scales = |word: &String| {
        let number = word.trim_start_matches(['x', '×', '*', '.']);
        PREFIXES.contains(&word.as_str()) || number.starts_with(|c: char| c.is_ascii_digit())
    };
    let unit = match unit.as_str() {
        "s" | "sec" | "secs" | "second" | "seconds" => TimeUnit::S,
        "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" => TimeUnit::Ms,
        "us" | "µs" | "μs" | "usec" | "usecs" | "µsec" | "μsec" => TimeUnit::Us,
        "micros" | "microsecond" | "microseconds" => TimeUnit::Us,
        "ns" | "nsec" | "nsecs" | "nanosecond" | "nanoseconds" => TimeUnit::Ns,
        "ps" | "psec" | "picoseconds" => TimeUnit::Ps,
        _ => return None,
    };
    (!rest.iter().any(scales)).then_some(unit)
}

/// The volts in one unit of a column with this heading or unit, if it names any.
pub fn volts(heading: &str) -> Option<f64> {
    match words(heading).last()?.as_str() {
        "v" | "volt" | "volts" | "voltage" => Some(1.0),
        "mv" | "millivolts" => Some(1e-3),
        _ => None,
    }
}

/// The base of the numbers in a column that holds all the channels as one word, as Saleae's
/// Logic 1 can export them.
pub fn word_radix(heading: &str) -> Option<u32> {
    match words(heading).join(" ").as_str() {
        "data hex" => Some(16),
        "data dec" | "data decimal" => Some(10),
        "data bin" | "data binary" => Some(2),
        _ => None,
    }
}

pub fn word(cell: &str, radix: u32) -> Option<u64> {
    let prefix = if radix == 2 { "0b" } else { "0x" };
    let digits = cell.strip_prefix(prefix).filter(|_| radix != 10).unwrap_or(cell);
    u64::from_str_radix(&digits.replace(' ', ""), radix).ok()
}
