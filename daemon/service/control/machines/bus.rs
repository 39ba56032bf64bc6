//! Lends the T-CON's I2C bus to a job on another thread, and keeps the panel steady meanwhile.
//!
//! A power-down, a power cycle, an exit and a reload that moves the bus's pins all wait for the
//! holder, and recall it. The holder must therefore never wait for the screen.
//!
//! ```text
//!           a power-up                a job takes it               a change waits  
//!   Free ───────────────► Expected ──────────────────► Held ◄───────────────────────► Held, recalled
//!    ▲ │                     │                         ▲ │                                 │
//!    │ └─────────────────────┼─── a job takes it ──────┘ │ released                        │ released,
//!    └───────────────────────┴── 3 s pass ───────────────┴─────────────────────────────────┘ or 90 s pass
//! ```

use crate::service::control::messages::{Action, News, Ticket};
use paneld_model::units::{Span, Time};

/// The T-CON probably reads its EEPROM as bus master when it starts. Our figure, not a datasheet's.
pub const SETTLE: Span = Span::from_ms(500);
/// How long the hand-over waits for the job that follows each power-up.
const EXPECT: Span = Span::from_secs(3);
/// How long a change waits for a job: several times the largest EEPROM's write.
const PATIENCE: Span = Span::from_secs(90);

#[derive(Default)]
pub struct Bus {
    state: Use,
    /// A job will want the bus after each power-up.
    needed_after_power_up: bool,
}

#[derive(Default)]
enum Use {
    #[default]
    Free,
    Expected {
        until: Time,
    },
    Held {
        ticket: Ticket,
        protected: bool,
        recalled_at: Option<Time>,
        job: Job,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Job {
    /// The first since a power-up, which the hand-over waits for.
    First,
    Later,
    /// It may last for minutes, and relies on the picture and the lamp too.
    Tuning,
}

impl Bus {
    pub fn is_held(&self) -> bool {
        matches!(self.state, Use::Held { .. })
    }

    /// The job that follows a power-up has yet to begin.
    pub fn is_expected(&self) -> bool {
        self.needed_after_power_up && matches!(self.state, Use::Expected { .. })
    }

    /// That job has yet to end.
    pub fn holds_up_hand_over(&self) -> bool {
        self.is_expected() || matches!(self.state, Use::Held { job: Job::First, .. })
    }

    pub fn is_tuning(&self) -> bool {
        matches!(self.state, Use::Held { job: Job::Tuning, .. })
    }

    pub fn is_recalled(&self) -> bool {
        matches!(self.state, Use::Held { recalled_at: Some(_), .. })
    }

    /// WP protects the EEPROM unless the holder has said otherwise.
    pub fn is_protected(&self) -> bool {
        !matches!(self.state, Use::Held { protected: false, .. })
    }

    pub fn expect_after_power_ups(&mut self, needed: bool) {
        self.needed_after_power_up = needed;
    }

    pub fn powered_up(&mut self, at: Time) {
        if !self.is_held() {
            self.state = Use::Expected { until: at + EXPECT };
        }
    }

    pub fn grant(&mut self, ticket: Ticket) {
        let job = if self.is_expected() { Job::First } else { Job::Later };
        self.state = Use::Held { ticket, protected: true, recalled_at: None, job };
    }

    /// Says whether `holder` has the bus.
    pub fn protect(&mut self, holder: &Ticket, wanted: bool) -> bool {
        match &mut self.state {
            Use::Held { ticket, protected, .. } if ticket == holder => *protected = wanted,
            _ => return false,
        }
        true
    }

    /// The holder has done what a power-up needs.
    pub fn begin_tuning(&mut self, holder: &Ticket) {
        if let Use::Held { ticket, job, .. } = &mut self.state
            && ticket == holder
        {
            *job = Job::Tuning;
        }
    }

    pub fn release(&mut self, holder: &Ticket) {
        if matches!(&self.state, Use::Held { ticket, .. } if ticket == holder) {
            self.state = Use::Free;
        }
    }

    /// `is_awaited`: a change is waiting for the bus.
    pub fn pass_time(&mut self, now: Time, is_awaited: bool) -> Option<Action> {
        match &mut self.state {
            Use::Expected { until } if *until <= now => {
                self.state = Use::Free;
                Some(Action::Record)
            }
            Use::Held { ticket, recalled_at, .. } if is_awaited != recalled_at.is_some() => {
                *recalled_at = is_awaited.then_some(now);
                Some(Action::Recall(ticket.clone(), is_awaited))
            }
            Use::Held { recalled_at: Some(at), .. } if *at + PATIENCE <= now => {
                self.state = Use::Free;
                Some(Action::Tell(News::BusAbandoned(PATIENCE)))
            }
            _ => None,
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        match self.state {
            Use::Expected { until } if self.needed_after_power_up => Some(until),
            Use::Held { recalled_at, .. } => recalled_at.map(|at| at + PATIENCE),
            _ => None,
        }
    }
}
