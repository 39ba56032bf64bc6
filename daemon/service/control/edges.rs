//! Makes the edges that the planner offers, notes them, and deals with their failures.

use super::machines::lamp::Dimming;
use super::machines::screen::Link;
use super::state::Core;
use super::talk::{Cause, Device, Errand, Job, News, Persistence, Setting, Slip};
use crate::hardware;
use paneld_model::profile::Line;
use paneld_model::sequence::{Change, Edge, Plan, Signal};
use paneld_model::units::Time;

/// When a job began and ended.
pub(super) type Window = (Time, Time);

impl Core {
    /// Gives out every edge that is due, up to the first on a line, whose answer comes at once.
    pub(super) fn make_edges(&mut self) {
        loop {
            self.replan();
            let Plan::Step { change, due } = self.power.plan else { return };
            if due > self.now || self.line_is_moving() || !self.clear_the_way(change) {
                return;
            }
            let job = match (change.signal.line(), change.signal, change.high) {
                (Some(line), _, high) => Job::SetLine { line, high },
                (None, Signal::Lvds, true) => Job::Display(Errand::Start(self.link.mode)),
                (None, Signal::Lvds, false) => Job::Display(Errand::Stop),
                (None, _, true) => Job::Dim(Setting::Run(self.glow_now())),
                (None, _, false) => Job::Dim(Setting::Stop(self.glow_now())),
            };
            self.power.planner.begin(change, self.now);
            self.outbox.record();
            self.devices.start(job.device());
            match Some(change) == self.power.planner.dark() {
                true => self.outbox.hurry(job),
                false => self.outbox.give(job),
            }
            if change.signal.line().is_some() {
                self.power.plan = Plan::Blocked(change.signal);
                return;
            }
        }
    }

    fn line_is_moving(&self) -> bool {
        self.power.planner.moving().any(|change| change.signal.line().is_some())
    }

    fn replan(&mut self) {
        let (goal, now) = (self.goal(), self.now);
        let (devices, screen) = (&self.devices, &self.screen);
        let must_park_eye = self.frames.raised && !devices.is_idle(Device::Line(Line::Lr));
        let is_busy = |signal| {
            !devices.is_idle(Device::of(signal))
                || match signal {
                    Signal::Lvds => {
                        screen.link == Link::Appearing
                            || !screen.is_master() && now < screen.claim_at
                    }
                    Signal::Vcc => must_park_eye,
                    _ => false,
                }
        };
        self.power.replan(&goal, now, &is_busy);
    }

    /// Starts one thing that must come before `change`, and says whether none was left.
    fn clear_the_way(&mut self, change: Change) -> bool {
        let cuts_inputs = change == Signal::Lvds.down() || change == Signal::Vcc.down();
        if cuts_inputs && self.frames.raised && self.devices.is_idle(Device::Line(Line::Lr)) {
            self.frames.stop();
            self.give(Job::SetLine { line: Line::Lr, high: false });
            return false;
        }
        self.screen_is_ready_for(change)
    }

    pub(super) fn line_done(
        &mut self,
        line: Line,
        high: bool,
        window: Window,
        result: Result<(), Slip>,
        persistence: Persistence,
    ) {
        let Some(signal) = Signal::on(line) else {
            self.frames.raised = result.as_ref().map_or_else(|slip| slip.is_high, |()| high);
            return match result {
                Ok(()) => self.devices.set_failing(Device::Line(line), None),
                Err(slip) => self.fail_on(Device::Line(line), slip.error, persistence),
            };
        };
        self.edge_done(signal.to(high), window, result, persistence);
    }

    /// A call that failed may have worked all the same. One that did not is tried again if the
    /// goal still needs it: going on without it would break the order, which is worse than waiting.
    pub(super) fn edge_done(
        &mut self,
        change: Change,
        (began, ended): Window,
        result: Result<(), Slip>,
        persistence: Persistence,
    ) {
        let device = Device::of(change.signal);
        self.devices.set_failing(device, None);
        match result.as_ref().map_or_else(|slip| slip.is_high, |()| change.high) == change.high {
            true => self.note(change.between(began, ended)),
            false => self.power.planner.cancel(change.signal),
        }
        if let Err(slip) = result {
            self.fail_on(device, slip.error, persistence);
        }
    }

    /// Takes an edge as a fact, whoever made it.
    pub(super) fn note(&mut self, edge: Edge) {
        if edge.change == Signal::Lvds.down() {
            self.screen.link = Link::Stopped { by_other: false };
            self.screen.warnings.clear();
        }
        if edge.change.signal == Signal::Lvds
            && self.lamp.dimming == (Dimming::Extinguished { by_level: false })
        {
            self.lamp.rekindle();
        }
        self.power.note(edge).into_iter().for_each(|news| self.outbox.tell(news));
        self.outbox.record();
    }

    pub(super) fn fail_on(&mut self, device: Device, error: hardware::Error, how: Persistence) {
        self.devices.set_failing(device, Some(how));
        self.fail(error);
    }

    /// Every failure leaves by the ordinary power-down.
    pub(super) fn fail(&mut self, error: hardware::Error) {
        self.intent.on = false;
        self.outbox.record();
        self.power.planner.abandon();
        if self.power.failure.is_none() {
            self.power.cause = Cause::Failure(error.clone());
            self.outbox.tell(News::Failed(error.clone()));
            self.power.failure = Some(error);
        }
    }
}
