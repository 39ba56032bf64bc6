//! What the lamp needs while the sequence stands still: its duty, the watch on its converter, and
//! in 3D the eye of each frame.

use super::edges::Window;
use super::machines::frames::{Following, eye_of};
use super::machines::lamp::{Dimming, Flame};
use super::state::Core;
use super::talk::{Device, Errand, Exit, Glow, Job, News, Persistence, Reading, Setting, Slip};
use crate::hardware;
use crate::service::dimmer::FADE_STEP;
use crate::service::reason::Reason;
use paneld_model::patterns::Eye;
use paneld_model::profile::Line;
use paneld_model::sequence::Signal;
use paneld_model::units::{Percent, Time};

impl Core {
    /// When the lamp was lit, while it is.
    pub(super) fn lit_since(&self) -> Option<Time> {
        let since = match self.setup.kernel_converter() {
            true => {
                let is_running = matches!(self.lamp.applied, Some(Setting::Run(_)));
                let link = self.power.high_since(Signal::Lvds).filter(|_| is_running);
                let link = link.filter(|_| !self.power.is_moving(Signal::Lvds));
                link.map(|link| link.max(self.lamp.running_since))
            }
            false => self.power.high_since(self.power.rules.light?),
        };
        since.filter(|_| !self.lamp.is_extinguished())
    }

    fn lowest_duty(&self) -> Percent {
        self.setup.backlight().map(|backlight| backlight.lowest_duty).unwrap_or_default()
    }

    fn glow_of(&self, brightness: Percent) -> Glow {
        let duty = self.setup.config.brightness.curve.duty(brightness, self.lowest_duty());
        Glow { brightness, duty }
    }

    fn glow_at_duty(&self, duty: Percent) -> Glow {
        let brightness = self.setup.config.brightness.curve.brightness(duty, self.lowest_duty());
        Glow { brightness, duty }
    }

    /// What `brightness` comes to once the lamp has struck.
    fn steady_glow(&self, brightness: Percent) -> Glow {
        match self.link.stereo || self.lamp.full_duty {
            true => Glow { brightness: Percent::FULL, duty: Percent::FULL },
            false => self.glow_of(Percent(brightness.0.min(self.thermal.ceiling(&self.setup).0))),
        }
    }

    pub(super) fn glow_now(&self) -> Glow {
        let is_striking = self.struck_at().is_none_or(|struck| self.now < struck);
        match self.setup.backlight().and_then(|lamp| lamp.strike_duty).filter(|_| is_striking) {
            Some(duty) => self.glow_at_duty(duty),
            None => self.steady_glow(self.lamp.dimmer.at(self.now)),
        }
    }

    fn struck_at(&self) -> Option<Time> {
        let strike = self.setup.backlight().map(|backlight| backlight.strike);
        Some(self.lamp.lit_at()? + strike.unwrap_or_default())
    }

    /// What the dimmer should be doing, apart from the sequence's own edges. None leaves it be.
    fn wanted_setting(&self) -> Option<Setting> {
        let has_struck = self.struck_at().is_some_and(|struck| struck <= self.now);
        let is_extinguished = self.lamp.is_extinguished();
        if self.setup.kernel_converter() {
            let target = self.steady_glow(self.lamp.dimmer.target());
            let is_unsafe = self.lamp.supervisor.latched().is_some()
                || self.is_retrying()
                || self.thermal.is_overheated();
            // At our exit the level goes back, so that the backlight works with no daemon.
            let others_may_light = self.screen.is_shut_out() && self.exit != Some(Exit::Stop);
            return match self.kept_down() {
                _ if is_unsafe => Some(Setting::Lock),
                Some(_) if others_may_light => Some(Setting::Lock),
                Some(_) => Some(Setting::Stop(target)),
                None if is_extinguished => None,
                // Before the first modeset of a boot, switching the device on would light it.
                None if !self.link_is_steady() => Some(Setting::Preset(target)),
                None if has_struck => Some(Setting::Run(self.glow_now())),
                None => Some(Setting::Run(self.lamp.preset().unwrap_or(target))),
            };
        }
        // The duty holds still from the PWM's start until the lamp has struck. A lamp that is about
        // to go out for another link keeps the duty of this one.
        let is_free = match self.lamp.lit_at() {
            Some(_) => has_struck && self.link_is_steady(),
            None => self.lamp.may_change_in_the_dark,
        };
        let is_running = self.is_high(Signal::Pwm) && self.kept_down().is_none();
        (is_running && is_free && !is_extinguished).then(|| Setting::Run(self.glow_now()))
    }

