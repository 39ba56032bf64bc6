//! Starting from whatever the hardware is doing, and leaving the means for the next process to.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::machines::heat::{Air, Thermal};
use super::machines::lamp::{Dimming, Lamp};
use super::machines::power::Power;
use super::machines::screen::{Custody, Screen, Upkeep};
use super::state::Core;
use super::talk::{Cause, Exit, News, Problem, Reading, Setting, Solution, View};
use crate::service::reason::Reason;
use crate::service::record::{Intent, Record};
use crate::service::refusal::Refusal;
use crate::service::saved::Saved;
use paneld_model::mode::Mode;
use paneld_model::profile::{self, Setup};
use paneld_model::sequence::{Edge, Planner, Rules, Signal, Signals};
use paneld_model::units::{Percent, Span, Time};

/// For a status line that has no interrupt.
const STATUS_POLL: Span = Span::from_ms(2);

/// What is known of the time before this process.
#[derive(Default)]
pub enum Past {
    /// Any edge may have just happened.
    #[default]
    Unknown,
    /// Everything has been low for a long time.
    LongOff,
    Recorded(Box<Record>),
}

#[derive(Default)]
pub struct Start {
    pub past: Past,
    /// We have our predecessor's descriptors, and so carry on its work.
    pub resumed: bool,
    pub saved: Saved,
}

/// The hardware as a new process finds it.
pub struct Survey {
    pub now: Time,
    pub high: Signals,
    /// For the lines that nothing has driven since the boot.
    pub low_since: BTreeMap<Signal, Time>,
    pub eye_is_high: bool,
    pub status_wakes: bool,
    pub is_master: bool,
    pub view: View,
    pub running: Option<Mode>,
    pub backlight: Option<Reading>,
}

impl Core {
    /// Decides nothing; the first `step` does. It runs the solver, and so is slow.
    pub fn new(setup: Arc<Setup>, survey: Survey, start: Start) -> Result<Self, Refusal> {
        let Survey { now, .. } = survey;
        let record = match &start.past {
            Past::Recorded(record) => Some(&**record),
            _ => None,
        };
        let unfinished = record.filter(|record| !record.stopped);
        let resumed = unfinished.filter(|_| start.resumed);

        let fresh = Intent { on: setup.config.start == profile::Start::On, ..Intent::default() };
        let intent = resumed.map_or(fresh, |record| record.intent.clone());
        let solve = |rate, stereo: Option<_>| {
            Problem { setup: setup.clone(), rate, stereo: stereo.into(), with_rules: true }.solve()
        };
        // The new configuration may rule out the rate that was asked of the old.
        let Solution { link, rate, stereo, rules } =
            solve(intent.rate, intent.stereo).or_else(|_| solve(None, None))?;
        let (rules, planner) = rules.expect("they were asked for");

        let chosen = unfinished.and_then(|record| record.brightness).or(start.saved.brightness);
        let mut lamp = Lamp::new(
            chosen.map_or(setup.config.brightness.default, Percent),
            if chosen.is_some() { Dimming::Chosen } else { Dimming::Default },
            unfinished.map_or(start.saved.lit_hours, |record| record.lit_hours),
        );
        lamp.supervisor = resumed.map(|record| record.supervisor.clone()).unwrap_or_default();
        lamp.status_poll = (!survey.status_wakes).then_some(STATUS_POLL);
        if chosen != start.saved.brightness {
            lamp.save_soon(now);
        }
        let is_hot = resumed.is_some_and(|record| record.overheated);
        let air = if is_hot { Air::Overheated } else { Air::Bearable };
        let mut thermal = Thermal { air, ..Thermal::default() };
        thermal.configure(&setup, now);

        let mut core = Self {
            now,
            intent: Intent { rate, stereo, ..intent },
            exit: None,
            reason: Reason::DaemonStarted,
            announced: None,
            power: recall(&setup, rules, planner, &survey, &start.past),
            screen: Screen::new(survey.is_master, survey.view.clone(), survey.running, now),
            bus: Default::default(),
            frames: Default::default(),
            relink: Default::default(),
            waiters: Default::default(),
            devices: Default::default(),
            outbox: Default::default(),
            setup,
            link,
            lamp,
            thermal,
        };
        core.outbox.record();
        core.frames.raised = survey.eye_is_high;
        if let Some(record) = record {
            core.catch_up(record, &survey.high);
        }
        if let Some(reading) = survey.backlight {
            core.adopt_backlight(reading, record, resumed.is_some());
        }
        let link_up = |edge: &Edge| edge.change == Signal::Lvds.up();
        let was_followed = record.is_some_and(|r| r.edges.iter().any(link_up) && !r.bus_job_owed);
        core.adopt(resumed.is_some(), !was_followed);
        Ok(core)
    }

    /// Notes the edges that happened while no daemon ran.
    fn catch_up(&mut self, record: &Record, high: &Signals) {
        self.power.cause = Cause::NotRunning;
        let signals = self.power.rules.signals.clone();
        let falls = signals.iter().rev().filter(|&signal| !high.contains(signal)).map(Signal::down);
        for level in falls.chain(high.iter().map(Signal::up)) {
            if self.is_high(level.signal) != level.high {
                self.note(level.between(record.written, self.now));
            } else if record.was_moving(level.signal) && !level.high {
                // It may have risen, and been driven low again since.
                self.power.planner.apply(level.at(self.now));
            }
        }
    }

