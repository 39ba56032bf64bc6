//! Changes of rate, of 2D or 3D, and of configuration. They go one at a time, and each is checked
//! whole before it changes anything.
//!
//! ```text
//!                                 the mode differs            we are master
//!   Idle ──► Solving ──► Solved ───────────────────► Claiming ─────────────► Testing
//!    ▲          │          │ the mode is the same       │                       │
//!    └──────────┴──────────┴────── refused, or taken on ┴───────────────────────┤
//!    └────────── a frame begins ────────── Aligning ◄────── a live switch ──────┘
//! ```
//!
//! A live switch begins on a vertical blank. Some controllers finish their frame before a commit
//! returns, and from there the link stops late enough in a frame for that wait to fit in T9.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::service::control::talk::{RequestId, Solution, StereoRequest};
use paneld_model::profile::Setup;
use paneld_model::units::{Frequency, Time};

pub enum Wish {
    Rate(Frequency),
    Stereo(StereoRequest),
    TryStereo(StereoRequest),
    Reload(Arc<Setup>),
}

pub struct Change {
    pub id: RequestId,
    pub wish: Wish,
}

#[derive(Default)]
pub enum Progress {
    #[default]
    Idle,
    Solving(Change),
    Solved(Change, Box<Solution>),
    Claiming(Change, Box<Solution>),
    Testing(Change, Box<Solution>),
    /// Until the next frame, or at the latest this time.
    Aligning(Change, Box<Solution>, Time),
}

#[derive(Default)]
pub struct Relink {
    pub progress: Progress,
    pub queue: VecDeque<Change>,
}

impl Relink {
    pub fn needs_screen(&self) -> bool {
        matches!(self.progress, Progress::Claiming(..) | Progress::Testing(..))
    }

    /// A frame has begun, or none will be heard of.
    pub fn align(&mut self, now: Time) {
        if let Progress::Aligning(.., until) = &mut self.progress {
            *until = now;
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        match self.progress {
            Progress::Aligning(.., until) => Some(until),
            _ => None,
        }
    }

    pub fn is_testing(&self) -> bool {
        matches!(self.progress, Progress::Testing(..))
    }
}
