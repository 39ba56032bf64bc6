//! What `status` and `trace` return. Programs read these fields, so they are only ever added to.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use paneld_model::mode::Mode;
use paneld_model::profile::{ConverterOwner, Mapping, VccOwner};
use paneld_model::sequence::{Outcome, Signal, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Off,
    Starting,
    On,
    Stopping,
    /// Another program has switched the link off.
    Blanked,
    /// The converter is off, and another program is keeping the link on.
    Waiting,
    /// The converter failed and will be started again.
    Retrying,
    Fault,
    Overheated,
    Suspended,
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Who may commit to the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Screen {
    Ours,
    Leased,
    HandedOver,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    pub state: State,
    pub reason: String,
    pub panel: String,
    pub board: String,
    pub vcc: VccOwner,
    #[serde(default)]
    pub converter: ConverterOwner,
    /// The running mode, or while the link is off the one that it will start in.
    pub mode: Mode,
    pub rate_hz: f64,
    pub mapping: Mapping,
    pub brightness: f64,
    /// In percent, while the PWM runs.
    pub duty: Option<f64>,
    pub signals: BTreeMap<Signal, bool>,
    pub screen: Screen,
    /// The other program that is DRM master, where we can tell.
    pub master: Option<String>,
    /// The DRM device, for a client with the rights to find out more.
    pub card: Option<String>,
    pub pattern: Option<String>,
    pub stereo: Option<Stereo>,
    pub aging: bool,
    pub temperature: Option<Temperature>,
    pub lit_hours: f64,
    pub rated_hours: Option<f64>,
    pub intervals: Vec<Interval>,
    /// The latest few.
    pub misses: Vec<Miss>,
    pub warnings: Vec<String>,
    /// The profile's values that are not the datasheet's own, by their paths.
    pub assumed: Vec<String>,
    pub tcon: serde_json::Value,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stereo {
    pub on: bool,
    pub swap_eyes: bool,
    /// L/R is following the frames.
    pub following: bool,
    pub frames: u64,
    pub missed_frames: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Temperature {
    pub celsius: Option<f64>,
    pub limit_celsius: Option<f64>,
    /// The most brightness that it allows.
    pub ceiling: f64,
    pub error: Option<String>,
}

/// One rule, and its interval as last measured.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Interval {
    pub rule: String,
    pub symbol: Option<String>,
    pub joins: String,
    pub min_ms: f64,
    pub max_ms: Option<f64>,
    pub last_ms: Option<f64>,
    /// Of the last measurement. `not_checked` marks an interval inside the kernel's modeset.
    pub verdict: Verdict,
    pub misses: u64,
    /// How often its edges were known too loosely to tell.
    #[serde(default)]
    pub uncertain: u64,
    pub assumed: bool,
}

impl From<&Outcome> for Interval {
    fn from(outcome: &Outcome) -> Self {
        let rule = &outcome.rule;
        Self {
            rule: rule.id.to_string(),
            symbol: rule.symbol.clone(),
            joins: rule.joins(),
            min_ms: rule.min.as_ms(),
            max_ms: rule.max.map(|max| max.as_ms()),
            last_ms: outcome.last.map(|last| last.value(rule).as_ms()),
            verdict: match outcome.last {
                Some(last) => last.verdict(rule),
                None => outcome.verdict(),
            },
            misses: outcome.breaches,
            uncertain: outcome.uncertain,
            assumed: rule.assumed,
        }
    }
}

/// A rule that was not kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Miss {
    pub rule: String,
    pub symbol: Option<String>,
    pub time_ms: f64,
    pub measured_ms: f64,
    pub message: String,
    pub cause: String,
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; cause: {}", self.message, self.cause)
    }
}

/// The latest edges, on the monotonic clock.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trace {
    pub edges: Vec<TracedEdge>,
    pub now_ms: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TracedEdge {
    pub signal: Signal,
    pub high: bool,
    /// The edge lies between this time and `window_ms` later.
    pub time_ms: f64,
    pub window_ms: f64,
}

impl From<&paneld_model::sequence::Edge> for TracedEdge {
    fn from(edge: &paneld_model::sequence::Edge) -> Self {
        Self {
            signal: edge.change.signal,
            high: edge.change.high,
            time_ms: edge.earliest.as_ms(),
            window_ms: (edge.latest - edge.earliest).as_ms(),
        }
    }
}