    /// Whoever set the backlight device last in this boot has the last word. After a boot our saved
    /// brightness goes first, which is what `systemd-backlight` restores too, since we follow every
    /// write to the device.
    fn adopt_backlight(&mut self, reading: Reading, record: Option<&Record>, resumed: bool) {
        let Some(glow) = reading.level.map(|level| self.glow_of_level(level, reading)) else {
            return;
        };
        let is_first = record.is_none() && self.lamp.dimming == Dimming::Default;
        let is_ours = (glow.brightness.0 - self.lamp.dimmer.target().0).abs() < 1.0;
        let is_dimmed = resumed && self.setup.config.temperature.is_some();
        if self.setup.kernel_converter() && (is_first || record.is_some()) && !is_ours && !is_dimmed
        {
            self.lamp.choose(glow.brightness, Span::ZERO, self.now);
        }
        if reading.powered && self.is_high(Signal::Lvds) && self.setup.kernel_converter() {
            self.lamp.applied = Some(Setting::Run(glow));
            self.lamp.running_since = record.filter(|_| resumed).map_or(self.now, |r| r.written);
        }
    }

    /// `fresh`: if the panel is powered, no daemon has followed its power-up through. The bootloader
    /// or another program lit it, or our predecessor died too soon after.
    fn adopt(&mut self, resumed: bool, fresh: bool) {
        // A start that was cut short has missed its window by now, or soon would.
        self.power.planner.abandon();
        let powered = !self.power.rules.signals.contains(Signal::Vcc) || self.is_high(Signal::Vcc);
        let Some(running) = self.screen.running().filter(|_| powered) else { return };
        if fresh {
            self.bus.powered_up(self.now);
            self.outbox.tell(News::PoweredUp { ours: true });
        }
        let has_light = self.power.rules.light.is_some() || self.setup.kernel_converter();
        if !has_light || self.lit_since().is_some() {
            self.intent.on |= !resumed;
            self.reason = Reason::Adopted;
            if !fresh {
                self.screen.custody = Custody::HandedOver;
            }
        }
        if let Some(news) = self.illegal_mode(false) {
            self.outbox.tell(news);
            if !self.screen.is_leased() {
                self.screen.upkeep = Upkeep::Restore;
            }
        } else if running != self.link.mode {
            self.outbox.tell(News::AdoptedMode { running, ours: self.link.mode });
        }
    }

    pub fn record(&self, now: Time) -> Record {
        let moving: Vec<Signal> = self.power.planner.moving().map(|change| change.signal).collect();
        Record {
            written: now,
            edges: self.power.planner.edges(),
            pending: moving.first().copied(),
            also_pending: moving.get(1..).unwrap_or_default().to_vec(),
            stopped: matches!(self.finished(), Some((Exit::Stop, None))),
            bus_job_owed: self.bus.is_expected(),
            intent: self.intent.clone(),
            supervisor: self.lamp.supervisor.clone(),
            overheated: self.thermal.is_overheated(),
            brightness: self.saved(now).brightness,
            // The kernel's converter leaves no edge for the next process to count from.
            lit_hours: match self.setup.kernel_converter() {
                true => self.lamp.lit_hours_at(now),
                false => self.lamp.lit_hours,
            },
        }
    }

    pub fn saved(&self, now: Time) -> Saved {
        self.lamp.saved(now)
    }
}

/// The signals as the record has them. One that it lacks is taken to have just moved, unless
/// the survey shows otherwise.
fn recall(
    setup: &Setup,
    rules: Rules,
    mut planner: Planner,
    survey: &Survey,
    past: &Past,
) -> Power {
    let mut seen = match past {
        Past::LongOff => return Power::new(rules, planner, &[]),
        Past::Unknown => Vec::new(),
        Past::Recorded(record) => record.edges.clone(),
    };
    seen.retain(|edge| rules.signals.contains(edge.change.signal));
    let is_unseen = |signal: &Signal| seen.iter().all(|edge| edge.change.signal != *signal);
    // An input that is high while VCC is off feeds the T-CON through its protection diodes.
    let is_at_rest = survey.high == Signals::NONE;
    let guesses = rules.signals.iter().filter(is_unseen).map(|signal| {
        let level = signal.to(survey.high.contains(signal));
        // The kernel's regulator keeps T4 by itself, so here a guess would only cost time.
        let is_guarded = setup.kernel_vcc() && level == Signal::Lvds.down();
        let latest = survey.low_since.get(&signal).filter(|_| is_at_rest);
        let latest = latest.copied().unwrap_or(survey.now);
        level.at(if is_guarded { Time::ZERO - Span::from_secs(3600) } else { latest })
    });
    let mut guesses: Vec<Edge> = guesses.collect();
    guesses.sort_by_key(|edge| edge.change.high);
    let mut edges = [seen.clone(), guesses].concat();
    edges.sort_by_key(|edge| edge.latest);
    edges.into_iter().for_each(|edge| planner.apply(edge));
    // A guess is safe to wait by, but no measurement. The checker gets only what was seen.
    Power::new(rules, planner, &seen)
}
