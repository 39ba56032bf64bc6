//! Bytes written as text: Intel HEX, S-records, and hex dumps as any tool lays them out.
//!
//! EEPROM images and EDIDs come in the same forms, and differ only in how they are sought. An
//! image is the whole file, and any doubt refuses it. An EDID is found by its header, anywhere in
//! a log, and its own checksum vouches for it.

mod error;
mod read;
mod records;
mod table;
#[cfg(test)]
mod tests;
mod words;
mod write;

pub use error::{Error, Fault};
pub use read::{Content, find, whole};
pub use words::{bytes, without_colours};
pub use write::{dump, intel, row};
