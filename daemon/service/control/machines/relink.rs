//! Changes of rate, of 2D or 3D, and of configuration. They go one at a time, and each is checked
//! whole before it changes anything.
//!
//! ```text
//!                                   the mode differs            we are master
//!   Queued ──► Solving ──► Solved ───────────────────► Claiming ─────────────► Testing
//!                 │          │ the mode is the same       │                       │
//!   (over) ◄──────┴──────────┴────── refused, or taken on ┴───────────────────────┤
//!      ▲────────── a frame begins ────────── Aligning ◄────── a live switch ──────┘
//! ```
//!
//! A live switch begins on a vertical blank. Some controllers finish their frame before a commit
//! returns, and from there the link stops late enough in a frame for that wait to fit in T9.

use std::collections::VecDeque;
use std::sync::Arc;

use paneld_model::profile::Setup;
use paneld_model::units::{Frequency, Span, Time};

use crate::service::control::messages::{RequestId, Solution, StereoRequest};

/// At 20 Hz, which no panel goes under.
const LONGEST_FRAME: Span = Span::from_ms(50);

pub enum Request {
    Rate(Frequency),
    Stereo(StereoRequest),
    TryStereo(StereoRequest),
    Reload(Arc<Setup>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Queued,
    Solving,
    Solved,
    Claiming,
    Testing,
    /// Until the next frame, or at the latest this time.
    Aligning(Time),
}

/// What the change at the head of the queue needs.
pub enum Need<'a> {
    Solving(&'a Request),
    Weighing(&'a Request, &'a Solution),
    Testing(&'a Solution),
    TakingOn,
}

#[derive(Default)]
pub struct Relink {
    queue: VecDeque<(RequestId, Request)>,
    /// These two are of the head of the queue.
    stage: Stage,
    solution: Option<Box<Solution>>,
}

impl Relink {
    pub fn push(&mut self, id: RequestId, request: Request) {
        self.queue.push_back((id, request));
    }

    /// None while it waits for a device.
    pub fn need(&self, now: Time) -> Option<Need<'_>> {
        let (_, request) = self.queue.front()?;
        match self.stage {
            Stage::Queued => Some(Need::Solving(request)),
            Stage::Solved => Some(Need::Weighing(request, self.solution.as_ref()?)),
            Stage::Claiming => Some(Need::Testing(self.solution.as_ref()?)),
            Stage::Aligning(until) if until <= now => Some(Need::TakingOn),
            Stage::Solving | Stage::Testing | Stage::Aligning(_) => None,
        }
    }

    /// The request that has been solved, and is yet to be taken on.
    pub fn pending(&self) -> Option<&Request> {
        self.solution.as_ref().and(self.queue.front()).map(|(_, request)| request)
    }

    pub fn needs_screen(&self) -> bool {
        matches!(self.stage, Stage::Claiming | Stage::Testing)
    }

    pub fn is_testing(&self) -> bool {
        self.stage == Stage::Testing
    }

    pub fn deadline(&self) -> Option<Time> {
        match self.stage {
            Stage::Aligning(until) => Some(until),
            _ => None,
        }
    }

    pub fn solving(&mut self) {
        self.stage = Stage::Solving;
    }

    pub fn solved(&mut self, solution: Box<Solution>) {
        (self.stage, self.solution) = (Stage::Solved, Some(solution));
    }

    pub fn claiming(&mut self) {
        self.stage = Stage::Claiming;
    }

    pub fn testing(&mut self) {
        self.stage = Stage::Testing;
    }

    pub fn await_frame(&mut self, now: Time) {
        self.stage = Stage::Aligning(now + LONGEST_FRAME);
    }

    /// A frame has begun, or none will be heard of.
    pub fn align(&mut self, now: Time) {
        if let Stage::Aligning(until) = &mut self.stage {
            *until = now;
        }
    }

    /// Ends the change at the head of the queue, and returns all that is known of it.
    pub fn finish(&mut self) -> Option<(RequestId, Request, Option<Box<Solution>>)> {
        self.stage = Stage::Queued;
        let (id, request) = self.queue.pop_front()?;
        Some((id, request, self.solution.take()))
    }
}
