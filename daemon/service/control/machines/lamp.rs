//! The lamp: its brightness, its hours, and the watch on its converter.
//!
//! ```text
//!            the light comes on                STATUS shows a fault for the debounce
//!   Dark ◄──────────────────────► Burning ─────────────────────────────────────────────┐
//!    ▲       the light goes out                                                         ▼
//!    ├── the retry's delay passes ──── Retrying ◄─── retries are left ───────────── (a trip)
//!    └── `panelctl clear` ──────────── Latched ◄──── none is left ──────────────────────┘
//! ```
//!
//! The last two are kept in the `Supervisor`, which a restart hands to the next process.

use crate::service::control::talk::{Glow, Setting};
use crate::service::dimmer::Dimmer;
use crate::service::saved::Saved;
use crate::service::supervisor::Supervisor;
use paneld_model::profile::Backlight;
use paneld_model::units::{Percent, Span, Time};

/// Boards run from flash. A change is saved once it has stood for a moment, and at most once a
/// minute; hours alone, once an hour.
const SAVE_DELAY: Span = Span::from_secs(5);
const SAVE_GAP: Span = Span::from_secs(60);
const SAVE_HOURS: Span = Span::from_secs(3600);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flame {
    Dark,
    Burning {
        since: Time,
        /// When STATUS was last read. None if it has moved since, or has yet to be.
        read_at: Option<Time>,
    },
}

/// Who decides the duty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dimming {
    /// The configured default, until somebody chooses a brightness.
    #[default]
    Default,
    Chosen,
    /// Another program has switched the backlight device off, and we leave it so. A modeset undoes
    /// that unless it was done by the level.
    Extinguished {
        by_level: bool,
    },
}

pub struct Lamp {
    pub flame: Flame,
    pub dimmer: Dimmer,
    pub dimming: Dimming,
    /// What the dimmer was last given, where we can be sure, and when.
    pub applied: Option<Setting>,
    pub applied_at: Time,
    /// When the dimmer was last set running after it had been out.
    pub running_since: Time,
    /// A meter is reading the panel, and PWM would alias.
    pub full_duty: bool,
    /// The duty may change once although the lamp is dark, as a live switch needs.
    pub may_change_in_the_dark: bool,
    pub supervisor: Supervisor,
    /// How often STATUS is read, where it has no interrupt.
    pub status_poll: Option<Span>,
    /// Up to the lamp's last edge.
    pub lit_hours: f64,
    save_at: Option<Time>,
    saved_at: Option<Time>,
}

impl Lamp {
    pub fn new(brightness: Percent, dimming: Dimming, lit_hours: f64) -> Self {
        Self {
            flame: Flame::Dark,
            dimmer: Dimmer::new(brightness),
            dimming,
            applied: None,
            applied_at: Time::ZERO,
            running_since: Time::ZERO,
            full_duty: false,
            may_change_in_the_dark: false,
            supervisor: Supervisor::default(),
            status_poll: None,
            lit_hours,
            save_at: None,
            saved_at: None,
        }
    }

    pub fn lit_at(&self) -> Option<Time> {
        match self.flame {
            Flame::Burning { since, .. } => Some(since),
            Flame::Dark => None,
        }
    }

    /// Follows the light, which is on since `lit` or is out. Says whether that is news.
    pub fn follow(&mut self, lit: Option<Time>, now: Time) -> bool {
        let earlier = self.lit_at();
        if earlier == lit {
            return false;
        }
        self.lit_hours = self.lit_hours_at(now);
        if let Some(earlier) = earlier {
            self.supervisor.burned(earlier, now);
            // A short burn can wait for the next save, or for our exit.
            if now - earlier >= SAVE_GAP {
                self.save_soon(now);
            }
        }
        self.flame = lit.map_or(Flame::Dark, |since| Flame::Burning { since, read_at: None });
        true
    }

    pub fn choose(&mut self, brightness: Percent, fade: Span, now: Time) {
        self.dimmer.fade_to(brightness, fade, now);
        self.rekindle();
        self.dimming = Dimming::Chosen;
        self.save_soon(now);
    }

    pub fn duty(&self) -> Option<Percent> {
        match self.applied {
            Some(Setting::Run(glow)) if !self.is_extinguished() => Some(glow.duty),
            _ => None,
        }
    }

    pub fn is_extinguished(&self) -> bool {
        matches!(self.dimming, Dimming::Extinguished { .. })
    }

    /// The backlight device is ours to set again.
    pub fn rekindle(&mut self) {
        if self.is_extinguished() {
            (self.dimming, self.applied) = (Dimming::Chosen, None);
        }
    }

    /// The level that the dimmer holds, whether or not it is running.
    pub fn preset(&self) -> Option<Glow> {
        match self.applied? {
            Setting::Run(glow) | Setting::Stop(glow) | Setting::Preset(glow) => Some(glow),
            Setting::Lock => None,
        }
    }

    pub fn status_moved(&mut self, at: Time) {
        self.supervisor.moved(at);
        self.set_read_at(None);
    }

    pub fn status_read(&mut self, faulty: bool, at: Time) {
        self.supervisor.observe(faulty, at);
        self.set_read_at(Some(at));
    }

    fn set_read_at(&mut self, at: Option<Time>) {
        if let Flame::Burning { read_at, .. } = &mut self.flame {
            *read_at = at;
        }
    }

    /// When the fault that STATUS shows will count.
    pub fn trips_at(&self, backlight: &Backlight) -> Option<Time> {
        self.supervisor.trips_at(self.lit_at()?, backlight)
    }

    pub fn lit_hours_at(&self, now: Time) -> f64 {
        self.lit_hours + self.lit_at().map_or(0.0, |lit| (now - lit).as_hours().max(0.0))
    }

    pub fn save_soon(&mut self, now: Time) {
        let at = (now + SAVE_DELAY).max(self.saved_at.map_or(now, |last| last + SAVE_GAP));
        self.save_at.get_or_insert(at);
    }

    pub fn save_due(&self) -> Option<Time> {
        let hourly = self.lit_at().map(|lit| lit.max(self.saved_at.unwrap_or(lit)) + SAVE_HOURS);
        [self.save_at, hourly].into_iter().flatten().min()
    }

    /// Says whether it is time to save, and counts on its being done.
    pub fn take_save(&mut self, now: Time) -> bool {
        let is_due = self.save_due().is_some_and(|due| due <= now);
        if is_due {
            (self.save_at, self.saved_at) = (None, Some(now));
        }
        is_due
    }

    pub fn saved(&self, now: Time) -> Saved {
        Saved {
            brightness: (self.dimming != Dimming::Default).then(|| self.dimmer.target().0),
            lit_hours: self.lit_hours_at(now),
        }
    }
}
