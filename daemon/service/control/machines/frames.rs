//! In 3D, L/R follows the frames.
//!
//! ```text
//!             the link runs in 3D                 a frame begins
//!   Idle ───────────────────────────► Awaiting ───────────────────► Begun: set L/R, flip
//!    ▲                                 │    ▲                         │
//!    │ the link stops     the driver   │    └─────────────────────────┘
//!    ├─────────────────── Lost ◄───────┘ has no vertical blank
//!    └── from any state
//! ```

use crate::hardware;
use crate::service::control::messages::News;
use paneld_model::patterns::Eye;

#[derive(Clone, Debug, Default, PartialEq)]
enum Following {
    #[default]
    Idle,
    Awaiting,
    Begun(u32),
    Lost(hardware::Error),
}

#[derive(Default)]
pub struct Frames {
    state: Following,
    last: Option<u32>,
    seen: u64,
    missed: u64,
    /// L/R may be high. It is a panel input like any other, and is low before VCC goes.
    raised: bool,
    /// Our picture has a frame for each eye.
    two_pictures: bool,
    /// The right picture is up, or the left one has been drawn in since it went up.
    needs_flip: bool,
}

/// By the frame's number, so that a missed one does not swap the eyes.
pub fn eye_of(frame: u32) -> Eye {
    if frame.is_multiple_of(2) { Eye::Left } else { Eye::Right }
}

impl Frames {
    pub fn new(eye_is_high: bool) -> Self {
        Self { raised: eye_is_high, ..Self::default() }
    }

    pub fn seen(&self) -> u64 {
        self.seen
    }

    pub fn missed(&self) -> u64 {
        self.missed
    }

    pub fn loss(&self) -> Option<&hardware::Error> {
        match &self.state {
            Following::Lost(error) => Some(error),
            _ => None,
        }
    }

    pub fn eye_may_be_high(&self) -> bool {
        self.raised
    }

    pub fn eye_set(&mut self, may_be_high: bool) {
        self.raised = may_be_high;
    }

    pub fn can_await(&self) -> bool {
        matches!(self.state, Following::Idle | Following::Begun(_))
    }

    /// Returns the frame that has begun, unless this is the first wait.
    pub fn await_next(&mut self) -> Option<u32> {
        match std::mem::replace(&mut self.state, Following::Awaiting) {
            Following::Begun(frame) => Some(frame),
            _ => None,
        }
    }

    /// A wait for a frame has failed. None if that wait was not ours.
    pub fn lose(&mut self, error: hardware::Error) -> Option<News> {
        (self.state == Following::Awaiting).then(|| {
            self.state = Following::Lost(error.clone());
            News::FramesLost(error)
        })
    }

    pub fn stop(&mut self) {
        (self.state, self.last) = (Following::Idle, None);
    }

    /// Our picture is about to change, or has.
    pub fn show(&mut self, two_pictures: bool) {
        (self.two_pictures, self.needs_flip) = (two_pictures, true);
    }

    pub fn begin(&mut self, frame: u32) {
        if self.state == Following::Awaiting {
            let gap = self.last.replace(frame).map_or(1, |last| frame.wrapping_sub(last));
            self.missed += u64::from(gap.saturating_sub(1));
            self.seen += 1;
            self.state = Following::Begun(frame);
        }
    }

    /// The picture to put up for the frame after `frame`, if it needs a flip.
    pub fn flip_after(&self, frame: u32) -> Option<Eye> {
        if self.two_pictures {
            return Some(eye_of(frame.wrapping_add(1)));
        }
        self.needs_flip.then_some(Eye::Left)
    }

    pub fn flipped(&mut self, eye: Eye, worked: bool) {
        if worked {
            self.needs_flip = eye == Eye::Right;
        } else {
            self.missed += 1;
        }
    }

    pub fn is_following(&self) -> bool {
        matches!(self.state, Following::Awaiting | Following::Begun(_))
    }
}
