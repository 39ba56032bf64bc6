//! Numbers as people type them, meters print them and spreadsheets save them.

use super::error::Error;
use super::steps::Reading;
use super::unit;
use paneld_model::profile::Xy;
use paneld_model::text::decimal::{self, NumberError};

/// The decimal mark that these numbers show: a point, unless one of them has a sure comma.
pub fn decimal_mark<'a>(mut numbers: impl Iterator<Item = &'a str>) -> char {
    let has_comma = |text| decimal::sure_mark(without_unit(text).0) == Some(',');
    if numbers.any(has_comma) { ',' } else { '.' }
}

/// A number, and the unit after it.
fn without_unit(text: &str) -> (&str, &str) {
    let starts_unit = |c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E');
    let (number, unit) = text.split_at(text.find(starts_unit).unwrap_or(text.len()));
    (number.trim(), unit)
}

/// `scale` is that of the unit which holds where the number has none of its own.
fn number(text: &str, mark: char, scale: f64) -> Result<f64, Error> {
    let not_a_number = || Error::NotANumber(text.to_owned());
    let scale = match without_unit(text).1 {
        "" => scale,
        own => unit::scale(own)?.ok_or_else(not_a_number)?,
    };
    let value = decimal::grouped(without_unit(text).0, mark).map_err(|error| match error {
        NumberError::AmbiguousComma(whole, rest) => {
            Error::Ambiguous { whole, rest, found: ',', mark }
        }
        NumberError::AmbiguousPoint(whole, rest) => {
            Error::Ambiguous { whole, rest, found: '.', mark }
        }
        NumberError::NotANumber(_) => not_a_number(),
    })?;
    Some(value * scale).filter(|value| (0.0..1e6).contains(value)).ok_or_else(not_a_number)
}

/// From the text of luminance, x and y, any of which may be empty.
pub fn reading([luminance, x, y]: [&str; 3], mark: char, scale: f64) -> Result<Reading, Error> {
    let optional =
        |text: &str, scale| (!text.is_empty()).then(|| number(text, mark, scale)).transpose();
    let colour = match (optional(x, 1.0)?, optional(y, 1.0)?) {
        (None, None) => None,
        (Some(x), Some(y)) if (Xy { x, y }).is_possible() => Some(Xy { x, y }),
        _ => return Err(Error::Colour),
    };
    Ok(Reading { luminance: optional(luminance, scale)?, colour })
}

/// Reads `LUMINANCE` or `LUMINANCE X Y`, alone on the last line or after ArgyllCMS's `Yxy:`.
pub fn parse_reading(text: &str) -> Result<Reading, Error> {
    let line = match text.rsplit_once("Yxy:") {
        Some((_, rest)) => rest.lines().next(),
        None => text.lines().rfind(|line| !line.trim().is_empty()),
    };
    let line = line.unwrap_or_default().trim();
    let commas_part = line.contains('.') || !line.contains([' ', '\t', ';']);
    let commas_part = commas_part && line.matches(',').count() == 2;
    let words = line.split(|c: char| c.is_whitespace() || c == ';' || c == ',' && commas_part);
    let (mut numbers, mut scale) = (Vec::new(), 1.0);
    for word in words.filter(|word| !word.is_empty()) {
        let unit = if without_unit(word).0.is_empty() { unit::scale(word)? } else { None };
        match unit {
            Some(unit) => scale = unit,
            None => numbers.push(word),
        }
    }
    let mark = decimal_mark(numbers.iter().copied());
    match numbers[..] {
        [luminance] => reading([luminance, "", ""], mark, scale),
        [luminance, x, y] => reading([luminance, x, y], mark, scale),
        _ => Err(Error::NotAReading(line.to_owned())),
    }
}
