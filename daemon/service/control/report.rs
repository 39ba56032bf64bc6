//! The control loop's account of itself.

use super::Controller;
use crate::sequence::Signal;
use crate::service::status::{self, Screen, Status, Trace};
use crate::service::{Event, State};

impl Controller {
    /// The state, and the reason for it.
    pub fn state(&self) -> (State, String) {
        let link_up = self.is_high(Signal::Lvds);
        let Some(down) = self.kept_down() else {
            let shut_out = self.screen.refused || self.hardware.display.rival().is_some();
            return if self.is_lit() {
                (State::On, self.history.reason.to_owned())
            } else if !self.goal().light {
                (State::Retrying, "the converter reported a fault".to_owned())
            } else if !link_up && shut_out && !self.hardware.display.is_master() {
                (State::Blanked, format!("{} has switched the link off", self.rival()))
            } else {
                (State::Starting, self.history.reason.to_owned())
            };
        };
        let latched = self.backlight.supervisor.latched();
        let reason = match down {
            State::Fault => latched.or(self.failure.as_deref()).unwrap_or_default().to_owned(),
            State::Overheated => self.thermal.explain(&self.setup),
            State::Suspended => "the system is going to sleep".to_owned(),
            _ => self.history.reason.to_owned(),
        };
        match (self.is_settled() && !self.bus.is_held(), link_up) {
            (false, _) if !self.is_stuck() => (State::Stopping, reason),
            (true, true) if down == State::Off => {
                let rival = self.rival();
                let rest = "is DRM master; the panel powers down when it lets go";
                (State::Waiting, format!("the backlight is off, but {rival} {rest}"))
            }
            _ => (down, reason),
        }
    }

    pub(super) fn announce(&mut self) {
        // Finding the reason may read debugfs, which a lit panel's poll has no need of.
        if self.history.announced == Some(State::On) && self.is_lit() {
            return;
        }
        let (state, reason) = self.state();
        if self.history.announced.replace(state) != Some(state) {
            self.history.events.push(Event::State { state, reason });
        }
        if self.next_step().is_none() {
            self.history.blame = None;
        }
    }

    /// Leaves out what other threads know.
    pub fn status(&self) -> Status {
        let (setup, display) = (&self.setup, &self.hardware.display);
        let (state, reason) = self.state();
        let mode = self.screen.running.unwrap_or(self.link.mode);
        let lit_hours = self.lit_hours_at(self.now());
        let rated_hours = setup.backlight().and_then(|b| b.life).map(|life| life.as_hours());
        let report = self.checker.report();
        let shown = report.outcomes.iter().filter(|o| !o.rule.is_bare_order() || o.breaches > 0);

        let mut warnings = self.link.warnings.clone();
        warnings.extend([self.mode_warning(), self.frames.trouble.clone()].into_iter().flatten());
        warnings.extend(self.thermal.lost.clone());
        if rated_hours.is_some_and(|rated| lit_hours > rated) {
            warnings.push("the backlight is past its rated life".to_owned());
        }
        Status {
            state,
            reason,
            panel: setup.panel.model.clone(),
            board: setup.board.name.clone(),
            vcc: setup.board.vcc,
            mode,
            rate_hz: mode.rate().hz(),
            mapping: self.link.mapping,
            brightness: self.backlight.dimmer.target().0,
            duty: self.backlight.applied.map(|duty| duty.0),
            signals: self.rules.signals.iter().map(|s| (s, self.is_high(s))).collect(),
            screen: match (self.screen.leased, display.is_master()) {
                (true, _) => Screen::Leased,
                (false, true) => Screen::Ours,
                (false, false) => Screen::HandedOver,
            },
            master: display.rival(),
            card: None,
            pattern: None,
            stereo: setup.panel.stereo.as_ref().map(|_| status::Stereo {
                on: self.link.stereo,
                swap_eyes: self.swaps_eyes(),
                following: self.frames.following && self.link.stereo,
                frames: self.frames.seen,
                missed_frames: self.frames.missed,
            }),
            aging: self.intent.aging,
            temperature: setup.config.temperature.as_ref().map(|_| status::Temperature {
                celsius: self.thermal.reading.filter(|_| self.thermal.lost.is_none()).map(|c| c.0),
                limit_celsius: setup.panel.ambient.max.map(|limit| limit.0),
                ceiling: self.thermal.ceiling(setup).0,
                error: self.thermal.lost.clone(),
            }),
            lit_hours,
            rated_hours,
            intervals: shown.map(status::Interval::from).collect(),
            misses: self.history.misses.iter().cloned().collect(),
            warnings,
            assumed: setup.assumed_in_use(),
            tcon: serde_json::Value::Null,
        }
    }

    pub fn trace(&self) -> Trace {
        Trace {
            edges: self.history.edges.iter().map(Into::into).collect(),
            now_ms: self.now().as_ms(),
        }
    }

    /// The brightness as last asked for, and the duty that the converter has.
    pub fn brightness(&self) -> (f64, Option<f64>) {
        (self.backlight.dimmer.target().0, self.backlight.applied.map(|duty| duty.0))
    }
}
