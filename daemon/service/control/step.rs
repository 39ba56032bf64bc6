//! Takes one input through the machines, and says what is to be done.

use paneld_model::sequence::Plan;
use paneld_model::units::{Celsius, Time};

use super::messages::{Action, Done, Exit, Input, Outcome, Persistence};
use super::state::Core;
use crate::hardware;
use crate::service::reason::Reason;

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
        let edge = match self.power.plan() {
            Plan::Step { due, .. } => Some(due),
            _ => None,
        };
        let machines = [
            edge,
            self.cutoff_deadline(),
            self.bus.deadline(),
            self.thermal.deadline(),
            self.bus_is_ready_at(),
            self.relink.deadline(),
            self.saving.deadline(self.lamp.lit_at()),
        ];
        let all = machines.into_iter().chain(self.lamp_deadlines()).chain(self.screen_deadlines());
        all.flatten().filter(|&deadline| deadline > self.now).min()
    }

    /// Once the process may end: how, and the failure that keeps something up, if any.
    pub fn finished(&self) -> Option<(Exit, Option<&hardware::Error>)> {
        let exit = self.demand.exit()?;
        let limit = if exit == Exit::Stop { Persistence::Hopeless } else { Persistence::Stuck };
        match self.power.failure() {
            _ if self.bus.is_held() => None,
            Some(failure) if self.obstruction() >= Some(limit) => Some((exit, Some(failure))),
            _ => (self.is_settled() && !self.devices.any_working()).then_some((exit, None)),
        }
    }

    fn take(&mut self, input: Input) {
        match input {
            Input::Tick => {}
            Input::Command(id, command) => self.obey(id, command),
            Input::Abandoned(id) => self.waiters.remove(id),
            Input::Temperature(reading) => self.take_temperature(reading),
            Input::StatusMoved(at) => self.lamp.status_moved(at),
            Input::Seen(view) => self.take_view(view, Persistence::Brief),
            Input::DimmedByOther(backlight) => self.follow_backlight(backlight),
            Input::Done(done) => self.take_done(done),
            Input::Rested(device) => self.devices.free(device),
            Input::Stalled(device, error, persistence) => {
                self.devices.stall(device, persistence);
                // The test of a mode may be what the driver hangs in.
                if self.relink.is_testing() {
                    self.finish_test(Err(error.clone()));
                }
                self.fail(error);
            }
        }
    }

    fn take_temperature(&mut self, reading: hardware::Result<Celsius>) {
        let was_overheated = self.thermal.is_overheated();
        self.outbox.tell_all(self.thermal.observe(reading, &self.setup, self.now));
        if self.thermal.is_overheated() != was_overheated {
            self.outbox.record();
            if self.kept_down().is_none() {
                self.demand.recover(Reason::Cooled);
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
            Outcome::Display { job, result, view } => {
                self.display_done(job, window, result, persistence);
                self.take_view(view, persistence);
            }
            Outcome::Probed { is_down } => self.take_probe(is_down),
            Outcome::Solved(Ok(solution)) => self.relink.solved(solution),
            Outcome::Solved(Err(refusal)) => self.end_change(Err(refusal)),
        }
    }

    /// First whatever changes the goal, then the edges, which cannot wait, then the rest.
    fn decide(&mut self) {
        self.pass_time();
        self.watch_converter();
        self.advance_relink();
        self.recall_bus();
        self.advance_requests();
        self.settle_custody();

        self.cut_lamp_off();
        self.make_edges();
        self.tend_dimmer();
        self.tend_frames();
        self.answer_requests();
        self.tend_screen();
        self.announce();
    }

    fn pass_time(&mut self) {
        self.outbox.tell_all(self.thermal.pass_time(self.now));
        self.follow_lamp();
        if self.saving.pass_time(self.lamp.lit_at(), self.now) {
            self.outbox.record();
            self.outbox.push(Action::Save);
        }
    }
}
