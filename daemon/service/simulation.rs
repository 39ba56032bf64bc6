//! The control loop on a simulated board, in virtual time.

use std::sync::Arc;

use tokio::sync::oneshot;

use super::control::{Brightness, Controller, Past, Reply, Start};
use super::{Event, Refusal};
use crate::hardware::Clock;
use crate::hardware::sim::{Board, Timeline, VirtualTime};
use crate::profile::Setup;
use crate::sequence::Edge;
use crate::units::{Percent, Span, Time};

pub struct Simulation {
    pub board: Board,
    pub time: Arc<VirtualTime>,
    pub controller: Controller,
    pub events: Vec<(Time, Event)>,
}

impl Simulation {
    /// With a panel that has long been off.
    pub fn new(setup: Arc<Setup>) -> Result<Self, Refusal> {
        let time = Arc::new(VirtualTime::default());
        let board = Board::new(setup.clone(), time.clone());
        let start = Start { past: Past::LongOff, ..Start::default() };
        let controller = Controller::new(setup, board.hardware(), start)?;
        Ok(Self { board, time, controller, events: Vec::new() })
    }

    /// One turn of the hardware thread's loop, without its sleep.
    pub fn turn(&mut self) -> Option<Time> {
        let deadline = self.controller.tick();
        self.controller.take_save();
        let now = self.time.now();
        self.events.extend(self.controller.take_events().into_iter().map(|event| (now, event)));
        deadline
    }

    pub fn run_for(&mut self, span: Span) {
        let end = self.time.now() + span;
        while let Some(deadline) = self.turn().filter(|&deadline| deadline < end) {
            self.time.pass(deadline - self.time.now());
        }
        self.time.pass(end - self.time.now());
    }

    /// Gives a command, and runs until it is answered.
    pub fn ask(&mut self, command: impl FnOnce(&mut Controller, Reply)) -> Result<(), Refusal> {
        let (reply, mut answer) = oneshot::channel();
        command(&mut self.controller, reply);
        loop {
            let deadline = self.turn();
            if let Ok(answer) = answer.try_recv() {
                return answer;
            }
            let deadline = deadline.ok_or_else(|| Refusal("the command never ended".to_owned()))?;
            self.time.pass(deadline - self.time.now());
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
    let dims = setup.dimmer().is_some();
    let mut simulation = Simulation::new(setup)?;
    let mut commands = vec![(Time::ZERO, "on".to_owned())];
    simulation.ask(Controller::on)?;
    let duty =
        |simulation: &Simulation| Percent(simulation.controller.brightness().1.unwrap_or_default());
    let mut duties = vec![(Time::ZERO, duty(&simulation))];
    simulation.run_for(DWELL);
    if dims {
        simulation.ask(|panel, reply| panel.set_brightness(Brightness::To(DIMMED), None, reply))?;
        let duty = duty(&simulation);
        duties.push((simulation.time.now(), duty));
        commands.push((simulation.time.now(), format!("brightness {DIMMED}: duty {duty:.1}")));
        simulation.run_for(DWELL);
    }
    commands.push((simulation.time.now(), "off".to_owned()));
    simulation.ask(|panel, reply| panel.off(false, reply))?;
    commands.push((simulation.time.now(), "on".to_owned()));
    simulation.ask(Controller::on)?;
    simulation.run_for(DWELL);
    Ok(Rehearsal {
        edges: simulation.board.take_edges(),
        commands,
        duties,
        end: simulation.time.now(),
    })
}
