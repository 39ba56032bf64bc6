//! What the control loop tells the journal and `panelctl watch`.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::status::{Miss, State};
use paneld_model::sequence::Signal;
use paneld_model::text::one_line;
use paneld_model::units::trimmed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Event {
    State {
        state: State,
        reason: String,
    },
    Edge {
        signal: Signal,
        high: bool,
        time_ms: f64,
    },
    Brightness {
        percent: f64,
    },
    /// The link has started. If not by our doing, the T-CON's chips have been reset behind us.
    PoweredUp {
        ours: bool,
    },
    Miss(Miss),
    Fault {
        message: String,
    },
    Warning {
        message: String,
    },
    Notice {
        message: String,
    },
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::State { state, reason } => write!(f, "{state}: {reason}"),
            Self::Edge { signal, high, time_ms } => {
                write!(f, "{} at {time_ms:.3} ms", signal.to(*high))
            }
            Self::Brightness { percent } => write!(f, "brightness {} %", trimmed(*percent, 1)),
            Self::PoweredUp { ours: true } => write!(f, "the panel is powered up"),
            Self::PoweredUp { ours: false } => write!(f, "another program powered the panel up"),
            Self::Miss(miss) => write!(f, "missed {miss}"),
            Self::Fault { message } | Self::Warning { message } | Self::Notice { message } => {
                f.write_str(message)
            }
        }
    }
}

impl Event {
    pub fn log(&self) {
        let text = one_line(&self.to_string());
        match self {
            Self::State { state, .. } => tracing::info!(event = "state", %state, "{text}"),
            Self::Edge { signal, high, .. } => {
                tracing::debug!(event = "edge", signal = signal.key(), high, "{text}");
            }
            Self::Brightness { .. } | Self::PoweredUp { .. } => tracing::debug!("{text}"),
            Self::Miss(miss) => {
                let Miss { rule, measured_ms, .. } = miss;
                tracing::warn!(event = "miss", rule, measured_ms, "{text}");
            }
            Self::Fault { .. } => tracing::error!(event = "fault", "{text}"),
            Self::Warning { .. } => tracing::warn!(event = "warning", "{text}"),
            Self::Notice { .. } => tracing::info!(event = "notice", "{text}"),
        }
    }
}
