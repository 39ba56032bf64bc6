//! What the lamp needs while the sequence stands still: its duty, and the watch on its converter.

use paneld_model::profile::Line;
use paneld_model::sequence::Signal;
use paneld_model::units::{Percent, Span, Time};

use super::edges::Window;
use super::machines::waiters::Until;
use super::messages::{
    BacklightState, Device, FailedCall, Intensity, Job, News, Persistence, Setting,
};
use super::state::Core;
use crate::hardware;
use crate::service::reason::Reason;

/// How long a converter goes without VBL, beyond the rail's fall, to forget a fault that it has
/// latched. Our figure: the datasheets give none.
const RESET: Span = Span::from_ms(100);

impl Core {
    fn lowest_duty(&self) -> Percent {
        self.setup.backlight().map(|backlight| backlight.lowest_duty).unwrap_or_default()
    }

    fn intensity_of(&self, brightness: Percent) -> Intensity {
        let duty = self.setup.config.brightness.curve.duty(brightness, self.lowest_duty());
        Intensity { brightness, duty }
    }

    fn intensity_at_duty(&self, duty: Percent) -> Intensity {
        let brightness = self.setup.config.brightness.curve.brightness(duty, self.lowest_duty());
        Intensity { brightness, duty }
    }

    /// None at level 0, which is off.
    pub(super) fn intensity_of_device(&self, device: BacklightState) -> Option<Intensity> {
        let level = device.level?;
        let brightness =
            if device.is_linear { self.intensity_at_duty(level).brightness } else { level };
        Some(self.intensity_of(brightness))
    }

    /// What `brightness` comes to once the lamp has struck.
    pub(super) fn steady_intensity(&self, brightness: Percent) -> Intensity {
        if self.link.stereo || self.dimmer.holds_full_duty() {
            return Intensity { brightness: Percent::FULL, duty: Percent::FULL };
        }
        self.intensity_of(Percent(brightness.0.min(self.thermal.ceiling(&self.setup).0)))
    }

    pub(super) fn intensity_now(&self) -> Intensity {
        match self.setup.backlight().and_then(|lamp| lamp.strike_duty) {
            Some(duty) if !self.has_struck() => self.intensity_at_duty(duty),
            _ => self.steady_intensity(self.dimmer.fade().at(self.now)),
        }
    }

    fn struck_at(&self) -> Option<Time> {
        let strike = self.setup.backlight().map(|backlight| backlight.strike);
        Some(self.lamp.lit_at()? + strike.unwrap_or_default())
    }

    pub(super) fn has_struck(&self) -> bool {
        self.struck_at().is_some_and(|struck| struck <= self.now)
    }

    pub(super) fn follow_lamp(&mut self) {
        let (earlier, lit) = (self.lamp.lit_at(), self.converter.lit_since(self));
        if lit != earlier {
            self.lamp.follow(lit, self.now);
            earlier.into_iter().for_each(|lit_at| self.saving.burned(lit_at, self.now));
            self.outbox.record();
        }
        if self.reset_ends_at().is_some_and(|end| end <= self.now) {
            if !self.converter.can_rest(self) {
                self.outbox.tell(News::NotReset(self.screen.other_master()));
            }
            self.lamp.rested();
            self.outbox.record();
        }
    }

    /// When a converter that has failed will have been off for long enough to be started again.
    fn reset_ends_at(&self) -> Option<Time> {
        let stopped = self.lamp.supervisor().owes_reset().then(|| self.converter.stopped_at(self));
        Some(stopped?? + self.setup.board.rails.vbl.fall + RESET)
    }

    pub(super) fn choose_brightness(&mut self, brightness: Percent, fade: Span) {
        self.dimmer.choose(brightness, fade, self.now);
        self.saving.changed(self.now);
    }

    pub(super) fn tend_dimmer(&mut self) {
        if self.devices.is_idle(Device::Dimmer)
            && let Some(wanted) = self.converter.setting(self)
            && self.dimmer.offer(wanted, self.lamp.lit_at().is_some(), self.now)
        {
            match wanted {
                Setting::Run(_) | Setting::Preset(_) => self.give(Job::Dim(wanted)),
                Setting::Stop(_) | Setting::Lock => self.hurry(Job::Dim(wanted)),
            }
        }
    }

