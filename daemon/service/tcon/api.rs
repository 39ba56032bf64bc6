//! The calls and replies of `io.paneld.Tcon`, for both ends of the socket.
//! `io.paneld.Tcon.varlink` says what each does.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use super::commit::CommitPlan;
pub use super::eeprom::{EepromPlan, Goal, Written};
use super::held_bus::Responder;
pub use super::pages::Progress;
pub use super::report::Report;
pub use super::vcom::VcomState;
pub use super::vcom_record::Outcome;
use crate::service::varlink::interface;
use paneld_model::chips::image::Hex;
use paneld_model::patterns::Pattern;
use paneld_model::profile::EepromPart;

interface! {
    "io.paneld.Tcon", "io.paneld.Tcon.varlink";
    Scan {} -> Found;
    GetEeprom {} -> EepromInfo;
    ReadEeprom {} -> Image, more Working;
    PlanEeprom { goal: Goal, image: Option<Hex>, expected: Option<Hex> } -> EepromPlan, more Working;
    WriteEeprom { goal: Goal, image: Option<Hex>, expected: Option<Hex> } -> Written, more Working;
    GetVcom {} -> VcomState;
    SetVcom { code: u16, force: Option<bool> } -> VcomState;
    PlanCommit { force: Option<bool> } -> CommitPlan;
    CommitVcom { code: u16, force: Option<bool> } -> Committed;
    ForgetVcom {} -> Forgotten;
    BeginTune { pattern: Pattern } -> VcomState;
    TryVcom { code: u16 } -> VcomState;
    EndTune { keep: Option<u16> } -> VcomState;
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Found {
    pub found: Vec<Responder>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Working {
    pub progress: Progress,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct EepromInfo {
    pub part: EepromPart,
    pub bytes: usize,
    /// A write was cut short, so the chip may hold parts of two images.
    pub unfinished: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Image {
    pub image: Hex,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Committed {
    pub code: u16,
    /// None if the chip stored the code already.
    pub outcome: Option<Outcome>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Forgotten {
    /// Where the record now is.
    pub kept: PathBuf,
}
