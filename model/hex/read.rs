//! Telling the form of a text, and where its bytes begin.

use super::error::{Error, Fault};
use super::records::Dialect;
use super::table::{RADIXES, Table};
use super::words::{Word, row, split, without_colours};

/// Fewer bytes than this on a line with no offset are more likely a title or a date.
const SHORTEST_BARE_ROW: usize = 8;
/// Beyond any chip that we know, so that a dump of the wrong one can be told by its size.
const LONGEST: usize = 1 << 20;
/// A log's prefix is no longer than this many words.
const LONGEST_PREFIX: usize = 12;

#[derive(Debug, PartialEq, Eq)]
pub enum Content {
    /// From records: the size that was asked for, with None for each byte that they leave out.
    Placed(Vec<Option<u8>>),
    /// From rows with offsets, however many bytes there were.
    Numbered(Vec<u8>),
    /// From nothing but hex digits.
    Bare(Vec<u8>),
}

struct Line<'a> {
    text: &'a str,
    words: Vec<Word<'a>>,
}

fn lines(text: &str) -> Vec<Line<'_>> {
    text.lines().map(|text| Line { text, words: split(text) }).collect()
}

/// Every run of bytes that starts with `signature`, as far as it is unbroken. Only a file of
/// records can be an error, since only there is it certain what was meant as bytes.
pub fn find(text: &str, signature: &[u8], longest: usize) -> Result<Vec<Vec<u8>>, Error> {
    let text = without_colours(text);
    let lines = lines(&text);
    let mut found: Vec<Vec<u8>> = Vec::new();
    let starts: Vec<_> = (0..lines.len())
        .filter_map(|at| Some((at, table_starting(&lines[at].words, signature, longest)?)))
        .collect();
    for (index, (at, (table, numbered))) in starts.iter().enumerate() {
        let end = starts.get(index + 1).map_or(lines.len(), |(next, _)| *next);
        let radixes = if *numbered { &RADIXES.map(Some)[..] } else { &[None] };
        let read = |&radix| {
            let mut table = table.clone();
            table.radix = radix;
            let mut rows = lines[*at..end].iter().filter(|line| !line.words.is_empty());
            rows.find(|line| table.take(&line.words) != Ok(true));
            table.bytes
        };
        found.extend(radixes.iter().rev().map(read).max_by_key(Vec::len));
    }
    if let Some(dialect) = text.lines().find_map(Dialect::of).filter(|_| found.is_empty()) {
        let bytes: Vec<u8> =
            dialect.read(&text, longest)?.0.into_iter().map_while(|cell| cell).collect();
        found.extend(bytes.starts_with(signature).then_some(bytes));
    }
    Ok(found)
}

/// The table whose first row is `words`, and whether its rows have offsets.
fn table_starting<'a>(
    words: &[Word<'a>],
    signature: &[u8],
    longest: usize,
) -> Option<(Table<'a>, bool)> {
    let mut layouts =
        (0..words.len().min(LONGEST_PREFIX)).flat_map(|skip| [(skip, false), (skip, true)]);
    let (skip, swapped) =
        layouts.find(|&(skip, swapped)| row(&words[skip..], swapped).starts_with(signature))?;
    let numbered = words[..skip].last().is_some_and(|word| word.number(16) == Some(0));
    Some((Table::like(words, skip, swapped, longest), numbered))
}

/// The content of a memory of `size` bytes, with prompts and titles passed over. A dump's offsets
/// may start again after each `block`. None if the text is in no form that we know.
pub fn whole(text: &str, size: usize, block: Option<usize>) -> Result<Option<Content>, Error> {
    let text = without_colours(text);
    if let Some(dialect) = text.lines().find_map(Dialect::of) {
        return dialect.read_whole(&text, size).map(|cells| Some(Content::Placed(cells)));
    }
    let lines = lines(&text);
    match lines.iter().position(|line| is_numbered_row(&line.words)) {
        Some(first) => {
            numbered(&lines, first, size, block).map(|bytes| Some(Content::Numbered(bytes)))
        }
        None => Ok(bare(&lines)?.map(Content::Bare)),
    }
}

