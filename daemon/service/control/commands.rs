//! Accepts or refuses each command, and says what it is then waiting for.

use paneld_model::profile::Line;
use paneld_model::sequence::Signal;
use paneld_model::units::{Percent, Span};

use super::machines::relink::Request;
use super::machines::waiters::Until;
use super::messages::{Brightness, Command, Device, Exit, News, RequestId};
use super::state::Core;
use crate::service::reason::Reason;
use crate::service::refusal::{Lack, Purpose, Refusal};
use crate::service::status::State;

type Accepted = Result<Until, Refusal>;

impl Core {
    pub(super) fn obey(&mut self, id: RequestId, command: Command) {
        let accepted = match command {
            Command::Rate(rate) => return self.relink.push(id, Request::Rate(rate)),
            Command::Stereo(request) => return self.relink.push(id, Request::Stereo(request)),
            Command::TryStereo(request) => {
                return self.relink.push(id, Request::TryStereo(request));
            }
            Command::Reload(setup) => return self.relink.push(id, Request::Reload(setup)),
            Command::Refresh => return self.waiters.push(id, self.refresh()),

            Command::On => self.switch_on(),
            Command::Off { partly } => {
                self.demand.switch_off();
                Ok(Until::Down { partly })
            }
            Command::Suspend => {
                self.demand.suspend();
                Ok(Until::Down { partly: true })
            }
            Command::Resume => Ok(self.resume()),
            Command::Slept { duration } => {
                self.follow_sleep(duration);
                Ok(Until::Now)
            }
            Command::Clear => self.clear(),
            Command::AwaitSteady => Ok(self.steady()),
            Command::Exit(exit) => Ok(self.leave(exit)),
            Command::Brightness { request, fade } => self.dim(request, fade),
            Command::HoldFullDuty(held) => {
                self.dimmer.hold_full_duty(held);
                Ok(Until::DutyTaken)
            }
            Command::Aging(on) => self.set_aging(on),
            Command::ShowPicture { two_pictures: true } if !self.link.stereo => {
                Err(Refusal::NotInStereo)
            }
            Command::ShowPicture { two_pictures } => Ok(Until::Picture { two_pictures }),
            Command::Lease => Ok(Until::Lease),
            Command::HoldBus(ticket) => Ok(Until::Bus(ticket)),
            Command::WriteProtection { ticket, protected } => {
                let is_holder = self.bus.protect(&ticket, protected);
                if is_holder { Ok(Until::BusPins) } else { Err(Refusal::BusLost) }
            }
            Command::BeginTuning(ticket) => {
                self.bus.begin_tuning(&ticket);
                Ok(Until::Now)
            }
            Command::ReleaseBus(ticket) => {
                self.bus.release(&ticket);
                Ok(Until::Now)
            }
            Command::NeedBusAfterPowerUp(needed) => {
                self.bus.expect_after_power_ups(needed);
                Ok(Until::Now)
            }
        };
        self.outbox.record();
        match accepted {
            Ok(until) => {
                if until.may_need_master() {
                    self.screen.doubt(self.now);
                }
                self.waiters.push(id, until);
            }
            Err(refusal) => self.answer(id, Err(refusal)),
        }
    }

    /// A commit may take half a second, and is not worth waiting for.
    fn refresh(&self) -> Until {
        let is_known = self.screen.is_master() && !self.screen.is_leased();
        if is_known || !self.devices.is_idle(Device::Display) { Until::Now } else { Until::Seen }
    }

    /// A refused `on` is forgotten, so that the panel does not light later by surprise.
    fn switch_on(&mut self) -> Accepted {
        self.require_running()?;
        if let Some(latched) = self.lamp.supervisor().latched() {
            return Err(Refusal::KeptDown(Reason::Latched(latched.to_owned())));
        } else if self.thermal.is_overheated() {
            return Err(Refusal::KeptDown(Reason::Overheated(self.thermal.explain(&self.setup))));
        }
        self.forget_failure()?;
        let was_on = self.demand.intent().on;
        self.demand.switch_on();
        self.dimmer.rekindle();
        if self.demand.intent().asleep {
            // The kernel would stop the link under a lit lamp. This refusal says when it will light.
            return Err(Refusal::Asleep);
        }
        Ok(if was_on { Until::Lit } else { Until::SwitchedOn })
    }

