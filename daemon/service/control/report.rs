//! The core's account of itself.

use paneld_model::patterns::Pattern;
use paneld_model::sequence::Signal;
use paneld_model::units::Time;

use super::messages::News;
use super::state::Core;
use crate::hardware::Picture;
use crate::service::event::Event;
use crate::service::reason::Reason;
use crate::service::status::{self, Screen, State, Status, Trace};

impl Core {
    /// The state, and the reason for it.
    pub fn state(&self) -> (State, Reason) {
        let Some(down) = self.kept_down() else { return self.state_while_on() };
        let reason = match (down, self.lamp.supervisor().latched(), self.power.failure()) {
            (State::Fault, Some(latched), _) => Reason::Latched(latched.to_owned()),
            (State::Fault, _, Some(error)) => Reason::Failed(error.clone()),
            (State::Overheated, ..) => Reason::Overheated(self.thermal.explain(&self.setup)),
            (State::Suspended, ..) => Reason::Sleeping,
            _ => self.demand.reason(),
        };
        let is_held_up = self.power.is_falling() && self.screen.is_shut_out();
        let was_waiting = is_held_up && self.announced == Some(State::Waiting);
        let has_arrived = self.is_settled() && !self.bus.is_held() || was_waiting;
        if !has_arrived && !self.is_stuck() {
            (State::Stopping, reason)
        } else if has_arrived && down == State::Off && self.power.is_high(Signal::Lvds) {
            (State::Waiting, Reason::AwaitingMaster(self.screen.other_master()))
        } else {
            (down, reason)
        }
    }

    fn state_while_on(&self) -> (State, Reason) {
        let screen = &self.screen;
        let is_anothers =
            !screen.is_master() && (screen.is_shut_out() || screen.view().other_master.is_some());
        if self.is_lit() {
            (State::On, self.demand.reason())
        } else if self.is_retrying() {
            (State::Retrying, Reason::ConverterFault)
        } else if is_anothers && self.watch.was_stopped_by_other() {
            (State::Blanked, Reason::Blanked(screen.other_master()))
        } else if is_anothers && self.watch.is_stopped() {
            (State::Blanked, Reason::NoMode(screen.other_master()))
        } else {
            (State::Starting, self.demand.reason())
        }
    }

    pub(super) fn announce(&mut self) {
        if self.kept_down().is_some() || self.is_lit() {
            self.demand.end_interruption();
        }
        let (state, reason) = self.state();
        if self.announced.replace(state) != Some(state) {
            self.outbox.tell(News::State(state, reason));
        }
    }

    /// Whether `pattern`, which is drawn in our picture, is what the panel is being sent.
    pub fn shows(&self, pattern: Pattern) -> bool {
        let view = self.screen.view();
        let is_ours = match self.watch.picture() {
            Some(Picture::Pattern) => true,
            Some(Picture::Resting) => !(view.has_console && self.setup.hands_over()),
            None => false,
        };
        let is_anothers = self.screen.is_leased() || view.other_master.is_some();
        is_ours && !is_anothers && (self.link.stereo || !pattern.is_stereo())
    }

    /// Leaves out what other threads know.
    pub fn status(&self, now: Time) -> Status {
        let (setup, screen, power) = (&self.setup, &self.screen, &self.power);
        let (state, reason) = self.state();
        let mode = self.watch.running().unwrap_or(self.link.mode);
        let (brightness, duty) = self.brightness();
        let lit_hours = self.lamp.hours_at(now);
        let rated_hours = setup.backlight().and_then(|b| b.life).map(|life| life.as_hours());
        let report = power.report();
        let shown = report.outcomes.iter().filter(|o| !o.rule.is_bare_order() || o.breaches > 0);
        let sensor_loss = self.thermal.loss().cloned().map(News::SensorLost).map(words);

        let mut warnings = self.link.warnings.clone();
        if !self.watch.is_stale() {
            warnings.extend(self.illegal_mode(false).map(words));
        }
        if self.converter.is_stuck_on(self) {
            warnings.push("the lamp may still be burning; switch the board off".to_owned());
        }
        warnings.extend(self.watch.warnings().iter().map(ToString::to_string));
        warnings.extend(self.frames.loss().cloned().map(News::FramesLost).map(words));
        warnings.extend(sensor_loss.clone());
        if !screen.view().master_is_enforced {
            warnings.push(words(News::MasterNotEnforced));
        }
        if rated_hours.is_some_and(|rated| lit_hours > rated) {
            warnings.push("the backlight is past its rated life".to_owned());
        }
        Status {
            state,
            reason: reason.to_string(),
            panel: setup.panel.model.clone(),
            board: setup.board.name.clone(),
            vcc: setup.board.vcc,
            converter: setup.board.converter,
            mode,
            rate_hz: mode.rate().hz(),
            mapping: self.link.mapping,
            brightness,
            duty,
            signals: power.rules().signals.iter().map(|s| (s, power.is_high(s))).collect(),
            screen: match (screen.is_leased(), screen.is_master()) {
                (true, _) => Screen::Leased,
                (false, true) => Screen::Ours,
                (false, false) => Screen::HandedOver,
            },
            master: screen.view().other_master.clone(),
            card: None,
            pattern: None,
            stereo: setup.panel.stereo.as_ref().map(|_| status::Stereo {
                on: self.link.stereo,
                swap_eyes: self.swaps_eyes(),
                following: self.frames.is_following(),
                frames: self.frames.seen(),
                missed_frames: self.frames.missed(),
            }),
            aging: self.demand.intent().aging,
            temperature: setup.config.temperature.as_ref().map(|_| status::Temperature {
                celsius: self.thermal.current().map(|celsius| celsius.0),
                limit_celsius: setup.panel.ambient.max.map(|limit| limit.0),
                ceiling: self.thermal.ceiling(setup).0,
                error: sensor_loss,
            }),
            lit_hours,
            rated_hours,
            intervals: shown.map(status::Interval::from).collect(),
            misses: power.misses().cloned().collect(),
            warnings,
            assumed: Vec::new(),
            tcon: Default::default(),
        }
    }

    pub fn trace(&self, now: Time) -> Trace {
        Trace { edges: self.power.edges().map(Into::into).collect(), now_ms: now.as_ms() }
    }

    /// The brightness as last asked for, and the duty that the converter has.
    pub fn brightness(&self) -> (f64, Option<f64>) {
        let dimmer = &self.dimmer;
        let brightness = if dimmer.is_extinguished() { 0.0 } else { dimmer.fade().target().0 };
        (brightness, dimmer.duty().map(|duty| duty.0))
    }
}

fn words(news: News) -> String {
    Event::from(news).to_string()
}
