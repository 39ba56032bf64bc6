//! EEPROM images as repairers exchange them: raw bytes, records and hex dumps.

#[cfg(test)]
mod tests;

use std::fmt::Write;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::hex::{self, Content, Fault};
use crate::profile::EepromPart;
use crate::text;

/// The bytes that one I2C address reaches with a one-byte offset, and so that `i2cdump` prints.
const BLOCK: usize = 256;
const PONYPROG: &[u8] = b"E2P!Lanc";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Text(hex::Error),
    #[error("{error} of a {part} ({} bytes)", part.bytes())]
    TooLarge { error: hex::Error, part: EepromPart },
    #[error(transparent)]
    Size(#[from] WrongSize),
    #[error(
        "it gives {given} of a {part}'s {} bytes, and none for offset {first:#06x}; if your \
         programmer leaves out blank rows, add --fill-gaps", part.bytes()
    )]
    Gap { given: usize, first: usize, part: EepromPart },
    /// It may be the whole of another chip, and filling it out would then erase the rest of this.
    #[error(
        "{0}. If it is this chip's, and your programmer leaves out a blank end, add --fill-gaps"
    )]
    SmallerOrBlankEnd(WrongSize),
    #[error(
        "it is in PonyProg's own E2P format, which puts a header before the bytes; open it in \
         PonyProg, and save it as raw bytes with File, Save As and the type *.bin"
    )]
    PonyProg,
    #[error(
        "it is text, but neither Intel HEX nor S-records nor a hex dump; if these very bytes are \
         the image, call the file .bin"
    )]
    OtherText,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Raw,
    IntelHex,
    Dump,
}

impl Format {
    /// What a file's extension promises, if anything.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "bin" | "rom" | "raw" => Some(Self::Raw),
            "hex" | "ihex" | "ihx" => Some(Self::IntelHex),
            "txt" | "log" => Some(Self::Dump),
            _ => None,
        }
    }

    pub fn encode(self, image: &[u8]) -> Vec<u8> {
        match self {
            Self::Raw => image.to_vec(),
            Self::IntelHex => hex::intel(image).into_bytes(),
            Self::Dump => hex::dump(image).into_bytes(),
        }
    }
}

/// Reads a whole image of `part`. The content decides the format, since programmers save raw
/// bytes as `.hex` and HEX as `.eep`; `named` only settles whether other text is an image.
/// `fill` stands for the bytes that a file of records leaves out.
pub fn decode(
    file: &[u8],
    named: Option<Format>,
    part: EepromPart,
    fill: Option<u8>,
) -> Result<Vec<u8>, Error> {
    if file.starts_with(PONYPROG) {
        return Err(Error::PonyProg);
    }
    let text = text::decode(file);
    let plain = text.chars().filter(|c| c.is_ascii_graphic() || c.is_whitespace()).count();
    let is_text = plain * 10 > text.chars().count() * 8;
    let called_raw = named == Some(Format::Raw);
    let mut image = match is_text.then(|| content(&text, part)).transpose()?.flatten() {
        Some(Content::Placed(cells)) => return filled(&cells, part, fill),
        Some(Content::Bare(_)) if called_raw && file.len() == part.bytes() => file.to_vec(),
        Some(Content::Numbered(bytes) | Content::Bare(bytes)) => bytes,
        None if is_text && text.contains('\n') && !called_raw => return Err(Error::OtherText),
        None => return Ok(check_size(file.len(), part).map(|()| file.to_vec())?),
    };
    // i2cdump always reads a whole block, which is twice round the smallest part.
    if image.len() == BLOCK && image[..BLOCK / 2] == image[BLOCK / 2..] {
        image.truncate(part.bytes());
    }
    Ok(check_size(image.len(), part).map(|()| image)?)
}

fn content(text: &str, part: EepromPart) -> Result<Option<Content>, Error> {
    // A part with several addresses is dumped one address at a time, each from 00.
    let block = (part.addresses() > 1).then_some(BLOCK);
    hex::whole(text, part.bytes(), block).map_err(|error| match error.fault {
        Fault::PastEnd { .. } => Error::TooLarge { error, part },
        _ => Error::Text(error),
    })
}

fn filled(cells: &[Option<u8>], part: EepromPart, fill: Option<u8>) -> Result<Vec<u8>, Error> {
    cells.iter().map(|byte| byte.or(fill)).collect::<Option<_>>().ok_or_else(|| {
        let first = cells.iter().position(Option::is_none).unwrap_or(0);
        let given = cells.iter().flatten().count();
        match given == first && part_of_size(given).is_some() {
            true => Error::SmallerOrBlankEnd(WrongSize { size: given, part }),
            false => Error::Gap { given, first, part },
        }
    })
}

fn part_of_size(size: usize) -> Option<EepromPart> {
    EepromPart::ALL.iter().copied().find(|part| part.bytes() == size)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the image has {size} bytes and a {part} holds {}; {}", part.bytes(), self.hint())]
pub struct WrongSize {
    size: usize,
    part: EepromPart,
}

impl WrongSize {
    fn hint(&self) -> String {
        match part_of_size(self.size) {
            Some(other) => {
                format!("that is a {other}'s size, so check the file and the marking on the chip")
            }
            None if self.size < self.part.bytes() => "it may be cut short".to_owned(),
            None if self.size.is_power_of_two() => {
                "that is the size of an SPI flash, and those are not supported".to_owned()
            }
            None => "it may have a programmer's header, so save it as raw bytes".to_owned(),
        }
    }
}

pub fn check_size(size: usize, part: EepromPart) -> Result<(), WrongSize> {
    if size == part.bytes() { Ok(()) } else { Err(WrongSize { size, part }) }
}

/// An image on the socket: two hex digits a byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hex(pub Vec<u8>);

impl Serialize for Hex {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let mut text = String::with_capacity(2 * self.0.len());
        self.0.iter().try_for_each(|byte| write!(text, "{byte:02x}")).expect("a String grows");
        output.serialize_str(&text)
    }
}

impl<'de> Deserialize<'de> for Hex {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let bytes = hex::bytes(&String::deserialize(input)?);
        bytes.map(Self).ok_or_else(|| de::Error::custom("an image is two hex digits a byte"))
    }
}
