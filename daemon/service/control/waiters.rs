//! Commands that are answered when their work is done.

use tokio::sync::oneshot;

use super::{Controller, Ticket};
use crate::sequence::Signal;
use crate::service::{Refusal, State};

pub type Reply<T = ()> = oneshot::Sender<Result<T, Refusal>>;

pub(super) struct Waiter {
    until: Until,
    reply: Reply,
}

pub(super) enum Until {
    Now,
    /// Lit, and the screen handed over if it is to be.
    Lit,
    /// Down, or with `partly` as far down as another DRM master lets us.
    Down {
        partly: bool,
    },
    Dimmed,
    /// The auxiliary pins are as wanted.
    Pins,
    Bus(Ticket),
}

impl Controller {
    pub(super) fn wait(&mut self, until: Result<Until, Refusal>, reply: Reply) {
        self.unrecorded = true;
        match until {
            Ok(until) => self.waiters.push(Waiter { until, reply }),
            Err(refusal) => drop(reply.send(Err(refusal))),
        }
    }

    pub(super) fn awaits_bus(&self) -> bool {
        self.waiters.iter().any(|waiter| matches!(waiter.until, Until::Bus(_)))
    }

    pub(super) fn answer_waiters(&mut self) {
        for Waiter { mut until, reply } in std::mem::take(&mut self.waiters) {
            if reply.is_closed() {
                continue;
            }
            match self.is_done(&mut until) {
                Ok(false) => self.waiters.push(Waiter { until, reply }),
                outcome => drop(reply.send(outcome.map(drop))),
            }
        }
    }

    fn is_done(&mut self, until: &mut Until) -> Result<bool, Refusal> {
        let failure = self.failure.clone().map(Refusal);
        match until {
            Until::Now => Ok(true),
            Until::Lit => self.is_up(),
            Until::Down { .. } if self.kept_down().is_none() => {
                Err(Refusal("a later command switched the panel on again".to_owned()))
            }
            Until::Down { .. } if self.is_stuck() => failure.map_or(Ok(false), Err),
            Until::Down { partly } => {
                let link_down = !self.is_high(Signal::Lvds);
                let settled = self.is_settled() && !self.bus.is_held();
                Ok(settled && (link_down || *partly && self.is_still_refused()))
            }
            Until::Dimmed => Ok(self.duty_is_final()),
            Until::Pins => failure.map_or_else(|| Ok(self.pins_are_set()), Err),
            Until::Bus(ticket) => {
                if !self.try_grant_bus(ticket)? {
                    return Ok(false);
                }
                *until = Until::Pins;
                Ok(self.pins_are_set())
            }
        }
    }

    fn pins_are_set(&self) -> bool {
        let wanted = self.wanted_pins();
        let mut pins =
            Signal::AUXILIARY.into_iter().filter(|&pin| self.rules.signals.contains(pin));
        let down = self.kept_down().is_some() && !self.bus.is_held();
        down || pins.all(|pin| self.is_high(pin) == wanted.contains(pin))
    }

    fn is_up(&mut self) -> Result<bool, Refusal> {
        match self.kept_down() {
            None if self.is_lit() => Ok(self.screen.handed_over || !self.setup.hands_over()),
            None if !self.is_high(Signal::Lvds) && self.is_still_refused() => {
                Err(Refusal(format!(
                    "{} is DRM master and keeps the link off; the backlight will follow the link",
                    self.rival()
                )))
            }
            None => Ok(false),
            Some(State::Off) => Err(Refusal("a later command switched the panel off".to_owned())),
            // A failed start is answered once it has been backed out of.
            Some(_) if self.is_settled() || self.is_stuck() => Err(Refusal(self.state().1)),
            Some(_) => Ok(false),
        }
    }
}
