//! In 3D, sets L/R and flips the picture for the eye of each frame.

use paneld_model::patterns::Eye;
use paneld_model::profile::Line;

use super::machines::frames::eye_of;
use super::messages::{Device, DisplayJob, Job};
use super::state::Core;

impl Core {
    pub(super) fn swaps_eyes(&self) -> bool {
        self.demand.intent().swap_eyes.unwrap_or(self.setup.config.stereo.swap_eyes)
    }

    pub(super) fn can_park_eye(&self) -> bool {
        self.frames.eye_may_be_high() && self.devices.is_idle(Device::Line(Line::Lr))
    }

    pub(super) fn park_eye(&mut self) {
        self.frames.stop();
        if self.can_park_eye() {
            self.give(Job::SetLine { line: Line::Lr, high: false });
        }
    }

    pub(super) fn tend_frames(&mut self) {
        if !self.link.stereo || !self.link_is_steady() || self.kept_down().is_some() {
            return self.park_eye();
        }
        if !self.frames.can_await() || !self.devices.is_idle(Device::Display) {
            return;
        }
        let frame = self.frames.await_next();
        if let Some((frame, stereo)) = frame.zip(self.setup.panel.stereo.as_ref())
            && self.setup.owns(Line::Lr)
            && self.devices.is_idle(Device::Line(Line::Lr))
        {
            let is_left = (eye_of(frame) == Eye::Left) != self.swaps_eyes();
            let high = stereo.left_eye.is_high() == is_left;
            // Until the call has ended, either level is possible.
            self.frames.eye_set(true);
            self.give(Job::SetLine { line: Line::Lr, high });
        }
        let flip = match frame {
            Some(frame) if !self.screen.is_leased() => self.frames.flip_after(frame),
            _ => None,
        };
        self.give(Job::Display(DisplayJob::AwaitFrame { flip }));
    }
}
