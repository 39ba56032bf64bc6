//! The faults that `panelctl inject` can give a simulated board.

use std::str::FromStr;

use serde::Deserialize;
use serde::de::value::{Error as WordError, StrDeserializer};

use crate::hardware::{i2c, sim};
use paneld_model::profile::Name;

pub const NAMES: &str = "converter, heat, sensor-lost, sensor-hangs, SIGNAL-fails (as in \
    blon-fails or lvds-fails), commit-slow, commit-hangs, compositor, compositor-blanks, \
    i2c-no-answer, i2c-write-fails, swapped-panel";

#[derive(Clone, Copy, Debug)]
pub enum Injection {
    Board(sim::Fault),
    Chips(i2c::simulated::Fault),
}

#[derive(Debug, thiserror::Error)]
#[error("there is no fault called `{0}`; the faults are {NAMES}")]
pub struct UnknownFault(String);

impl FromStr for Injection {
    type Err = UnknownFault;

    fn from_str(name: &str) -> Result<Self, UnknownFault> {
        let word = || StrDeserializer::<WordError>::new(name);
        let signal = name.strip_suffix("-fails").and_then(|signal| signal.parse::<Name>().ok());
        (Deserialize::deserialize(word()).map(Self::Chips).ok())
            .or_else(|| Deserialize::deserialize(word()).map(Self::Board).ok())
            .or(signal.map(|signal| Self::Board(sim::Fault::Fails(signal.into()))))
            .ok_or_else(|| UnknownFault(name.to_owned()))
    }
}
