//! All that a user, another program or the world may do to a running daemon, drawn at random.

use paneld_model::sequence::Signal;
use paneld_model::units::{Frequency, Percent};
use proptest::prelude::*;
use serde_json::json;
use tokio::sync::oneshot::error::TryRecvError;

use super::*;
use crate::hardware::sim::Fate;
use crate::service::control::{Brightness, StereoRequest, Ticket};

#[derive(Clone, Debug)]
pub(super) enum Act {
    On,
    Off,
    Dim(u8, u16),
    Rate(u8),
    Stereo {
        on: bool,
        live: bool,
    },
    Aging(bool),
    Pattern,
    /// One of `Bench::variants`.
    Reload(usize),
    /// A job that takes the bus and releases WP, and ends only when the next one of these comes.
    Bus(bool),
    /// A job that takes the picture, the duty and the bus, and gives way when it is recalled.
    Tune,
    Sleep(bool),
    ConverterFault(bool),
    Heat(u8),
    Compositor(bool),
    Clear,
    Crash,
}

impl Act {
    pub fn takes_bus(&self) -> bool {
        matches!(self, Self::Bus(true) | Self::Tune)
    }
}

pub(super) fn act() -> impl Strategy<Value = (Act, Span)> {
    use proptest::bool::weighted;
    let act = prop_oneof![
        8 => Just(Act::On),
        4 => Just(Act::Off),
        2 => (0..=100u8, 0..400u16).prop_map(|(level, fade)| Act::Dim(level, fade)),
        1 => prop::sample::select(vec![48, 50, 55, 60, 100]).prop_map(Act::Rate),
        2 => any::<(bool, bool)>().prop_map(|(on, live)| Act::Stereo { on, live }),
        1 => any::<bool>().prop_map(Act::Aging),
        1 => Just(Act::Pattern),
        2 => (0..12usize).prop_map(Act::Reload),
        3 => weighted(0.4).prop_map(Act::Bus),
        1 => Just(Act::Tune),
        1 => weighted(0.3).prop_map(Act::Sleep),
        2 => weighted(0.3).prop_map(Act::ConverterFault),
        1 => (20..56u8).prop_map(Act::Heat),
        2 => weighted(0.3).prop_map(Act::Compositor),
        1 => Just(Act::Clear),
        1 => Just(Act::Crash),
    ];
    // Pauses on every scale, so that commands land inside T2 as well as inside T5.
    let pause_us = prop_oneof![Just(0), 0..30_000i64, 0..600_000i64, 0..1_800_000i64];
    (act, pause_us.prop_map(Span::from_us))
}

/// An I2C job.
pub(super) struct Holder {
    ticket: Ticket,
    is_tuning: bool,
    stage: Stage,
}

enum Stage {
    Asking(Pending),
    ReleasingWp(Pending),
    Working,
}

/// A setup, and others that a reload can change it to and that keep its rules.
pub(super) fn variants_of(setup: &Arc<Setup>) -> Vec<Arc<Setup>> {
    let edits = [
        ("config", "rate", json!("50 Hz")),
        (
            "panel",
            "pins",
            json!({ "i2c": true, "wp": "low", "i2c_enable": "low", "aging": "high" }),
        ),
    ];
    let edited = edits.into_iter().map(|(file, key, value)| {
        let mut files = setup.to_json();
        match (&mut files[file][key], value) {
            (serde_json::Value::Object(pins), value) => {
                pins.iter_mut().for_each(|(pin, level)| *level = value[pin].clone());
            }
            (old, value) => *old = value,
        }
        Arc::new(Setup::from_json(&files).unwrap_or_else(|error| panic!("{error}")))
    });
    [setup.clone()].into_iter().chain(edited).collect()
}

impl Bench {
    pub(super) fn act(&mut self, (act, pause): &(Act, Span)) {
        match *act {
            Act::On => drop(self.tell(Command::On)),
            Act::Off => drop(self.tell(Command::Off { partly: true })),
            Act::Dim(level, fade) => {
                let (level, fade) = (Brightness::To(Percent(level.into())), Some(ms(fade.into())));
                self.expect(Command::Brightness { request: level, fade });
            }
            Act::Rate(hz) => self.expect(Command::Rate(Frequency::from_hz(hz.into()))),
            Act::Stereo { on, live } => {
                let request =
                    StereoRequest { on: Some(on), live: Some(live), ..Default::default() };
                self.expect(Command::Stereo(request));
            }
            Act::Aging(on) => self.expect(Command::Aging(on)),
            Act::Pattern => self.expect(Command::ShowPicture { two_pictures: false }),
            Act::Reload(which) => {
                if self.variants.is_empty() {
                    self.variants = variants_of(&self.setup);
                }
                self.expect(Command::Reload(self.variants[which % self.variants.len()].clone()));
            }
            Act::Bus(false) => self.end_job(),
            Act::Bus(true) => self.begin_job(false),
            Act::Tune => self.begin_job(true),
            Act::Sleep(true) => drop(self.tell(Command::Suspend)),
            Act::Sleep(false) => drop(self.tell(Command::Resume)),
            Act::ConverterFault(fault) => self.board.set_converter_fault(fault),
            Act::Heat(degrees) => self.sense(Ok(Celsius(degrees.into()))),
            Act::Compositor(present) => {
                self.board.set_other_master(present && self.setup.kernel_vcc());
            }
            Act::Clear => drop(self.tell(Command::Clear)),
            Act::Crash => {
                (self.holder, self.setup) = (None, self.core().setup.clone());
                self.crash(Span::ZERO);
            }
        }
        self.run_for(*pause);
        let edges = self.new_edges();
        self.tend_job(&edges);
        self.expected.retain_mut(|(_, it)| matches!(it.try_recv(), Err(TryRecvError::Empty)));
        let lowest = self.setup.backlight().unwrap().lowest_duty;
        assert!(self.board.duty_now().is_none_or(|duty| duty >= lowest));
    }

