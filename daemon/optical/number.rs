//! Numbers as people type them, meters print them and spreadsheets save them.

use super::Reading;
use crate::profile::Xy;
use crate::text::one_line;

/// The mark in `1,234` or `1.234`, which may be a decimal mark or may group thousands.
fn doubtful_mark(text: &str) -> Option<char> {
    let at = text.find([',', '.'])?;
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, rest) = (&text[..at], &text[at + 1..]);
    let grouped = (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3;
    (grouped && digits(whole) && digits(rest)).then(|| char::from(text.as_bytes()[at]))
}

/// The decimal mark that these numbers show: a point, unless one of them has a sure comma.
pub fn decimal_mark<'a>(mut numbers: impl Iterator<Item = &'a str>) -> char {
    let sure_comma =
        |text: &str| text.rfind(',') > text.rfind('.') && doubtful_mark(text).is_none();
    if numbers.any(sure_comma) { ',' } else { '.' }
}

fn number(text: &str, mark: char) -> Result<f64, String> {
    let lower = text.to_lowercase();
    let bare = ["cd/m²", "cd/m2", "nits"].iter().find_map(|unit| lower.strip_suffix(unit));
    let bare = bare.unwrap_or(&lower).replace([' ', '\u{a0}', '\u{202f}', '\''], "");
    if let Some(found) = doubtful_mark(&bare).filter(|found| *found != mark) {
        let (whole, decimal) = (bare.replace(found, ""), bare.replace(found, &mark.to_string()));
        return Err(format!("`{bare}` is ambiguous; write `{whole}` or `{decimal}`"));
    }
    let grouping = if bare.rfind(',') > bare.rfind('.') { '.' } else { ',' };
    let whole = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count() == 3;
    let grouped = bare.split(grouping).skip(1).all(whole);
    let plain = bare.replace(grouping, "").replace(',', ".");
    let value = plain.parse().ok().filter(|value| grouped && (0.0..1e6).contains(value));
    value.ok_or_else(|| format!("`{}` is not a number from 0 to a million", one_line(text)))
}

/// From the text of luminance, x and y, any of which may be empty.
pub fn reading([luminance, x, y]: [&str; 3], mark: char) -> Result<Reading, String> {
    let optional = |text: &str| (!text.is_empty()).then(|| number(text, mark)).transpose();
    let colour = match (optional(x)?, optional(y)?) {
        (None, None) => None,
        (Some(x), Some(y)) if (Xy { x, y }).is_possible() => Some(Xy { x, y }),
        _ => return Err("x and y must both be given, as CIE 1931 coordinates such as 0.28".into()),
    };
    Ok(Reading { luminance: optional(luminance)?, colour })
}

/// Reads `LUMINANCE` or `LUMINANCE X Y`, alone on the last line or after ArgyllCMS's `Yxy:`.
pub fn parse_reading(text: &str) -> Result<Reading, String> {
    let line = match text.rsplit_once("Yxy:") {
        Some((_, rest)) => rest.lines().next(),
        None => text.lines().rfind(|line| !line.trim().is_empty()),
    };
    let line = line.unwrap_or_default().trim();
    let commas_part = line.contains('.') || !line.contains([' ', '\t', ';']);
    let commas_part = commas_part && line.matches(',').count() == 2;
    let words = line.split(|c: char| c.is_whitespace() || c == ';' || c == ',' && commas_part);
    let words: Vec<&str> =
        words.filter(|word| !word.is_empty() && !word.starts_with("cd/")).collect();
    let mark = decimal_mark(words.iter().copied());
    match words[..] {
        [luminance] => reading([luminance, "", ""], mark),
        [luminance, x, y] => reading([luminance, x, y], mark),
        _ => Err(format!("`{}` is not a luminance, or a luminance with x and y", one_line(line))),
    }
}