    /// The kernel's converter is as it should be. Ours is the sequence's business.
    pub(super) fn dimmer_is_settled(&self) -> bool {
        !self.setup.kernel_converter()
            || self.wanted_setting().is_none_or(|wanted| self.lamp.applied == Some(wanted))
    }

    pub(super) fn tend_dimmer(&mut self) {
        let is_idle = self.devices.is_idle(Device::Dimmer);
        let Some(wanted) = self.wanted_setting().filter(|_| is_idle) else { return };
        self.lamp.may_change_in_the_dark &= self.lamp.lit_at().is_some();
        let is_early = self.now < self.lamp.applied_at + FADE_STEP;
        let is_fading = self.lamp.dimmer.ends_at() > self.now;
        match wanted {
            _ if self.lamp.applied == Some(wanted) => {}
            Setting::Run(_) if is_fading && is_early => {}
            Setting::Run(_) | Setting::Preset(_) => self.give(Job::Dim(wanted)),
            Setting::Stop(_) | Setting::Lock => {
                self.devices.start(Device::Dimmer);
                self.outbox.hurry(Job::Dim(wanted));
            }
        }
    }

    pub(super) fn dimming_done(
        &mut self,
        setting: Setting,
        window: Window,
        result: Result<(), Slip>,
        persistence: Persistence,
    ) {
        let is_run = |setting| matches!(setting, Some(Setting::Run(_)));
        if !is_run(self.lamp.applied) {
            self.lamp.running_since = window.1;
        }
        self.lamp.rekindle();
        (self.lamp.applied, self.lamp.applied_at) = (result.is_ok().then_some(setting), window.0);
        match result {
            _ if self.power.is_moving(Signal::Pwm) => {
                self.edge_done(Signal::Pwm.to(is_run(Some(setting))), window, result, persistence);
            }
            Ok(()) => self.devices.set_failing(Device::Dimmer, None),
            Err(slip) => self.fail_on(Device::Dimmer, slip.error, persistence),
        }
    }

    /// Follows another program's write to the backlight device. A lamp that must be out is put out
    /// again, since the setting that we gave no longer stands.
    pub(super) fn take_reading(&mut self, reading: Reading) {
        let was_running = matches!(self.lamp.applied, Some(Setting::Run(_)));
        let was_preset = matches!(self.lamp.applied, Some(Setting::Preset(_)));
        let glow = reading.level.map(|level| self.glow_of_level(level, reading));
        let is_new = |glow: &Glow| self.lamp.is_extinguished() || self.lamp.preset() != Some(*glow);
        if let Some(glow) = glow.filter(is_new) {
            self.lamp.choose(glow.brightness, Default::default(), self.now);
            self.outbox.tell(News::Brightness(glow.brightness));
            self.outbox.record();
        }
        // With the link down, it is the modeset that has switched the device off.
        let is_running = was_running && self.link_is_steady();
        match glow {
            Some(glow) if is_running && reading.powered => {
                (self.lamp.applied, self.lamp.dimming) =
                    (Some(Setting::Run(glow)), Dimming::Chosen);
            }
            _ if is_running || glow.is_none() && (was_running || was_preset) => {
                self.lamp.dimming = Dimming::Extinguished { by_level: glow.is_none() };
                self.outbox.tell(News::Brightness(Percent(0.0)));
            }
            _ => {
                self.lamp.rekindle();
                self.lamp.applied = None;
            }
        }
        // Where the device stands for the PWM, the planner takes it down if it should be.
        let is_ours = self.power.rules.signals.contains(Signal::Pwm);
        if is_ours && glow.is_some() && reading.powered && !self.may_be_high(Signal::Pwm) {
            self.note(Signal::Pwm.up().at(self.now));
        }
    }

    pub(super) fn glow_of_level(&self, level: Percent, reading: Reading) -> Glow {
        self.glow_of(if reading.is_linear { self.glow_at_duty(level).brightness } else { level })
    }

