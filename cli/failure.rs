//! Why a command failed, and so with which exit code.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use paneld_daemon::service;
use paneld_model::{mode, profile};

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// A broken limit or a refused operation: exit 1.
    #[error("{0}")]
    Refused(String),
    /// Bad usage or an unreadable file: exit 2.
    #[error("{0}")]
    Usage(String),
    /// Whoever read our output has stopped, as `head` does.
    #[error("standard output was closed")]
    OutputClosed,
}

impl Failure {
    pub fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Usage(format!("cannot read {}: {cause}", path.display()))
    }

    pub fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::Usage(format!("cannot write {}: {cause}", path.display()))
    }
}

/// Prints a failure and gives the process's exit code.
pub fn exit_code(result: Result) -> ExitCode {
    let (code, message) = match result {
        Ok(()) | Err(Failure::OutputClosed) => return ExitCode::SUCCESS,
        Err(Failure::Refused(message)) => (1, message),
        Err(Failure::Usage(message)) => (2, message),
    };
    eprintln!("error: {message}");
    ExitCode::from(code)
}

impl From<profile::Error> for Failure {
    fn from(error: profile::Error) -> Self {
        match error {
            profile::Error::Unreadable(_) => Self::Usage(error.to_string()),
            profile::Error::Invalid(_) => Self::Refused(error.to_string()),
        }
    }
}

impl From<mode::Unsolvable> for Failure {
    fn from(error: mode::Unsolvable) -> Self {
        Self::Refused(error.0)
    }
}

impl From<service::Refusal> for Failure {
    fn from(refusal: service::Refusal) -> Self {
        Self::Refused(refusal.to_string())
    }
}

/// For standard output only: a file's error must name the file.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::Usage(format!("cannot write the output: {error}")),
        }
    }
}
