//! Readings as a CSV file.

use super::error::Error;
use super::steps::{Point, Reading, Readings, Step};
use super::{reading, unit};
use paneld_model::text;

/// No file of readings is larger.
pub const LARGEST: usize = 1 << 20;
const TITLE: &str = "paneld optical readings version";
const VERSION: &str = "1";
/// Each column with the headings that mean it.
const COLUMNS: [&[&str]; 6] = [
    &["pattern"],
    &["point", "position"],
    &["luminance", "lv", "l", "cd", "nits", "fl"],
    &["x"],
    &["y"],
    &["unit", "units"],
];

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
type Row = (u64, [String; 6]);

struct Sheet {
    /// What stands above the headings.
    titles: String,
    luminance_heading: String,
    /// The rows that hold a value.
    rows: Vec<Row>,
}

/// Takes only `steps`, so that a slip in a name is not passed over.
pub fn read(bytes: &[u8], steps: &[Step]) -> Result<Readings, Error> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(Error::Workbook);
    } else if bytes.len() > LARGEST {
        return Err(Error::TooLarge);
    }
    let text = text::decode(bytes);
    check_version(&text)?;
    let sheet = b",;\t|".iter().find_map(|&delimiter| split(&text, delimiter));
    let mut sheet = sheet.ok_or(Error::NoHeadings)?;
    let scale = sheet.take_unit()?;
    let numbers = sheet.rows.iter().flat_map(|row| &row.1[2..5]);
    let mark = reading::decimal_mark(numbers.map(String::as_str));
    let mut readings = Readings::new();
    for (line, [pattern, point, luminance, x, y, own_unit]) in &sheet.rows {
        let at_line = |error| Error::Line(*line, Box::new(error));
        let step = step(pattern, point, steps).map_err(at_line)?;
        let scale = unit::scale(own_unit).map_err(at_line)?.unwrap_or(scale);
        let reading = reading::reading([luminance, x, y], mark, scale).map_err(at_line)?;
        if readings.iter().any(|(taken, _)| *taken == step) {
            return Err(at_line(Error::Repeated(step)));
        }
        readings.push((step, reading));
    }
    Ok(readings)
}

impl Sheet {
    /// The cd/m² in one unit of the luminance column, by its heading or a row of units under it.
    fn take_unit(&mut self) -> Result<f64, Error> {
        if let Some((_, [pattern, point, luminance, ..])) = self.rows.first()
            && pattern.is_empty()
            && point.is_empty()
            && let Some(scale) = unit::in_heading(luminance)?
        {
            self.rows.remove(0);
            return Ok(scale);
        }
        let words = || self.titles.split(|c: char| !c.is_alphabetic());
        let in_title =
            words().any(|word| word == "fL" || word.to_lowercase().ends_with("lamberts"));
        match unit::in_heading(&self.luminance_heading)? {
            None if in_title => Err(Error::UnitInTitle),
            scale => Ok(scale.unwrap_or(1.0)),
        }
    }
}

fn check_version(text: &str) -> Result<(), Error> {
    let Some((_, rest)) = text.split_once(TITLE) else { return Ok(()) };
    match rest.trim_start().split(|c: char| !c.is_ascii_digit()).next() {
        Some(VERSION) => Ok(()),
        _ => Err(Error::Version(VERSION)),
    }
}

/// Gives nothing unless this delimiter finds the headings.
fn split(text: &str, delimiter: u8) -> Option<Sheet> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).trim(csv::Trim::All);
    let mut records = builder.from_reader(text.as_bytes()).into_records().flatten();
    let (headings, columns) = records.find_map(|record| columns(&record).map(|at| (record, at)))?;
    let (width, start) = (headings.len(), headings.position()?.byte() as usize);
    let rows = records.filter(|record| !record.as_slice().starts_with('#')).map(|record| {
        let cell = |column: Option<usize>| column.and_then(|at| record.get(at)).unwrap_or_default();
        let mut cells = columns.map(|column| cell(column).trim_matches('"').to_owned());
        // Decimal commas between commas have shifted the row, which must not pass for a reading.
        if record.iter().skip(width).any(|cell| !cell.is_empty()) {
            cells[2] = record.iter().skip(2).collect::<Vec<_>>().join(",");
        }
        (record.position().map_or(0, csv::Position::line), cells)
    });
    Some(Sheet {
        titles: text.get(..start)?.to_owned(),
        luminance_heading: headings.get(columns[2]?)?.to_owned(),
        rows: rows.filter(|(_, cells)| cells[2..5].iter().any(|cell| !cell.is_empty())).collect(),
    })
}

/// A heading goes by its first word, so that it may carry a unit.
fn columns(record: &csv::StringRecord) -> Option<[Option<usize>; 6]> {
    let first_word = |cell: &str| {
        let word = cell.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
        word.unwrap_or_default().to_lowercase()
    };
    let words: Vec<String> = record.iter().map(first_word).collect();
    let columns = COLUMNS.map(|names| words.iter().position(|word| names.contains(&word.as_str())));
    columns[..3].iter().all(Option::is_some).then_some(columns)
}

fn step(pattern: &str, point: &str, steps: &[Step]) -> Result<Step, Error> {
    let step = Step {
        pattern: pattern.to_lowercase().parse().map_err(|_| Error::NotAPattern(pattern.into()))?,
        point: Point::named(point).ok_or_else(|| Error::NotAPoint(point.into()))?,
    };
    steps.contains(&step).then_some(step).ok_or(Error::Unwanted(step))
}
