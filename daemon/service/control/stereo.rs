//! In 3D, L/R follows the frames.

use super::Controller;
use crate::hardware::Result;
use crate::patterns::Eye;
use crate::profile::Line;
use crate::sequence::Signal;

#[derive(Default)]
pub(super) struct Frames {
    /// A vblank request is out.
    pub following: bool,
    /// Why L/R cannot follow this link.
    pub trouble: Option<String>,
    last: Option<u32>,
    pub seen: u64,
    pub missed: u64,
    /// L/R may be high.
    pub raised: bool,
    /// Our picture has a frame for each eye.
    pub two_pictures: bool,
    flipped: bool,
}

/// By the frame's number, so that a missed one does not swap the eyes.
fn eye_of(frame: u32) -> Eye {
    if frame.is_multiple_of(2) { Eye::Left } else { Eye::Right }
}

impl Controller {
    pub(super) fn swaps_eyes(&self) -> bool {
        self.intent.swap_eyes.unwrap_or(self.setup.config.stereo.swap_eyes)
    }

    pub(super) fn tend_frames(&mut self) {
        let frame = self.hardware.display.vblank();
        let changing = self.screen.stale || self.signals.is_switching();
        if frame.is_some() {
            self.frames.following = false;
        }
        if !self.link.stereo || !self.is_high(Signal::Lvds) || changing {
            (self.frames.last, self.frames.trouble) = (None, None);
            return;
        }
        if let Some(frame) = frame
            && let Err(error) = self.begin_frame(frame)
        {
            return self.fail(error);
        }
        if !self.frames.following && self.frames.trouble.is_none() {
            match self.hardware.display.await_vblank() {
                Ok(()) => self.frames.following = true,
                Err(error) => {
                    let trouble = format!("L/R stays low, and cannot follow the frames: {error}");
                    self.frames.trouble = Some(trouble.clone());
                    self.warn(trouble);
                }
            }
        }
    }

    fn begin_frame(&mut self, frame: u32) -> Result {
        let left = (eye_of(frame) == Eye::Left) != self.swaps_eyes();
        let level =
            self.setup.panel.stereo.as_ref().map(|stereo| stereo.left_eye.is_high() == left);
        if let Some(high) = level.filter(|_| self.setup.owns(Line::Lr)) {
            self.frames.raised = true;
            self.hardware.lines.set(Line::Lr, high)?;
        }
        let frames = &mut self.frames;
        let gap = frames.last.replace(frame).map_or(1, |last| frame.wrapping_sub(last));
        frames.missed += u64::from(gap.saturating_sub(1));
        frames.seen += 1;
        if (frames.two_pictures || frames.flipped) && !self.screen.leased {
            let next = if frames.two_pictures { eye_of(frame.wrapping_add(1)) } else { Eye::Left };
            match self.hardware.display.flip(next) {
                Ok(()) => frames.flipped = next == Eye::Right,
                Err(_) => frames.missed += 1,
            }
        }
        Ok(())
    }

    /// L/R is a panel input like any other, and is low before VCC goes. Says whether it is.
    pub(super) fn park_eye(&mut self) -> bool {
        if self.frames.raised {
            match self.hardware.lines.set(Line::Lr, false) {
                Ok(()) => self.frames.raised = false,
                Err(error) => self.fail(error),
            }
        }
        !self.frames.raised
    }
}
