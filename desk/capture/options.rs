//! What the user says of a capture.

use std::str::FromStr;

use serde::Serialize;

use super::error::Fault;
use super::map::Assignment;
use super::numbering::Numbering;
use paneld_model::text::decimal;
use paneld_model::units::{Frequency, Span};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub format: Option<Format>,
    pub map: Vec<Assignment>,
    pub sample_rate: Option<Frequency>,
    /// Of a time column whose heading names none.
    pub time_unit: Option<TimeUnit>,
    pub thresholds: Vec<Threshold>,
    /// A low that is shorter than this is no edge.
    pub min_gap: Span,
    /// The setup's board is the one that was captured, and not the stand-in.
    pub real_board: bool,
    /// The numbers of the kernel that we run on, for a trace that does not list its own.
    pub machine: Numbering,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Vcd,
    Csv,
    Ftrace,
}

/// Each stands for its length in nanoseconds, as a power of ten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum TimeUnit {
    S = 9,
    Ms = 6,
    #[value(alias = "µs")]
    Us = 3,
    Ns = 0,
    Ps = -3,
}

/// One entry of `--threshold`: `SIGNAL=VOLTS`, or `SIGNAL=LOW:HIGH` in place of 10 % and 90 %.
#[derive(Clone, Debug, PartialEq)]
pub struct Threshold {
    /// A signal or its channel.
    pub name: String,
    pub volts: (f64, f64),
}

impl FromStr for Threshold {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        let volts = |text: &str| {
            let text = text.trim().trim_end_matches(['V', 'v']);
            let (number, scale) = text.strip_suffix('m').map_or((text, 1.0), |rest| (rest, 1e-3));
            decimal::plain(number.trim()).map(|value| value * scale).ok_or(Fault::ThresholdUsage)
        };
        let (name, values) = text.split_once('=').ok_or(Fault::ThresholdUsage)?;
        let (low, high) = values.split_once(':').unwrap_or((values, values));
        let (low, high) = (volts(low)?, volts(high)?);
        Ok(Self { name: name.to_owned(), volts: (low.min(high), low.max(high)) })
    }
}
