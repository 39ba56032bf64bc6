//! The control loop on a simulated board, in virtual time.

use std::sync::Arc;

use tokio::sync::oneshot;

use super::control::{Answer, Brightness, Command, Core, Past, Start};
use super::event::Event;
use super::executor::{Executor, Output, Turn};
use super::refusal::Refusal;
use crate::hardware::Clock;
use crate::hardware::sim::{Board, Timeline, VirtualTime};
use paneld_model::profile::Setup;
use paneld_model::sequence::Edge;
use paneld_model::units::{Percent, Span, Time};

pub struct Simulation {
    pub board: Board,
    pub time: Arc<VirtualTime>,
    pub executor: Executor,
    pub events: Vec<(Time, Event)>,
    /// How often the state would have been written to the disk.
    pub saves: usize,
}

/// Where a command's answer will be.
pub type Pending = oneshot::Receiver<Result<Answer, Refusal>>;

impl Simulation {
    /// With a panel that has long been off.
    pub fn new(setup: Arc<Setup>) -> Result<Self, Refusal> {
        let time = Arc::new(VirtualTime::default());
        let board = Board::new(setup.clone(), time.clone());
        let executor =
            Self::start(setup, &board, &time, Start { past: Past::LongOff, ..Start::default() })?;
        Ok(Self { board, time, executor, events: Vec::new(), saves: 0 })
    }

    /// A new process on `board`.
    pub fn start(
        setup: Arc<Setup>,
        board: &Board,
        time: &Arc<VirtualTime>,
        start: Start,
    ) -> Result<Executor, Refusal> {
        let mut executor = Executor::new(setup, board.hardware(), start, None)?;
        executor.overlap_in(time);
        Ok(executor)
    }

    pub fn core(&self) -> &Core {
        self.executor.core()
    }

    /// Does all that is due, and returns the next deadline.
    pub fn turn(&mut self) -> Option<Time> {
        if self.board.take_news() {
            self.executor.poll_lanes();
        }
        loop {
            match self.executor.turn() {
                Turn::Worked => {}
                Turn::Output(Output::Save(_)) => self.saves += 1,
                Turn::Output(Output::Event(event)) => self.events.push((self.time.now(), event)),
                Turn::Idle(deadline) => return deadline,
            }
        }
    }

    pub fn run_for(&mut self, span: Span) {
        let end = self.time.now() + span;
        while let Some(deadline) = self.turn().filter(|&deadline| deadline < end) {
            self.time.pass(deadline - self.time.now());
        }
        self.time.pass(end - self.time.now());
    }

    /// Gives a command without waiting for it.
    pub fn tell(&mut self, command: Command) -> Pending {
        let (reply, answer) = oneshot::channel();
        self.executor.command(command, Some(reply));
        self.turn();
        answer
    }

    /// Gives a command, and runs until it is answered.
    pub fn ask(&mut self, command: Command) -> Result<(), Refusal> {
        let (mut answer, limit) = (self.tell(command), self.time.now() + Span::from_secs(86_400));
        loop {
            let deadline = self.turn();
            if let Ok(answer) = answer.try_recv() {
                return answer.map(drop);
            }
            let deadline = deadline.filter(|&deadline| deadline < limit);
            self.time.pass(deadline.expect("every command is answered") - self.time.now());
        }
    }
}

/// What the simulated board saw.
pub struct Rehearsal {
    pub edges: Vec<Edge>,
    /// The commands, and when each was given.
    pub commands: Vec<(Time, String)>,
    /// Each duty that the PWM was given.
    pub duties: Vec<(Time, Percent)>,
    pub end: Time,
}

/// Runs on, dim, off and on again.
pub fn rehearse(setup: Arc<Setup>) -> Result<Rehearsal, Refusal> {
    const DWELL: Span = Span::from_ms(500);
    const DIMMED: Percent = Percent(40.0);
    let dims = setup.dimmer().is_some() || setup.backlight_device().is_some();
    let mut simulation = Simulation::new(setup)?;
    let mut commands = vec![(Time::ZERO, "on".to_owned())];
    simulation.ask(Command::On)?;
    let duty =
        |simulation: &Simulation| Percent(simulation.core().brightness().1.unwrap_or_default());
    let mut duties = vec![(Time::ZERO, duty(&simulation))];
    simulation.run_for(DWELL);
    if dims {
        simulation.ask(Command::Brightness { request: Brightness::To(DIMMED), fade: None })?;
        let duty = duty(&simulation);
        duties.push((simulation.time.now(), duty));
        commands.push((simulation.time.now(), format!("brightness {DIMMED}: duty {duty:.1}")));
        simulation.run_for(DWELL);
    }
    commands.push((simulation.time.now(), "off".to_owned()));
    simulation.ask(Command::Off { partly: false })?;
    commands.push((simulation.time.now(), "on".to_owned()));
    simulation.ask(Command::On)?;
    simulation.run_for(DWELL);
    Ok(Rehearsal {
        edges: simulation.board.take_edges(),
        commands,
        duties,
        end: simulation.time.now(),
    })
}
