//! Carries accepted commands forward, and answers each when its work is done.

use paneld_model::sequence::Signal;
use paneld_model::units::Time;

use super::machines::bus::SETTLE;
use super::machines::waiters::Until;
use super::messages::{Action, Answer, Device, Persistence, RequestId};
use super::state::Core;
use crate::service::reason::Reason;
use crate::service::refusal::{Purpose, Refusal};
use crate::service::status::State;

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
        for (id, until) in self.waiters.take_all() {
            match self.advance(id, until) {
                Ok(Some(until)) => self.waiters.push(id, until),
                Ok(None) => {}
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
                    self.demand.set_aging(true);
                    self.outbox.record();
                    return Ok(Some(Until::Pins));
                }
            }
            Until::Picture { two_pictures } => {
                self.require_on(Purpose::ShowPattern)?;
                if self.bus.is_tuning() {
                    return Err(Refusal::Tuning);
                }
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
                    if kernel_vcc && self.demand.intent().aging {
                        return Err(Refusal::AgingInUse);
                    } else if kernel_vcc && self.bus.is_held() {
                        return Err(Refusal::BusInUse);
                    }
                    self.screen.ask_for_lease(id);
                    return Ok(None);
                }
            }
            _ => {}
        }
        Ok(Some(until))
    }

    /// Since when all that an I2C job relies on has stood, while none of it is about to change.
    fn bus_is_steady_since(&self) -> Option<Time> {
        let is_leaving = self.kept_down().is_some() || self.demand.exit().is_some();
        if is_leaving || self.reload_moves_pins() { None } else { self.panel_steady_since() }
    }

    /// When a bus that nobody holds may be used.
    fn bus_settles_at(&self) -> Option<Time> {
        if self.bus.is_held() { None } else { Some(self.bus_is_steady_since()? + SETTLE) }
    }

    pub(super) fn bus_is_ready_at(&self) -> Option<Time> {
        self.waiters.any(|until| matches!(until, Until::Bus(_))).then(|| self.bus_settles_at())?
    }

    /// Tells the holder of the bus when a change is waiting for it.
    pub(super) fn recall_bus(&mut self) {
        let is_awaited = self.bus.is_held() && self.bus_is_steady_since().is_none()
            || self.bus.is_tuning() && self.is_retrying();
        if let Some(action) = self.bus.pass_time(self.now, is_awaited) {
            self.outbox.push(action);
        }
    }

    pub(super) fn answer_requests(&mut self) {
        let mut index = 0;
        while let Some((id, until)) = self.waiters.get(index) {
            let outcome = self.is_done(&until);
            if outcome == Ok(false) {
                index += 1;
                continue;
            }
            if until == Until::SwitchedOn && self.kept_down() == Some(State::Overheated) {
                self.demand.withdraw(Reason::RefusedForHeat);
                self.outbox.record();
            }
            self.waiters.remove(id);
            let answer = if until == Until::BusPins {
                Answer::Bus(self.setup.clone())
            } else {
                Answer::Done
            };
            self.answer(id, outcome.map(|_| answer));
        }
    }

    fn is_done(&self, until: &Until) -> Result<bool, Refusal> {
        let failed = || self.power.failure().map_or(Ok(false), |error| Err(error.clone().into()));
        match until {
            Until::Now => Ok(true),
            Until::Shown => self.has_lit(),
            Until::Lit | Until::SwitchedOn => Ok(self.has_lit()? && self.hand_over_is_done()),
            Until::Down { .. } if self.kept_down().is_none() => Err(Refusal::SwitchedOn),
            Until::Down { .. } | Until::Swapped if self.is_stuck() => failed(),
            Until::Down { partly } => {
                let is_over = *partly || !self.power.is_high(Signal::Lvds);
                Ok(is_over && self.is_settled() && !self.bus.is_held())
            }
            Until::Dimmed => Ok(self.duty_is_final()),
            Until::DutyTaken => {
                let follows_fade =
                    !self.dimmer.holds_full_duty() && self.dimmer.fade().is_running(self.now);
                Ok(follows_fade || self.duty_is_final())
            }
            Until::Seen => Ok(self.power.failure().is_some()),
            Until::Pins => Ok(failed()? || self.pins_are_set()),
            Until::BusPins if self.pins_are_set() => Ok(true),
            Until::BusPins if self.a_pin_is_stuck() => failed(),
            Until::BusPins if self.bus.is_recalled() && self.pins_are_barred() => {
                Err(Refusal::PinBarred)
            }
            _ => Ok(false),
        }
    }

    pub(super) fn pins_are_set(&self) -> bool {
        let (power, wanted) = (&self.power, self.wanted_pins());
        let is_set = |pin| !power.is_moving(pin) && power.is_high(pin) == wanted.contains(pin);
        let mut pins = power.rules().signals.iter().filter(|pin| pin.is_auxiliary());
        let is_down = if self.bus.is_held() {
            !power.is_high(Signal::Vcc) && !power.is_high(Signal::Lvds)
        } else {
            !power.is_high(Signal::Lvds) || self.kept_down().is_some()
        };
        is_down || pins.all(is_set)
    }

    /// The planner has nothing left to do for them.
    fn pins_are_barred(&self) -> bool {
        let is_idle = |pin| self.devices.is_idle(Device::of(pin));
        self.power.is_at_rest() && Signal::AUXILIARY.into_iter().all(is_idle)
    }

    fn a_pin_is_stuck(&self) -> bool {
        let is_pin = |device| Signal::AUXILIARY.into_iter().any(|pin| Device::of(pin) == device);
        self.devices.failing().any(|(device, how)| is_pin(device) && how >= Persistence::Stuck)
    }

    fn hand_over_is_done(&self) -> bool {
        let is_leaving = self.screen.is_master() && !self.wants_master();
        !self.setup.hands_over()
            || self.screen.is_handed_over() && !is_leaving && self.devices.is_idle(Device::Display)
    }

    fn has_lit(&self) -> Result<bool, Refusal> {
        match self.kept_down() {
            None if self.is_lit() => Ok(true),
            None if !self.power.is_high(Signal::Lvds) && self.screen.is_surely_shut_out() => {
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
