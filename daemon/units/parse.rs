//! The one reader of "number, then unit".

use crate::text::decimal;

/// Reads `text` as a number times one of `units`. The first spelling of each scale is the one
/// that errors offer; letter case counts only where it tells milli from mega.
pub fn quantity(text: &str, units: &[(&[&str], f64)]) -> Result<f64, String> {
    let text = text.trim();
    let digits = |c: char| c.is_ascii_digit() || "+-−–.,".contains(c);
    let (number, unit) = text.split_at(text.find(|c| !digits(c)).unwrap_or(text.len()));
    let unit = unit.trim();
    let names: Vec<&str> = units.iter().map(|(names, _)| names[0]).collect();
    let names = names.join(", ");

    if !number.contains(|c: char| c.is_ascii_digit()) {
        return Err(format!("`{text}` is not a number with a unit ({names})"));
    }
    if unit.is_empty() {
        let usual = units[0].0[0];
        // A duty of 0.1 is far more likely a tenth than a thousandth.
        let fraction =
            decimal(number).ok().filter(|&value| usual == "%" && value > 0.0 && value < 1.0);
        if let Some(percent) = fraction.map(|value| super::trimmed(value * 100.0, 4)) {
            return Err(format!("`{text}` has no unit; write `{percent} %` or `{number} %`"));
        }
        return Err(format!(
            "`{text}` has no unit; write one of {names}, as in `{number} {usual}`"
        ));
    }
    if unit == "mHz" {
        return Err(format!("`{text}` means millihertz; write `{number} MHz`"));
    }
    let lower = unit.to_lowercase();
    let (_, scale) = units
        .iter()
        .find(|(names, _)| names.iter().any(|name| name.to_lowercase() == lower))
        .ok_or_else(|| format!("`{text}` has the unit `{unit}`; write one of {names}"))?;
    Ok(decimal(number)? * scale)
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
        let error = |text: &str| text.parse::<Span>().unwrap_err();
        assert!(error("500").contains("`500 ms`"));
        assert!(error("50,000 h").contains("`50000` or `50.000`"));
        assert!(error("5 MHz").contains("ms, "));
        assert!(error("1.2.3 s").contains("not a number"));
        assert!(error("99999999999 h").contains("too long"));
        assert!("74 mHz".parse::<Frequency>().unwrap_err().contains("`74 MHz`"));
    }
}
