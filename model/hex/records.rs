//! Intel HEX and Motorola S-records: lines that each carry an address and a checksum.

use ihex::ReaderError;

use super::error::{Corruption, Error, Fault};
use super::words::bytes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Intel,
    Motorola,
}

enum Record {
    Data {
        offset: u64,
        bytes: Vec<u8>,
    },
    /// What later offsets count from.
    Base(u64),
    /// How many data records have come.
    Count(u64),
    End,
    /// A title or a start address.
    Other,
}

impl Dialect {
    /// The dialect whose record `line` starts like.
    pub fn of(line: &str) -> Option<Self> {
        let (dialect, digits) = match line.trim_start().as_bytes() {
            [b':', digits @ ..] => (Self::Intel, digits),
            [b'S' | b's', b'0'..=b'9', digits @ ..] => (Self::Motorola, digits),
            _ => return None,
        };
        (digits.iter().take_while(|digit| digit.is_ascii_hexdigit()).count() >= 8)
            .then_some(dialect)
    }

    /// As `read`, of a file that must show that it has not been cut short.
    pub fn read_whole(self, text: &str, size: usize) -> Result<Vec<Option<u8>>, Error> {
        let (cells, closed) = self.read(text, size)?;
        match self {
            Self::Intel if !closed => Err(Fault::NoEnd(":00000001FF").into()),
            // An S-record's end holds a start address, so tools that have none leave it out.
            Self::Motorola if !closed && cells.contains(&None) => {
                Err(Fault::NoEnd("S5, S7, S8 or S9").into())
            }
            _ if cells.iter().all(Option::is_none) => Err(Fault::NoData.into()),
            _ => Ok(cells),
        }
    }

    /// The `size` bytes of a memory, each None if the file leaves it out, and whether an end record
    /// or a count closes the file.
    pub fn read(self, text: &str, size: usize) -> Result<(Vec<Option<u8>>, bool), Error> {
        let mut cells = vec![None; size];
        let (mut base, mut found, mut counted, mut ended) = (0, 0, false, false);
        let lines = (1..).zip(text.lines().map(str::trim));
        // A title may stand before the first record, and comments anywhere.
        for (number, line) in lines.skip_while(|(_, line)| !self.begins(line)) {
            let line = line.split([';', '#', '/']).next().unwrap_or("").trim_end();
            // After the end, a shell's prompt does no harm and another record does.
            if line.is_empty() || ended && !self.begins(line) {
                continue;
            }
            if ended {
                return Err(Fault::AfterEnd.at(number));
            }
            let record = if self == Self::Intel { intel(line) } else { motorola(line) };
            match record.map_err(|corruption| Fault::Corrupt(corruption).at(number))? {
                Record::Data { offset, bytes } => {
                    place(&mut cells, base + offset, &bytes).map_err(|fault| fault.at(number))?;
                    (found, counted) = (found + 1, false);
                }
                Record::Base(address) => base = address,
                Record::Count(count) if count == found => counted = true,
                Record::Count(counted) => {
                    return Err(Fault::Miscounted { counted, found }.at(number));
                }
                Record::End => ended = true,
                Record::Other => {}
            }
        }
        Ok((cells, ended || counted))
    }

    fn begins(self, line: &str) -> bool {
        Self::of(line) == Some(self) || self == Self::Intel && line.starts_with(':')
    }
}

fn place(cells: &mut [Option<u8>], at: u64, bytes: &[u8]) -> Result<(), Fault> {
    for (offset, &byte) in (at..).zip(bytes) {
        let cell = usize::try_from(offset).ok().and_then(|offset| cells.get_mut(offset));
        if cell.ok_or(Fault::PastEnd { offset })?.replace(byte).is_some_and(|old| old != byte) {
            return Err(Fault::Contradiction { offset });
        }
    }
    Ok(())
}

fn intel(line: &str) -> Result<Record, Corruption> {
    let record = ihex::Record::from_record_string(line).map_err(|error| match error {
        ReaderError::MissingStartCode | ReaderError::ContainsInvalidCharacters => {
            Corruption::Digits
        }
        ReaderError::ChecksumMismatch(..) => Corruption::Checksum,
        ReaderError::UnsupportedRecordType(_) => Corruption::Type,
        _ => Corruption::Length,
    })?;
    Ok(match record {
        ihex::Record::Data { offset, value } => {
            Record::Data { offset: offset.into(), bytes: value }
        }
        ihex::Record::ExtendedSegmentAddress(segment) => Record::Base(u64::from(segment) << 4),
        ihex::Record::ExtendedLinearAddress(high) => Record::Base(u64::from(high) << 16),
        ihex::Record::EndOfFile => Record::End,
        _ => Record::Other,
    })
}

/// `S`, a type, and then in hex: a length, an address of 2 to 4 bytes, data and a checksum.
fn motorola(line: &str) -> Result<Record, Corruption> {
    let (kind, digits) = line
        .strip_prefix(['S', 's'])
        .and_then(|rest| rest.split_at_checked(1))
        .ok_or(Corruption::Digits)?;
    let all = bytes(digits).ok_or(Corruption::Digits)?;
    let [length, body @ .., _] = &all[..] else { return Err(Corruption::Length) };
    if usize::from(*length) != body.len() + 1 {
        return Err(Corruption::Length);
    }
    if all.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte)) != 0xff {
        return Err(Corruption::Checksum);
    }
    let width = match kind {
        "0" | "1" | "5" | "9" => 2,
        "2" | "6" | "8" => 3,
        "3" | "7" => 4,
        _ => return Err(Corruption::Type),
    };
    let (address, data) = body.split_at_checked(width).ok_or(Corruption::Length)?;
    let address = address.iter().fold(0, |address, &byte| address << 8 | u64::from(byte));
    match kind {
        "0" => Ok(Record::Other),
        "1" | "2" | "3" => Ok(Record::Data { offset: address, bytes: data.to_vec() }),
        // The checksum leaves the type out, so a data record may have been damaged into this one.
        _ if !data.is_empty() => Err(Corruption::Length),
        "5" | "6" => Ok(Record::Count(address)),
        _ => Ok(Record::End),
    }
}
