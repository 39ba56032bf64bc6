//! The name of a signal, as profiles, board files and JSON write it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const LONGEST: usize = 31;

/// Lower-case letters, digits and `_`. It is held inline, so that a signal can be copied freely.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Name {
    bytes: [u8; LONGEST],
    length: u8,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` is not a signal's name; start with a letter, and use up to {LONGEST} letters, digits and `_`"
)]
pub struct BadName(String);

impl Name {
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.bytes[..self.length.into()]).expect("a name is ASCII")
    }
}

impl FromStr for Name {
    type Err = BadName;

    /// In any letter case, with `-` and `_` alike, as every key is.
    fn from_str(text: &str) -> Result<Self, BadName> {
        let folded = text.to_ascii_lowercase().replace('-', "_");
        let sound = folded.starts_with(|first: char| first.is_ascii_lowercase())
            && folded.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            && folded.len() <= LONGEST;
        if !sound {
            return Err(BadName(text.to_owned()));
        }
        let mut bytes = [0; LONGEST];
        bytes[..folded.len()].copy_from_slice(folded.as_bytes());
        Ok(Self { bytes, length: folded.len() as u8 })
    }
}

impl TryFrom<String> for Name {
    type Error = BadName;

    fn try_from(text: String) -> Result<Self, BadName> {
        text.parse()
    }
}

impl Serialize for Name {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_str(self.as_str())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
