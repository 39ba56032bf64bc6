//! The rows of a dump. Its first row shows the layout of those below it.

use super::error::Fault;
use super::words::{Word, row};

/// `od` counts in octal unless it is told otherwise.
pub const RADIXES: [u32; 3] = [16, 8, 10];

#[derive(Clone, Debug)]
pub struct Table<'a> {
    pub bytes: Vec<u8>,
    /// What comes before the first row's bytes: an offset, a log's prefix or a declaration.
    prefix: Vec<Word<'a>>,
    /// The bytes in a full row.
    pub width: usize,
    pub swapped: bool,
    /// Of the offsets, if the prefix ends in one.
    pub radix: Option<u32>,
    /// Offsets may start again after this many bytes.
    pub block: Option<usize>,
    /// A `*` is not followed further than this.
    longest: usize,
    /// A `*` has stood for repeats of the last row.
    repeating: bool,
}

impl<'a> Table<'a> {
    /// An empty table for rows like `first`, whose bytes begin after `skip` words.
    pub fn like(first: &[Word<'a>], skip: usize, swapped: bool, longest: usize) -> Self {
        let (prefix, width) = (first[..skip].to_vec(), row(&first[skip..], swapped).len());
        let bytes = Vec::new();
        Self { bytes, prefix, width, swapped, radix: None, block: None, longest, repeating: false }
    }

    /// Takes a line's bytes, or says that it is no row of this table.
    pub fn take(&mut self, words: &[Word]) -> Result<bool, Fault> {
        if let Some(radix) = self.radix {
            return self.take_at_offset(words, radix);
        }
        let (skip, last) = (self.prefix.len(), self.prefix.last());
        let start = match self.prefix[..] {
            // Old versions of edid-decode put a label of its own before each row.
            [Word { digits: "header", before_colon: true, .. }] => {
                words.iter().position(|word| word.before_colon).map_or(0, |label| label + 1)
            }
            _ if skip > 0 && words.get(skip - 1) == last => skip,
            _ => 0,
        };
        let row = row(&words[start..], self.swapped);
        self.bytes.extend(&row);
        Ok(!row.is_empty())
    }

    fn take_at_offset(&mut self, words: &[Word], radix: u32) -> Result<bool, Fault> {
        if let [Word { digits: "*", .. }] = words {
            self.repeating = self.width > 0 && self.bytes.len() >= self.width;
            return Ok(true);
        }
        let Some((found, rest)) = self.offset_of(words, radix) else { return Ok(false) };
        while self.repeating && self.bytes.len() < found && found <= self.longest {
            self.bytes.extend_from_within(self.bytes.len() - self.width..);
        }
        self.repeating = false;
        let wanted = self.bytes.len();
        if found != wanted && self.block.is_none_or(|block| found != wanted % block) {
            return Err(Fault::Misplaced { found, wanted });
        }
        // The text beside a full row can look like more hex.
        self.bytes.extend(row(rest, self.swapped).into_iter().take(self.width));
        let offset = self.bytes.len();
        match offset - wanted {
            // `hexdump` and `od` end with an offset alone.
            taken if taken == self.width && taken > 0 || rest.is_empty() => Ok(true),
            taken if rest.get(taken).is_some_and(Word::is_failed_read) => {
                Err(Fault::FailedRead { offset })
            }
            _ => Err(Fault::ShortRow { offset }),
        }
    }

    /// The offset of a line that has one written like the first row's, and the words after it.
    pub fn offset_of<'w>(
        &self,
        words: &'w [Word<'w>],
        radix: u32,
    ) -> Option<(usize, &'w [Word<'w>])> {
        let first = self.prefix.last()?;
        let (offset, rest) = words.get(self.prefix.len() - 1..)?.split_first()?;
        let alike =
            offset.before_colon == first.before_colon && offset.digits.len() >= first.digits.len();
        Some((offset.number(radix).filter(|_| alike)?, rest))
    }
}
