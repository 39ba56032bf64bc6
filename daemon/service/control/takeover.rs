//! Starting from whatever the hardware is doing, and leaving the means for the next process to.

use std::collections::BTreeMap;
use std::sync::Arc;

use paneld_model::mode::Mode;
use paneld_model::profile::{self, Setup};
use paneld_model::sequence::{Edge, Planner, Rules, Signal, Signals};
use paneld_model::units::{Percent, Span, Time};

use super::converter::Converter;
use super::machines::cutoff::Cutoff;
use super::machines::demand::Demand;
use super::machines::dimmer::Dimmer;
use super::machines::frames::Frames;
use super::machines::heat::Thermal;
use super::machines::lamp::Lamp;
use super::machines::link::LinkWatch;
use super::machines::power::Power;
use super::machines::screen::Screen;
use super::messages::{BacklightState, Cause, Exit, News, Problem, Solution, View};
use super::state::Core;
use crate::service::record::{Intent, Record};
use crate::service::refusal::Refusal;
use crate::service::saved::Saved;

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
    pub backlight: Option<BacklightState>,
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
        let hours = unfinished.map_or(start.saved.lit_hours, |record| record.lit_hours);
        let supervisor = resumed.map(|record| record.supervisor.clone()).unwrap_or_default();
        let mut core = Self {
            converter: Converter::of(&setup),
            announced: None,
            demand: Demand::new(Intent { rate, stereo, ..intent }),
            cutoff: Cutoff::new(&rules),
            power: recall(&setup, rules, planner, &survey, &start.past),
            screen: Screen::new(survey.is_master, survey.view.clone(), now),
            watch: LinkWatch::new(survey.running, now),
            lamp: Lamp::new(supervisor, survey.status_wakes, hours),
            dimmer: Dimmer::new(chosen.map(Percent), setup.config.brightness.default),
            saving: Default::default(),
            thermal: Thermal::new(resumed.is_some_and(|record| record.overheated), &setup, now),
            bus: Default::default(),
            frames: Frames::new(survey.eye_is_high),
            relink: Default::default(),
            waiters: Default::default(),
            devices: Default::default(),
            outbox: Default::default(),
            setup,
            link,
            now,
        };
        core.outbox.record();
        if !survey.view.master_is_enforced {
            core.outbox.tell(News::MasterNotEnforced);
        }
        if chosen != start.saved.brightness {
            core.saving.changed(now);
        }
        if let Some(record) = record {
            core.catch_up(record, &survey.high);
        }
        if let (Converter::Kernel, Some(device)) = (core.converter, survey.backlight) {
            core.adopt_backlight(device, record, resumed.is_some());
        }
        let link_up = |edge: &Edge| edge.change == Signal::Lvds.up();
        let was_followed = record.is_some_and(|r| r.edges.iter().any(link_up) && !r.bus_job_owed);
        core.adopt(resumed.is_some(), !was_followed);
        Ok(core)
    }

    /// Notes the edges that happened while no daemon ran.
    fn catch_up(&mut self, record: &Record, high: &Signals) {
        self.power.blame(Cause::NotRunning);
        let signals = self.power.rules().signals.clone();
        let falls = signals.iter().rev().filter(|&signal| !high.contains(signal)).map(Signal::down);
        for level in falls.chain(high.iter().map(Signal::up)) {
            if self.power.is_high(level.signal) != level.high {
                self.note(level.between(record.written, self.now));
            } else if record.was_moving(level.signal) && !level.high {
                // It may have risen, and been driven low again since.
                self.power.assume(level.at(self.now));
            }
        }
    }

    /// Whoever set the backlight device last in this boot has the last word. After a boot our saved
    /// brightness goes first, which is what `systemd-backlight` restores too, since we follow every
    /// write to the device.
    fn adopt_backlight(&mut self, device: BacklightState, record: Option<&Record>, resumed: bool) {
        let Some(level) = self.intensity_of_device(device) else { return };
        let has_last_word = record.is_some() || self.dimmer.chosen().is_none();
        let is_ours = (level.brightness.0 - self.dimmer.fade().target().0).abs() < 1.0;
        let may_be_dimmed_for_heat = resumed && self.setup.config.temperature.is_some();
        if has_last_word && !is_ours && !may_be_dimmed_for_heat {
            self.choose_brightness(level.brightness, Span::ZERO);
        }
        if device.powered && self.power.is_high(Signal::Lvds) {
            let since = match record {
                Some(record) if resumed => record.written,
                _ => self.now,
            };
            self.dimmer.adopt(level, since);
        }
    }

    /// `fresh`: if the panel is powered, no daemon has followed its power-up through. The bootloader
    /// or another program lit it, or our predecessor died too soon after.
    fn adopt(&mut self, resumed: bool, fresh: bool) {
        // A start that was cut short has missed its window by now, or soon would.
        self.power.abandon();
        let Some(running) = self.watch.running() else { return };
        if self.power.rules().signals.contains(Signal::Vcc) && !self.power.is_high(Signal::Vcc) {
            return;
        }
        if fresh {
            self.powered_up();
        }
        if self.converter.is_found_lit(self) {
            self.demand.adopt(resumed);
            if !fresh {
                self.screen.hand_over();
            }
        }
        if let Some(news) = self.illegal_mode(false) {
            self.outbox.tell(news);
            if !self.screen.is_leased() {
                self.watch.owe_picture();
            }
        } else if running != self.link.mode {
            self.outbox.tell(News::AdoptedMode { running, ours: self.link.mode });
        }
    }

    pub fn record(&self, now: Time) -> Record {
        let planner = self.power.planner();
        let moving: Vec<Signal> = planner.moving().map(|change| change.signal).collect();
        Record {
            written: now,
            edges: planner.edges(),
            pending: moving.first().copied(),
            also_pending: moving.get(1..).unwrap_or_default().to_vec(),
            stopped: matches!(self.finished(), Some((Exit::Stop, None))),
            bus_job_owed: self.bus.is_expected(),
            intent: self.demand.intent().clone(),
            supervisor: self.lamp.supervisor().clone(),
            overheated: self.thermal.is_overheated(),
            brightness: self.saved(now).brightness,
            lit_hours: self.converter.hours_to_record(self, now),
        }
    }

    pub fn saved(&self, now: Time) -> Saved {
        let brightness = self.dimmer.chosen().map(|chosen| chosen.0);
        Saved { brightness, lit_hours: self.lamp.hours_at(now) }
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
        level.at(match survey.low_since.get(&signal) {
            _ if is_guarded => Time::ZERO - Span::from_secs(3600),
            Some(&since) if is_at_rest => since,
            _ => survey.now,
        })
    });
    let mut guesses: Vec<Edge> = guesses.collect();
    guesses.sort_by_key(|edge| edge.change.high);
    let mut edges = [seen.clone(), guesses].concat();
    edges.sort_by_key(|edge| edge.latest);
    edges.into_iter().for_each(|edge| planner.apply(edge));
    // A guess is safe to wait by, but no measurement. The checker gets only what was seen.
    Power::new(rules, planner, &seen)
}
