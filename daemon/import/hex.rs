//! Finds EDIDs in text, however a tool has laid their bytes out.
//!
//! An EDID's first row is known by its header, and shows the layout of the rows below it. That
//! serves edid-decode, xrandr, xxd, hexdump, od, i2cdump, logs and C arrays alike.

use crate::export::edid::{BLOCK, HEADER};

/// An EDID counts its extensions in one byte.
const LONGEST: usize = 256 * BLOCK;

pub fn edids(text: &str) -> Vec<Vec<u8>> {
    let mut dumps = Vec::<Dump>::new();
    let mut open = false;
    for line in text.lines() {
        let words = words(line);
        if let Some(dump) = Dump::start(&words) {
            dumps.push(dump);
            open = true;
        } else if let Some(dump) = dumps.last_mut().filter(|_| open && !words.is_empty()) {
            open = dump.extend(&words);
        }
    }
    dumps.into_iter().map(|dump| dump.bytes).collect()
}

fn words(line: &str) -> Vec<&str> {
    let words = line.split(|c: char| c.is_whitespace() || ",:;={}\\\"".contains(c));
    let bare = words.map(|word| word.trim_start_matches("0x").trim_start_matches("0X"));
    bare.filter(|word| !word.is_empty()).collect()
}

fn hex_bytes(word: &str) -> Option<Vec<u8>> {
    let (pairs, []) = word.as_bytes().as_chunks::<2>() else { return None };
    let digit = |digit: u8| char::from(digit).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect()
}

/// The bytes of as many of `words` as are hex. Plain `hexdump` prints each pair `swapped`.
fn row(words: &[&str], swapped: bool) -> Vec<u8> {
    let mut groups: Vec<_> = words.iter().map_while(|word| hex_bytes(word)).collect();
    if swapped {
        groups.iter_mut().for_each(|group| group.reverse());
    }
    groups.concat()
}

struct Dump<'a> {
    bytes: Vec<u8>,
    /// What comes before the first row's bytes: an offset, a log's prefix or a declaration.
    prefix: Vec<&'a str>,
    /// The bytes in the first row.
    width: usize,
    swapped: bool,
    /// Of the offsets.
    radix: u32,
    /// A `*` has stood for repeats of the last row.
    repeating: bool,
}

impl<'a> Dump<'a> {
    fn start(words: &[&'a str]) -> Option<Self> {
        let layouts = (0..words.len().min(12)).flat_map(|skip| [(skip, false), (skip, true)]);
        layouts.into_iter().find_map(|(skip, swapped)| {
            let bytes = row(&words[skip..], swapped);
            let (prefix, width) = (words[..skip].to_vec(), bytes.len());
            let dump = Self { bytes, prefix, width, swapped, radix: 16, repeating: false };
            dump.bytes.starts_with(&HEADER).then_some(dump)
        })
    }

    /// Whether the line belongs to this dump.
    fn extend(&mut self, words: &[&str]) -> bool {
        let skip = self.prefix.len();
        let last = self.prefix.last();
        if last.is_some_and(|word| word.bytes().all(|digit| digit == b'0')) {
            return self.extend_at_offset(words).is_some();
        }
        let prefixed = skip > 0 && words.get(skip - 1) == last;
        let row = row(&words[if prefixed { skip } else { 0 }..], self.swapped);
        self.bytes.extend(&row);
        !row.is_empty()
    }

    fn extend_at_offset(&mut self, words: &[&str]) -> Option<()> {
        if words == ["*"] {
            self.repeating = true;
            return Some(());
        }
        let (offset, rest) = words.get(self.prefix.len() - 1..)?.split_first()?;
        // `od` counts in octal, as its second row shows.
        if self.bytes.len() == self.width && usize::from_str_radix(offset, 8) == Ok(self.width) {
            self.radix = 8;
        }
        let offset = usize::from_str_radix(offset, self.radix).ok().filter(|&at| at <= LONGEST)?;
        while self.repeating && self.bytes.len() < offset {
            self.bytes.extend_from_within(self.bytes.len() - self.width..);
        }
        self.repeating = false;
        // The text column beside a full row can look like more hex.
        let row = row(rest, self.swapped).into_iter().take(self.width);
        (self.bytes.len() == offset).then(|| self.bytes.extend(row))
    }
}
