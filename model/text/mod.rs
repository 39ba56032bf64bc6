//! Text as people save it, and text made safe to print.

pub mod decimal;

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The units of ours that ASCII cannot spell.
const UNITS: [&str; 3] = ["°C", "℃", "µs"];

/// Decodes a whole file. A byte-order mark decides; without one, UTF-16 shows by its NULs.
/// Line ends become `\n`.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => decoded(UTF_16LE, bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] => decoded(UTF_16BE, bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| code_page(bytes), str::to_owned),
    };
    // Old Windows tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

fn decoded(encoding: &'static Encoding, bytes: &[u8]) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// A file does not name its code page, and may have been edited in several, so each word is
/// decoded by itself. Only Shift JIS can be told from the others, by its kana. The rest is taken as
/// Windows-1252, which garbles other scripts, but a unit after a number is known in any of them.
fn code_page(bytes: &[u8]) -> String {
    let japanese = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    let kana = |c: char| ('ぁ'..='ヶ').contains(&c);
    if let Some(text) = japanese.filter(|text| text.contains(kana)) {
        return text.into_owned();
    }
    let mut text = String::new();
    for word in bytes.split_inclusive(|&byte| byte.is_ascii_whitespace() || byte == b',') {
        let (ascii, rest) = word.split_at(word.iter().take_while(|byte| byte.is_ascii()).count());
        text.extend(ascii.iter().copied().map(char::from));
        let after_number = || text.trim_end_matches(' ').ends_with(|c: char| c.is_ascii_digit());
        let utf8 = str::from_utf8(rest).ok().map(str::to_owned);
        let known = utf8.or_else(|| after_number().then(|| unit(rest))?);
        text += &known.unwrap_or_else(|| decoded(WINDOWS_1252, rest));
    }
    // Windows-1252 gives these controls for the bytes that it has no letter for.
    text.replace(|c| ('\u{80}'..='\u{9f}').contains(&c), "\u{fffd}")
}

/// `word`, in the first code page in which it starts with a unit.
fn unit(word: &[u8]) -> Option<String> {
    // `encoding_rs` lacks the DOS code pages, in which a Windows console still saves.
    let dos = word.iter().map(|&byte| match byte {
        0xf8 => '°',
        0xe6 => 'µ',
        _ => char::from(byte),
    });
    let asian = [GBK, BIG5, SHIFT_JIS, EUC_KR].map(|page| decoded(page, word).replace('μ', "µ"));
    let mut readings = asian.into_iter().chain([dos.collect()]);
    readings.find(|text| UNITS.iter().any(|unit| text.starts_with(unit)))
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
    fn no_code_page_yields_a_control_character() {
        for (page, words) in [
            (SHIFT_JIS, "電源について"),
            (SHIFT_JIS, "電源、表示"),
            (GBK, "电源时序"),
            (BIG5, "電源時序"),
            (EUC_KR, "전원 순서"),
        ] {
            let text = decode(&page.encode(&format!("max: 50 ℃ # {words}")).0);
            assert!(text.starts_with("max: 50 ℃ # ") && !text.contains(char::is_control), "{text}");
        }
        assert_eq!(decode(&SHIFT_JIS.encode("\"表示パネル\"").0), "\"表示パネル\"");
    }

    #[test]
    fn control_characters_are_shown_and_not_obeyed() {
        assert_eq!(one_line("a\nb\u{1b}[2Jµ"), "a\\nb\\u{1b}[2Jµ");
    }
}
