//! The one reader of decimal numbers, whichever mark their writer used.
//!
//! `1,234` and `1.234` are the hard cases, since either mark may also group thousands. Each
//! function says how it settles them.

use super::one_line;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("the comma in `{0},{1}` is ambiguous; write `{0}{1}` or `{0}.{1}`")]
    AmbiguousComma(String, String),
    #[error("the point in `{0}.{1}` is ambiguous; write `{0}{1}` or `{0},{1}`")]
    AmbiguousPoint(String, String),
    #[error("`{}` is not a number such as 0.25", one_line(.0))]
    NotANumber(String),
}

/// For text that never groups thousands, such as an instrument's: any mark is the decimal one.
pub fn plain(number: &str) -> Option<f64> {
    let spelled_otherwise = || number.replace(',', ".").replace(['−', '–'], "-").parse().ok();
    number.parse().ok().or_else(spelled_otherwise).filter(|value: &f64| value.is_finite())
}

/// For text that a person typed: a comma is the decimal mark unless it could group thousands.
pub fn typed(number: &str) -> Result<f64, NumberError> {
    settled(number, '.')?;
    plain(number).ok_or_else(|| NumberError::NotANumber(number.to_owned()))
}

/// For a spreadsheet's cell, which may group thousands. `mark` is the sheet's decimal mark.
pub fn grouped(number: &str, mark: char) -> Result<f64, NumberError> {
    let bare = number.replace([' ', '\u{a0}', '\u{202f}', '\''], "");
    settled(&bare, mark)?;
    let grouping = if bare.rfind(',') > bare.rfind('.') { '.' } else { ',' };
    let of_three = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count() == 3;
    let value = plain(&bare.replace(grouping, ""));
    let value = value.filter(|_| bare.split(grouping).skip(1).all(of_three));
    value.ok_or_else(|| NumberError::NotANumber(number.to_owned()))
}

/// Refuses a number whose mark is not the decimal `mark` and could group thousands.
pub fn settled(number: &str, mark: char) -> Result<(), NumberError> {
    match (could_be_thousands(number, if mark == '.' { ',' } else { '.' }), mark) {
        (None, _) => Ok(()),
        (Some((whole, rest)), '.') => Err(NumberError::AmbiguousComma(whole.into(), rest.into())),
        (Some((whole, rest)), _) => Err(NumberError::AmbiguousPoint(whole.into(), rest.into())),
    }
}

/// The digits on each side of `mark`, if it could be a thousands separator as well as a decimal one.
pub fn could_be_thousands(number: &str, mark: char) -> Option<(&str, &str)> {
    let (whole, rest) = number.split_once(mark)?;
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let leading = whole.trim_start_matches(['+', '-', '−', '–', '0']);
    let fits = !leading.is_empty() && digits(leading) && rest.len() == 3 && digits(rest);
    fits.then_some((whole, rest))
}

/// The decimal mark that this number shows beyond doubt.
pub fn sure_mark(number: &str) -> Option<char> {
    let mark = number.chars().rfind(|c| matches!(c, '.' | ','))?;
    // No group of thousands has four digits ahead of it.
    let doubtful = could_be_thousands(number, mark).is_some_and(|(whole, _)| whole.len() <= 3);
    (!doubtful && number.matches(mark).count() == 1).then_some(mark)
}

/// `plain`, times ten to the `power`, as a whole number. Digits without an exponent are converted
/// exactly, because a float loses the microseconds of a time since 1970.
pub fn scaled(number: &str, power: i32) -> Option<i64> {
    const LARGEST: i64 = 4_000_000_000_000_000_000;
    let (sign, digits) = number.strip_prefix('-').map_or((1, number), |rest| (-1, rest));
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    let exact =
        !whole.is_empty() && whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit());
    let (Ok(power), true) = (u32::try_from(power), exact) else {
        let value = plain(number)? * 10_f64.powi(power);
        return (value.abs() < LARGEST as f64).then(|| value.round() as i64);
    };
    let unit = 10_i64.checked_pow(power)?;
    let (mut part, mut place) = (0, unit);
    for digit in fraction.bytes() {
        place /= 10;
        part += i64::from(digit - b'0') * place;
    }
    let value = whole.parse::<i64>().ok()?.checked_mul(unit)?.checked_add(part)?;
    (value < LARGEST).then_some(sign * value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_exact_even_since_1970() {
        let seconds = |text| scaled(text, 9);
        assert_eq!(seconds("1700000000.000000001"), Some(1_700_000_000_000_000_001));
        assert_eq!(seconds("-0,25"), Some(-250_000_000));
        assert_eq!(seconds("1.5E-03"), Some(1_500_000));
        assert_eq!(["NaN", "1e300", "", "9999999999999"].map(seconds), [None; 4]);
        assert_eq!(scaled("2500", -3), Some(3));
    }

    #[test]
    fn a_mark_that_may_group_thousands_is_settled_by_its_source() {
        assert_eq!((plain("1,234"), plain("−1.234")), (Some(1.234), Some(-1.234)));
        assert_eq!((typed("1.234"), typed("0,234"), typed("1,5")), (Ok(1.234), Ok(0.234), Ok(1.5)));
        assert!(typed("1,234").unwrap_err().to_string().contains("`1234` or `1.234`"));
        assert!(grouped("1.234", ',').unwrap_err().to_string().contains("`1234` or `1,234`"));
        assert_eq!((grouped("1,234", ','), grouped("1 234,5", ',')), (Ok(1.234), Ok(1234.5)));
        assert_eq!((grouped("1,234.5", '.'), grouped("1.234,5", ',')), (Ok(1234.5), Ok(1234.5)));
        assert!(grouped("12,34.5", '.').is_err());
        let marks = ["0,234", "1.234,5", "1234.567", "1,234", "1,234,567", "12"].map(sure_mark);
        assert_eq!(marks, [Some(','), Some(','), Some('.'), None, None, None]);
    }
}
