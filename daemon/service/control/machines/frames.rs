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
use paneld_model::patterns::Eye;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Following {
    #[default]
    Idle,
    Awaiting,
    Begun(u32),
    Lost(hardware::Error),
}

#[derive(Default)]
pub struct Frames {
    pub state: Following,
    last: Option<u32>,
    pub seen: u64,
    pub missed: u64,
    /// L/R may be high. It is a panel input like any other, and is low before VCC goes.
    pub raised: bool,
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
        match self.two_pictures {
            true => Some(eye_of(frame.wrapping_add(1))),
            false => self.needs_flip.then_some(Eye::Left),
        }
    }

    pub fn flipped(&mut self, eye: Eye, worked: bool) {
        match worked {
            true => self.needs_flip = eye == Eye::Right,
            false => self.missed += 1,
        }
    }

    pub fn is_following(&self) -> bool {
        matches!(self.state, Following::Awaiting | Following::Begun(_))
    }
}
