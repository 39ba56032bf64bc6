//! Carries a change of rate, of 2D or 3D, or of configuration through the `relink` machine.

use paneld_model::mode::Mode;
use paneld_model::profile::Line;
use paneld_model::sequence::Plan;

use super::machines::relink::{Need, Request};
use super::machines::waiters::Until;
use super::messages::{
    Answer, Device, DisplayJob, Job, News, Problem, Solution, Stereo, StereoRequest,
};
use super::state::Core;
use crate::hardware;
use crate::service::reason::Reason;
use crate::service::refusal::{Lack, Purpose, Refusal};

/// The next step of a change.
enum Step {
    Wait,
    Solve(Problem),
    Claim,
    Test(Mode),
    TakeOn { is_new: bool },
    Answer(Answer),
}

impl Core {
    pub(super) fn advance_relink(&mut self) {
        while let Some(need) = self.relink.need(self.now) {
            let step = match need {
                Need::Solving(request) => self.pose(request),
                Need::Weighing(request, solution) => self.weigh(request, solution),
                Need::Testing(solution) => self.test(solution),
                Need::TakingOn => Ok(Step::TakeOn { is_new: true }),
            };
            match step {
                Ok(Step::Wait) => return,
                Ok(Step::Solve(problem)) => {
                    self.relink.solving();
                    self.give(Job::Solve(problem));
                }
                Ok(Step::Claim) => {
                    self.relink.claiming();
                    self.screen.doubt(self.now);
                }
                Ok(Step::Test(mode)) => {
                    self.relink.testing();
                    self.send(DisplayJob::Prepare(mode));
                }
                Ok(Step::TakeOn { is_new }) => self.take_on(is_new),
                Ok(Step::Answer(answer)) => self.end_change(Ok(answer)),
                Err(refusal) => self.end_change(Err(refusal)),
            }
        }
    }

    pub(super) fn end_change(&mut self, answer: Result<Answer, Refusal>) {
        if let Some((id, ..)) = self.relink.finish() {
            self.answer(id, answer);
        }
    }

    /// The solver's problem.
    fn pose(&self, request: &Request) -> Result<Step, Refusal> {
        let (rate, stereo) = (self.demand.intent().rate, self.demand.intent().stereo);
        let setup = self.setup.clone();
        let mut problem = Problem { setup, rate, stereo: stereo.into(), with_rules: false };
        match request {
            Request::Rate(rate) if stereo.is_some() => problem.stereo = Stereo::At(*rate),
            Request::Rate(rate) => problem.rate = Some(*rate),
            Request::Stereo(request) | Request::TryStereo(request) => {
                self.require_stereo(request)?;
                problem.stereo =
                    match (request.on.unwrap_or(self.link.stereo), request.rate.or(stereo)) {
                        (false, _) => Stereo::Off,
                        (true, Some(rate)) => Stereo::At(rate),
                        (true, None) => Stereo::Doubling(self.link.mode.rate()),
                    };
            }
            Request::Reload(setup) => {
                // A newly configured rate outranks one that was asked for earlier.
                if setup.config.rate != self.setup.config.rate {
                    problem.rate = None;
                }
                (problem.setup, problem.with_rules) = (setup.clone(), true);
            }
        }
        Ok(Step::Solve(problem))
    }

    fn require_stereo(&self, request: &StereoRequest) -> Result<(), Lack> {
        let model = self.setup.panel.model.clone();
        let Some(stereo) = &self.setup.panel.stereo else { return Err(Lack::Stereo { model }) };
        let is_live = request.live == Some(true);
        if self.setup.kernel_vcc() {
            Err(Lack::OwnVcc)
        } else if !self.setup.owns(Line::Mode3d) {
            Err(Lack::StereoLine)
        } else if is_live && stereo.live_switch.is_none() {
            Err(Lack::LiveSwitch { model })
        } else if is_live && let Some(rule) = self.power.rules().against_live_switch() {
            Err(Lack::LiveSwitchRule { rule: rule.name() })
        } else {
            Ok(())
        }
    }

    fn switches_live(&self, request: &StereoRequest) -> bool {
        request.live.unwrap_or(self.setup.config.stereo.live_switch)
            && request.on.is_some_and(|on| on != self.link.stereo)
            && self.is_lit()
            && self.power.plan() == Plan::Done
            && !self.bus.is_held()
    }

    /// A reload is under way that gives WP or the bus switch another meaning.
    pub(super) fn reload_moves_pins(&self) -> bool {
        let Some(Request::Reload(setup)) = self.relink.pending() else { return false };
        setup.panel.pins != self.setup.panel.pins
    }

