//! What the control loop and a display say to each other about the picture.

use std::fmt;

use paneld_model::units::{Frequency, trimmed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    /// The framebuffer console, if there is one and we hand the screen over. Otherwise our own.
    Resting,
    /// Our own, for drawing in.
    Pattern,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Swap {
    Done,
    /// The controller cannot change to this picture as it runs. The next power-up shows it.
    NeedsRestart,
}

/// Something that a driver accepted and then did wrongly.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum DisplayWarning {
    #[error("the {name} is wrong: {0}; see `panelctl doctor`", name = .0.name)]
    Clock(WrongClock),
    #[error(
        "the picture is sheared: its rows are {pitch} bytes apart, but the controller keeps to \
         {scanned} until the link restarts; blank the screen once, and see `display.pitch_multiple`"
    )]
    Sheared { pitch: u32, scanned: u32 },
    #[error(
        "the picture is garbled: the controller keeps to an earlier pixel format until the link \
         restarts; blank the screen once, or have the program use XRGB8888"
    )]
    WrongFormat,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WrongClock {
    /// Such as `pixel clock`.
    pub name: &'static str,
    pub asked: Frequency,
    pub real: Frequency,
}

impl fmt::Display for WrongClock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { asked, real, .. } = self;
        let error = trimmed((real.hz() / asked.hz() - 1.0).abs() * 100.0, 3);
        write!(f, "it runs at {real}, {error} % from the {asked} asked for")
    }
}
