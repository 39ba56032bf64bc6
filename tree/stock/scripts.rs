//! The model's edges as four scripts, which the simulated board plays in place of a kernel.

use super::drivers::Drivers;
use super::timeline;
use paneld_model::sequence::{Change, Edge};
use paneld_model::units::{Span, Time};

/// A modeset is `start` and then `light`, or `darken` and then `stop`.
pub struct Scripts {
    pub start: Vec<Cue>,
    pub light: Vec<Cue>,
    pub darken: Vec<Cue>,
    pub stop: Vec<Cue>,
}

pub struct Cue {
    pub wait: Span,
    /// None where the driver only waits.
    pub change: Option<Change>,
    /// A regulator also waits until it has been off for this long.
    pub rest: Span,
}

pub fn scripts(drivers: &Drivers) -> Scripts {
    let script = |(edges, length): (Vec<Edge>, Span)| {
        let mut now = Time::ZERO;
        let cue = |edge: &Edge| {
            let regulator = drivers.regulators().find(|r| r.signal == Some(edge.change.signal));
            let wait = edge.latest - std::mem::replace(&mut now, edge.latest);
            Cue {
                wait,
                change: Some(edge.change),
                rest: regulator.map_or(Span::ZERO, |r| r.off_on),
            }
        };
        let mut cues: Vec<Cue> = edges.iter().map(cue).collect();
        cues.push(Cue { wait: Time::ZERO + length - now, change: None, rest: Span::ZERO });
        cues
    };
    let [start, light, darken, stop] = timeline::steps(drivers).map(script);
    Scripts { start, light, darken, stop }
}