    fn resume(&mut self) -> Until {
        // A link that another master kept on was stopped and started by the kernel while we were
        // frozen, so T5 counts afresh.
        if self.demand.intent().asleep && self.link_is_steady() {
            self.power.assume(Signal::Lvds.up().at(self.now));
        }
        self.demand.resume();
        self.steady()
    }

    fn clear(&mut self) -> Accepted {
        let was_fault = self.kept_down() == Some(State::Fault);
        self.forget_failure()?;
        if was_fault {
            self.demand.recover(Reason::Cleared);
        }
        self.lamp.clear();
        self.thermal.clear();
        Ok(self.steady())
    }

    /// A driver that still hangs cannot be tried again, so its failure stands.
    fn forget_failure(&mut self) -> Result<(), Refusal> {
        self.require_answering()?;
        self.power.forget_failure();
        self.devices.forget_failures();
        Ok(())
    }

    fn require_answering(&self) -> Result<(), Refusal> {
        match self.power.failure() {
            Some(error) if self.devices.stalls().next().is_some() => Err(error.clone().into()),
            _ => Ok(()),
        }
    }

    pub(super) fn steady(&self) -> Until {
        if self.kept_down().is_some() { Until::Now } else { Until::Lit }
    }

    fn leave(&mut self, exit: Exit) -> Until {
        self.demand.leave(exit);
        if exit == Exit::Stop {
            // We leave the link to another master only if it is still there.
            self.screen.doubt(self.now);
        }
        Until::Now
    }

    fn dim(&mut self, request: Brightness, fade: Option<Span>) -> Accepted {
        if self.setup.dimmer().is_none() && self.setup.backlight_device().is_none() {
            return Err(Lack::Dimmer.into());
        }
        let target = match request {
            Brightness::To(level) => level,
            Brightness::By(step) => Percent(self.dimmer.fade().target().0 + step.0),
        };
        self.choose_brightness(target, fade.unwrap_or(self.setup.config.brightness.fade));
        self.outbox.tell(News::Brightness(self.dimmer.fade().target()));
        Ok(Until::Dimmed)
    }

    fn set_aging(&mut self, on: bool) -> Accepted {
        if self.setup.panel.pins.aging.is_none() {
            Err(Lack::Aging { model: self.setup.panel.model.clone() }.into())
        } else if !self.setup.owns(Line::Aging) {
            Err(Lack::AgingLine.into())
        } else if on {
            Ok(Until::Aging)
        } else {
            self.demand.set_aging(false);
            Ok(Until::Pins)
        }
    }

    pub(super) fn require_running(&self) -> Result<(), Refusal> {
        self.demand.exit().map_or(Ok(()), |_| Err(Refusal::Stopping))
    }

    pub(super) fn require_on(&self, purpose: Purpose) -> Result<(), Refusal> {
        self.require_running()?;
        match self.kept_down() {
            None => Ok(()),
            Some(State::Off) => Err(Refusal::PanelOff(purpose)),
            Some(_) => Err(Refusal::Unavailable(purpose, self.state().1)),
        }
    }

    pub(super) fn require_link(&self, purpose: Purpose) -> Result<(), Refusal> {
        self.require_on(purpose)?;
        if self.link_is_steady() { Ok(()) } else { Err(Refusal::LinkDown(purpose, self.state().1)) }
    }

    /// Whether we have the screen to ourselves. False means that a claim has yet to be answered.
    pub(super) fn require_screen(&self, purpose: Purpose) -> Result<bool, Refusal> {
        self.require_answering()?;
        let screen = &self.screen;
        if screen.has_lessee() {
            return Err(Refusal::Leased(purpose, screen.other_master()));
        } else if screen.is_surely_shut_out() {
            return Err(Refusal::OtherMaster(purpose, screen.other_master()));
        }
        match self.power.failure() {
            Some(error) if !screen.is_master() => {
                Err(Refusal::Unavailable(purpose, Reason::Failed(error.clone())))
            }
            _ => Ok(screen.is_master()),
        }
    }
}
