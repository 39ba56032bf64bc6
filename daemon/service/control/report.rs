//! The core's account of itself.

use super::machines::frames::Following;
use super::machines::power::Stage;
use super::machines::screen::Link;
use super::state::Core;
use super::talk::News;
use crate::service::event::Event;
use crate::service::reason::Reason;
use crate::service::status::{self, Screen, State, Status, Trace};
use paneld_model::sequence::Signal;
use paneld_model::units::Time;

impl Core {
    /// The state, and the reason for it.
    pub fn state(&self) -> (State, Reason) {
        let (screen, link_up) = (&self.screen, self.is_high(Signal::Lvds));
        let Some(down) = self.kept_down() else {
            let is_others = screen.is_shut_out() || screen.view.other_master.is_some();
            return match screen.link {
                _ if self.is_lit() => (State::On, self.reason.clone()),
                _ if self.is_retrying() => (State::Retrying, Reason::ConverterFault),
                Link::Stopped { by_other } if is_others && !screen.is_master() => {
                    let explain = if by_other { Reason::Blanked } else { Reason::NoMode };
                    (State::Blanked, explain(screen.other_master()))
                }
                _ => (State::Starting, self.reason.clone()),
            };
        };
        let reason = match (down, self.lamp.supervisor.latched(), &self.power.failure) {
            (State::Fault, Some(latched), _) => Reason::Latched(latched.to_owned()),
            (State::Fault, _, Some(error)) => Reason::Failed(error.clone()),
            (State::Overheated, ..) => Reason::Overheated(self.thermal.explain(&self.setup)),
            (State::Suspended, ..) => Reason::Sleeping,
            _ => self.reason.clone(),
        };
        let is_held_up = self.power.stage == Stage::Falling && screen.is_shut_out();
        let was_waiting = is_held_up && self.announced == Some(State::Waiting);
        match (self.is_settled() && !self.bus.is_held() || was_waiting, link_up) {
            (false, _) if !self.is_stuck() => (State::Stopping, reason),
            (true, true) if down == State::Off => {
                (State::Waiting, Reason::AwaitingMaster(screen.other_master()))
            }
            _ => (down, reason),
        }
    }

    pub(super) fn announce(&mut self) {
        let (state, reason) = self.state();
        if self.announced.replace(state) != Some(state) {
            self.outbox.tell(News::State(state, reason));
        }
    }

    /// Leaves out what other threads know.
    pub fn status(&self, now: Time) -> Status {
        let (setup, screen) = (&self.setup, &self.screen);
        let (state, reason) = self.state();
        let mode = screen.running().unwrap_or(self.link.mode);
        let (brightness, duty) = self.brightness();
        let lit_hours = self.lamp.lit_hours_at(now);
        let rated_hours = setup.backlight().and_then(|b| b.life).map(|life| life.as_hours());
        let report = self.power.report();
        let shown = report.outcomes.iter().filter(|o| !o.rule.is_bare_order() || o.breaches > 0);
        let sensor_loss = self.thermal.loss().cloned().map(News::SensorLost).map(words);

        let mut warnings = self.link.warnings.clone();
        warnings.extend(self.illegal_mode(false).map(words));
        warnings.extend(screen.warnings.iter().map(ToString::to_string));
        if let Following::Lost(error) = &self.frames.state {
            warnings.push(words(News::FramesLost(error.clone())));
        }
        warnings.extend(sensor_loss.clone());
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
            signals: self.power.rules.signals.iter().map(|s| (s, self.is_high(s))).collect(),
            screen: match (screen.is_leased(), screen.is_master()) {
                (true, _) => Screen::Leased,
                (false, true) => Screen::Ours,
                (false, false) => Screen::HandedOver,
            },
            master: screen.view.other_master.clone(),
            card: None,
            pattern: None,
            stereo: setup.panel.stereo.as_ref().map(|_| status::Stereo {
                on: self.link.stereo,
                swap_eyes: self.swaps_eyes(),
                following: self.frames.is_following(),
                frames: self.frames.seen,
                missed_frames: self.frames.missed,
            }),
            aging: self.intent.aging,
            temperature: setup.config.temperature.as_ref().map(|_| status::Temperature {
                celsius: self.thermal.reading.filter(|_| sensor_loss.is_none()).map(|c| c.0),
                limit_celsius: setup.panel.ambient.max.map(|limit| limit.0),
                ceiling: self.thermal.ceiling(setup).0,
                error: sensor_loss.clone(),
            }),
            lit_hours,
            rated_hours,
            intervals: shown.map(status::Interval::from).collect(),
            misses: self.power.misses.iter().cloned().collect(),
            warnings,
            assumed: Vec::new(),
            tcon: Default::default(),
        }
    }

    pub fn trace(&self, now: Time) -> Trace {
        Trace { edges: self.power.edges.iter().map(Into::into).collect(), now_ms: now.as_ms() }
    }

    /// The brightness as last asked for, and the duty that the converter has.
    pub fn brightness(&self) -> (f64, Option<f64>) {
        let brightness =
            if self.lamp.is_extinguished() { 0.0 } else { self.lamp.dimmer.target().0 };
        (brightness, self.lamp.duty().map(|duty| duty.0))
    }
}

fn words(news: News) -> String {
    Event::from(news).to_string()
}
