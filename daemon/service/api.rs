//! The calls and replies of `io.paneld.Panel`, for both ends of the socket.
//!
//! A new method needs a line here, one in `io.paneld.Panel.varlink`, which says what each does,
//! and an arm in `methods.rs`.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::event::Event;
use super::status::{State, Status, Trace};
use super::varlink::{Empty, interface};
use paneld_model::patterns::Pattern;

interface! {
    "io.paneld.Panel", "io.paneld.Panel.varlink";
    GetStatus {} -> Status;
    GetTrace {} -> Trace;
    GetSetup {} -> InForce;
    Watch {} -> Empty, more Watched;
    On {} -> Reached;
    Off { wait: Option<bool> } -> Reached;
    SetBrightness { percent: Option<f64>, step: Option<f64>, fade_ms: Option<f64> } -> Level;
    SetRate { hz: f64 } -> Reached;
    SetStereo {
        on: Option<bool>, hz: Option<f64>, live: Option<bool>, swap_eyes: Option<bool>,
    } -> Reached;
    SetAging { on: bool } -> Reached;
    ShowPattern { name: Pattern } -> Empty;
    Lease {} -> Leased;
    Clear {} -> Reached;
    Suspend {} -> Reached;
    Resume {} -> Reached;
    Reload {} -> Reached;
    Inject { fault: String, present: Option<bool> } -> Empty;
}

/// For `Setup::from_json`.
#[derive(Debug, Serialize, Deserialize)]
pub struct InForce {
    pub setup: Value,
}

/// The state in which a command has left the panel.
#[derive(Debug, Serialize, Deserialize)]
pub struct Reached {
    pub state: State,
    pub reason: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Level {
    pub brightness: f64,
    /// In percent, while the PWM runs.
    pub duty: Option<f64>,
}

/// The places of the two descriptors among those that come with the reply.
#[derive(Debug, Serialize, Deserialize)]
pub struct Leased {
    pub card: usize,
    pub token: usize,
}

/// An event, kept as JSON so that a client can pass on one that is newer than itself.
#[derive(Debug, Serialize, Deserialize)]
pub struct Watched {
    pub event: Value,
}

impl Watched {
    pub fn new(event: &Event) -> Self {
        Self { event: json!(event) }
    }

    pub fn known(&self) -> Option<Event> {
        Event::deserialize(&self.event).ok()
    }
}
