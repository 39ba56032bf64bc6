//! Why a request was not carried out.

use std::fmt;

use super::reason::{Program, Reason};
use crate::hardware;
use paneld_model::{mode, profile};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("the daemon is stopping")]
    Stopping,
    #[error("the system is going to sleep; the panel lights at `panelctl resume`")]
    Asleep,
    /// A fault or heat keeps the panel down.
    #[error("{0}")]
    KeptDown(Reason),
    #[error("cannot {0}: {1}")]
    Unavailable(Purpose, Reason),
    #[error("cannot {0} while the panel is off; run `panelctl on`")]
    PanelOff(Purpose),
    #[error("cannot {0} while the link is down: {1}")]
    LinkDown(Purpose, Reason),
    #[error("the panel has been powered down")]
    BusLost,
    #[error("cannot {0} while {1} is DRM master; stop it")]
    OtherMaster(Purpose, Program),
    #[error("{0} is DRM master and keeps the link off; the backlight will follow the link")]
    LinkKeptOff(Program),
    #[error("cannot {0} while {1} has a lease; stop it")]
    Leased(Purpose, Program),
    #[error("a rule of the profile keeps WP or I2C_EN low while the panel is going down")]
    PinBarred,
    #[error("a Vcom tuning is using the picture; end that first")]
    Tuning,
    #[error("a lessee could cut VCC under an I2C job; end that first")]
    BusInUse,
    #[error("a lessee could cut VCC under aging mode; end that first")]
    AgingInUse,
    #[error("a change between 2D and 3D is under way; try again")]
    Switching,
    #[error("a later command switched the panel off")]
    SwitchedOff,
    #[error("a later command switched the panel on again")]
    SwitchedOn,
    #[error("this pattern has a frame for each eye; run `panelctl 3d on` first")]
    NotInStereo,
    #[error(transparent)]
    Unsupported(#[from] Lack),
    #[error(
        "the panel, its wiring, the dimming source or the bit mapping has changed, which takes a \
         restart of the daemon"
    )]
    NeedsRestart,
    /// The solver's own words.
    #[error("{0}")]
    NoMode(String),
    /// A diagnostic with its snippet of the file.
    #[error("{0}")]
    InvalidSetup(String),
    #[error("the new configuration was refused, and the old one stays: {0}")]
    Reload(Box<Refusal>),
    #[error(transparent)]
    Hardware(#[from] hardware::Error),
    /// A thread of ours, by name, has died.
    #[error("the {0} panicked")]
    Panicked(&'static str),
}

/// What a refused request was for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    ChangeMode,
    ShowPattern,
    StartAging,
    Lease,
    UseBus,
    /// The same, where another DRM master could switch the kernel's VCC under it.
    GuardBus,
}

/// Something that this panel or this board does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Lack {
    #[error(
        "there is no dimming signal; the board file needs `pwm`, and for an open cell `backlight`"
    )]
    Dimmer,
    #[error("the {model} has no 3D mode")]
    Stereo { model: String },
    #[error("3D needs `vcc: daemon` in the board file: the kernel cannot sequence the 2D/3D pin")]
    OwnVcc,
    #[error("3D needs a GPIO line for `mode_3d` in the board file")]
    StereoLine,
    #[error("the {model}'s profile describes no switch with VCC left on")]
    LiveSwitch { model: String },
    #[error("a switch with VCC left on would break {rule}; switch by a power cycle")]
    LiveSwitchRule { rule: String },
    #[error("the {model} has no aging mode")]
    Aging { model: String },
    #[error("aging mode needs a GPIO line for `aging` in the board file")]
    AgingLine,
    #[error("faults can be injected only into `paneld --simulate`")]
    Simulation,
    #[error("the configuration names no `temperature` sensor")]
    Sensor,
}

impl Refusal {
    /// For programs. A code never changes, though the message may.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Stopping => "stopping",
            Self::Asleep | Self::Unavailable(_, Reason::Sleeping) => "suspended",
            Self::KeptDown(reason) | Self::Unavailable(_, reason) => match reason {
                Reason::Failed(error) => error.code(),
                Reason::Overheated(_) => "overheated",
                Reason::Latched(_) => "converter_fault",
                Reason::Sleeping => "suspended",
                _ => "panel_off",
            },
            Self::PanelOff(_) | Self::BusLost | Self::PinBarred => "panel_off",
            Self::LinkDown(..) => "link_down",
            Self::OtherMaster(..) | Self::LinkKeptOff(_) => "other_master",
            Self::Leased(..) => "leased",
            Self::BusInUse | Self::AgingInUse | Self::Switching | Self::Tuning => "busy",
            Self::SwitchedOff | Self::SwitchedOn => "superseded",
            Self::NotInStereo => "not_in_3d",
            Self::Unsupported(_) => "unsupported",
            Self::NeedsRestart => "needs_restart",
            Self::NoMode(_) => "no_mode",
            Self::InvalidSetup(_) => "invalid_setup",
            Self::Reload(cause) => cause.code(),
            Self::Hardware(error) => error.code(),
            Self::Panicked(_) => "internal",
        }
    }
}

impl fmt::Display for Purpose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ChangeMode => "change the mode",
            Self::ShowPattern => "show a pattern",
            Self::StartAging => "start aging mode",
            Self::Lease => "lease the screen",
            Self::UseBus => "use the T-CON's bus",
            Self::GuardBus => "use the T-CON's bus, since VCC could be cut,",
        })
    }
}

impl From<mode::Unsolvable> for Refusal {
    fn from(error: mode::Unsolvable) -> Self {
        Self::NoMode(error.to_string())
    }
}

impl From<profile::Error> for Refusal {
    fn from(error: profile::Error) -> Self {
        Self::InvalidSetup(error.to_string())
    }
}
