//! Makes the edges that the cut-off demands and the planner offers, notes them, and deals with
//! their failures.

use paneld_model::profile::Line;
use paneld_model::sequence::{Change, Edge, Plan, Signal, Switch};
use paneld_model::units::Time;

use super::machines::cutoff::{Cut, Standing};
use super::machines::devices::Devices;
use super::machines::power::Power;
use super::messages::{Device, DisplayJob, FailedCall, Job, News, Persistence, Setting};
use super::state::Core;
use crate::hardware;
use crate::service::reason::Reason;

/// When a job began and ended.
pub(super) type Window = (Time, Time);

impl Core {
    /// Asks the planner nothing, so no rule and no edge that is owed can delay it.
    pub(super) fn cut_lamp_off(&mut self) {
        let must_be_dark = self.must_be_dark();
        while let Some(Cut { signal, stuck }) =
            self.cutoff.step(must_be_dark, standing(&self.power, &self.devices), self.now)
        {
            self.power.cut(signal, stuck, self.now);
            self.outbox.record();
            self.hurry(self.job_for(signal.down()));
        }
    }

    pub(super) fn cutoff_deadline(&self) -> Option<Time> {
        self.cutoff.deadline(standing(&self.power, &self.devices))
    }

    /// Gives out every edge that is due, up to the first on a line, whose answer comes at once.
    pub(super) fn make_edges(&mut self) {
        while !self.power.line_is_moving() {
            self.replan();
            let Plan::Step { change, due } = self.power.plan() else { return };
            if due > self.now || !self.clear_the_way(change) {
                return;
            }
            self.power.begin(change, self.now);
            self.outbox.record();
            if Some(change) == self.power.planner().dark() {
                self.hurry(self.job_for(change));
            } else {
                self.give(self.job_for(change));
            }
        }
    }

    fn job_for(&self, Change { signal, high }: Change) -> Job {
        match signal.switch() {
            Switch::Line(line) => Job::SetLine { line, high },
            Switch::Display if high => Job::Display(DisplayJob::Start(self.link.mode)),
            Switch::Display => Job::Display(DisplayJob::Stop),
            Switch::Dimmer if high => Job::Dim(Setting::Run(self.intensity_now())),
            Switch::Dimmer => Job::Dim(Setting::Stop(self.intensity_now())),
        }
    }

    fn replan(&mut self) {
        let (goal, now) = (self.goal(), self.now);
        let Self { power, cutoff, devices, screen, watch, frames, .. } = self;
        if cutoff.bars_light() {
            power.forgo(&goal, |rises, up| cutoff.would_strike(rises, up));
        }
        let must_park_eye = frames.eye_may_be_high() && !devices.is_idle(Device::Line(Line::Lr));
        let link_is_anothers =
            watch.is_appearing() || !screen.is_master() && now < screen.claim_at();
        let is_busy = |signal| {
            !devices.is_idle(Device::of(signal))
                || signal == Signal::Lvds && link_is_anothers
                || signal == Signal::Vcc && must_park_eye
        };
        power.replan(&goal, now, &is_busy);
    }

    /// Starts one thing that must come before `change`, and says whether none was left.
    fn clear_the_way(&mut self, change: Change) -> bool {
        let cuts_inputs = change == Signal::Lvds.down() || change == Signal::Vcc.down();
        if cuts_inputs && self.can_park_eye() {
            self.park_eye();
            return false;
        }
        self.screen_is_ready_for(change)
    }

    pub(super) fn line_done(
        &mut self,
        line: Line,
        high: bool,
        window: Window,
        result: Result<(), FailedCall>,
        persistence: Persistence,
    ) {
        match Signal::on(line) {
            Some(signal) => self.edge_done(signal.to(high), window, result, persistence),
            None => {
                self.frames.eye_set(level_after(&result, high));
                self.call_done(Device::Line(line), result, persistence);
            }
        }
    }

    /// A call that failed may have worked all the same. One that did not is tried again if the
    /// goal still needs it: going on without it would break the order. Only the cut-off does that.
    pub(super) fn edge_done(
        &mut self,
        change: Change,
        (began, ended): Window,
        result: Result<(), FailedCall>,
        persistence: Persistence,
    ) {
        if level_after(&result, change.high) == change.high {
            self.note(change.between(began, ended));
        } else {
            self.power.cancel(change.signal);
        }
        self.call_done(Device::of(change.signal), result, persistence);
    }

    pub(super) fn call_done(
        &mut self,
        device: Device,
        result: Result<(), FailedCall>,
        persistence: Persistence,
    ) {
        match result {
            Ok(()) => self.devices.set_failing(device, None),
            Err(call) => self.fail_on(device, call.error, persistence),
        }
    }

    /// Takes an edge as a fact, whoever made it.
    pub(super) fn note(&mut self, edge: Edge) {
        if edge.change.signal == Signal::Lvds {
            self.dimmer.link_moved();
            if !edge.change.high {
                self.watch.stopped();
            }
        }
        self.outbox.tell_all(self.power.note(edge));
        self.outbox.record();
    }

    pub(super) fn fail_on(&mut self, device: Device, error: hardware::Error, how: Persistence) {
        self.devices.set_failing(device, Some(how));
        self.fail(error);
    }

    /// Every failure leaves by the ordinary power-down.
    pub(super) fn fail(&mut self, error: hardware::Error) {
        self.demand.withdraw(Reason::Failed(error.clone()));
        self.outbox.record();
        if self.power.fail(&error) {
            self.outbox.tell(News::Failed(error));
        }
    }
}

fn level_after(result: &Result<(), FailedCall>, asked: bool) -> bool {
    result.as_ref().map_or_else(|call| call.is_high, |()| asked)
}

fn standing(power: &Power, devices: &Devices) -> impl Fn(Signal) -> Standing {
    |signal| match Device::of(signal) {
        _ if !power.may_be_high(signal) => Standing::Down,
        device if devices.is_idle(device) => Standing::Up,
        device if devices.is_resting(device) => Standing::Resting,
        _ => Standing::InCall,
    }
}
