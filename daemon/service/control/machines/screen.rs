//! Sharing the screen: who is DRM master, whether it is leased, and what the link carries.
//!
//! ```text
//!   Role                claim                      Tenancy
//!          Free ◄───────────────────► Master                None ──► Asked ──► Leased
//!          │ ▲         release          ▲                    ▲         │         │
//!  refused ▼ │ the other has gone       │ claim              └─────────┴─────────┘
//!          ShutOut ─────────────────────┘                   refused; returned or revoked
//!
//!   Link              our commit                            its mode must give way
//!          Stopped ─────────────────────────────► Running ────────────────────────► Stale
//!          ▲  │ another program's                  ▲   │                              │
//!          │  └───────────► Appearing ─────────────┘   │ anyone's commit              │
//!          └───────────────────────────────────────────┴──────────────────────────────┘
//! ```

use crate::hardware::{DisplayWarning, LeaseState};
use crate::service::control::talk::{RequestId, View};
use crate::service::reason::Program;
use paneld_model::mode::Mode;
use paneld_model::units::{Span, Time};

const CLAIM_RETRY: Span = Span::from_ms(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// We are not master, and have no reason to think that another program is.
    Free,
    /// Another program was master when we last tried. A command since then makes that doubtful.
    ShutOut {
        is_sure: bool,
    },
    Master,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tenancy {
    None,
    /// The pins that a lessee could cut VCC under are being lowered.
    Asked(RequestId),
    Leased,
}

/// Whether we mean to be master while the panel runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Custody {
    Kept,
    HandedOver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Stopped {
        by_other: bool,
    },
    /// Another program's commit has begun, and may not have ended.
    Appearing,
    /// In this mode, where it could be read.
    Running(Option<Mode>),
    Stale(Option<Mode>),
}

/// What the picture needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upkeep {
    Nothing,
    /// A program has left, and may have left its last picture up.
    Check,
    Restore,
}

pub struct Screen {
    pub role: Role,
    pub tenancy: Tenancy,
    pub custody: Custody,
    pub link: Link,
    pub upkeep: Upkeep,
    pub view: View,
    pub looked_at: Time,
    /// The other master's name as last seen, kept since it may be gone when we need it.
    last_name: Option<String>,
    /// The mode that has been allocated for and tested.
    pub prepared: Option<Mode>,
    pub warnings: Vec<DisplayWarning>,
    /// No claim before this, unless a command asks.
    pub claim_at: Time,
    pub inspect_at: Option<Time>,
}

impl Screen {
    pub fn new(is_master: bool, view: View, running: Option<Mode>, now: Time) -> Self {
        Self {
            role: if is_master { Role::Master } else { Role::Free },
            tenancy: if view.lease == LeaseState::None { Tenancy::None } else { Tenancy::Leased },
            custody: Custody::Kept,
            link: running.map_or(Link::Stopped { by_other: false }, |_| Link::Running(running)),
            upkeep: Upkeep::Nothing,
            looked_at: now,
            last_name: view.other_master.clone(),
            prepared: None,
            warnings: Vec::new(),
            claim_at: now,
            inspect_at: running.map(|_| now),
            view,
        }
    }

    pub fn is_master(&self) -> bool {
        self.role == Role::Master
    }

    pub fn is_leased(&self) -> bool {
        self.tenancy == Tenancy::Leased
    }

    pub fn is_shut_out(&self) -> bool {
        matches!(self.role, Role::ShutOut { .. })
    }

    pub fn is_surely_shut_out(&self) -> bool {
        self.role == Role::ShutOut { is_sure: true }
    }

    pub fn is_stale(&self) -> bool {
        matches!(self.link, Link::Stale(_))
    }

    pub fn running(&self) -> Option<Mode> {
        match self.link {
            Link::Running(mode) | Link::Stale(mode) => mode,
            _ => None,
        }
    }

    /// Has no effect on a link that is not running.
    pub fn set_running(&mut self, mode: Option<Mode>, is_stale: bool) {
        if matches!(self.link, Link::Running(_) | Link::Stale(_)) {
            self.link = if is_stale { Link::Stale(mode) } else { Link::Running(mode) };
        }
    }

    /// Whether anything but our own commits could switch the link just now.
    pub fn needs_watching(&self) -> bool {
        self.is_leased() || !self.is_master() && (self.view.others_open || self.view.has_console)
    }

    pub fn other_master(&self) -> Program {
        Program(self.last_name.clone())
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

    /// Says whether the last other program has just closed the card.
    pub fn see(&mut self, view: View, now: Time) -> bool {
        let has_left = self.view.others_open && !view.others_open && !self.is_master();
        if view.other_master.is_some() || self.is_master() && !self.is_leased() {
            self.last_name.clone_from(&view.other_master);
        }
        if has_left {
            self.role = Role::Free;
        }
        (self.view, self.looked_at) = (view, now);
        has_left
    }
}
