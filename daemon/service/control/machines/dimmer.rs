//! The brightness, and what the PWM or the backlight device was last given.
//!
//! ```text
//!             a brightness is chosen           another program switches the device off
//!   Default ─────────────────────────► Chosen ◄────────────────────────────────────────► Extinguished
//!                                              a brightness, `on`, or a write of ours
//! ```

use paneld_model::units::{Percent, Span, Time};

use crate::service::control::messages::{Intensity, Setting};
use crate::service::fade::{FADE_STEP, Fade};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// The configured default, until somebody chooses a brightness.
    Default,
    Chosen,
    /// We leave it so. A modeset undoes that unless it was done by the level.
    Extinguished {
        by_level: bool,
    },
}

pub struct Dimmer {
    state: State,
    fade: Fade,
    /// What the device was last given, where we can be sure.
    applied: Option<Setting>,
    /// When that call began.
    applied_at: Time,
    /// When the device last went from out to running, or the other way.
    switched_at: Time,
    /// A meter is reading the panel, and PWM would alias.
    holds_full_duty: bool,
    /// As a live switch needs. It ends with the first setting that is given in the dark.
    may_change_in_the_dark: bool,
}

impl Dimmer {
    pub fn new(chosen: Option<Percent>, default: Percent) -> Self {
        Self {
            state: if chosen.is_some() { State::Chosen } else { State::Default },
            fade: Fade::new(chosen.unwrap_or(default)),
            applied: None,
            applied_at: Time::ZERO,
            switched_at: Time::ZERO,
            holds_full_duty: false,
            may_change_in_the_dark: false,
        }
    }

    pub fn fade(&self) -> &Fade {
        &self.fade
    }

    /// None while the default is in force.
    pub fn chosen(&self) -> Option<Percent> {
        (self.state != State::Default).then(|| self.fade.target())
    }

    pub fn applied(&self) -> Option<Setting> {
        self.applied
    }

    pub fn is_running(&self) -> bool {
        matches!(self.applied, Some(Setting::Run(_)))
    }

    pub fn switched_at(&self) -> Time {
        self.switched_at
    }

    pub fn is_extinguished(&self) -> bool {
        matches!(self.state, State::Extinguished { .. })
    }

    pub fn holds_full_duty(&self) -> bool {
        self.holds_full_duty
    }

    pub fn may_change_in_the_dark(&self) -> bool {
        self.may_change_in_the_dark
    }

    pub fn duty(&self) -> Option<Percent> {
        self.level().filter(|_| self.is_running() && !self.is_extinguished()).map(|it| it.duty)
    }

    /// The level that the device holds, whether or not it is running.
    pub fn level(&self) -> Option<Intensity> {
        match self.applied? {
            Setting::Run(level) | Setting::Stop(level) | Setting::Preset(level) => Some(level),
            Setting::Lock => None,
        }
    }

    /// When a fade's next step is due.
    pub fn next_step(&self, now: Time) -> Time {
        self.applied_at.max(now - FADE_STEP / 2) + FADE_STEP
    }

    pub fn choose(&mut self, brightness: Percent, length: Span, now: Time) {
        self.fade.aim(brightness, length, now);
        self.rekindle();
        self.state = State::Chosen;
    }

    pub fn change_default(&mut self, brightness: Percent, length: Span, now: Time) {
        if self.state == State::Default {
            self.fade.aim(brightness, length, now);
        }
    }

    pub fn hold_full_duty(&mut self, held: bool) {
        self.holds_full_duty = held;
    }

    pub fn allow_change_in_the_dark(&mut self) {
        self.may_change_in_the_dark = true;
    }

    /// The backlight device is ours to set again.
    pub fn rekindle(&mut self) {
        if self.is_extinguished() {
            (self.state, self.applied) = (State::Chosen, None);
        }
    }

    /// A modeset switches the device, whatever another program had asked of it.
    pub fn link_moved(&mut self) {
        if self.state == (State::Extinguished { by_level: false }) {
            self.rekindle();
        }
    }

    /// Says whether the idle device is to be given `wanted` now.
    pub fn offer(&mut self, wanted: Setting, is_lit: bool, now: Time) -> bool {
        self.may_change_in_the_dark &= is_lit;
        let is_between_steps = self.fade.is_running(now) && now < self.applied_at + FADE_STEP;
        self.applied != Some(wanted) && !(is_between_steps && matches!(wanted, Setting::Run(_)))
    }

    /// A call has ended. `taken` is None if it failed.
    pub fn given(&mut self, taken: Option<Setting>, began: Time, ended: Time) {
        if !self.is_running() || !matches!(taken, Some(Setting::Run(_))) {
            self.switched_at = ended;
        }
        self.rekindle();
        (self.applied, self.applied_at) = (taken, began);
    }

    /// The device was found running, as it has been since `since`.
    pub fn adopt(&mut self, level: Intensity, since: Time) {
        (self.applied, self.switched_at) = (Some(Setting::Run(level)), since);
    }

    /// Follows another program's write, and returns a brightness that it has chosen.
    pub fn follow(
        &mut self,
        level: Option<Intensity>,
        is_powered: bool,
        link_is_steady: bool,
        now: Time,
    ) -> Option<Percent> {
        // With the link down, it is the modeset that has switched the device off.
        let was_lit = self.is_running() && link_is_steady;
        let was_meant_to_light = matches!(self.applied, Some(Setting::Run(_) | Setting::Preset(_)));
        let chosen = level.filter(|&level| self.is_extinguished() || self.level() != Some(level));
        if let Some(level) = chosen {
            self.choose(level.brightness, Span::ZERO, now);
        }
        match level {
            Some(level) if was_lit && is_powered => {
                (self.applied, self.state) = (Some(Setting::Run(level)), State::Chosen);
            }
            Some(_) if was_lit => self.state = State::Extinguished { by_level: false },
            None if was_meant_to_light => self.state = State::Extinguished { by_level: true },
            // What we gave no longer stands, so a lamp that must be out is put out again.
            _ => {
                self.rekindle();
                self.applied = None;
            }
        }
        chosen.map(|level| level.brightness)
    }
}
