//! Notices a modeset that is over before any poll could see it.
//!
//! Nothing announces a modeset. But when a CRTC stops, `drm_crtc_vblank_off` sends every vblank
//! event that is still waiting. So we ask for one a few seconds ahead, and if it comes early the
//! link has been down. A driver with no vertical blank gives no such sign.

use std::io;

use drm::control::VblankEvent;
use drm::{Device as _, VblankWaitFlags, VblankWaitTarget};

use super::card::{Card, retry};

/// The request keeps the CRTC's interrupt running, and cannot be taken back.
const FRAMES_AHEAD: u32 = 300;
/// Tells its event from those that 3D asks for.
const TAG: usize = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tripwire {
    #[default]
    Slack,
    /// The event is due at this frame.
    Set(u32),
    Tripped,
    Unsupported,
}

impl Tripwire {
    /// `crtc` is its place in the card's list.
    pub fn set(&mut self, card: &Card, crtc: u32) {
        if *self == Self::Slack {
            let ahead = VblankWaitTarget::Relative(FRAMES_AHEAD);
            *self = match retry(|| card.wait_vblank(ahead, VblankWaitFlags::EVENT, crtc, TAG)) {
                Ok(reply) => Self::Set(reply.frame()),
                Err(error) if error.kind() == io::ErrorKind::Unsupported => Self::Unsupported,
                // The CRTC is off.
                Err(_) => Self::Slack,
            };
        }
    }

    /// Says whether the event was this one's.
    pub fn take(&mut self, event: &VblankEvent) -> bool {
        if let (TAG, Self::Set(due)) = (event.user_data, *self) {
            let is_early = (1..=FRAMES_AHEAD).contains(&due.wrapping_sub(event.frame));
            *self = if is_early { Self::Tripped } else { Self::Slack };
        }
        event.user_data == TAG
    }

    pub fn was_tripped(&mut self) -> bool {
        let is_tripped = *self == Self::Tripped;
        if is_tripped {
            *self = Self::Slack;
        }
        is_tripped
    }
}
