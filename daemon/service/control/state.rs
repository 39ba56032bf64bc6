//! The core's machines, and the facts that follow from several of them.

use std::sync::Arc;

use paneld_model::mode::Link;
use paneld_model::profile::{Level, Line, Setup};
use paneld_model::sequence::{Goal, Plan, Signal, Signals};
use paneld_model::units::Time;

use super::converter::Converter;
use super::machines::bus::Bus;
use super::machines::cutoff::Cutoff;
use super::machines::demand::Demand;
use super::machines::devices::Devices;
use super::machines::dimmer::Dimmer;
use super::machines::frames::Frames;
use super::machines::heat::Thermal;
use super::machines::lamp::Lamp;
use super::machines::link::LinkWatch;
use super::machines::outbox::Outbox;
use super::machines::power::Power;
use super::machines::relink::Relink;
use super::machines::saving::Saving;
use super::machines::screen::Screen;
use super::machines::waiters::Waiters;
use super::messages::{Device, Job, Persistence};
use crate::service::status::State;

pub struct Core {
    pub(super) setup: Arc<Setup>,
    pub(super) converter: Converter,
    /// The time of the input that is being taken, or of the last.
    pub(super) now: Time,
    /// The link that `demand` calls for.
    pub(super) link: Link,
    pub(super) announced: Option<State>,

    pub(super) demand: Demand,
    pub(super) cutoff: Cutoff,
    pub(super) power: Power,
    pub(super) screen: Screen,
    pub(super) watch: LinkWatch,
    pub(super) lamp: Lamp,
    pub(super) dimmer: Dimmer,
    pub(super) saving: Saving,
    pub(super) thermal: Thermal,
    pub(super) bus: Bus,
    pub(super) frames: Frames,
    pub(super) relink: Relink,
    pub(super) waiters: Waiters,
    pub(super) devices: Devices,
    pub(super) outbox: Outbox,
}

impl Core {
    pub(super) fn give(&mut self, job: Job) {
        self.devices.start(job.device());
        self.outbox.give(job);
    }

    /// For a job that puts the lamp out, or finds that it must go out.
    pub(super) fn hurry(&mut self, job: Job) {
        self.devices.start(job.device());
        self.outbox.hurry(job);
    }

    /// The state that the panel is kept down in, if it is.
    pub(super) fn kept_down(&self) -> Option<State> {
        let intent = self.demand.intent();
        if self.power.failure().is_some() || self.lamp.supervisor().latched().is_some() {
            Some(State::Fault)
        } else if !intent.on || self.demand.is_stopping() {
            Some(State::Off)
        } else if self.thermal.is_overheated() {
            Some(State::Overheated)
        } else {
            intent.asleep.then_some(State::Suspended)
        }
    }

    /// The converter has failed, and waits to be started again.
    pub(super) fn is_retrying(&self) -> bool {
        self.lamp.supervisor().is_retrying(self.now)
    }

    pub(super) fn must_be_dark(&self) -> bool {
        self.kept_down().is_some() || self.is_retrying()
    }

    pub(super) fn goal(&self) -> Goal {
        Goal {
            panel: self.kept_down().is_none(),
            light: !self.is_retrying(),
            pins: self.wanted_pins(),
            stale: self.watch.is_stale(),
            hold: self.bus.is_held(),
            shared: self.screen.is_shut_out() || self.screen.is_leased(),
        }
    }

    pub(super) fn wanted_pins(&self) -> Signals {
        let panel = &self.setup.panel;
        let high = |active: Option<Level>, on: bool| active.is_some_and(|a| a.is_high() == on);
        let mut pins = Signals::NONE;
        pins.set(Signal::Sellvds, high(self.link.sellvds, true));
        if !self.setup.kernel_vcc() {
            let select = panel.stereo.as_ref().map(|stereo| stereo.select);
            pins.set(Signal::Mode3d, high(select, self.link.stereo));
        } else if !self.only_we_can_commit() {
            // Whoever can commit can cut the kernel's VCC under a pin that is high.
            return pins;
        }
        pins.set(Signal::Wp, high(panel.pins.wp, self.bus.is_protected()));
        pins.set(Signal::I2cEnable, high(panel.pins.i2c_enable, self.bus.is_held()));
        pins.set(Signal::Aging, high(panel.pins.aging, self.demand.intent().aging));
        pins
    }

    /// We are master, mean to stay so, and have leased nothing.
    fn only_we_can_commit(&self) -> bool {
        let keeping = !self.setup.hands_over() || self.bus.is_held() || self.demand.intent().aging;
        keeping && self.screen.is_master() && !self.screen.has_lessee()
    }

    /// The link runs, and nothing is about to stop it for another mode.
    pub(super) fn link_is_steady(&self) -> bool {
        let is_changing = self.watch.is_stale() || self.power.planner().is_switching();
        self.power.is_steadily_high(Signal::Lvds) && !is_changing
    }

    /// Since when the link and every rail and pin that it needs have been up, while all are to stay.
    pub(super) fn panel_steady_since(&self) -> Option<Time> {
        self.link_is_steady().then(|| self.power.planner().panel_up_since(&self.goal()))?
    }

    pub(super) fn is_lit(&self) -> bool {
        !self.must_be_dark() && self.converter.is_up(self) && self.link_is_steady()
    }

    /// Nothing is left to do, or nothing that another DRM master lets us do.
    pub(super) fn is_settled(&self) -> bool {
        let (power, plan) = (&self.power, self.power.plan());
        let only_the_link = match plan {
            Plan::Done => return self.converter.is_settled(self) && !self.eye_is_unparked(),
            Plan::Step { change, .. } => change.signal == Signal::Lvds,
            Plan::Blocked(signal) => signal == Signal::Lvds,
        };
        if !(only_the_link && self.screen.is_surely_shut_out()) {
            return false;
        }
        let is_dark = power.rules().light.is_none_or(|light| !power.may_be_high(light));
        let is_down = !Signal::CONVERTER.into_iter().any(|signal| power.may_be_high(signal));
        let is_waiting = matches!(plan, Plan::Blocked(_)) && is_dark;
        (is_down || is_waiting) && self.converter.is_settled(self)
    }

    fn eye_is_unparked(&self) -> bool {
        self.frames.eye_may_be_high() && !self.power.is_high(Signal::Lvds)
    }

    /// How long the worst of the failures that keep something up has lasted.
    pub(super) fn obstruction(&self) -> Option<Persistence> {
        let may_be_high = |signal| self.power.may_be_high(signal);
        let keeps_something_up = |device| match device {
            Device::Line(Line::Lr) => self.frames.eye_may_be_high(),
            Device::Line(line) => Signal::on(line).is_some_and(may_be_high),
            Device::Display => may_be_high(Signal::Lvds),
            Device::Dimmer => may_be_high(Signal::Pwm) || !self.converter.is_settled(self),
            Device::Probe | Device::Solver => false,
        };
        let failing = self.devices.failing().filter(|&(device, _)| keeps_something_up(device));
        failing.map(|(_, persistence)| persistence).chain(self.devices.stalls()).max()
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.obstruction() >= Some(Persistence::Stuck)
    }
}
