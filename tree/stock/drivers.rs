//! The drivers behind one panel, with their delays and the signal that each switch carries.

use crate::circuit::PwmRest;
use crate::quirks::Quirk;
use paneld_model::profile::{Commit, Linux, Transmitter};
use paneld_model::sequence::{Rule, RuleId, Signal, Signals};
use paneld_model::units::{Frequency, Span};

#[derive(Clone, Debug)]
pub struct Drivers {
    pub panel: PanelDriver,
    pub backlight: Option<BacklightDriver>,
    pub link: LinkDriver,
    /// The signals that a GPIO hog holds high from boot, each with the hog's node.
    pub hogged: Vec<(Signal, String)>,
    pub pwm_rest: PwmRest,
    pub linux: Linux,
}

#[derive(Clone, Debug)]
pub struct PanelDriver {
    pub node: String,
    pub kind: PanelKind,
    /// The panel's own regulator first, and then its parents.
    pub supply: Vec<Regulator>,
    pub enable: Option<Signal>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PanelKind {
    Lvds,
    Simple(SimpleDelays),
    /// Rockchip's `simple-panel`, which does not keep its supply on.
    Vendor(VendorDelays),
    Unknown,
}

/// A panel's entry in the table of `panel-simple`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SimpleDelays {
    /// Supply to link.
    pub prepare: Span,
    /// Link to backlight.
    pub enable: Span,
    /// Backlight off to link off.
    pub disable: Span,
    /// The supply's least time off.
    pub unprepare: Span,
}

/// The `NAME-delay-ms` properties of a `simple-panel`. Each is slept out inside the commit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VendorDelays {
    /// After the supply and the enable line.
    pub prepare: Span,
    /// After that, around the reset line's pulse, whether or not there is such a line.
    pub reset: Span,
    /// Link to backlight.
    pub enable: Span,
    /// Backlight off to link off.
    pub disable: Span,
    /// After the supply has gone.
    pub unprepare: Span,
}

#[derive(Clone, Debug)]
pub enum BacklightDriver {
    Pwm {
        node: String,
        supply: Vec<Regulator>,
        enable: Option<Signal>,
        on_delay: Span,
        off_delay: Span,
    },
    Gpio {
        node: String,
        enable: Option<Signal>,
    },
    Unknown,
}

/// The transmitter's driver, which calls the panel's.
#[derive(Clone, Copy, Debug)]
pub struct LinkDriver {
    /// LVDS starts before the panel's driver has switched the supply on.
    pub starts_early: bool,
    /// LVDS stops after it has switched the supply off.
    pub stops_late: bool,
    /// What starting or stopping LVDS usually takes.
    pub delay: Span,
    /// What its PHYs sleep before the last link runs, and how much longer they may.
    pub phys: (Span, Span),
    /// What the board adds to that as LVDS starts.
    pub start_delay: Span,
}

#[derive(Clone, Debug)]
pub struct Regulator {
    pub node: String,
    pub signal: Option<Signal>,
    pub control: Control,
    pub startup: Span,
    pub startup_property: &'static str,
    pub off_on: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Control {
    /// On while the panel or its backlight needs it.
    Switched,
    /// The same, but that it is already on at boot.
    BootOn,
    /// Never off, because of this property of this node.
    Held { node: String, property: &'static str },
    /// It has no switch of its own, and so no delay either.
    Wire,
    /// It has another driver, or another device may hold it on.
    Unknown,
}

impl LinkDriver {
    /// Starting LVDS alone takes longer than the rule allows from VCC.
    pub(super) fn outlasts(&self, rule: &Rule) -> bool {
        let takes = self.delay + self.start_delay;
        rule.id == RuleId::VccToLvds && rule.max.is_some_and(|max| takes > max)
    }

    /// Some kernels start and stop the CRTC, which takes a frame, between the supply and the link.
    pub(super) fn under(self, linux: Linux, rate: Option<Frequency>) -> Self {
        match rate.filter(|rate| rate.hz() >= 1.0 && Quirk::PreparesAroundCrtc.is_in(linux)) {
            Some(rate) => Self { delay: self.delay + rate.period(), ..self },
            None => self,
        }
    }

    /// An unknown transmitter is taken to be a DRM bridge.
    pub(super) fn new(transmitter: Option<&Transmitter>, links: u8) -> Self {
        let commit = transmitter.map_or(Commit::default(), |known| known.commit);
        Self {
            starts_early: transmitter.is_some_and(|known| known.starts_early),
            stops_late: transmitter.is_some_and(|known| known.stops_late),
            delay: commit.plus,
            phys: commit.phys(links),
            start_delay: Span::ZERO,
        }
    }
}

impl Regulator {
    /// A fixed regulator with no delays yet.
    pub(super) fn switching(node: String, signal: Signal) -> Self {
        Self {
            node,
            signal: Some(signal),
            control: Control::Switched,
            startup: Span::ZERO,
            startup_property: "startup-delay-us",
            off_on: Span::ZERO,
        }
    }
}

impl Drivers {
    pub fn backlight_supply(&self) -> &[Regulator] {
        match &self.backlight {
            Some(BacklightDriver::Pwm { supply, .. }) => supply,
            _ => &[],
        }
    }

    pub fn regulators(&self) -> impl Iterator<Item = &Regulator> {
        self.panel.supply.iter().chain(self.backlight_supply())
    }

    /// The signals whose every edge the model knows.
    pub fn signals(&self) -> Signals {
        if self.panel.kind == PanelKind::Unknown {
            return Signals::NONE;
        }
        let known = self.regulators().filter(|regulator| regulator.control != Control::Unknown);
        let converter = match self.backlight {
            Some(BacklightDriver::Pwm { enable, .. }) => [Some(Signal::Pwm), enable],
            Some(BacklightDriver::Gpio { enable, .. }) => [None, enable],
            Some(BacklightDriver::Unknown) | None => [None, None],
        };
        let lines = [Some(Signal::Lvds), self.panel.enable].into_iter().chain(converter);
        let hogged = self.hogged.iter().map(|(signal, _)| *signal);
        known.map(|regulator| regulator.signal).chain(lines).flatten().chain(hogged).collect()
    }
}
