//! The faults that the simulated board can be given.

use serde::Deserialize;

use super::board::{Air, Board, CommitDelay};
use crate::hardware::{Error, ErrorKind, Result};
use paneld_model::profile::Line;
use paneld_model::sequence::{Rules, Signal};
use paneld_model::units::{Celsius, Span};

/// How often a call that hangs looks whether it still should.
pub(super) const HANG_STEP: Span = Span::from_ms(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fault {
    /// The converter's status line shows a fault.
    Converter,
    /// The air is 10 °C over the panel's limit.
    Heat,
    SensorLost,
    SensorHangs,
    /// Each commit takes half a second longer.
    CommitSlow,
    CommitHangs,
    /// Another program is DRM master.
    Compositor,
    /// It has stopped the link, too.
    CompositorBlanks,
    /// Every call that moves this signal fails.
    #[serde(skip)]
    Fails(Signal),
}

impl Fault {
    pub fn is_of_sensor(self) -> bool {
        matches!(self, Self::Heat | Self::SensorLost | Self::SensorHangs)
    }
}

impl Board {
    /// Starts or ends a fault.
    pub fn inject(&self, fault: Fault, present: bool) -> Result {
        let impossible = |cause: String| Err(Error::new(ErrorKind::Unsupported, cause));
        let air = |air| self.inner().air = if present { air } else { Air::Real };
        let delay =
            |delay| self.inner().commit_delay = if present { delay } else { CommitDelay::None };
        match fault {
            Fault::Converter if !self.setup.owns(Line::Status) => {
                return impossible("this panel and board have no STATUS line".to_owned());
            }
            Fault::Converter => self.set_converter_fault(present),
            Fault::Heat => air(Air::Hot),
            Fault::SensorLost => air(Air::Lost),
            Fault::SensorHangs => air(Air::Hung),
            Fault::CommitSlow => delay(CommitDelay::Slow),
            Fault::CommitHangs => delay(CommitDelay::Hung),
            Fault::Compositor | Fault::CompositorBlanks => return self.compose(fault, present),
            Fault::Fails(signal) => {
                let mut ours = Rules::for_daemon(&self.setup).signals;
                if self.setup.backlight_device().is_some() {
                    ours.set(Signal::Pwm, true);
                }
                if !ours.contains(signal) {
                    let keys: Vec<String> = ours.iter().map(|ours| ours.key().to_owned()).collect();
                    return impossible(format!(
                        "paneld does not switch {signal} here, only {}",
                        keys.join(", ")
                    ));
                }
                let failing = &mut self.inner().failing;
                if present {
                    failing.insert(signal)
                } else {
                    failing.remove(&signal)
                };
            }
        }
        Ok(())
    }

    fn compose(&self, fault: Fault, present: bool) -> Result {
        let stays = present || fault == Fault::CompositorBlanks && self.inner().screen.other_master;
        if self.set_other_master(stays) != stays {
            let remedy =
                "a compositor can start once the panel is lit, and only with `vcc: kernel`";
            return Err(Error::new(ErrorKind::Busy, "paneld is DRM master").with_remedy(remedy));
        }
        if fault == Fault::CompositorBlanks && stays {
            let mode = paneld_model::mode::solve(&self.setup, None).ok().map(|link| link.mode);
            self.foreign_commit(mode.filter(|_| !present));
        }
        Ok(())
    }

    pub fn set_converter_fault(&self, fault: bool) {
        let mut inner = self.inner();
        if std::mem::replace(&mut inner.converter_fault, fault) != fault {
            inner.status_edge = Some(self.time.now());
            self.status_waker.wake();
        }
    }

    /// What the sensor gives in place of its own reading. It blocks while the sensor hangs.
    pub fn injected_temperature(&self) -> Option<Result<Celsius>> {
        while self.inner().air == Air::Hung {
            self.time.pass(HANG_STEP);
        }
        match self.inner().air {
            Air::Hot => Some(Ok(Celsius(self.setup.panel.ambient.max?.0 + 10.0))),
            Air::Lost => Some(Err(Error::failed("the simulated sensor failed"))),
            Air::Real | Air::Hung => None,
        }
    }
}
