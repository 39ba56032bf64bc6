//! A line of a dump, split into words.

/// A word without its `0x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word<'a> {
    pub digits: &'a str,
    /// It had a `0x`, so one digit is a byte.
    pub marked: bool,
    pub before_colon: bool,
}

pub fn split(line: &str) -> Vec<Word<'_>> {
    let apart = |c: char| c.is_whitespace() || ",:;={}\\\"".contains(c);
    let words = line.split_inclusive(apart).map(|piece| {
        let word = piece.trim_end_matches(apart);
        let bare = word.strip_prefix("0x").or(word.strip_prefix("0X"));
        Word {
            digits: bare.unwrap_or(word),
            marked: bare.is_some(),
            before_colon: piece.ends_with(':'),
        }
    });
    words.filter(|word| !word.digits.is_empty()).collect()
}

/// Two hex digits a byte, and nothing else.
pub fn bytes(digits: &str) -> Option<Vec<u8>> {
    let (pairs, []) = digits.as_bytes().as_chunks::<2>() else { return None };
    let digit = |digit: u8| char::from(digit).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect()
}

impl Word<'_> {
    pub fn bytes(&self) -> Option<Vec<u8>> {
        match self.digits.len() {
            1 if self.marked => bytes(&format!("0{}", self.digits)),
            _ => bytes(self.digits),
        }
    }

    pub fn number(&self, radix: u32) -> Option<usize> {
        usize::from_str_radix(self.digits, radix).ok().filter(|_| !self.digits.starts_with('+'))
    }

    pub fn is_failed_read(&self) -> bool {
        self.digits.eq_ignore_ascii_case("xx")
    }
}

/// The bytes of as many of `words` as are hex. Plain `hexdump` prints each word's bytes `swapped`.
/// A word that is longer than the first begins the text beside the row.
pub fn row(words: &[Word], swapped: bool) -> Vec<u8> {
    let longest = words.first().map_or(0, |first| first.digits.len().max(2));
    let words = words.iter().take_while(|word| word.digits.len() <= longest);
    let mut groups: Vec<_> = words.map_while(Word::bytes).collect();
    if swapped {
        groups.iter_mut().for_each(|group| group.reverse());
    }
    groups.concat()
}

/// A terminal's log keeps its escape sequences, each of which ends at a letter.
pub fn without_colours(text: &str) -> String {
    let mut parts = text.split("\x1b[");
    let start = parts.next().unwrap_or_default();
    let rest = parts.map(|part| part.split_once(char::is_alphabetic).map_or("", |(_, rest)| rest));
    std::iter::once(start).chain(rest).collect()
}
