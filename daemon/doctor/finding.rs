//! What a check found.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Ok,
    /// It could not be looked at.
    Unknown,
    Warning,
    Fault,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    /// What was looked at, such as `mapping` or `BLON`.
    pub check: String,
    pub verdict: Verdict,
    pub message: String,
    /// Present unless all is well.
    pub remedy: Option<String>,
}

impl Finding {
    /// The message and its remedy, for the log or an error.
    pub fn sentence(&self) -> String {
        self.remedy.iter().fold(self.message.clone(), |message, remedy| message + "; " + remedy)
    }
}

/// A finding that has yet to be told which check it belongs to.
pub struct Outcome(Verdict, String, Option<String>);

impl Outcome {
    pub fn of(self, check: impl ToString) -> Finding {
        Finding { check: check.to_string(), verdict: self.0, message: self.1, remedy: self.2 }
    }
}

pub fn ok(message: impl Into<String>) -> Outcome {
    Outcome(Verdict::Ok, message.into(), None)
}

pub fn unknown(message: impl Into<String>, remedy: impl Into<String>) -> Outcome {
    Outcome(Verdict::Unknown, message.into(), Some(remedy.into()))
}

pub fn warning(message: impl Into<String>, remedy: impl Into<String>) -> Outcome {
    Outcome(Verdict::Warning, message.into(), Some(remedy.into()))
}

pub fn fault(message: impl Into<String>, remedy: impl Into<String>) -> Outcome {
    Outcome(Verdict::Fault, message.into(), Some(remedy.into()))
}
