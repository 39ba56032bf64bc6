//! The control loop in virtual time, judged by the checker from the simulated board's side.

mod acts;
mod backlight;
mod cutoff;
mod distrust;
mod failures;
mod kernel_converter;
mod random;
mod sequence;
mod sharing;
mod steady;
mod tables;
mod takeover;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::messages::Input;
use super::{Answer, Command, Exit, Past, Start};
use crate::hardware::sim::Timeline;
use crate::hardware::{self, Clock};
use crate::service::event::Event;
use crate::service::record::Record;
use crate::service::simulation::{Pending, Simulation};
use crate::service::status::{Miss, Status};
use crate::service::{Refusal, State};
use paneld_model::profile::{File, Setup};
use paneld_model::sequence::{Change, Checker, Edge, Report, Rule, Rules, Signals};
use paneld_model::units::{Celsius, Span, Time};

const PANELS: [&str; 5] = ["V315H3-L02", "V315B5-L08", "V370H4-LE2", "V320BK1-LS5", "V320HK2-PE1"];
const BOARDS: [&str; 2] = ["rig", "rig-gpio"];

fn ms(count: i64) -> Span {
    Span::from_ms(count)
}

/// Each of the three is a shipped file's name or nothing, then lines that change it.
fn setup(panel: &str, board: &str, config: &str) -> Arc<Setup> {
    let panel = File::parse("panel", &format!("extends: {panel}")).unwrap();
    let board = File::parse("board", &format!("extends: {board}")).unwrap();
    let config = File::parse("config", &format!("version: 1\n{config}")).unwrap();
    Arc::new(Setup::new(panel, Some(board), Some(config)).unwrap_or_else(|e| panic!("{e}")))
}

/// The answer to a command, if it has come.
fn answer(pending: &mut Pending) -> Option<Result<(), Refusal>> {
    pending.try_recv().ok().map(|answer| answer.map(drop))
}

struct Bench {
    simulation: Simulation,
    setup: Arc<Setup>,
    signals: Signals,
    judge: Checker,
    edges: Vec<Edge>,
    /// Every edge so far, for the tests that ask.
    history: Option<Vec<Edge>>,

    // The rest is for `act`.
    holder: Option<acts::Holder>,
    variants: Vec<Arc<Setup>>,
    expected: Vec<(std::mem::Discriminant<Command>, Pending)>,
    /// The signals that an I2C job keeps up.
    held_up: Option<Signals>,
}

impl Deref for Bench {
    type Target = Simulation;

    fn deref(&self) -> &Simulation {
        &self.simulation
    }
}

impl DerefMut for Bench {
    fn deref_mut(&mut self) -> &mut Simulation {
        &mut self.simulation
    }
}

impl Bench {
    fn new(panel: &str, board: &str, config: &str) -> Self {
        Self::of(setup(panel, board, config))
    }

    fn of(setup: Arc<Setup>) -> Self {
        let rules = Rules::new(&setup);
        let judge = Checker::new(&rules, &rules.signals, Signals::NONE);
        Self {
            simulation: Simulation::new(setup.clone()).unwrap(),
            setup,
            signals: rules.signals,
            judge,
            edges: Vec::new(),
            history: None,
            holder: None,
            variants: Vec::new(),
            expected: Vec::new(),
            held_up: None,
        }
    }

    /// Lit, and past the lamp's strike.
    fn lit(panel: &str, board: &str, config: &str) -> Self {
        let mut bench = Self::new(panel, board, config);
        bench.on().unwrap();
        bench.run_for(ms(2000));
        bench.new_edges();
        bench
    }

    fn on(&mut self) -> Result<(), Refusal> {
        self.ask(Command::On)
    }

    fn off(&mut self) -> Result<(), Refusal> {
        self.ask(Command::Off { partly: true })
    }

    fn reload(&mut self, setup: Arc<Setup>) -> Result<(), Refusal> {
        self.ask(Command::Reload(setup))
    }

    fn sense(&mut self, reading: hardware::Result<Celsius>) {
        self.executor.feed(Input::Temperature(reading));
        self.turn();
    }

    fn status(&self) -> Status {
        self.core().status(self.now())
    }

    fn record(&self) -> Record {
        self.core().record(self.now())
    }

    fn now(&self) -> Time {
        self.time.now()
    }

    fn state(&self) -> State {
        self.core().state().0
    }

    /// The board's edges since the last call.
    fn new_edges(&mut self) -> Vec<Change> {
        self.edges = self.board.take_edges();
        self.history.iter_mut().for_each(|history| history.extend(&self.edges));
        self.edges.iter().for_each(|&edge| self.judge.feed(edge));
        self.edges.iter().map(|edge| edge.change).collect()
    }

    /// The first time of `change` among those edges.
    fn time_of(&self, change: Change) -> Time {
        self.edges.iter().find(|edge| edge.change == change).expect("the edge came").latest
    }

    fn verdict(&mut self) -> Report {
        self.new_edges();
        let mut judge = self.judge.clone();
        judge.finish(self.now());
        judge.report()
    }

    #[track_caller]
    fn assert_kept(&mut self) {
        assert_eq!(self.verdict().breaches(), [""; 0]);
    }

    /// Whether the daemon has recorded that it broke `rule` to put the lamp out.
    fn blames_the_lamp_for(&self, rule: &Rule) -> bool {
        let is_lamps = |miss: &Miss| miss.cause.starts_with("the lamp had to go out");
        self.misses().iter().any(|miss| miss.rule == rule.id.to_string() && is_lamps(miss))
    }

    /// The board and the daemon agree on which rules were broken, and all were for the lamp.
    #[track_caller]
    fn assert_broke_only_for_the_lamp(&mut self) {
        let report = self.verdict();
        let broken: Vec<_> = report.outcomes.iter().filter(|it| it.breaches > 0).collect();
        for outcome in &broken {
            assert!(self.blames_the_lamp_for(&outcome.rule), "{:?}", report.breaches());
        }
        for miss in self.misses() {
            assert!(broken.iter().any(|it| it.rule.id.to_string() == miss.rule), "{miss}");
        }
    }

    fn misses(&self) -> Vec<Miss> {
        let misses = self.events.iter().filter_map(|(_, event)| match event {
            Event::Miss(miss) => Some(miss.clone()),
            _ => None,
        });
        misses.collect()
    }

    fn said(&self, words: &str) -> bool {
        self.events.iter().any(|(_, event)| event.to_string().contains(words))
    }

    /// The process dies, and after `gap` another takes its descriptors and its record.
    fn crash(&mut self, gap: Span) {
        let past = Past::Recorded(self.record().into());
        self.restart(gap, Start { past, resumed: true, ..Start::default() });
    }

    fn restart(&mut self, gap: Span, start: Start) {
        // A process does not die inside a system call, but after it.
        self.time.pass(gap.max(self.board.quiet_at() - self.now()));
        self.executor =
            Simulation::start(self.setup.clone(), &self.board, &self.time, start).unwrap();
    }
}
