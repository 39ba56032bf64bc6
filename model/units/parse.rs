//! The one reader of "number, then unit".

use super::write::trimmed;
use crate::text::decimal::{self, NumberError};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum QuantityError {
    #[error(transparent)]
    Number(#[from] NumberError),
    #[error("`{text}` is not a number with a unit ({units})")]
    NoNumber { text: String, units: String },
    #[error("`{number}` has no unit; write one of {units}, as in `{number} {usual}`")]
    NoUnit { number: String, units: String, usual: &'static str },
    #[error("`{number}` has no unit; write `{percent} %` or `{number} %`")]
    BareFraction { number: String, percent: String },
    #[error("`{0} mHz` means millihertz; write `{0} MHz`")]
    Millihertz(String),
    #[error("`{text}` has the unit `{unit}`; write one of {units}")]
    WrongUnit { text: String, unit: String, units: String },
    #[error("`{0}` must be above zero and under 100 GHz")]
    FrequencyOutOfRange(String),
    #[error("`{0}` is too long a time")]
    TooLong(String),
}

/// The number that `text` starts with, and its unit. Either may be empty.
pub fn number_and_unit(text: &str) -> (&str, &str) {
    let text = text.trim();
    let digits = |c: char| c.is_ascii_digit() || "+-−–.,".contains(c);
    let (number, unit) = text.split_at(text.find(|c| !digits(c)).unwrap_or(text.len()));
    (number, unit.trim())
}

/// Reads `text` as a number times one of `scales`. The first spelling of each scale is the one
/// that errors offer; letter case counts only where it tells milli from mega.
pub fn quantity(text: &str, scales: &[(&[&'static str], f64)]) -> Result<f64, QuantityError> {
    let (number, unit) = number_and_unit(text);
    let text = text.trim().to_owned();
    let names: Vec<&str> = scales.iter().map(|(names, _)| names[0]).collect();
    let (usual, units) = (names[0], names.join(", "));

    if !number.contains(|c: char| c.is_ascii_digit()) {
        return Err(QuantityError::NoNumber { text, units });
    }
    if unit.is_empty() {
        // A duty of 0.1 is far more likely a tenth than a thousandth.
        let fraction =
            decimal::typed(number).ok().filter(|&value| usual == "%" && value > 0.0 && value < 1.0);
        return Err(match fraction.map(|value| trimmed(value * 100.0, 4)) {
            Some(percent) => QuantityError::BareFraction { number: text, percent },
            None => QuantityError::NoUnit { number: text, units, usual },
        });
    }
    if unit == "mHz" {
        return Err(QuantityError::Millihertz(number.to_owned()));
    }
    let lower = unit.to_lowercase();
    let (_, scale) = scales
        .iter()
        .find(|(names, _)| names.iter().any(|name| name.to_lowercase() == lower))
        .ok_or_else(|| QuantityError::WrongUnit { text, unit: unit.to_owned(), units })?;
    Ok(decimal::typed(number)? * scale)
}

#[cfg(test)]
mod tests {
    use crate::units::{Frequency, Span};

    #[test]
    fn ordinary_spellings_mean_the_same() {
        for text in ["74.25 MHz", "74,25 MHz", "74.25MHZ", "74250 kHz", "74.25\u{a0}mhz"] {
            assert_eq!(text.parse(), Ok(Frequency::from_hz(74_250_000.0)), "{text}");
        }
        for text in ["500ms", "0.5 s", "0,500 s", "500000 µs", "500000 μs", "500000 us", "500 mS"]
        {
            assert_eq!(text.parse(), Ok(Span::from_ms(500)), "{text}");
        }
    }

    #[test]
    fn doubtful_spellings_say_what_would_be_right() {
        let error = |text: &str| text.parse::<Span>().unwrap_err().to_string();
        assert!(error("500").contains("`500 ms`"));
        assert!(error("50,000 h").contains("`50000` or `50.000`"));
        assert!(error("5 MHz").contains("ms, "));
        assert!(error("1.2.3 s").contains("not a number"));
        assert!(error("99999999999 h").contains("too long"));
        assert!("74 mHz".parse::<Frequency>().unwrap_err().to_string().contains("`74 MHz`"));
    }
}