    /// The duty is where it will stay, or there is none to set.
    pub(super) fn duty_is_final(&self) -> bool {
        let last = self.steady_glow(self.lamp.dimmer.target());
        let is_running = match self.setup.kernel_converter() {
            true => self.link_is_steady() && !self.is_retrying(),
            false => self.is_high(Signal::Pwm),
        };
        !is_running
            || self.lamp.is_extinguished()
            || self.kept_down().is_some()
            || self.lamp.applied == Some(Setting::Run(last))
    }

    /// While the lamp burns, is meant to, and has a status line: when that line is next to be read.
    fn status_due(&self) -> Option<Time> {
        let is_meant = self.kept_down().is_none() && !self.is_retrying();
        let Flame::Burning { since, read_at } = self.lamp.flame else { return None };
        let backlight =
            self.setup.backlight().filter(|_| is_meant && self.setup.owns(Line::Status))?;
        let Some(read_at) = read_at else { return Some(since.min(self.now)) };
        let poll = self.lamp.status_poll.map(|poll| read_at + poll);
        [self.lamp.trips_at(backlight), poll].into_iter().flatten().min()
    }

    pub(super) fn watch_converter(&mut self) {
        let is_due = self.status_due().is_some_and(|due| due <= self.now);
        if is_due && self.devices.is_idle(Device::Line(Line::Status)) {
            self.devices.start(Device::Line(Line::Status));
            self.outbox.hurry(Job::ReadStatus);
        }
    }

    pub(super) fn take_status(&mut self, level: hardware::Result<bool>, at: Time) {
        let setup = self.setup.clone();
        let Some((backlight, pin)) = setup.backlight().and_then(|b| Some((b, b.status?))) else {
            return;
        };
        match level {
            Ok(high) => self.lamp.status_read(high == pin.fault.is_high(), at),
            Err(error) => return self.fail(error),
        }
        if let Some(lit) = self.lamp.lit_at().filter(|_| self.status_due().is_some())
            && self.lamp.trips_at(backlight).is_some_and(|trip| trip <= at)
        {
            let trip = self.lamp.supervisor.trip(lit, self.now, &setup.config.faults);
            self.outbox.tell(News::Tripped(trip));
            self.outbox.record();
            self.reason = Reason::Retried;
        }
    }

    pub(super) fn lamp_deadlines(&self) -> [Option<Time>; 6] {
        let is_changing = !self.duty_is_final() || self.lamp.dimmer.ends_at() > self.now;
        let when_changing = |time: Time| Some(time).filter(|_| is_changing && self.is_lit());
        [
            self.struck_at().and_then(when_changing),
            when_changing(self.lamp.applied_at.max(self.now - FADE_STEP / 2) + FADE_STEP),
            when_changing(self.lamp.dimmer.ends_at()),
            self.status_due(),
            self.lamp.supervisor.retry_at(self.now),
            self.lamp.save_due(),
        ]
    }

    pub(super) fn swaps_eyes(&self) -> bool {
        self.intent.swap_eyes.unwrap_or(self.setup.config.stereo.swap_eyes)
    }

    pub(super) fn tend_frames(&mut self) {
        let can_set_eye = self.devices.is_idle(Device::Line(Line::Lr));
        if !self.link.stereo || !self.link_is_steady() || self.kept_down().is_some() {
            self.frames.stop();
            if self.frames.raised && can_set_eye {
                self.give(Job::SetLine { line: Line::Lr, high: false });
            }
            return;
        }
        let frame = match self.frames.state {
            Following::Idle if self.devices.is_idle(Device::Display) => None,
            Following::Begun(frame) if self.devices.is_idle(Device::Display) => Some(frame),
            _ => return,
        };
        let left = frame.map(|frame| (eye_of(frame) == Eye::Left) != self.swaps_eyes());
        let stereo = self.setup.panel.stereo.as_ref().filter(|_| self.setup.owns(Line::Lr));
        if let Some((left, stereo)) = left.zip(stereo).filter(|_| can_set_eye) {
            let high = stereo.left_eye.is_high() == left;
            self.frames.raised = true;
            self.give(Job::SetLine { line: Line::Lr, high });
        }
        let flip = frame.and_then(|frame| self.frames.flip_after(frame));
        let flip = flip.filter(|_| !self.screen.is_leased());
        self.frames.state = Following::Awaiting;
        self.give(Job::Display(Errand::AwaitFrame { flip }));
    }
}
