//! Readings as a CSV file.

use super::{Point, Reading, Readings, Step, number};
use crate::patterns::Pattern;
use crate::text::one_line;

const TITLE: &str = "paneld optical readings version";
const VERSION: &str = "1";
/// Each column with the headings that mean it.
const COLUMNS: [&[&str]; 5] =
    [&["pattern"], &["point", "position"], &["luminance", "lv", "l", "cd"], &["x"], &["y"]];

/// A row for every step, empty where there is no reading yet.
pub fn write(steps: &[Step], readings: &Readings) -> String {
    let mut text = format!("{TITLE} {VERSION}\npattern,point,luminance,x,y\n");
    for step in steps {
        let taken = readings.iter().find(|(taken, _)| taken == step);
        let Reading { luminance, colour } = taken.map(|entry| entry.1).unwrap_or_default();
        let [luminance, x, y] = [luminance, colour.map(|xy| xy.x), colour.map(|xy| xy.y)]
            .map(|value| value.map(|value| value.to_string()).unwrap_or_default());
        text += &format!("{},{},{luminance},{x},{y}\n", step.pattern, step.point);
    }
    text
}

/// A line's number, and its cells in the order of `COLUMNS`.
type Row = (u64, [String; 5]);

/// Takes only `steps`, so that a slip in a name is not passed over.
pub fn read(text: &str, steps: &[Step]) -> Result<Readings, String> {
    check_version(text)?;
    let rows = b",;\t|".iter().find_map(|&delimiter| rows(text, delimiter)).ok_or(
        "no row has the headings `pattern`, `point` and `luminance`; `--template` prints a file to \
         fill in",
    )?;
    let mark = number::decimal_mark(rows.iter().flat_map(|row| &row.1[2..]).map(String::as_str));
    let mut readings = Readings::new();
    for (line, [pattern, point, luminance, x, y]) in &rows {
        let at_line = |message: String| format!("line {line}: {message}");
        let step = step(pattern, point, steps).map_err(at_line)?;
        let reading = number::reading([luminance, x, y], mark).map_err(at_line)?;
        if readings.iter().any(|(taken, _)| *taken == step) {
            return Err(at_line(format!("{step} was read before; keep one of the two")));
        }
        readings.push((step, reading));
    }
    Ok(readings)
}

fn check_version(text: &str) -> Result<(), String> {
    let Some((_, rest)) = text.split_once(TITLE) else { return Ok(()) };
    match rest.trim_start().split(|c: char| !c.is_ascii_digit()).next() {
        Some(VERSION) => Ok(()),
        _ => Err(format!("this panelctl reads only version {VERSION} of the file; upgrade it")),
    }
}

/// The rows under the headings that hold a value, if this delimiter finds the headings.
fn rows(text: &str, delimiter: u8) -> Option<Vec<Row>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).trim(csv::Trim::All);
    let mut records = builder.from_reader(text.as_bytes()).into_records().flatten();
    let (width, columns) = records.find_map(|record| Some((record.len(), columns(&record)?)))?;
    let rows = records.filter(|record| !record.as_slice().starts_with('#')).map(|record| {
        let cell = |column: Option<usize>| column.and_then(|at| record.get(at)).unwrap_or_default();
        let mut cells = columns.map(|column| cell(column).trim_matches('"').to_owned());
        // Decimal commas between commas have shifted the row, which must not pass for a reading.
        if record.iter().skip(width).any(|cell| !cell.is_empty()) {
            cells[2] = record.iter().skip(2).collect::<Vec<_>>().join(",");
        }
        (record.position().map_or(0, csv::Position::line), cells)
    });
    Some(rows.filter(|(_, cells)| cells[2..].iter().any(|cell| !cell.is_empty())).collect())
}

/// A heading goes by its first word, so that it may carry a unit.
fn columns(record: &csv::StringRecord) -> Option<[Option<usize>; 5]> {
    let first_word = |cell: &str| {
        let word = cell.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
        word.unwrap_or_default().to_lowercase()
    };
    let words: Vec<String> = record.iter().map(first_word).collect();
    let columns = COLUMNS.map(|names| words.iter().position(|word| names.contains(&word.as_str())));
    columns[..3].iter().all(Option::is_some).then_some(columns)
}

fn step(pattern: &str, point: &str, steps: &[Step]) -> Result<Step, String> {
    let pattern: Pattern = pattern.to_lowercase().parse().map_err(|e: String| one_line(&e))?;
    let point = Point::named(point).ok_or_else(|| {
        let known: Vec<_> = Point::all().map(|point| point.name).collect();
        format!("`{}` is not a point ({})", one_line(point), known.join(", "))
    })?;
    let step = Step { pattern, point };
    let unwanted =
        || format!("this panel's limits do not use {step}; `--template` lists what they do");
    steps.contains(&step).then_some(step).ok_or_else(unwanted)
}
