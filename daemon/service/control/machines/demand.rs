//! What commands have asked for, and the reason that `status` gives for it.
//!
//! ```text
//!            on                       suspend                      a restart         a stop
//!   Off ◄──────────► On      Awake ◄──────────► Asleep     Staying ─────────► Leaving ──────► Stopping
//!     off, a failure                  resume                  └──────────────────────────────────▲
//! ```

use paneld_model::units::Frequency;

use crate::service::control::messages::Exit;
use crate::service::reason::Reason;
use crate::service::record::Intent;

pub struct Demand {
    intent: Intent,
    exit: Option<Exit>,
    /// Why the panel is on or off, when nothing graver explains it.
    reason: Reason,
    /// Why a panel that is on has gone dark for a moment. It is over once the panel is lit.
    interruption: Option<Reason>,
}

impl Demand {
    pub fn new(intent: Intent) -> Self {
        Self { intent, exit: None, reason: Reason::DaemonStarted, interruption: None }
    }

    pub fn intent(&self) -> &Intent {
        &self.intent
    }

    pub fn exit(&self) -> Option<Exit> {
        self.exit
    }

    pub fn is_stopping(&self) -> bool {
        self.exit == Some(Exit::Stop)
    }

    pub fn reason(&self) -> Reason {
        if self.is_stopping() {
            return Reason::DaemonStopping;
        }
        self.interruption.as_ref().unwrap_or(&self.reason).clone()
    }

    /// A lit panel was found. Unless our predecessor's intent says otherwise, it stays on.
    pub fn adopt(&mut self, has_predecessor: bool) {
        self.intent.on |= !has_predecessor;
        self.reason = Reason::Adopted;
    }

    pub fn switch_on(&mut self) {
        (self.intent.on, self.reason) = (true, Reason::AskedOn);
    }

    pub fn switch_off(&mut self) {
        self.intent.aging = false;
        self.withdraw(Reason::AskedOff);
    }

    /// Takes `on` back, so that the panel does not light later by surprise.
    pub fn withdraw(&mut self, reason: Reason) {
        (self.intent.on, self.reason) = (false, reason);
    }

    pub fn suspend(&mut self) {
        self.intent.asleep = true;
    }

    pub fn resume(&mut self) {
        if std::mem::take(&mut self.intent.asleep) && self.intent.on {
            self.reason = Reason::Woken;
        }
    }

    /// A stop cannot be turned back into a restart.
    pub fn leave(&mut self, exit: Exit) {
        if !self.is_stopping() {
            self.exit = Some(exit);
        }
    }

    pub fn set_aging(&mut self, on: bool) {
        self.intent.aging = on;
    }

    pub fn set_rates(&mut self, flat: Option<Frequency>, stereo: Option<Frequency>) {
        (self.intent.rate, self.intent.stereo) = (flat, stereo);
    }

    pub fn swap_eyes(&mut self, swapped: bool) {
        self.intent.swap_eyes = Some(swapped);
    }

    /// What kept the panel dark has passed, or is about to.
    pub fn recover(&mut self, reason: Reason) {
        self.reason = reason;
    }

    pub fn interrupt(&mut self, reason: Reason) {
        self.interruption = Some(reason);
    }

    pub fn end_interruption(&mut self) {
        self.interruption = None;
    }
}
