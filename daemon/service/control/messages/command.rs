//! What other threads ask of the core.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::hardware::Lease;
use paneld_model::profile::Setup;
use paneld_model::units::{Frequency, Percent, Span};

/// Ties an answer to its command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RequestId(pub u64);

/// Each is answered once: when it is refused, or when its work is done.
#[derive(Clone, Debug)]
pub enum Command {
    On,
    /// With `partly`, answered once the converter is off if another DRM master keeps the link on.
    Off {
        partly: bool,
    },
    Suspend,
    Resume,
    /// The system has woken from a sleep, announced by `Suspend` or not. Where the clocks ran on
    /// through it, its length is not known.
    Slept {
        duration: Option<Span>,
    },
    /// Forgets a latched fault, and a temperature whose sensor is lost.
    Clear,
    /// Answered once the panel is lit, or at once if it is not meant to be.
    AwaitSteady,
    /// Answered once what we know of other programs is up to date.
    Refresh,
    Exit(Exit),
    Brightness {
        request: Brightness,
        fade: Option<Span>,
    },
    /// A meter is reading the panel, and PWM would alias.
    HoldFullDuty(bool),
    Rate(Frequency),
    Stereo(StereoRequest),
    /// Refused as `Stereo` would be, or answered with whether it would leave VCC on.
    TryStereo(StereoRequest),
    /// Takes the setup whole, or not at all.
    Reload(Arc<Setup>),
    Aging(bool),
    /// Puts our picture on the screen, or flushes what has been drawn in it.
    ShowPicture {
        two_pictures: bool,
    },
    Lease,
    /// Answered once VCC has settled and the bus switch is open.
    HoldBus(Ticket),
    WriteProtection {
        ticket: Ticket,
        protected: bool,
    },
    /// No start waits for this holder. The picture stays as it is, and a dark lamp recalls it.
    BeginTuning(Ticket),
    ReleaseBus(Ticket),
    /// Has each hand-over of the screen wait for one use of the bus.
    NeedBusAfterPowerUp(bool),
}

#[derive(Debug)]
pub enum Answer {
    Done,
    WouldSwitchLive(bool),
    Lease(Lease),
    /// The bus's pins are set, by this setup.
    Bus(Arc<Setup>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Power down first.
    Stop,
    /// Leave the panel as it is, for the next process.
    Restart,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Brightness {
    To(Percent),
    /// From where the last request ends, stopping at either end of the range.
    By(Percent),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct StereoRequest {
    /// None leaves the mode as it is.
    pub on: Option<bool>,
    pub rate: Option<Frequency>,
    /// In place of the configured choice.
    pub live: Option<bool>,
    pub swap_eyes: Option<bool>,
}

/// One job's claim on the bus. Its clones are equal to it, and nothing else is.
#[derive(Clone, Debug, Default)]
pub struct Ticket(Arc<AtomicBool>);

impl Ticket {
    /// A power-down or another change is waiting for the bus.
    pub fn is_recalled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn recall(&self, recalled: bool) {
        self.0.store(recalled, Ordering::Relaxed);
    }
}

impl PartialEq for Ticket {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
