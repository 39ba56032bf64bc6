//! The lines of a stream of any length, in whichever encoding it was saved.

use std::io::Read;

use super::error::{Error, Fault};
use paneld_model::text;

/// A whole number of characters in every encoding.
const CHUNK: u64 = 1 << 16;
const LONGEST_LINE: usize = 1 << 20;

pub struct Lines<R> {
    input: R,
    /// The byte-order mark that tells `text::decode` how to read each chunk, if not as UTF-8.
    mark: &'static [u8],
    buffer: Vec<u8>,
}

impl<R: Read> Lines<R> {
    pub fn new(mut input: R) -> Result<Self, Error> {
        let mut chunk = Vec::new();
        input.by_ref().take(CHUNK).read_to_end(&mut chunk)?;
        let mark: &[u8] = match chunk[..] {
            [0xff, 0xfe, 0, 0, ..] => &[0xff, 0xfe, 0, 0],
            [0, 0, 0xfe, 0xff, ..] => &[0, 0, 0xfe, 0xff],
            [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => &[0xff, 0xfe],
            [0xfe, 0xff, ..] | [0, 1..=255, 0, ..] => &[0xfe, 0xff],
            _ => &[],
        };
        let mut lines = Self { input, mark, buffer: Vec::new() };
        lines.append(chunk.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&chunk));
        Ok(lines)
    }

    /// The start of the stream.
    pub fn head(&self) -> &[u8] {
        &self.buffer
    }

    /// Gives `take` each line that is not blank. Its error gains the line's number.
    pub fn each(&mut self, mut take: impl FnMut(&str) -> Result<(), Fault>) -> Result<(), Error> {
        let (mut number, mut after_return, mut chunk) = (1, false, Vec::new());
        loop {
            chunk.clear();
            let last = self.input.by_ref().take(CHUNK).read_to_end(&mut chunk)? == 0;
            self.append(if last { &[] } else { &chunk });
            self.buffer.extend(last.then_some(b'\n'));

            let ends = |byte: &u8| matches!(byte, b'\n' | b'\r');
            let whole = self.buffer.iter().rposition(ends).map_or(0, |at| at + 1);
            for line in self.buffer[..whole].split_inclusive(ends) {
                let content = line.trim_ascii_end();
                if !content.is_empty() && content != b"\x1a" {
                    let taken = match str::from_utf8(content) {
                        Ok(line) => take(line),
                        Err(_) => take(&text::decode(content)),
                    };
                    taken.map_err(|fault| Error::Line(number, fault))?;
                }
                number += u64::from(!(after_return && line == b"\n"));
                after_return = line.ends_with(b"\r");
            }
            self.buffer.drain(..whole);
            if last {
                return Ok(());
            }
            if self.buffer.len() > LONGEST_LINE {
                return Err(Error::Line(number, Fault::EndlessLine));
            }
        }
    }

    fn append(&mut self, chunk: &[u8]) {
        match self.mark {
            [] => self.buffer.extend_from_slice(chunk),
            mark => self.buffer.extend(text::decode(&[mark, chunk].concat()).into_bytes()),
        }
    }
}
