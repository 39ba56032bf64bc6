//! Runs the drivers through a day's use, in virtual time.
//!
//! Each function follows the kernel's function that its comment names.

use std::collections::BTreeMap;

use super::drivers::{
    BacklightDriver, Control, Drivers, PanelKind, Regulator, SimpleDelays, VendorDelays,
};
use super::waits::{Timeline, Wait};
use crate::circuit::PwmRest;
use crate::quirks::Quirk;
use paneld_model::sequence::{Edge, Signal};
use paneld_model::units::{Span, Time};

/// Stands for the time from the drivers' probe to the first modeset, which has no bound.
const BOOT: Span = Span::from_secs(2);
/// How long the panel stays lit between requests.
const REST: Span = Span::from_secs(2);
/// `panel-simple` leaves the supply to runtime power management, with this delay. Its timer may
/// run a quarter over.
const AUTOSUSPEND: Span = Span::from_secs(1);
/// The checker tells the order of two edges by their times, so no two share one.
const STEP: Span = Span::from_ns(1);

/// How long the things take that the tree does not fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// No time at all, which is the worst for a minimum.
    Fastest,
    /// The link takes its usual time to start and stop.
    Usual,
    /// Every timer is also as late as the kernel allows.
    Slowest,
}

/// Lights the panel and blanks it, and does both again at once, as a change of mode does. While it
/// is lit the second time, the brightness goes to 0 and straight back.
pub fn run(drivers: &Drivers, pace: Pace) -> Timeline<'_> {
    let mut kernel = Kernel::new(drivers, pace);
    kernel.boot();
    kernel.switch_on();
    kernel.pass(REST);
    kernel.switch_off();
    kernel.switch_on();
    kernel.pass(REST);
    kernel.darken();
    kernel.light();
    kernel.pass(REST);
    kernel.switch_off();
    kernel.pass(REST);
    kernel.timeline
}

/// The four steps of one cycle, each with its edges and its length, timed from its own start.
pub fn steps(drivers: &Drivers) -> [(Vec<Edge>, Span); 4] {
    let mut kernel = Kernel::new(drivers, Pace::Fastest);
    [Kernel::start, Kernel::light, Kernel::darken, Kernel::stop].map(|step| {
        kernel.timeline.end = Time::ZERO;
        step(&mut kernel);
        (std::mem::take(&mut kernel.timeline.edges), kernel.now() - Time::ZERO)
    })
}

struct Kernel<'a> {
    drivers: &'a Drivers,
    pace: Pace,
    timeline: Timeline<'a>,
    /// By node, since the panel and its backlight may share one.
    regulators: BTreeMap<&'a str, RegulatorState>,
    unprepared: Option<Time>,
    pwm_runs: bool,
}

#[derive(Clone, Copy, Default)]
struct RegulatorState {
    users: u32,
    on: bool,
    last_off: Option<Time>,
}

impl<'a> Kernel<'a> {
    fn new(drivers: &'a Drivers, pace: Pace) -> Self {
        Self {
            drivers,
            pace,
            timeline: Timeline { edges: Vec::new(), waits: Vec::new(), end: Time::ZERO },
            regulators: BTreeMap::new(),
            unprepared: None,
            pwm_runs: false,
        }
    }

    fn boot(&mut self) {
        let drivers = self.drivers;
        drivers.hogged.iter().for_each(|&(signal, _)| self.set(Some(signal), true));
        if drivers.pwm_rest == PwmRest::Full && drivers.backlight.is_some() {
            self.run_pwm(true);
        }
        for chain in [&drivers.panel.supply[..], drivers.backlight_supply()] {
            for regulator in chain.iter().rev() {
                let early = matches!(regulator.control, Control::BootOn | Control::Held { .. });
                if early && !std::mem::replace(&mut self.state(regulator).on, true) {
                    self.set(regulator.signal, true);
                }
            }
        }
        if !self.timeline.edges.is_empty() {
            self.pass(BOOT);
        }
    }

    /// `drm_panel_prepare`, the transmitter, and `drm_panel_enable`.
    fn switch_on(&mut self) {
        self.start();
        self.light();
    }

