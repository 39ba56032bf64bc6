//! Carries a change of rate, of 2D or 3D, or of configuration through the `relink` machine.

use super::machines::lamp::Dimming;
use super::machines::relink::{Change, Progress, Wish};
use super::machines::waiters::Until;
use super::state::Core;
use super::talk::{
    Answer, Device, Errand, Job, News, Problem, Slip, Solution, Stereo, StereoRequest,
};
use crate::hardware;
use crate::service::reason::Reason;
use crate::service::refusal::{Lack, Purpose, Refusal};
use paneld_model::profile::Line;
use paneld_model::sequence::Plan;
use paneld_model::units::Span;

/// At 20 Hz, which no panel goes under.
const LONGEST_FRAME: Span = Span::from_ms(50);

impl Core {
    pub(super) fn advance_relink(&mut self) {
        loop {
            let (id, next) = match std::mem::take(&mut self.relink.progress) {
                Progress::Idle => {
                    let Some(change) = self.relink.queue.pop_front() else { return };
                    (change.id, self.pose(change))
                }
                Progress::Solved(change, solution) => (change.id, self.weigh(change, solution)),
                Progress::Claiming(change, solution) => (change.id, self.test(change, solution)),
                Progress::Aligning(change, solution, until) if until <= self.now => {
                    self.take_on(change, *solution, true);
                    continue;
                }
                waiting => return self.relink.progress = waiting,
            };
            match next {
                Ok(Progress::Idle) => {}
                Ok(next) => return self.relink.progress = next,
                Err(refusal) => self.answer(id, Err(refusal)),
            }
        }
    }

