//! What the core has to tell, and its wording for the journal and `panelctl watch`.

use std::fmt;

use crate::hardware::{self, DisplayWarning};
use crate::service::event::Event;
use crate::service::reason::{Heat, Program, Reason};
use crate::service::status::{Miss, State};
use crate::service::supervisor::Trip;
use paneld_model::mode::Mode;
use paneld_model::sequence::{Edge, Measurement, Rule, Signal};
use paneld_model::units::{Percent, Span};

#[derive(Clone, Debug)]
pub enum News {
    State(State, Reason),
    Edge(Edge),
    Brightness(Percent),
    /// If not by our doing, the T-CON's chips have been reset behind us.
    PoweredUp {
        ours: bool,
    },
    Missed(Box<Miss>),
    Uncertain(Box<Rule>, Measurement),
    Failed(hardware::Error),
    Tripped(Trip),
    /// This program keeps the link running, and with it VBL.
    NotReset(Program),
    Overheated(Heat),
    DimmingForHeat,
    SensorLost(hardware::Error),
    SensorBack,
    BusAbandoned(Span),
    /// With the link running, and no `Suspend` before it.
    Slept(Option<Span>),
    /// A device failed in a way that costs the panel nothing.
    Trouble(hardware::Error),
    /// The solver's own words about the mode that it chose.
    ModeWarning(String),
    Display(DisplayWarning),
    FramesLost(hardware::Error),
    MasterNotEnforced,
    AdoptedMode {
        running: Mode,
        ours: Mode,
    },
    IllegalMode {
        by: Program,
        mode: Mode,
        breaches: Vec<String>,
        revoked: bool,
    },
    Modeset {
        by: Program,
        mode: Mode,
    },
}

/// Who or what disturbed the sequence, when a rule is missed.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Cause {
    #[default]
    Latency,
    Failure(hardware::Error),
    StartedBy(Program),
    StoppedBy(Program),
    RestartedBy(Program),
    BusJob,
    NotRunning,
    Slept,
    /// The rule could have been kept only with the lamp lit.
    LampFirst,
    /// The lamp was put out by other means than this signal.
    LampStuck(Signal),
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Latency => f.write_str("latency"),
            Self::Failure(error) => write!(f, "a failure: {error}"),
            Self::StartedBy(program) => write!(f, "{program} started the link"),
            Self::StoppedBy(program) => write!(f, "{program} stopped the link"),
            Self::RestartedBy(program) => write!(f, "{program} stopped the link for a moment"),
            Self::BusJob => f.write_str("an I2C job kept the panel up"),
            Self::NotRunning => f.write_str("the daemon was not running"),
            Self::Slept => f.write_str("the system slept unannounced"),
            Self::LampFirst => f.write_str("the lamp had to go out"),
            Self::LampStuck(signal) => {
                write!(f, "the lamp had to go out, and {signal} would not fall")
            }
        }
    }
}

impl From<News> for Event {
    fn from(news: News) -> Self {
        let fault = |message| Self::Fault { message };
        let warning = |message| Self::Warning { message };
        let notice = |message| Self::Notice { message };
        match news {
            News::State(state, reason) => Self::State { state, reason: reason.to_string() },
            News::Edge(Edge { change, latest, .. }) => {
                Self::Edge { signal: change.signal, high: change.high, time_ms: latest.as_ms() }
            }
            News::Brightness(percent) => Self::Brightness { percent: percent.0 },
            News::PoweredUp { ours } => Self::PoweredUp { ours },
            News::Missed(miss) => Self::Miss(*miss),
            News::Uncertain(rule, found) => notice(format!("uncertain: {}", found.describe(&rule))),
            News::Failed(error) => fault(error.to_string()),
            News::Tripped(trip) => fault(trip.to_string()),
            News::NotReset(program) => warning(format!(
                "VBL stays on while {program} keeps the link running, so a converter that has \
                 latched its fault is not reset; stop that program, or have it blank the screen"
            )),
            News::Overheated(heat) => fault(heat.to_string()),
            News::DimmingForHeat => {
                warning("dimming, because the air is near the panel's temperature limit".to_owned())
            }
            News::SensorLost(error) => warning(format!("the temperature sensor is lost: {error}")),
            News::SensorBack => notice("the temperature sensor is back".to_owned()),
            News::BusAbandoned(patience) => {
                warning(format!("an I2C job has not ended in {patience}; going on without it"))
            }
            News::Slept(duration) => warning(format!(
                "the system slept{} with the panel on; use `systemctl suspend`, or run \
                 `panelctl suspend` before the sleep and `panelctl resume` after it",
                duration.map_or(String::new(), |duration| format!(" for {duration}"))
            )),
            News::Trouble(error) => warning(error.to_string()),
            News::ModeWarning(message) => warning(message),
            News::Display(fault) => warning(fault.to_string()),
            News::FramesLost(error) => {
                warning(format!("L/R stays low, and cannot follow the frames: {error}"))
            }
            News::MasterNotEnforced => warning(
                "this kernel lets every program switch the link, master or not; paneld watches \
                 it, but cannot prevent that. Build it without CONFIG_DRM_IGNORE_IOTCL_PERMIT"
                    .to_owned(),
            ),
            News::AdoptedMode { running, ours } => {
                notice(format!("adopted {running}; {ours} follows at the next power-up"))
            }
            News::IllegalMode { by, mode, breaches, revoked } => {
                let (limits, end) = (breaches.join("; "), "; its lease is revoked");
                let end = if revoked { end } else { "" };
                warning(format!("{by} set {mode}, outside the panel's limits: {limits}{end}"))
            }
            News::Modeset { by, mode } => {
                warning(format!("{by} set {mode}, which restarted the link"))
            }
        }
    }
}