    fn start(&mut self) {
        let (panel, link) = (&self.drivers.panel, self.drivers.link);
        if link.starts_early {
            self.set(Some(Signal::Lvds), true);
        }
        if let Some(since) = self.unprepared {
            self.simple_wait(|delays| delays.unprepare, since);
        }
        self.enable(&panel.supply);
        self.set(panel.enable, true);
        self.simple_wait(|delays| delays.prepare, self.now());
        self.vendor_wait("prepare-delay-ms", |delays| delays.prepare);
        if let PanelKind::Vendor(delays) = panel.kind {
            self.pass(delays.reset);
        }
        if !link.starts_early {
            self.pass(link.start_delay);
            self.pass_link_delay();
            self.start_phys();
            self.set(Some(Signal::Lvds), true);
        }
        self.simple_wait(|delays| delays.enable, self.now());
        self.vendor_wait("enable-delay-ms", |delays| delays.enable);
    }

    /// `drm_panel_disable`, the transmitter, and `drm_panel_unprepare`.
    fn switch_off(&mut self) {
        self.darken();
        self.stop();
    }

    fn stop(&mut self) {
        let panel = &self.drivers.panel;
        let autosuspends =
            matches!(panel.kind, PanelKind::Simple(_)) && !self.has(Quirk::SimpleStopsAtOnce);
        let stops_last = self.drivers.link.stops_late && !autosuspends;
        self.simple_wait(|delays| delays.disable, self.now());
        self.vendor_wait("disable-delay-ms", |delays| delays.disable);
        if !stops_last {
            self.set(Some(Signal::Lvds), false);
            self.pass_link_delay();
        }
        if autosuspends {
            self.note(Wait::Simple(AUTOSUSPEND));
            self.sleep(AUTOSUSPEND, AUTOSUSPEND / 4);
        }
        self.set(panel.enable, false);
        self.disable(&panel.supply);
        self.unprepared = Some(self.now());
        self.vendor_wait("unprepare-delay-ms", |delays| delays.unprepare);
        if stops_last {
            self.pass_link_delay();
            self.set(Some(Signal::Lvds), false);
        }
    }

    /// A backlight's `update_status`, with a brightness above 0.
    fn light(&mut self) {
        match &self.drivers.backlight {
            Some(BacklightDriver::Pwm { node, supply, enable, on_delay, .. }) => {
                if self.has(Quirk::OlderBacklight) {
                    self.enable(supply);
                    self.run_pwm(true);
                } else {
                    self.run_pwm(true);
                    self.enable(supply);
                }
                self.note(Wait::Property(node, "post-pwm-on-delay-ms", *on_delay));
                self.msleep(*on_delay);
                self.set(*enable, true);
            }
            Some(BacklightDriver::Gpio { enable, .. }) => self.set(*enable, true),
            Some(BacklightDriver::Unknown) => self.note(Wait::Unknown),
            None => {}
        }
    }

    /// The same, with a brightness of 0.
    fn darken(&mut self) {
        match &self.drivers.backlight {
            Some(BacklightDriver::Pwm { node, supply, enable, off_delay, .. }) => {
                self.set(*enable, false);
                self.note(Wait::Property(node, "pwm-off-delay-ms", *off_delay));
                self.msleep(*off_delay);
                if self.has(Quirk::OlderBacklight) {
                    self.run_pwm(false);
                    self.disable(supply);
                } else {
                    self.disable(supply);
                    self.run_pwm(false);
                }
            }
            Some(BacklightDriver::Gpio { enable, .. }) => self.set(*enable, false),
            Some(BacklightDriver::Unknown) => self.note(Wait::Unknown),
            None => {}
        }
    }

    fn run_pwm(&mut self, on: bool) {
        let on = on || self.drivers.pwm_rest != PwmRest::Off;
        if std::mem::replace(&mut self.pwm_runs, on) != on {
            self.set(Some(Signal::Pwm), on);
        }
    }