fn is_numbered_row(words: &[Word]) -> bool {
    let [offset, first, rest @ ..] = words else { return false };
    let digits = offset.digits.len();
    let stands_apart = match offset.before_colon {
        true => digits >= 2 && !first.before_colon,
        false => digits >= 4 && digits != first.digits.len(),
    };
    stands_apart
        && rest.len() >= 3
        && offset.number(16).is_some_and(|offset| offset % 16 == 0)
        && (first.bytes().is_some() || first.is_failed_read())
}

fn numbered(
    lines: &[Line],
    first: usize,
    size: usize,
    block: Option<usize>,
) -> Result<Vec<u8>, Error> {
    let (words, rows) = (&lines[first].words, &lines[first..]);
    let mut layout = Table::like(words, 1, false, LONGEST);
    layout.block = block;
    // The step to the second row outweighs a first row that is damaged or has hex for its text.
    let step = rows.get(1).and_then(|line| layout.offset_of(&line.words, 16)).map(|(step, _)| step);
    let is_usual = layout.width > 0 && layout.width.is_multiple_of(4);
    if step == Some(16) || !is_usual && step != Some(layout.width) {
        layout.width = 16;
    }
    if words[1].digits.len() > 2 {
        layout.swapped = is_swapped(rows, &layout).ok_or(Fault::WordOrder.at(first + 1))?;
    }
    let read = |radix| {
        let mut table = layout.clone();
        table.radix = Some(radix);
        for (number, line) in (first + 1..).zip(rows) {
            match table.take(&line.words) {
                Err(Fault::ShortRow { offset }) if offset == size => {}
                taken => drop(taken.map_err(|fault| fault.at(number))?),
            }
        }
        Ok(table.bytes)
    };
    // An offset that ends in a colon is always in hex. Otherwise only what fits can tell.
    let radixes = if words[0].before_colon { &RADIXES[..1] } else { &RADIXES };
    let rank = |read: &Result<Vec<u8>, Error>| match read {
        Ok(bytes) => (u8::from(bytes.len() != size), std::cmp::Reverse(None)),
        Err(error) => (2, std::cmp::Reverse(error.line)),
    };
    radixes.iter().copied().map(read).min_by_key(rank).expect("there is a radix")
}

/// Whether each word shows its last byte first. The text beside the rows tells, if there is any.
/// Otherwise `xxd` keeps the order, and `hexdump` and `od` follow a little-endian host.
fn is_swapped(rows: &[Line], layout: &Table) -> Option<bool> {
    let shows = |line: &Line, swapped| {
        let bytes = row(line.words.get(1..).unwrap_or_default(), swapped);
        let shown = |&byte: &u8| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '.' };
        line.text.contains(&bytes.iter().take(layout.width).map(shown).collect::<String>())
    };
    let telling = rows.iter().find(|line| shows(line, true) != shows(line, false));
    let offset = rows[0].words[0];
    telling.map(|line| shows(line, true)).or(match (offset.before_colon, offset.digits.len()) {
        (true, 7..) => Some(false),
        (false, 6 | 7) => Some(true),
        _ => None,
    })
}

/// As from `i2ctransfer`, `xxd -p` or a C array. A damaged line shows as a wrong size.
fn bare(lines: &[Line]) -> Result<Option<Vec<u8>>, Error> {
    let mut bytes = Vec::new();
    for (number, line) in (1..).zip(lines) {
        let data = line.text.rsplit('{').next().unwrap_or_default();
        let words = split(data.split(['/', '#']).next().unwrap_or_default());
        let Some(groups) = words.iter().map(Word::bytes).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let marked = words.iter().all(|word| word.marked);
        let row = groups.concat();
        if bytes.is_empty() && !marked && row.len() < SHORTEST_BARE_ROW {
            continue;
        }
        if row.len() > groups.len() && (marked || groups.len() > 1) {
            return Err(Fault::WordOrder.at(number));
        }
        bytes.extend(row);
    }
    Ok((bytes.len() >= SHORTEST_BARE_ROW).then_some(bytes))
}
