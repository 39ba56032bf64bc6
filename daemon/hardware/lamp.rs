//! The two ways to dim: a PWM channel of our own, or a kernel driver's backlight device.

use std::os::fd::BorrowedFd;

use super::error::Result;
use paneld_model::units::Percent;

pub enum Dimmer {
    Pwm(Box<dyn Pwm>),
    Device(Box<dyn BacklightDevice>),
}

impl Dimmer {
    pub fn is_running(&mut self) -> Result<bool> {
        match self {
            Self::Pwm(pwm) => Ok(pwm.duty()?.is_some()),
            Self::Device(device) => Ok(device.is_powered()? && device.level()?.is_some()),
        }
    }

    pub fn stop(&mut self) -> Result {
        match self {
            Self::Pwm(pwm) => pwm.stop(),
            Self::Device(device) => device.set_powered(false),
        }
    }
}

/// The dimming signal, at the setup's frequency.
pub trait Pwm: Send {
    /// The duty, or None if the signal rests low.
    fn duty(&mut self) -> Result<Option<Percent>>;
    fn run(&mut self, duty: Percent) -> Result;
    fn stop(&mut self) -> Result;
}

/// A device under `/sys/class/backlight`. A write returns only after its driver's delays.
pub trait BacklightDevice: Send {
    /// Its levels are steps of duty. Otherwise they are steps of brightness.
    fn is_linear(&self) -> bool;
    /// As a share of its range. None is level 0, which is off.
    fn level(&mut self) -> Result<Option<Percent>>;
    fn set_level(&mut self, level: Option<Percent>) -> Result;
    /// Every modeset sets this too.
    fn is_powered(&mut self) -> Result<bool>;
    fn set_powered(&mut self, powered: bool) -> Result;
    /// Whether another program has changed it since the last call.
    fn was_written_by_another(&mut self) -> bool;
    fn waker(&self) -> Option<BorrowedFd<'_>>;
}
