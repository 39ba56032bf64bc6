//! Takes one input through the machines, and says what is to be done.

use super::state::Core;
use super::talk::{Action, Device, Done, Exit, Input, Outcome, Persistence};
use crate::hardware;
use crate::service::reason::Reason;
use paneld_model::sequence::Plan;
use paneld_model::units::{Celsius, Time};

impl Core {
    pub fn step(&mut self, now: Time, input: Input) -> Vec<Action> {
        self.now = now;
        self.take(input);
        self.decide();
        self.outbox.take()
    }

    /// When `Input::Tick` is next wanted. Anything that is due and has not been done is waiting for
    /// a device, whose answer is an input too.
    pub fn deadline(&self) -> Option<Time> {
        let edge = match self.power.plan {
            Plan::Step { due, .. } => Some(due),
            _ => None,
        };
        let machines = [
            edge,
            self.bus.deadline(),
            self.thermal.deadline(),
            self.bus_is_ready_at(),
            self.relink.deadline(),
        ];
        let all = machines.into_iter().chain(self.lamp_deadlines()).chain(self.screen_deadlines());
        all.flatten().filter(|&deadline| deadline > self.now).min()
    }

    /// Once the process may end: how, and the failure that keeps something up, if any.
    pub fn finished(&self) -> Option<(Exit, Option<&hardware::Error>)> {
        let exit = self.exit.filter(|_| !self.bus.is_held())?;
        let limit = if exit == Exit::Stop { Persistence::Hopeless } else { Persistence::Stuck };
        match self.power.failure.as_ref().filter(|_| self.obstruction() >= Some(limit)) {
            Some(failure) => Some((exit, Some(failure))),
            None => (self.is_settled() && !self.devices.any_working()).then_some((exit, None)),
        }
    }

    fn take(&mut self, input: Input) {
        match input {
            Input::Tick => {}
            Input::Command(id, command) => self.obey(id, command),
            Input::Abandoned(id) => self.waiters.0.retain(|(waiter, _)| *waiter != id),
            Input::Temperature(reading) => self.take_temperature(reading),
            Input::StatusMoved(at) => self.lamp.status_moved(at),
            Input::Seen(view) => self.take_view(view, Persistence::Brief),
            Input::DimmedByOther(reading) => self.take_reading(reading),
            Input::Done(done) => self.take_done(done),
            Input::Rested(device) => self.devices.free(device),
            Input::Stalled(device, error, persistence) => {
                self.devices.stall(device, persistence);
                self.abandon_test(&error);
                self.fail(error);
            }
        }
    }

    fn take_temperature(&mut self, reading: hardware::Result<Celsius>) {
        let before = self.thermal.air;
        let news = self.thermal.observe(reading, &self.setup, self.now);
        news.into_iter().for_each(|news| self.outbox.tell(news));
        if self.thermal.air != before {
            self.outbox.record();
            if self.kept_down().is_none() {
                self.reason = Reason::Cooled;
            }
        }
    }

    fn take_done(&mut self, Done { began, ended, outcome, failure }: Done) {
        let device = outcome.device();
        match failure {
            Some(_) => self.devices.rest(device),
            None => self.devices.free(device),
        }
        let (window, persistence) = ((began, ended), failure.unwrap_or(Persistence::Brief));
        match outcome {
            Outcome::Line { line, high, result } => {
                self.line_done(line, high, window, result, persistence);
            }
            Outcome::Status(level) => self.take_status(level, ended),
            Outcome::Dimmed { setting, result } => {
                self.dimming_done(setting, window, result, persistence);
            }
            Outcome::Display { errand, result, view } => {
                self.errand_done(errand, window, result, view, persistence);
            }
            Outcome::Solved(solution) => self.take_solution(solution),
        }
    }

    /// First whatever changes the goal, then the edges, which cannot wait, then the rest.
    fn decide(&mut self) {
        self.pass_time();
        self.watch_converter();
        self.advance_requests();
        self.advance_relink();
        self.settle_custody();

        self.make_edges();
        self.tend_dimmer();
        self.tend_frames();
        self.answer_requests();
        if self.devices.is_idle(Device::Display) {
            self.tend_screen();
        }
        self.announce();
    }

    fn pass_time(&mut self) {
        let is_awaited =
            self.kept_down().is_some() || self.exit.is_some() || !self.link_is_steady();
        if let Some(action) = self.bus.pass_time(self.now, is_awaited) {
            self.outbox.push(action);
        }
        if let Some(news) = self.thermal.pass_time(self.now) {
            self.outbox.tell(news);
        }
        if self.lamp.follow(self.lit_since(), self.now) {
            self.outbox.record();
        }
        if self.lamp.take_save(self.now) {
            self.outbox.record();
            self.outbox.push(Action::Save);
        }
    }
}