    /// `_regulator_enable`
    fn enable(&mut self, chain: &'a [Regulator]) {
        let Some((regulator, parents)) = chain.split_first() else { return };
        let before = *self.state(regulator);
        *self.state(regulator) = RegulatorState { users: before.users + 1, on: true, ..before };
        if before.users > 0 {
            return;
        }
        self.enable(parents);
        match regulator.control {
            Control::Unknown => self.note(Wait::Unknown),
            Control::Switched | Control::BootOn if !before.on => {
                if !self.has(Quirk::NoOffOnDelay) {
                    self.note(Wait::OffOn(regulator));
                    let left = before.last_off.map(|at| at + regulator.off_on - self.now());
                    self.regulator_sleep(left.unwrap_or_default());
                }
                self.set(regulator.signal, true);
                self.note(Wait::Startup(regulator));
                self.regulator_sleep(regulator.startup);
            }
            _ => {}
        }
    }

    /// `_regulator_disable`
    fn disable(&mut self, chain: &'a [Regulator]) {
        let Some((regulator, parents)) = chain.split_first() else { return };
        self.state(regulator).users -= 1;
        if self.state(regulator).users > 0 {
            return;
        }
        match regulator.control {
            Control::Unknown => self.note(Wait::Unknown),
            Control::Switched | Control::BootOn => {
                self.set(regulator.signal, false);
                let last_off = Some(self.now());
                *self.state(regulator) = RegulatorState { users: 0, on: false, last_off };
            }
            Control::Held { .. } | Control::Wire => {}
        }
        self.disable(parents);
    }

    /// One of `panel-simple`'s waits, counted from `since`.
    fn simple_wait(&mut self, pick: fn(SimpleDelays) -> Span, since: Time) {
        if let PanelKind::Simple(delays) = self.drivers.panel.kind {
            let length = since + pick(delays) - self.now();
            self.note(Wait::Simple(length));
            self.msleep(length);
        }
    }

    /// Rockchip's `panel_simple_msleep`, which takes a precise timer.
    fn vendor_wait(&mut self, property: &'static str, pick: fn(VendorDelays) -> Span) {
        let panel = &self.drivers.panel;
        if let PanelKind::Vendor(delays) = panel.kind {
            self.note(Wait::Property(&panel.node, property, pick(delays)));
            self.sleep(pick(delays), Span::from_us(100));
        }
    }

    /// No minimum counts on these sleeps: nothing says that a PHY is silent during its own.
    fn start_phys(&mut self) {
        let (length, overrun) = self.drivers.link.phys;
        if length > Span::ZERO && self.pace != Pace::Fastest {
            self.note(Wait::Phys);
            self.sleep(length, overrun);
        }
    }

    /// `_regulator_delay_helper`, which takes a precise timer for a short wait.
    fn regulator_sleep(&mut self, length: Span) {
        match length < Span::from_ms(20) {
            true => self.sleep(length, Span::from_us(100)),
            false => self.msleep(length),
        }
    }

    /// A tick is 10 ms at most, and `msleep` may run two over. From 63 ticks on, the timer wheel
    /// also rounds up by as much as an eighth.
    fn msleep(&mut self, length: Span) {
        let wheel = if length < Span::from_ms(63) { Span::ZERO } else { length / 8 };
        self.sleep(length, Span::from_ms(20) + wheel);
    }

    fn sleep(&mut self, length: Span, slack: Span) {
        if length > Span::ZERO {
            self.pass(if self.pace == Pace::Slowest { length + slack } else { length });
        }
    }

    fn pass_link_delay(&mut self) {
        if self.pace != Pace::Fastest {
            self.pass(self.drivers.link.delay);
        }
    }

    fn set(&mut self, signal: Option<Signal>, high: bool) {
        if let Some(signal) = signal {
            self.timeline.edges.push(signal.to(high).at(self.now()));
            self.pass(STEP);
        }
    }

    fn note(&mut self, wait: Wait<'a>) {
        self.timeline.waits.push((self.now(), wait));
        self.pass(STEP);
    }

    fn pass(&mut self, length: Span) {
        self.timeline.end += length;
    }

    fn has(&self, quirk: Quirk) -> bool {
        quirk.is_in(self.drivers.linux)
    }

    fn now(&self) -> Time {
        self.timeline.end
    }

    fn state(&mut self, regulator: &'a Regulator) -> &mut RegulatorState {
        self.regulators.entry(&regulator.node).or_default()
    }
}
