//! Text as people save it, and text made safe to print.

/// Our units as the Chinese, Japanese, Korean and DOS code pages spell them.
const UNITS: [(&str, &[&[u8]]); 3] = [
    ("°C", &[b"\xa1\xe3C", b"\xa2XC", b"\x81\x8bC", b"\xa1\xc6C", b"\xf8C"]),
    ("℃", &[b"\xa1\xe6", b"\xa2J", b"\x81\x8e", b"\xa1\xc9"]),
    ("µs", &[b"\xa6\xccs", b"\xa3gs", b"\x83\xcas", b"\xa5\xecs", b"\xe6s"]),
];

/// Decodes a whole file. A byte-order mark decides; without one, UTF-16 shows by its NULs.
/// Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| code_page(bytes), str::to_owned),
    };
    // Old Windows tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// A file does not name its code page. What is not UTF-8 is taken as Windows-1252, which garbles
/// the words of other scripts, but a unit after a number is known in any of them.
fn code_page(mut bytes: &[u8]) -> String {
    let mut text = String::new();
    while let [first, ..] = bytes {
        let mut spellings = UNITS.iter().flat_map(|(unit, all)| all.iter().map(move |s| (unit, s)));
        let after_number = || text.trim_end_matches(' ').ends_with(|c: char| c.is_ascii_digit());
        let unit = (!first.is_ascii() && after_number())
            .then(|| spellings.find(|(_, spelling)| bytes.starts_with(spelling)));
        if let Some((unit, spelling)) = unit.flatten() {
            text.push_str(unit);
            bytes = &bytes[spelling.len()..];
            continue;
        }
        let chunk = bytes[..bytes.len().min(4)].utf8_chunks().next();
        let utf8 = chunk.and_then(|chunk| chunk.valid().chars().next());
        text.push(utf8.unwrap_or_else(|| windows_1252(*first)));
        bytes = &bytes[utf8.map_or(1, char::len_utf8)..];
    }
    text
}

/// Latin-1, but with punctuation in place of its controls.
fn windows_1252(byte: u8) -> char {
    const PUNCTUATION: &str = "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";
    let punctuation = byte.checked_sub(0x80).and_then(|at| PUNCTUATION.chars().nth(at.into()));
    punctuation.unwrap_or(char::from(byte))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16_lossy(&units)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter();
    units.map(|&quad| char::from_u32(unit(quad)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// `text` with its control characters escaped, so that it cannot forge a log line or steer a
/// terminal.
pub fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for c in text.chars() {
        // Unicode's own line breaks, and the marks that reorder what is shown.
        match c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            true => line.extend(c.escape_default()),
            false => line.push(c),
        }
    }
    line
}

/// A decimal comma is taken as such unless it could also be a thousands separator.
pub fn decimal(number: &str) -> Result<f64, String> {
    if let Some((whole, rest)) = number.split_once(',')
        && rest.len() == 3
        && !whole.trim_start_matches(['+', '-', '0']).is_empty()
    {
        return Err(format!(
            "the comma in `{number}` is ambiguous; write `{whole}{rest}` or `{whole}.{rest}`"
        ));
    }
    let value: Option<f64> = number.replace(',', ".").replace(['−', '–'], "-").parse().ok();
    value
        .filter(|value| value.is_finite())
        .ok_or_else(|| format!("`{number}` is not a number such as 0.25"))
}

/// The candidate that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let score = |candidate: &str| strsim::jaro_winkler(&word, &candidate.to_lowercase());
    let best = candidates.into_iter().max_by(|a, b| score(a).total_cmp(&score(b)));
    best.filter(|candidate| score(candidate) > 0.8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_ordinary_encoding_gives_the_same_text() {
        let text = "rise: 470 µs\nmax: 50 °C\n";
        let windows = text.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let files: [Vec<u8>; 5] = [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.chars().map(|c| c as u8).collect(),
        ];
        for file in files {
            assert_eq!(decode(&file), text);
        }
    }

    #[test]
    fn units_survive_other_code_pages() {
        assert_eq!(decode(b"50 \xa1\xe3C, 5\xa6\xccs"), "50 °C, 5µs", "GBK");
        assert_eq!(decode(b"50\x81\x8e, 5 \x83\xcas"), "50℃, 5 µs", "Shift JIS");
        assert_eq!(decode(b"N\xe6s, 5 \xe6s, \xc2\xb0"), "Næs, 5 µs, °");
    }

    #[test]
    fn control_characters_are_shown_and_not_obeyed() {
        assert_eq!(one_line("a\nb\u{1b}[2Jµ"), "a\\nb\\u{1b}[2Jµ");
    }
}