    /// Gives a command that must be answered by the time that `assert_recovers` ends.
    fn expect(&mut self, command: Command) {
        let (kind, pending) = (std::mem::discriminant(&command), self.tell(command));
        self.expected.push((kind, pending));
    }

    fn begin_job(&mut self, is_tuning: bool) {
        self.end_job();
        if is_tuning {
            self.expect(Command::ShowPicture { two_pictures: false });
            self.expect(Command::HoldFullDuty(true));
        }
        let ticket = Ticket::default();
        let stage = Stage::Asking(self.tell(Command::HoldBus(ticket.clone())));
        self.holder = Some(Holder { ticket, is_tuning, stage });
    }

    fn end_job(&mut self) {
        let Some(Holder { ticket, is_tuning, stage }) = self.holder.take() else { return };
        drop(stage);
        self.tell(Command::ReleaseBus(ticket));
        if is_tuning {
            self.expect(Command::HoldFullDuty(false));
            self.expect(Command::ShowPicture { two_pictures: false });
        }
    }

    /// Takes the job a step on, and requires that nothing which it relies on has moved under it.
    fn tend_job(&mut self, edges: &[Change]) {
        let Some(mut holder) = self.holder.take() else { return };
        let ticket = holder.ticket.clone();
        let answered = match &mut holder.stage {
            Stage::Asking(pending) | Stage::ReleasingWp(pending) => answer(pending),
            Stage::Working => None,
        };
        match (&holder.stage, &answered) {
            (Stage::Asking(_), Some(Ok(()))) => {
                self.assert_panel_is_whole();
                if holder.is_tuning {
                    self.tell(Command::BeginTuning(ticket.clone()));
                }
                let release = Command::WriteProtection { ticket, protected: false };
                holder.stage = Stage::ReleasingWp(self.tell(release));
            }
            (Stage::ReleasingWp(_), Some(Ok(()))) => holder.stage = Stage::Working,
            (Stage::Working, _) => {
                self.assert_panel_is_whole();
                let is_relied_on = |signal: Signal| {
                    [Signal::Vcc, Signal::Lvds, Signal::Wp, Signal::I2cEnable].contains(&signal)
                };
                assert!(
                    !edges.iter().any(|edge| is_relied_on(edge.signal)),
                    "under a job: {edges:?}"
                );
            }
            _ => {}
        }
        let gives_way = holder.is_tuning && holder.ticket.is_recalled();
        self.holder = Some(holder);
        if gives_way || matches!(answered, Some(Err(_))) {
            self.end_job();
        }
    }

    /// Every rail and pin is up that a job on a steady panel keeps up through an `off`.
    fn assert_panel_is_whole(&mut self) {
        if self.held_up.is_none() {
            let mut model = Self::of(self.setup.clone());
            model.on().unwrap();
            model.run_for(ms(5000));
            model.ask(Command::HoldBus(Ticket::default())).unwrap();
            let _off = model.tell(Command::Off { partly: true });
            model.run_for(ms(5000));
            let is_own = |signal: &Signal| signal.is_declared() || *signal == Signal::Vcc;
            let up = model.signals.iter().filter(is_own).filter(|&it| model.board.is_high(it));
            self.held_up = Some(up.collect());
        }
        for signal in self.held_up.iter().flat_map(Signals::iter) {
            assert!(self.board.is_high(signal), "the bus is held with {signal} down");
        }
    }

    /// With every disturbance gone, the panel lights and then goes down, and nobody still waits.
    pub(super) fn assert_recovers(&mut self) {
        self.board.set_fates(|_| Fate::default());
        let calm = [
            Act::Bus(false),
            Act::Compositor(false),
            Act::ConverterFault(false),
            Act::Heat(20),
            Act::Sleep(false),
            Act::Clear,
        ];
        calm.into_iter().for_each(|act| self.act(&(act, ms(1500))));
        self.on().unwrap();
        self.act(&(Act::On, ms(10_000)));
        assert!(self.board.is_high(Signal::Blon));
        assert!(self.expected.is_empty(), "never answered: {:?}", self.expected);
        self.off().unwrap();
        assert!(self.signals.iter().all(|signal| !self.board.is_high(signal)));
    }
}
