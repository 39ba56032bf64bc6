//! The jobs that the core gives to devices, and what comes of them.

use super::solve::{Problem, Solution};
use crate::hardware::{self, DisplayWarning, Lease, LeaseState, Picture, Scanout, Swap};
use crate::service::refusal::Refusal;
use paneld_model::mode::Mode;
use paneld_model::patterns::Eye;
use paneld_model::profile::Line;
use paneld_model::sequence::{Signal, Switch};
use paneld_model::units::Percent;

/// Each does one job at a time. A line and the probe answer at once; the others have a thread each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Device {
    Line(Line),
    Dimmer,
    Display,
    Probe,
    Solver,
}

impl Device {
    /// The device that switches `signal`.
    pub fn of(signal: Signal) -> Self {
        match signal.switch() {
            Switch::Line(line) => Self::Line(line),
            Switch::Display => Self::Display,
            Switch::Dimmer => Self::Dimmer,
        }
    }
}

#[derive(Debug)]
pub enum Job {
    SetLine {
        line: Line,
        high: bool,
    },
    ReadStatus,
    Dim(Setting),
    Display(DisplayJob),
    /// Looks at the link while the display is busy.
    ProbeLink,
    Solve(Problem),
}

impl Job {
    pub fn device(&self) -> Device {
        match self {
            Self::SetLine { line, .. } => Device::Line(*line),
            Self::ReadStatus => Device::Line(Line::Status),
            Self::Dim(_) => Device::Dimmer,
            Self::Display(_) => Device::Display,
            Self::ProbeLink => Device::Probe,
            Self::Solve(_) => Device::Solver,
        }
    }
}

/// One amount of light, on both scales. A PWM takes the duty, and a backlight device whichever
/// its levels follow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intensity {
    pub brightness: Percent,
    pub duty: Percent,
}

/// What the dimmer is to do. The last two are for a backlight device that the kernel switches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Setting {
    Run(Intensity),
    /// Out. A backlight device keeps this level for when it is next switched on.
    Stop(Intensity),
    /// Takes the level, and leaves the switching to the next modeset.
    Preset(Intensity),
    /// Out and at level 0, so that another program's modeset does not light it.
    Lock,
}

/// A backlight device as it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BacklightState {
    /// Its level as a share of its range. None is level 0, which is off.
    pub level: Option<Percent>,
    /// That share is a duty, and not a brightness.
    pub is_linear: bool,
    pub powered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DisplayJob {
    /// Only the `View`, which never waits. `afresh` also reads the other master's name.
    Look {
        afresh: bool,
    },
    /// Reads the mode and the driver's faults, and may wait for another program's commit.
    Inspect,
    Claim,
    Release,
    Prepare(Mode),
    Start(Mode),
    Stop,
    Swap(Picture),
    Lease,
    EndLease,
    /// Shows this eye's picture from the next frame on, if any, and asks to hear of that frame.
    AwaitFrame {
        flip: Option<Eye>,
    },
}

#[derive(Debug)]
pub enum DisplayReply {
    Nothing,
    Claimed(bool),
    /// There was nothing to inspect.
    LinkDown,
    Inspected {
        scanout: Option<Scanout>,
        warnings: Vec<DisplayWarning>,
    },
    /// With the mode that the link runs in.
    Swapped(Swap, Option<Mode>),
    Leased(Lease),
    Flipped(bool),
}

/// What can be seen of the display without waiting.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    /// None where nobody but we could have switched it.
    pub link_up: Option<bool>,
    /// Another program has the card open, for all we know.
    pub others_open: bool,
    pub has_console: bool,
    pub other_master: Option<String>,
    pub lease: LeaseState,
    /// The frame that has begun, if we had asked to hear of it.
    pub frame: Option<u32>,
    /// The link has been down since the last look, whatever it is now.
    pub was_down: bool,
    /// If not, every program that has the card open may commit.
    pub master_is_enforced: bool,
}

/// A failed attempt at an edge, which may have worked all the same.
#[derive(Debug)]
pub struct FailedCall {
    pub error: hardware::Error,
    /// The level that was read back. What cannot be read counts as high, so that it is brought
    /// down before anything that it depends on.
    pub is_high: bool,
}

#[derive(Debug)]
pub enum Outcome {
    Line {
        line: Line,
        high: bool,
        result: Result<(), FailedCall>,
    },
    Status(hardware::Result<bool>),
    Dimmed {
        setting: Setting,
        result: Result<(), FailedCall>,
    },
    Display {
        job: DisplayJob,
        result: Result<DisplayReply, FailedCall>,
        view: hardware::Result<View>,
    },
    Probed {
        is_down: bool,
    },
    Solved(Result<Box<Solution>, Refusal>),
}

impl Outcome {
    pub fn device(&self) -> Device {
        match self {
            Self::Line { line, .. } => Device::Line(*line),
            Self::Status(_) => Device::Line(Line::Status),
            Self::Dimmed { .. } => Device::Dimmer,
            Self::Display { .. } => Device::Display,
            Self::Probed { .. } => Device::Probe,
            Self::Solved(_) => Device::Solver,
        }
    }
}
