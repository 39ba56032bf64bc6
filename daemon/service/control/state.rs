//! The core's machines, and the facts that follow from several of them.

use std::sync::Arc;

use super::machines::bus::Bus;
use super::machines::devices::Devices;
use super::machines::frames::Frames;
use super::machines::heat::Thermal;
use super::machines::lamp::Lamp;
use super::machines::outbox::Outbox;
use super::machines::power::Power;
use super::machines::relink::Relink;
use super::machines::screen::{Screen, Tenancy};
use super::machines::waiters::Waiters;
use super::talk::{Device, Exit, Job, Persistence, Setting};
use crate::service::reason::Reason;
use crate::service::record::Intent;
use crate::service::status::State;
use paneld_model::mode::Link;
use paneld_model::profile::{Level, Line, Setup};
use paneld_model::sequence::{Goal, Plan, Signal, Signals};
use paneld_model::units::Time;

pub struct Core {
    pub(super) setup: Arc<Setup>,
    /// The time of the input that is being taken, or of the last.
    pub(super) now: Time,
    pub(super) intent: Intent,
    /// The link that `intent` calls for.
    pub(super) link: Link,
    pub(super) exit: Option<Exit>,
    /// Why the panel is going or staying where it is, when nothing graver explains it.
    pub(super) reason: Reason,
    pub(super) announced: Option<State>,

    pub(super) power: Power,
    pub(super) screen: Screen,
    pub(super) lamp: Lamp,
    pub(super) thermal: Thermal,
    pub(super) bus: Bus,
    pub(super) frames: Frames,
    pub(super) relink: Relink,
    pub(super) waiters: Waiters,
    pub(super) devices: Devices,
    pub(super) outbox: Outbox,
}

impl Core {
    pub(super) fn is_high(&self, signal: Signal) -> bool {
        self.power.is_high(signal)
    }

    pub(super) fn give(&mut self, job: Job) {
        self.devices.start(job.device());
        self.outbox.give(job);
    }

    /// The state that the panel is kept down in, if it is.
    pub(super) fn kept_down(&self) -> Option<State> {
        if self.power.failure.is_some() || self.lamp.supervisor.latched().is_some() {
            Some(State::Fault)
        } else if !self.intent.on || self.exit == Some(Exit::Stop) {
            Some(State::Off)
        } else if self.thermal.is_overheated() {
            Some(State::Overheated)
        } else {
            self.intent.asleep.then_some(State::Suspended)
        }
    }

    /// The converter has failed, and waits to be started again.
    pub(super) fn is_retrying(&self) -> bool {
        self.lamp.supervisor.retry_at(self.now).is_some()
    }

    pub(super) fn goal(&self) -> Goal {
        Goal {
            panel: self.kept_down().is_none(),
            light: !self.is_retrying(),
            pins: self.wanted_pins(),
            stale: self.screen.is_stale(),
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
        pins.set(Signal::Aging, high(panel.pins.aging, self.intent.aging));
        pins
    }

    /// We are master, mean to stay so, and have leased nothing.
    fn only_we_can_commit(&self) -> bool {
        let keeping = !self.setup.hands_over() || self.bus.is_held() || self.intent.aging;
        keeping && self.screen.is_master() && self.screen.tenancy == Tenancy::None
    }

    pub(super) fn may_be_high(&self, signal: Signal) -> bool {
        self.is_high(signal) || self.power.is_moving(signal)
    }

    pub(super) fn any_auxiliary_is_up(&self) -> bool {
        Signal::AUXILIARY.into_iter().any(|pin| self.may_be_high(pin))
    }

    /// The link runs, and nothing is about to stop it for another mode.
    pub(super) fn link_is_steady(&self) -> bool {
        let is_changing = self.screen.is_stale() || self.power.planner.is_switching();
        self.is_high(Signal::Lvds) && !self.power.is_moving(Signal::Lvds) && !is_changing
    }

    pub(super) fn is_lit(&self) -> bool {
        let is_steady = |signal| self.is_high(signal) && !self.power.is_moving(signal);
        let lamp = match self.setup.kernel_converter() {
            true => {
                matches!(self.lamp.applied, Some(Setting::Run(_))) || self.lamp.is_extinguished()
            }
            false => self.power.rules.light.is_none_or(is_steady),
        };
        lamp && self.link_is_steady() && self.kept_down().is_none() && !self.is_retrying()
    }

    /// Nothing is left to do, or nothing that another DRM master lets us do.
    pub(super) fn is_settled(&self) -> bool {
        let only_the_link = match self.power.plan {
            Plan::Done => return self.dimmer_is_settled() && !self.frames_are_unparked(),
            Plan::Step { change, .. } => change.signal == Signal::Lvds,
            Plan::Blocked(signal) => signal == Signal::Lvds,
        };
        let is_dark = self.power.rules.light.is_none_or(|light| !self.may_be_high(light));
        let is_down = !Signal::CONVERTER.into_iter().any(|signal| self.may_be_high(signal));
        let is_waiting = matches!(self.power.plan, Plan::Blocked(_)) && is_dark;
        only_the_link
            && self.screen.is_surely_shut_out()
            && (is_down || is_waiting)
            && self.dimmer_is_settled()
    }

    fn frames_are_unparked(&self) -> bool {
        self.frames.raised && !self.is_high(Signal::Lvds)
    }

    /// How long the worst of the failures that keep something up has lasted.
    pub(super) fn obstruction(&self) -> Option<Persistence> {
        let keeps_something_up = |device| match device {
            Device::Line(Line::Lr) => self.frames.raised,
            Device::Line(line) => Signal::on(line).is_some_and(|signal| self.may_be_high(signal)),
            Device::Display => self.may_be_high(Signal::Lvds),
            Device::Dimmer => self.may_be_high(Signal::Pwm) || !self.dimmer_is_settled(),
            Device::Solver => false,
        };
        let failing = self.devices.failing().filter(|&(device, _)| keeps_something_up(device));
        failing.map(|(_, persistence)| persistence).chain(self.devices.stalls()).max()
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.obstruction() >= Some(Persistence::Stuck)
    }
}
