//! Sharing the screen: who is DRM master, whether it is leased, and who else has the card open.
//!
//! ```text
//!   Role                claim                      Lease
//!          Free ◄───────────────────► Master                None ──► Asked ──► Granted
//!          │ ▲         release          ▲                    ▲         │         │
//!  refused ▼ │ the other has gone       │ claim              └─────────┴─────────┘
//!          ShutOut ─────────────────────┘                   refused; returned or revoked
//!
//!   Custody          lit, and the power-up's I2C job is done
//!          Kept ◄───────────────────────────────────────────────► HandedOver
//!                    off, or a power cycle of ours
//! ```

use paneld_model::units::{Span, Time};

use crate::hardware::LeaseState;
use crate::service::control::messages::{RequestId, View};
use crate::service::reason::Program;

const CLAIM_RETRY: Span = Span::from_ms(250);
/// How long a compositor that has died gets to come back, before we take master to relight.
const GRACE: Span = Span::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// We are not master, and have no reason to think that another program is.
    Free,
    /// Another program was master when we last tried. A command since then makes that doubtful.
    ShutOut {
        is_sure: bool,
    },
    Master,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Lease {
    None,
    /// The pins that a lessee could cut VCC under are being lowered.
    Asked(RequestId),
    Granted,
}

/// Whether we mean to be master while the panel runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Custody {
    Kept,
    HandedOver,
}

/// What a look at the card has shown of other programs.
pub struct Visitors {
    pub first_has_come: bool,
    pub last_has_left: bool,
    /// Whoever has been master since the look before.
    pub master: Program,
}

pub struct Screen {
    role: Role,
    lease: Lease,
    custody: Custody,
    view: View,
    looked_at: Time,
    /// The other master's name as last seen, kept since it may be gone when we need it.
    last_name: Option<String>,
    /// No claim before this, unless a command asks.
    claim_at: Time,
}

impl Screen {
    pub fn new(is_master: bool, view: View, now: Time) -> Self {
        Self {
            role: if is_master { Role::Master } else { Role::Free },
            lease: if view.lease == LeaseState::None { Lease::None } else { Lease::Granted },
            custody: Custody::Kept,
            looked_at: now,
            last_name: view.other_master.clone(),
            claim_at: now,
            view,
        }
    }

    pub fn view(&self) -> &View {
        &self.view
    }

    pub fn looked_at(&self) -> Time {
        self.looked_at
    }

    pub fn claim_at(&self) -> Time {
        self.claim_at
    }

    pub fn is_master(&self) -> bool {
        self.role == Role::Master
    }

    pub fn is_shut_out(&self) -> bool {
        matches!(self.role, Role::ShutOut { .. })
    }

    pub fn is_surely_shut_out(&self) -> bool {
        self.role == Role::ShutOut { is_sure: true }
    }

    pub fn is_in_doubt(&self) -> bool {
        self.role == Role::ShutOut { is_sure: false }
    }

    pub fn is_leased(&self) -> bool {
        self.lease == Lease::Granted
    }

    pub fn is_about_to_lease(&self) -> bool {
        matches!(self.lease, Lease::Asked(_))
    }

    /// It is leased, or about to be.
    pub fn has_lessee(&self) -> bool {
        self.lease != Lease::None
    }

    pub fn is_handed_over(&self) -> bool {
        self.custody == Custody::HandedOver
    }

    /// Whether anything but our own commits could switch the link just now.
    pub fn needs_watching(&self) -> bool {
        // The console gives way to a master on every kernel.
        self.is_leased()
            || self.view.others_open && !self.keeps_others_out()
            || self.view.has_console && !self.is_master()
    }

    pub fn keeps_others_out(&self) -> bool {
        self.is_master() && self.view.master_is_enforced
    }

    pub fn other_master(&self) -> Program {
        Program(self.last_name.clone())
    }

    pub fn keep(&mut self) {
        self.custody = Custody::Kept;
    }

    pub fn hand_over(&mut self) {
        self.custody = Custody::HandedOver;
    }

    /// The program that last refused us may have gone, so the next claim is made at once.
    pub fn doubt(&mut self, now: Time) {
        self.claim_at = now;
        if self.is_shut_out() {
            self.role = Role::ShutOut { is_sure: false };
        }
    }

    pub fn claimed(&mut self, granted: bool, now: Time) {
        self.role = if granted { Role::Master } else { Role::ShutOut { is_sure: true } };
        if !granted {
            self.claim_at = now + CLAIM_RETRY;
        }
    }

    pub fn release(&mut self) {
        self.role = Role::Free;
    }

    pub fn link_was_stopped(&mut self, now: Time) {
        if self.is_handed_over() {
            self.claim_at = now + GRACE;
        }
    }

    pub fn ask_for_lease(&mut self, id: RequestId) {
        self.lease = Lease::Asked(id);
    }

    /// Returns the command that asked for it.
    pub fn lease_answered(&mut self, granted: bool) -> Option<RequestId> {
        let next = if granted { Lease::Granted } else { Lease::None };
        match std::mem::replace(&mut self.lease, next) {
            Lease::Asked(id) => Some(id),
            Lease::None | Lease::Granted => None,
        }
    }

    pub fn lease_ended(&mut self) {
        self.lease = Lease::None;
    }

    pub fn see(&mut self, view: View, now: Time) -> Visitors {
        let first_has_come = view.others_open && !self.view.others_open;
        let last_has_left = self.view.others_open && !view.others_open && !self.is_master();
        let earlier_name = self.last_name.clone();
        if view.other_master.is_some() || self.is_master() && !self.is_leased() {
            self.last_name.clone_from(&view.other_master);
        }
        if last_has_left {
            self.role = Role::Free;
        }
        (self.view, self.looked_at) = (view, now);
        let master = Program(earlier_name.or_else(|| self.last_name.clone()));
        Visitors { first_has_come, last_has_left, master }
    }

    /// A look has shown nothing of other programs.
    pub fn looked(&mut self, now: Time) {
        self.looked_at = now;
    }
}
