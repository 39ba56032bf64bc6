//! Carries accepted commands forward, and answers each when its work is done.

use super::machines::bus::SETTLE;
use super::machines::screen::{Custody, Tenancy};
use super::machines::waiters::Until;
use super::state::Core;
use super::talk::{Action, Answer, Device, Persistence, RequestId};
use crate::service::refusal::{Purpose, Refusal};
use crate::service::status::State;
use paneld_model::sequence::Signal;
use paneld_model::units::Time;

impl Core {
    pub(super) fn answer(&mut self, id: RequestId, answer: Result<Answer, Refusal>) {
        self.outbox.push(Action::Answer(id, answer));
    }

    pub(super) fn answer_all(&mut self, until: &Until, answer: Result<(), Refusal>) {
        for id in self.waiters.take(until) {
            self.answer(id, answer.clone().map(|()| Answer::Done));
        }
    }

    /// Takes the next step of each command that needs the screen. This may change the goal.
    pub(super) fn advance_requests(&mut self) {
        for (id, until) in std::mem::take(&mut self.waiters.0) {
            match self.advance(id, until) {
                Ok(next) => self.waiters.0.extend(next.map(|until| (id, until))),
                Err(refusal) => self.answer(id, Err(refusal)),
            }
        }
    }

    /// What the command waits for now. None where something else will answer it.
    fn advance(&mut self, id: RequestId, until: Until) -> Result<Option<Until>, Refusal> {
        let kernel_vcc = self.setup.kernel_vcc();
        match &until {
            Until::Bus(ticket) => {
                self.require_on(Purpose::UseBus)?;
                let is_safe = !kernel_vcc || self.require_screen(Purpose::GuardBus)?;
                if is_safe && self.bus_settles_at().is_some_and(|settled| settled <= self.now) {
                    self.bus.grant(ticket.clone());
                    self.outbox.record();
                    return Ok(Some(Until::BusPins));
                }
            }
            Until::Aging => {
                self.require_link(Purpose::StartAging)?;
                if !kernel_vcc || self.require_screen(Purpose::StartAging)? {
                    self.intent.aging = true;
                    self.outbox.record();
                    return Ok(Some(Until::Pins));
                }
            }
            Until::Picture { two_pictures } => {
                self.require_on(Purpose::ShowPattern)?;
                if self.require_screen(Purpose::ShowPattern)? {
                    self.frames.show(*two_pictures);
                    // In 3D the next flip puts it up. A commit would cost L/R a frame.
                    let is_flipping = self.frames.is_following();
                    return Ok(Some(if is_flipping { Until::Now } else { Until::Swapped }));
                }
            }
            Until::Lease => {
                self.require_link(Purpose::Lease)?;
                if self.require_screen(Purpose::Lease)? {
                    return match (kernel_vcc && self.intent.aging, kernel_vcc && self.bus.is_held())
                    {
                        (true, _) => Err(Refusal::AgingInUse),
                        (_, true) => Err(Refusal::BusInUse),
                        _ => {
                            self.screen.tenancy = Tenancy::Asked(id);
                            Ok(None)
                        }
                    };
                }
            }
            _ => {}
        }
        Ok(Some(until))
    }

    /// When a bus that nobody holds may be used.
    fn bus_settles_at(&self) -> Option<Time> {
        let is_usable = self.link_is_steady() && !self.bus.is_held();
        Some(self.power.high_since(Signal::Lvds).filter(|_| is_usable)? + SETTLE)
    }

    pub(super) fn bus_is_ready_at(&self) -> Option<Time> {
        self.bus_settles_at().filter(|_| self.waiters.any(|until| matches!(until, Until::Bus(_))))
    }

    pub(super) fn answer_requests(&mut self) {
        let mut index = 0;
        while let Some((id, until)) = self.waiters.0.get(index).cloned() {
            let outcome = self.is_done(&until);
            if outcome == Ok(false) {
                index += 1;
                continue;
            }
            if until == Until::SwitchedOn && self.kept_down() == Some(State::Overheated) {
                self.intent.on = false;
                self.outbox.record();
            }
            self.waiters.0.remove(index);
            self.answer(id, outcome.map(|_| Answer::Done));
        }
    }

    fn is_done(&self, until: &Until) -> Result<bool, Refusal> {
        let failure = || self.power.failure.clone().map(Refusal::Hardware);
        match until {
            Until::Now => Ok(true),
            Until::Lit | Until::SwitchedOn => self.is_up(),
            Until::Down { .. } if self.kept_down().is_none() => Err(Refusal::SwitchedOn),
            Until::Down { .. } if self.is_stuck() => failure().map_or(Ok(false), Err),
            Until::Down { partly } => {
                let is_over = *partly || !self.is_high(Signal::Lvds);
                Ok(is_over && self.is_settled() && !self.bus.is_held())
            }
            Until::Dimmed => Ok(self.duty_is_final()),
            Until::Seen => Ok(self.power.failure.is_some()),
            Until::Pins => failure().map_or_else(|| Ok(self.pins_are_set()), Err),
            Until::BusPins if self.pins_are_set() => Ok(true),
            Until::BusPins => failure().filter(|_| self.a_pin_is_stuck()).map_or(Ok(false), Err),
            Until::Swapped if self.is_stuck() => failure().map_or(Ok(false), Err),
            _ => Ok(false),
        }
    }

    pub(super) fn pins_are_set(&self) -> bool {
        let wanted = self.wanted_pins();
        let is_set = |pin| !self.power.is_moving(pin) && self.is_high(pin) == wanted.contains(pin);
        let mut pins = self.power.rules.signals.iter().filter(|pin| pin.is_auxiliary());
        let is_down =
            !self.is_high(Signal::Lvds) || self.kept_down().is_some() && !self.bus.is_held();
        is_down || pins.all(is_set)
    }

    fn a_pin_is_stuck(&self) -> bool {
        let is_pin = |device| Signal::AUXILIARY.into_iter().any(|pin| Device::of(pin) == device);
        self.devices.failing().any(|(device, how)| is_pin(device) && how >= Persistence::Stuck)
    }

    fn is_up(&self) -> Result<bool, Refusal> {
        match self.kept_down() {
            None if self.is_lit() => {
                let is_leaving = self.screen.is_master() && !self.wants_master();
                let is_handed_over = self.screen.custody == Custody::HandedOver
                    && !is_leaving
                    && self.devices.is_idle(Device::Display);
                Ok(is_handed_over || !self.setup.hands_over())
            }
            None if !self.is_high(Signal::Lvds) && self.screen.is_surely_shut_out() => {
                Err(Refusal::LinkKeptOff(self.screen.other_master()))
            }
            None => Ok(false),
            Some(State::Off) => Err(Refusal::SwitchedOff),
            // A failed start is answered once it has been backed out of.
            Some(_) if self.is_settled() || self.is_stuck() => {
                Err(Refusal::KeptDown(self.state().1))
            }
            Some(_) => Ok(false),
        }
    }
}