    /// Gives the solver its problem.
    fn pose(&mut self, change: Change) -> Result<Progress, Refusal> {
        let (setup, rate, stereo) = (self.setup.clone(), self.intent.rate, self.intent.stereo);
        let mut problem = Problem { setup, rate, stereo: stereo.into(), with_rules: false };
        match &change.wish {
            Wish::Rate(rate) if stereo.is_some() => problem.stereo = Stereo::At(*rate),
            Wish::Rate(rate) => problem.rate = Some(*rate),
            Wish::Stereo(request) | Wish::TryStereo(request) => {
                self.require_stereo(request)?;
                problem.stereo =
                    match (request.on.unwrap_or(self.link.stereo), request.rate.or(stereo)) {
                        (false, _) => Stereo::Off,
                        (true, Some(rate)) => Stereo::At(rate),
                        (true, None) => Stereo::Doubling(self.link.mode.rate()),
                    };
            }
            Wish::Reload(setup) => {
                // A newly configured rate outranks one that was asked for earlier.
                problem.rate = rate.filter(|_| setup.config.rate == self.setup.config.rate);
                (problem.setup, problem.with_rules) = (setup.clone(), true);
            }
        }
        self.give(Job::Solve(problem));
        Ok(Progress::Solving(change))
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
        } else if let Some(rule) = self.power.rules.against_live_switch().filter(|_| is_live) {
            Err(Lack::LiveSwitchRule { rule: rule.name() })
        } else {
            Ok(())
        }
    }

    pub(super) fn take_solution(&mut self, solution: Result<Box<Solution>, Refusal>) {
        if let Progress::Solving(change) = std::mem::take(&mut self.relink.progress) {
            match solution {
                Ok(solution) => self.relink.progress = Progress::Solved(change, solution),
                Err(refusal) => self.answer(change.id, Err(refusal)),
            }
        }
    }

    fn switches_live(&self, request: &StereoRequest) -> bool {
        request.live.unwrap_or(self.setup.config.stereo.live_switch)
            && request.on.is_some_and(|on| on != self.link.stereo)
            && self.is_lit()
            && self.power.plan == Plan::Done
            && !self.bus.is_held()
    }

    /// Takes the solution on at once if the link can stay as it is.
    fn weigh(&mut self, change: Change, solution: Box<Solution>) -> Result<Progress, Refusal> {
        let (link, ours) = (&solution.link, &self.link);
        let mut is_new = link.mode != ours.mode;
        match &change.wish {
            Wish::TryStereo(request) => {
                self.answer(change.id, Ok(Answer::WouldSwitchLive(self.switches_live(request))));
                return Ok(Progress::Idle);
            }
            Wish::Reload(setup) => {
                let signals = solution.rules.as_ref().map(|(rules, _)| &rules.signals);
                let is_same = setup.same_wiring(&self.setup)
                    && (link.mapping, link.sellvds) == (ours.mapping, ours.sellvds)
                    && signals == Some(&self.power.rules.signals);
                is_same.then_some(()).ok_or(Refusal::NeedsRestart)?;
            }
            _ => {
                self.require_running()?;
                is_new |= self.screen.running().is_some_and(|running| running != link.mode);
            }
        }
        if self.power.planner.is_switching() && (is_new || !matches!(change.wish, Wish::Reload(_)))
        {
            return Err(Refusal::Switching);
        } else if self.power.planner.is_hurried() {
            // A new mode, pin or rule would spoil the maximum that is running.
            return Ok(Progress::Solved(change, solution));
        } else if is_new {
            self.screen.doubt(self.now);
            return self.test(change, solution);
        }
        self.take_on(change, *solution, false);
        Ok(Progress::Idle)
    }

    /// Has the driver test the new mode, once the screen is ours.
    fn test(&mut self, change: Change, solution: Box<Solution>) -> Result<Progress, Refusal> {
        self.require_running()?;
        let is_free = self.devices.is_idle(Device::Display) && !self.power.planner.is_hurried();
        if !self.require_screen(Purpose::ChangeMode)? || !is_free {
            return Ok(Progress::Claiming(change, solution));
        }
        self.send(Errand::Prepare(solution.link.mode));
        Ok(Progress::Testing(change, solution))
    }

    pub(super) fn finish_test(&mut self, result: Result<(), Slip>) {
        if let Progress::Testing(change, solution) = std::mem::take(&mut self.relink.progress) {
            let is_live = matches!(&change.wish, Wish::Stereo(wish) if self.switches_live(wish));
            match result {
                Ok(()) if is_live => {
                    self.relink.progress =
                        Progress::Aligning(change, solution, self.now + LONGEST_FRAME);
                    // In 3D we hear of every frame anyway.
                    if !self.frames.is_following() {
                        self.send(Errand::AwaitFrame { flip: None });
                    }
                }
                Ok(()) => self.take_on(change, *solution, true),
                Err(slip) => self.answer(change.id, Err(slip.error.into())),
            }
        }
    }

    /// The driver has hung, and the test may be what it hangs in.
    pub(super) fn abandon_test(&mut self, error: &hardware::Error) {
        if self.relink.is_testing() {
            self.finish_test(Err(Slip { error: error.clone(), is_high: false }));
        }
    }

    /// A link that runs in another mode goes through a power cycle, or through the live switch.
    fn take_on(&mut self, Change { id, wish }: Change, solution: Solution, is_new: bool) {
        let Solution { link, rate, stereo, rules } = solution;
        let reason = match &wish {
            Wish::Rate(_) => Reason::NewRate,
            Wish::Stereo(request) | Wish::TryStereo(request) => {
                self.intent.swap_eyes = request.swap_eyes.or(self.intent.swap_eyes);
                if self.switches_live(request) {
                    self.power.planner.begin_switch();
                    self.lamp.may_change_in_the_dark = true;
                }
                Reason::NewStereo
            }
            Wish::Reload(setup) => {
                self.setup = setup.clone();
                self.thermal.configure(setup, self.now);
                if self.lamp.dimming == Dimming::Default {
                    let brightness = &setup.config.brightness;
                    self.lamp.dimmer.fade_to(brightness.default, brightness.fade, self.now);
                }
                Reason::NewConfiguration
            }
        };
        if let Some((rules, planner)) = rules {
            self.power.change_rules(rules, planner);
        }
        if is_new {
            let running = self.screen.running();
            self.screen.set_running(running, running != Some(link.mode));
            self.reason = reason;
            link.warnings
                .iter()
                .for_each(|words| self.outbox.tell(News::ModeWarning(words.clone())));
        }
        (self.intent.rate, self.intent.stereo, self.link) = (rate, stereo, link);
        self.outbox.record();
        // A configuration is in force now, whatever becomes of a power cycle that it has begun.
        let until = if matches!(wish, Wish::Reload(_)) { Until::Now } else { self.steady() };
        self.waiters.0.push((id, until));
    }
}
