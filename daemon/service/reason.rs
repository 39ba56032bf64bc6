//! Why the panel is in the state that it is in.

use std::fmt;

use crate::hardware;
use paneld_model::units::Celsius;

#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    DaemonStarted,
    Adopted,
    AskedOn,
    AskedOff,
    RefusedForHeat,
    Woken,
    Cleared,
    Cooled,
    Retried,
    NewRate,
    NewStereo,
    NewConfiguration,
    NewPicture,
    Following,
    DaemonStopping,
    Sleeping,
    ConverterFault,
    /// The converter failed too often. The words come from the record, as an earlier process may
    /// have written them.
    Latched(String),
    Failed(hardware::Error),
    Overheated(Heat),
    Blanked(Program),
    /// It is DRM master, and has never started the link.
    NoMode(Program),
    /// It is DRM master, and keeps the link on although we are off.
    AwaitingMaster(Program),
}

/// Another program that uses the screen, by name where we may know it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program(pub Option<String>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heat {
    pub reading: Option<Celsius>,
    pub limit: Celsius,
    pub relight_at: Celsius,
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.as_deref().unwrap_or("another program"))
    }
}

impl fmt::Display for Heat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { reading, limit, relight_at } = self;
        let now = reading.map_or(String::new(), |reading| format!(" is {reading:.1} and"));
        write!(f, "the air{now} has passed the panel's limit of {limit}; ")?;
        write!(f, "it lights again at {relight_at}")
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DaemonStarted => "the daemon has started",
            Self::Adopted => "adopted as it was found",
            Self::AskedOn => "asked to switch on",
            Self::AskedOff => "asked to switch off",
            Self::RefusedForHeat => "the air was too hot to switch on",
            Self::Woken => "the system has woken",
            Self::Cleared => "the fault was cleared",
            Self::Cooled => "the air has cooled",
            Self::Retried => "restarted after a converter fault",
            Self::NewRate => "changing the frame rate",
            Self::NewStereo => "changing between 2D and 3D",
            Self::NewConfiguration => "the configuration has changed",
            Self::NewPicture => "the display controller needs a restart to change the picture",
            Self::Following => "following another program's use of the link",
            Self::DaemonStopping => "the daemon is stopping",
            Self::Sleeping => "the system is going to sleep",
            Self::ConverterFault => "the converter reported a fault",
            Self::Latched(words) => words,
            Self::Failed(error) => return error.fmt(f),
            Self::Overheated(heat) => return heat.fmt(f),
            Self::Blanked(program) => return write!(f, "{program} has switched the link off"),
            Self::NoMode(program) => {
                return write!(
                    f,
                    "{program} is DRM master and has set no mode, so the panel stays dark; stop \
                     it, or start it after paneld"
                );
            }
            Self::AwaitingMaster(program) => {
                return write!(
                    f,
                    "the backlight is off, but {program} is DRM master; the panel powers down \
                     when it lets go"
                );
            }
        })
    }
}
