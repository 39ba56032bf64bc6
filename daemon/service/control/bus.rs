//! Lends the T-CON's I2C bus to a job on another thread, and keeps VCC up meanwhile.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::waiters::Until;
use super::{Controller, Reply};
use crate::sequence::Signal;
use crate::service::Refusal;
use crate::units::{Span, Time};

/// The T-CON probably reads its EEPROM as bus master when it starts. Our figure, not a datasheet's.
const SETTLE: Span = Span::from_ms(500);
/// How long the hand-over waits for the job that follows each power-up.
const EXPECT: Span = Span::from_secs(3);
/// How long a power-down waits for a job: several times the largest EEPROM's write.
const PATIENCE: Span = Span::from_secs(90);

/// One job's claim on the bus.
#[derive(Clone, Debug, Default)]
pub struct Ticket(Arc<AtomicBool>);

impl Ticket {
    /// A power-down is waiting for the bus.
    pub fn is_recalled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Default)]
pub(super) struct Bus {
    holder: Option<Ticket>,
    pub unprotected: bool,
    recalled_at: Option<Time>,
    /// A job will want the bus after each power-up.
    needed_after_power_up: bool,
    expected_until: Option<Time>,
}

impl Bus {
    pub fn is_held(&self) -> bool {
        self.holder.is_some()
    }

    pub fn is_expected(&self) -> bool {
        self.needed_after_power_up && self.expected_until.is_some()
    }

    pub fn job_is_owed(&self) -> bool {
        self.is_expected() && !self.is_held()
    }

    pub fn powered_up(&mut self, at: Time) {
        self.expected_until = Some(at + EXPECT);
    }

    fn free(&mut self) {
        *self = Self { needed_after_power_up: self.needed_after_power_up, ..Self::default() };
    }
}

impl Controller {
    /// Answers once VCC has settled and the bus switch is open.
    pub fn hold_bus(&mut self, ticket: Ticket, reply: Reply) {
        self.wait(Ok(Until::Bus(ticket)), reply);
    }

    pub fn set_write_protection(&mut self, ticket: &Ticket, protected: bool, reply: Reply) {
        let held = self.bus.holder.as_ref().is_some_and(|holder| holder.is(ticket));
        if held {
            self.bus.unprotected = !protected;
        }
        let lost = || Refusal("the panel has been powered down".to_owned());
        self.wait(held.then_some(Until::Pins).ok_or_else(lost), reply);
    }

    pub fn release_bus(&mut self, ticket: &Ticket) {
        if self.bus.holder.as_ref().is_some_and(|holder| holder.is(ticket)) {
            self.bus.free();
        }
    }

    pub fn need_bus_after_power_up(&mut self, needed: bool) {
        self.bus.needed_after_power_up = needed;
    }

    fn bus_settled_at(&self) -> Option<Time> {
        let link = self.signals.since(Signal::Lvds).filter(|edge| edge.change.high)?;
        (!self.screen.stale && !self.signals.is_switching()).then_some(link.latest + SETTLE)
    }

    /// Gives `ticket` the bus if it is time, and says whether it has it.
    pub(super) fn try_grant_bus(&mut self, ticket: &Ticket) -> Result<bool, Refusal> {
        self.require_on("use the T-CON's bus")?;
        if self.setup.kernel_vcc() {
            self.require_screen("use the T-CON's bus, since VCC could be cut,")?;
        }
        let free = !self.bus.is_held() && self.bus_settled_at().is_some_and(|at| at <= self.now());
        if free {
            self.unrecorded |= self.bus.job_is_owed();
            self.bus.holder = Some(ticket.clone());
        }
        Ok(free)
    }

    pub(super) fn bus_is_wanted(&self) -> bool {
        self.bus.is_held() || self.bus.is_expected() || self.awaits_bus()
    }

    pub(super) fn tend_bus(&mut self) {
        let now = self.now();
        self.unrecorded |= self.bus.expected_until.take_if(|until| *until <= now).is_some();
        let Some(holder) = &self.bus.holder else { return };
        let recalled = self.kept_down().is_some()
            || self.exit.is_some()
            || self.screen.stale
            || !self.is_high(Signal::Lvds);
        holder.0.store(recalled, Ordering::Relaxed);
        self.bus.recalled_at = recalled.then(|| self.bus.recalled_at.unwrap_or(now));
        if self.bus.recalled_at.is_some_and(|at| at + PATIENCE <= now) {
            self.bus.free();
            self.warn(format!("an I2C job has not ended in {PATIENCE}; going on without it"));
        }
    }

    pub(super) fn bus_deadline(&self) -> Option<Time> {
        let settled = self.bus_settled_at().filter(|_| self.awaits_bus() && !self.bus.is_held());
        let patience = self.bus.recalled_at.map(|at| at + PATIENCE);
        let expected = self.bus.expected_until.filter(|_| self.bus.is_expected());
        [settled, patience, expected].into_iter().flatten().min()
    }
}
