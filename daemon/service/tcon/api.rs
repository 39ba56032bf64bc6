//! The calls and replies of `io.paneld.Tcon`, for both ends of the socket.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use super::commit::{Outcome, Plan as CommitPlan};
pub use super::eeprom::{Change, Goal, Plan as EepromPlan, Written};
use super::link::Responder;
pub use super::pages::Progress;
pub use super::vcom::State as VcomState;
use super::{DESCRIPTION, INTERFACE};
use crate::chips::image::Hex;
use crate::patterns::Pattern;
use crate::profile::EepromPart;
use crate::service::varlink::{Call, Error};

/// `io.paneld.Tcon.varlink` says what each does.
#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "method", content = "parameters", deny_unknown_fields)]
pub enum Request {
    Scan {},
    GetEeprom {},
    ReadEeprom {},
    PlanEeprom(Change),
    WriteEeprom(Change),
    GetVcom {},
    SetVcom {
        code: u16,
        #[serde(default)]
        force: bool,
    },
    PlanCommit {
        #[serde(default)]
        force: bool,
    },
    CommitVcom {
        code: u16,
        #[serde(default)]
        force: bool,
    },
    ForgetVcom {},
    BeginTune {
        pattern: Pattern,
    },
    TryVcom {
        code: u16,
    },
    EndTune {
        keep: Option<u16>,
    },
}

impl Request {
    /// The method's full name, and its parameters.
    pub fn to_call(&self) -> (String, Value) {
        let mut call = json!(self);
        let method = format!("{INTERFACE}.{}", call["method"].as_str().unwrap_or_default());
        (method, call["parameters"].take())
    }

    pub(super) fn from_call(call: &Call) -> Result<Self, Error> {
        let (method, parameters) = (call.names().1, call.parameters::<Value>()?);
        if !DESCRIPTION.contains(&format!("\nmethod {method}(")) {
            return Err(Error::method_not_found(&call.method));
        }
        let parameters = if parameters.is_object() { parameters } else { json!({}) };
        Self::deserialize(json!({ "method": method, "parameters": parameters })).map_err(|error| {
            let message = error.to_string();
            let field = message.split_once("field `").and_then(|(_, rest)| rest.split('`').next());
            Error::invalid_parameter(field.unwrap_or(""), &message)
        })
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Scan {
    pub found: Vec<Responder>,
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
