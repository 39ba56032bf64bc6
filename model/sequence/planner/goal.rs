//! What the planner is asked for, and what it answers.

use crate::sequence::signal::{Change, Signal, Signals};
use crate::units::Time;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Goal {
    /// The panel's rails, its pins and the link up.
    pub panel: bool,
    /// The lamp too.
    pub light: bool,
    /// The option and auxiliary pins that are high while the panel is up.
    pub pins: Signals,
    /// The running link has the wrong mode.
    pub stale: bool,
    /// Leave the panel's rails and the link up for now: a chip on the T-CON is in use.
    pub hold: bool,
    /// Another program runs the link, so no rule of ours can be a reason to restart it.
    pub shared: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Plan {
    /// Every signal is where the goal wants it.
    #[default]
    Done,
    Step {
        change: Change,
        due: Time,
    },
    /// Nothing can be done until this signal is free to move, or has finished moving.
    Blocked(Signal),
}
