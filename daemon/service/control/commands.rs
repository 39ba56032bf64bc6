//! Accepts or refuses each command, and says what it is then waiting for.

use super::machines::relink::{Change, Wish};
use super::machines::screen::Tenancy;
use super::machines::waiters::Until;
use super::state::Core;
use super::talk::{Brightness, Command, Device, Exit, News, RequestId};
use crate::service::reason::Reason;
use crate::service::refusal::{Lack, Purpose, Refusal};
use crate::service::status::State;
use paneld_model::profile::Line;
use paneld_model::sequence::Signal;
use paneld_model::units::{Percent, Span};

type Accepted = Result<Until, Refusal>;

impl Core {
    pub(super) fn obey(&mut self, id: RequestId, command: Command) {
        let mut queue = |wish| self.relink.queue.push_back(Change { id, wish });
        let accepted = match command {
            Command::Rate(rate) => return queue(Wish::Rate(rate)),
            Command::Stereo(request) => return queue(Wish::Stereo(request)),
            Command::TryStereo(request) => return queue(Wish::TryStereo(request)),
            Command::Reload(setup) => return queue(Wish::Reload(setup)),
            Command::Refresh => return self.waiters.0.push((id, self.refresh())),

            Command::On => self.switch_on(),
            Command::Off { partly } => {
                (self.intent.on, self.intent.aging) = (false, false);
                self.reason = Reason::AskedOff;
                Ok(Until::Down { partly })
            }
            Command::Suspend => {
                self.intent.asleep = true;
                Ok(Until::Down { partly: true })
            }
            Command::Resume => Ok(self.resume()),
            Command::Clear => self.clear(),
            Command::AwaitSteady => Ok(self.steady()),
            Command::Exit(exit) => Ok(self.leave(exit)),
            Command::Brightness { request, fade } => self.dim(request, fade),
            Command::HoldFullDuty(held) => {
                self.lamp.full_duty = held;
                Ok(Until::Dimmed)
            }
            Command::Aging(on) => self.set_aging(on),
            Command::ShowPicture { two_pictures: true } if !self.link.stereo => {
                Err(Refusal::NotInStereo)
            }
            Command::ShowPicture { two_pictures } => Ok(Until::Picture { two_pictures }),
            Command::Lease => Ok(Until::Lease),
            Command::HoldBus(ticket) => Ok(Until::Bus(ticket)),
            Command::WriteProtection { ticket, protected } => self
                .bus
                .protect(&ticket, protected)
                .then_some(Until::BusPins)
                .ok_or(Refusal::BusLost),
            Command::ReleaseBus(ticket) => {
                self.bus.release(&ticket);
                Ok(Until::Now)
            }
            Command::NeedBusAfterPowerUp(needed) => {
                self.bus.needed_after_power_up = needed;
                Ok(Until::Now)
            }
        };
        self.outbox.record();
        match accepted {
            Ok(until) => {
                if !matches!(until, Until::Now | Until::Dimmed | Until::BusPins) {
                    self.screen.doubt(self.now);
                }
                self.waiters.0.push((id, until));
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
        if let Some(latched) = self.lamp.supervisor.latched() {
            return Err(Refusal::KeptDown(Reason::Latched(latched.to_owned())));
        } else if self.thermal.is_overheated() {
            return Err(Refusal::KeptDown(Reason::Overheated(self.thermal.explain(&self.setup))));
        }
        self.forget_failure()?;
        let was_on = std::mem::replace(&mut self.intent.on, true);
        self.lamp.rekindle();
        if self.intent.asleep {
            // The kernel would stop the link under a lit lamp. This refusal says when it will light.
            return Err(Refusal::Asleep);
        }
        self.reason = Reason::AskedOn;
        Ok(if was_on { Until::Lit } else { Until::SwitchedOn })
    }

    fn resume(&mut self) -> Until {
        // A link that another master kept on was stopped and started by the kernel while we were
        // frozen, so T5 counts afresh.
        if self.intent.asleep && self.link_is_steady() {
            self.power.planner.apply(Signal::Lvds.up().at(self.now));
        }
        if std::mem::take(&mut self.intent.asleep) && self.intent.on {
            self.reason = Reason::Woken;
        }
        self.steady()
    }

    fn clear(&mut self) -> Accepted {
        let was_fault = self.kept_down() == Some(State::Fault);
        self.forget_failure()?;
        if was_fault {
            self.reason = Reason::Cleared;
        }
        self.lamp.supervisor = Default::default();
        self.thermal.clear();
        Ok(self.steady())
    }

    /// A driver that still hangs cannot be tried again, so its failure stands.
    fn forget_failure(&mut self) -> Result<(), Refusal> {
        self.require_answering()?;
        self.power.failure = None;
        self.devices.forget_failures();
        Ok(())
    }

    fn require_answering(&self) -> Result<(), Refusal> {
        let failure =
            self.power.failure.as_ref().filter(|_| self.devices.stalls().next().is_some());
        failure.map_or(Ok(()), |error| Err(error.clone().into()))
    }

    pub(super) fn steady(&self) -> Until {
        if self.kept_down().is_some() { Until::Now } else { Until::Lit }
    }

    fn leave(&mut self, exit: Exit) -> Until {
        if self.exit != Some(Exit::Stop) {
            self.exit = Some(exit);
        }
        if exit == Exit::Stop {
            self.reason = Reason::DaemonStopping;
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
            Brightness::By(step) => Percent(self.lamp.dimmer.target().0 + step.0),
        };
        self.lamp.choose(target, fade.unwrap_or(self.setup.config.brightness.fade), self.now);
        self.outbox.tell(News::Brightness(self.lamp.dimmer.target()));
        Ok(Until::Dimmed)
    }

    fn set_aging(&mut self, on: bool) -> Accepted {
        if self.setup.panel.pins.aging.is_none() {
            return Err(Lack::Aging { model: self.setup.panel.model.clone() }.into());
        } else if !self.setup.owns(Line::Aging) {
            return Err(Lack::AgingLine.into());
        }
        self.intent.aging &= on;
        Ok(if on { Until::Aging } else { Until::Pins })
    }

    pub(super) fn require_running(&self) -> Result<(), Refusal> {
        self.exit.map_or(Ok(()), |_| Err(Refusal::Stopping))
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
        self.link_is_steady()
            .then_some(())
            .ok_or_else(|| Refusal::LinkDown(purpose, self.state().1))
    }

    /// Whether we have the screen to ourselves. False means that a claim has yet to be answered.
    pub(super) fn require_screen(&self, purpose: Purpose) -> Result<bool, Refusal> {
        self.require_answering()?;
        let other = self.screen.other_master();
        if self.screen.tenancy != Tenancy::None {
            Err(Refusal::Leased(purpose, other))
        } else if self.screen.is_surely_shut_out() {
            Err(Refusal::OtherMaster(purpose, other))
        } else if let Some(error) = self.power.failure.clone().filter(|_| !self.screen.is_master())
        {
            Err(Refusal::Unavailable(purpose, Reason::Failed(error)))
        } else {
            Ok(self.screen.is_master())
        }
    }
}