    /// Whether taking `solution` on now would spoil something that is under way.
    fn must_wait(&self, solution: &Solution) -> bool {
        let rules = solution.rules.as_ref().map(|(rules, _)| rules);
        let changes_rules = rules.is_some_and(|rules| rules != self.power.rules());
        // A sequence that is stuck may never end, and the new rules may be meant to free it.
        let is_in_sequence = !self.power.is_at_rest() && !self.is_stuck();
        self.power.planner().is_hurried()
            || changes_rules && is_in_sequence
            || self.bus.is_held() && self.reload_moves_pins()
    }

    /// Takes the solution on as soon as may be if the link can stay as it is.
    fn weigh(&self, request: &Request, solution: &Solution) -> Result<Step, Refusal> {
        let (link, ours) = (&solution.link, &self.link);
        let mut is_new = link.mode != ours.mode;
        match request {
            Request::TryStereo(request) => {
                return Ok(Step::Answer(Answer::WouldSwitchLive(self.switches_live(request))));
            }
            Request::Reload(setup) => {
                let signals = solution.rules.as_ref().map(|(rules, _)| &rules.signals);
                let is_same = setup.same_wiring(&self.setup)
                    && (link.mapping, link.sellvds) == (ours.mapping, ours.sellvds)
                    && signals == Some(&self.power.rules().signals);
                if !is_same {
                    return Err(Refusal::NeedsRestart);
                }
            }
            Request::Rate(_) | Request::Stereo(_) => {
                self.require_running()?;
                is_new |= self.watch.running().is_some_and(|running| running != link.mode);
            }
        }
        let touches_link = is_new || !matches!(request, Request::Reload(_));
        if touches_link && self.power.planner().is_switching() {
            Err(Refusal::Switching)
        } else if self.must_wait(solution) {
            Ok(Step::Wait)
        } else if is_new {
            Ok(Step::Claim)
        } else {
            Ok(Step::TakeOn { is_new })
        }
    }

    /// Has the driver test the new mode, once the screen is ours.
    fn test(&self, solution: &Solution) -> Result<Step, Refusal> {
        self.require_running()?;
        let is_ours = self.require_screen(Purpose::ChangeMode)?;
        let is_free = self.devices.is_idle(Device::Display) && !self.must_wait(solution);
        Ok(if is_ours && is_free { Step::Test(solution.link.mode) } else { Step::Wait })
    }

    pub(super) fn finish_test(&mut self, result: hardware::Result) {
        match (result, self.relink.pending()) {
            (Ok(()), Some(Request::Stereo(request))) if self.switches_live(request) => {
                self.relink.await_frame(self.now);
                // In 3D we hear of every frame anyway.
                if !self.frames.is_following() {
                    self.send(DisplayJob::AwaitFrame { flip: None });
                }
            }
            (Ok(()), _) => self.take_on(true),
            (Err(error), _) => self.end_change(Err(error.into())),
        }
    }

    /// A link that runs in another mode goes through a power cycle, or through the live switch.
    fn take_on(&mut self, is_new: bool) {
        let Some((id, request, Some(solution))) = self.relink.finish() else { return };
        let Solution { link, rate, stereo, rules } = *solution;
        let reason = match &request {
            Request::Rate(_) => Reason::NewRate,
            Request::Stereo(request) | Request::TryStereo(request) => {
                request.swap_eyes.into_iter().for_each(|swapped| self.demand.swap_eyes(swapped));
                if self.switches_live(request) {
                    self.power.begin_switch();
                    self.dimmer.allow_change_in_the_dark();
                }
                Reason::NewStereo
            }
            Request::Reload(setup) => {
                self.setup = setup.clone();
                self.thermal.configure(setup, self.now);
                let brightness = &setup.config.brightness;
                self.dimmer.change_default(brightness.default, brightness.fade, self.now);
                Reason::NewConfiguration
            }
        };
        if let Some((rules, planner)) = rules {
            self.cutoff.change_rules(&rules);
            self.power.change_rules(rules, planner);
        }
        if is_new {
            self.watch.want(link.mode);
            self.demand.interrupt(reason);
            self.outbox.tell_all(link.warnings.iter().cloned().map(News::ModeWarning));
        }
        self.demand.set_rates(rate, stereo);
        self.link = link;
        self.outbox.record();
        // A configuration is in force now, whatever becomes of a power cycle that it has begun.
        let until = if matches!(request, Request::Reload(_)) { Until::Now } else { self.steady() };
        self.waiters.push(id, until);
    }
}