    pub(super) fn dimming_done(
        &mut self,
        setting: Setting,
        window: Window,
        result: Result<(), FailedCall>,
        persistence: Persistence,
    ) {
        self.dimmer.given(result.is_ok().then_some(setting), window.0, window.1);
        if let Err(call) = &result {
            self.answer_all(&Until::Dimmed, Err(call.error.clone().into()));
        }
        if self.power.is_moving(Signal::Pwm) {
            let change = Signal::Pwm.to(matches!(setting, Setting::Run(_)));
            self.edge_done(change, window, result, persistence);
        } else {
            self.call_done(Device::Dimmer, result, persistence);
        }
    }

    /// Follows another program's write to the backlight device.
    pub(super) fn follow_backlight(&mut self, device: BacklightState) {
        let (level, link_is_steady) = (self.intensity_of_device(device), self.link_is_steady());
        if let Some(chosen) = self.dimmer.follow(level, device.powered, link_is_steady, self.now) {
            self.saving.changed(self.now);
            self.outbox.tell(News::Brightness(chosen));
            self.outbox.record();
        }
        if self.dimmer.is_extinguished() {
            self.outbox.tell(News::Brightness(Percent(0.0)));
        }
        // Where the device stands for the PWM, it is taken down again if it should be.
        let is_a_row = self.power.rules().signals.contains(Signal::Pwm);
        if is_a_row && level.is_some() && device.powered && !self.power.may_be_high(Signal::Pwm) {
            self.note(Signal::Pwm.up().at(self.now));
        }
    }

    /// The duty is where it will stay, or there is none to set.
    pub(super) fn duty_is_final(&self) -> bool {
        let last = || Setting::Run(self.steady_intensity(self.dimmer.fade().target()));
        self.must_be_dark()
            || self.dimmer.is_extinguished()
            || !self.converter.takes_duty(self)
            || self.dimmer.applied() == Some(last())
    }

    /// STATUS means nothing once the lamp is on its way out, but a line that fails keeps it burning.
    /// A fault must count then, so that `on` cannot call the cut-off back.
    fn heeds_status(&self) -> bool {
        let has_tripped = self.is_retrying() || self.lamp.supervisor().latched().is_some();
        let burns_on = self.cutoff.is_cutting() && self.power.failure().is_some();
        !self.must_be_dark() || burns_on && !has_tripped
    }

    /// While the lamp burns and has a status line: when that line is next to be read.
    fn status_due(&self) -> Option<Time> {
        let due = self.lamp.status_due(self.setup.backlight()?, self.now)?;
        (self.heeds_status() && self.setup.owns(Line::Status)).then_some(due)
    }

    pub(super) fn watch_converter(&mut self) {
        let is_due = self.status_due().is_some_and(|due| due <= self.now);
        if is_due && self.devices.is_idle(Device::Line(Line::Status)) {
            self.hurry(Job::ReadStatus);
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
        if self.heeds_status()
            && let Some(trip) = self.lamp.trip(backlight, &setup.config.faults, self.now)
        {
            self.outbox.tell(News::Tripped(trip));
            self.outbox.record();
            self.demand.recover(Reason::Retried);
            if self.converter.resets_by_power_cycle(self) {
                self.watch.condemn();
            }
        }
    }

    pub(super) fn lamp_deadlines(&self) -> [Option<Time>; 6] {
        let fade = self.dimmer.fade();
        let is_changing = self.is_lit() && (!self.duty_is_final() || fade.is_running(self.now));
        let when_changing = |time: Time| is_changing.then_some(time);
        [
            self.struck_at().and_then(when_changing),
            when_changing(self.dimmer.next_step(self.now)),
            when_changing(fade.ends_at()),
            self.status_due(),
            self.lamp.supervisor().retry_at(self.now),
            self.reset_ends_at(),
        ]
    }
}
