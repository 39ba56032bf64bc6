//! The simulated kernel: what the stock drivers do around a modeset, and their backlight device.

use std::os::fd::BorrowedFd;
use std::sync::PoisonError;

use super::board::{Backlight, Board};
use crate::hardware::{BacklightDevice, Result};
use paneld_model::mode::Mode;
use paneld_model::sequence::Signal;
use paneld_model::units::Percent;
use paneld_tree::stock::{Cue, Scripts};

impl Board {
    pub(super) fn switch_link(&self, mode: Option<Mode>) {
        let running = self.inner().mode;
        if running == mode {
            return;
        }
        let modeset = |on: bool| {
            if self.setup.kernel_converter() {
                self.update_backlight(|backlight| {
                    (backlight.powered, backlight.blanked) = (on, !on)
                });
            }
        };
        if running.is_some() {
            modeset(false);
            self.play(|scripts| &scripts.stop);
            self.make(Signal::Lvds.down());
        }
        if mode.is_some() {
            self.play(|scripts| &scripts.start);
            self.make(Signal::Lvds.up());
            modeset(true);
        }
        self.inner().mode = mode;
    }

    fn play(&self, pick: fn(&Scripts) -> &Vec<Cue>) {
        for cue in self.scripts.iter().flat_map(pick) {
            self.time.pass(cue.wait);
            let Some(change) = cue.change else { continue };
            if let Some(fell) = self.changed(change.signal).filter(|_| change.high) {
                self.time.pass(fell + cue.rest - self.time.now());
            }
            self.make(change);
        }
    }

    /// `backlight_update_status`
    fn update_backlight(&self, change: impl FnOnce(&mut Backlight)) {
        let mut free_at = self.backlight_lock.lock().unwrap_or_else(PoisonError::into_inner);
        // Under virtual time the holder has returned already, and left the time of its return.
        self.time.pass(*free_at - self.time.now());
        let (was_lit, lit) = {
            let backlight = &mut self.inner().backlight;
            change(backlight);
            let lit = backlight.level.is_some() && backlight.powered && !backlight.blanked;
            (std::mem::replace(&mut backlight.lit, lit), lit)
        };
        match (was_lit, lit) {
            _ if !self.setup.kernel_converter() => self.make(Signal::Pwm.to(lit)),
            (false, true) => self.play(|scripts| &scripts.light),
            (true, false) => self.play(|scripts| &scripts.darken),
            _ => {}
        }
        *free_at = self.time.now();
    }
}

#[cfg(test)]
impl Board {
    /// Another program writes to `brightness`.
    pub fn foreign_level(&self, level: Option<Percent>) {
        self.update_backlight(|backlight| {
            (backlight.level, backlight.written_by_another) = (level, true)
        });
        self.inner().has_news = true;
    }

    /// Another program writes 0 to `bl_power`.
    pub fn foreign_power_on(&self) {
        self.update_backlight(|backlight| {
            (backlight.powered, backlight.written_by_another) = (true, true)
        });
        self.inner().has_news = true;
    }

    pub fn level_now(&self) -> Option<Percent> {
        self.inner().backlight.level
    }
}

impl BacklightDevice for Board {
    fn is_linear(&self) -> bool {
        false
    }

    fn level(&mut self) -> Result<Option<Percent>> {
        Ok(self.inner().backlight.level)
    }

    fn set_level(&mut self, level: Option<Percent>) -> Result {
        self.call(Signal::Pwm, || self.update_backlight(|backlight| backlight.level = level))
    }

    fn is_powered(&mut self) -> Result<bool> {
        Ok(self.inner().backlight.powered)
    }

    fn set_powered(&mut self, powered: bool) -> Result {
        self.call(Signal::Pwm, || self.update_backlight(|backlight| backlight.powered = powered))
    }

    fn was_written_by_another(&mut self) -> bool {
        std::mem::take(&mut self.inner().backlight.written_by_another)
    }

    fn waker(&self) -> Option<BorrowedFd<'_>> {
        None
    }
}
