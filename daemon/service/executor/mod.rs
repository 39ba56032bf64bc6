//! Does what the core decides: one action a turn, with the result fed back as the next input.
//!
//! GPIO lines are set, and the link is probed, here and now. Whatever can block goes to a `Lane`, so that this thread is
//! always free to answer a fault. Retry and back-off live here alone: after a failure the device
//! rests, and the core hears of it again only when it may be tried.

mod dimmer;
mod display;
mod lane;
mod patience;
mod survey;

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::os::fd::BorrowedFd;
use std::sync::{Arc, mpsc};

use tokio::sync::oneshot;

pub use self::lane::Waker;

use self::dimmer::DimmerWorker;
use self::display::DisplayWorker;
use self::lane::{Lane, Solver};
use self::patience::Patience;
use super::control::messages::{Action, Device, Done, FailedCall, Input, Job, Outcome, RequestId};
use super::control::{Answer, Command, Core, Start};
use super::event::Event;
use super::record::RecordFile;
use super::refusal::Refusal;
use super::saved::Saved;
use crate::hardware::sim::VirtualTime;
use crate::hardware::{Clock, Hardware, Lines, LinkProbe};
use paneld_model::profile::{Line, Setup};
use paneld_model::units::Time;

pub type Reply = oneshot::Sender<Result<Answer, Refusal>>;

/// What leaves the control loop for threads that may block.
pub enum Output {
    Event(Event),
    Save(Saved),
}

pub enum Turn {
    Worked,
    Output(Output),
    /// Nothing is to be done before this time, unless something wakes us.
    Idle(Option<Time>),
}

pub struct Executor {
    core: Core,
    clock: Arc<dyn Clock>,
    lines: Box<dyn Lines>,
    probe: Arc<dyn LinkProbe>,
    lanes: BTreeMap<Device, Lane>,
    /// What the lanes' threads have to say.
    reports: Option<mpsc::Receiver<Input>>,
    patience: Patience,
    record: Option<RecordFile>,

    actions: VecDeque<Action>,
    inputs: VecDeque<Input>,
    replies: BTreeMap<RequestId, Reply>,
    last_request: u64,
    has_begun: bool,
}

impl Executor {
    /// Reads the hardware and changes nothing. Until `start_threads`, every job blocks the caller.
    pub fn new(
        setup: Arc<Setup>,
        mut hardware: Hardware,
        start: Start,
        record: Option<RecordFile>,
    ) -> Result<Self, Refusal> {
        let (clock, probe) = (hardware.clock.clone(), hardware.display.probe());
        let mut display = DisplayWorker::new(hardware.display, clock.clone());
        let mut dimmer = DimmerWorker::new(hardware.dimmer, clock.clone());
        let survey =
            survey::survey(&setup, &*clock, &mut *hardware.lines, &mut display, &mut dimmer)?;
        Ok(Self {
            patience: Patience::new(&setup),
            core: Core::new(setup, survey, start)?,
            lanes: BTreeMap::from([
                (Device::Display, Lane::new(display)),
                (Device::Dimmer, Lane::new(dimmer)),
                (Device::Solver, Lane::new(Solver(clock.clone()))),
            ]),
            lines: hardware.lines,
            reports: None,
            actions: VecDeque::new(),
            inputs: VecDeque::new(),
            replies: BTreeMap::new(),
            last_request: 0,
            has_begun: false,
            clock,
            probe,
            record,
        })
    }

    /// Gives each lane its thread. `waker` is rung whenever one has something to say.
    pub fn start_threads(&mut self, waker: &Waker, is_real_time: bool) -> io::Result<()> {
        let (sender, reports) = mpsc::channel();
        for (&device, lane) in &mut self.lanes {
            lane.start_thread(device, sender.clone(), waker.clone(), is_real_time)?;
        }
        self.reports = Some(reports);
        Ok(())
    }

    /// Has the lanes' jobs take their virtual time side by side, as threads would.
    pub fn overlap_in(&mut self, time: &Arc<VirtualTime>) {
        self.lanes.values_mut().for_each(|lane| lane.overlap_in(time.clone()));
    }

    /// For lanes with no thread: has each look whether its device has news.
    pub fn poll_lanes(&mut self) {
        let now = self.clock.now();
        self.lanes.values_mut().for_each(|lane| lane.poll(now));
    }

    pub fn core(&self) -> &Core {
        &self.core
    }

    pub fn now(&self) -> Time {
        self.clock.now()
    }

    pub fn waker(&self) -> Option<BorrowedFd<'_>> {
        self.lines.waker()
    }

    /// Whether all that the core has been told and has asked for is dealt with.
    pub fn is_drained(&self) -> bool {
        self.has_begun && self.actions.is_empty() && self.inputs.is_empty()
    }

    pub fn command(&mut self, command: Command, reply: Option<Reply>) {
        self.last_request += 1;
        let id = RequestId(self.last_request);
        self.replies.extend(reply.map(|reply| (id, reply)));
        self.inputs.push_back(Input::Command(id, command));
    }

    pub fn feed(&mut self, input: Input) {
        self.inputs.push_back(input);
    }

    /// Performs one action, or else gives the core one input.
    pub fn turn(&mut self) -> Turn {
        if let Some(action) = self.actions.pop_front() {
            return self.perform(action).map_or(Turn::Worked, Turn::Output);
        }
        let now = self.clock.now();
        match self.next_input(now) {
            Some(input) => {
                self.has_begun = true;
                self.actions.extend(self.core.step(now, input));
                Turn::Worked
            }
            None => {
                let lanes = self.lanes.values().map(Lane::deadline);
                let deadlines = lanes.chain([self.core.deadline(), self.patience.deadline()]);
                Turn::Idle(deadlines.flatten().min())
            }
        }
    }

    fn next_input(&mut self, now: Time) -> Option<Input> {
        // A reading of STATUS goes before any edge that came after it, or it would undo that edge.
        let input = (self.inputs.pop_front())
            .or_else(|| self.lines.status_edge().map(Input::StatusMoved))
            .or_else(|| self.lanes.values_mut().find_map(|lane| lane.take_report(now)))
            .or_else(|| self.reports.as_ref()?.try_recv().ok());
        match input {
            Some(Input::Done(done)) => return Some(Input::Done(self.patience.judge(done, now))),
            Some(input) => return Some(input),
            None => {}
        }
        let is_due = !self.has_begun || self.core.deadline().is_some_and(|due| due <= now);
        let abandoned = self.replies.iter().find(|(_, reply)| reply.is_closed()).map(|(&id, _)| id);
        self.patience.next_input(now).or(is_due.then_some(Input::Tick)).or_else(|| {
            self.replies.remove(&abandoned?);
            abandoned.map(Input::Abandoned)
        })
    }

    fn perform(&mut self, action: Action) -> Option<Output> {
        match action {
            Action::Do(job) => self.start(job),
            Action::Record => self.write_record(),
            Action::Save => return Some(Output::Save(self.core.saved(self.now()))),
            Action::Tell(news) => return Some(Output::Event(news.into())),
            Action::Recall(ticket, recalled) => ticket.recall(recalled),
            // It fails when whoever asked has gone.
            Action::Answer(id, answer) => drop(self.replies.remove(&id).map(|to| to.send(answer))),
        }
        None
    }

    fn start(&mut self, job: Job) {
        let began = self.clock.now();
        let (ended, outcome) = match job {
            Job::SetLine { line, high } => {
                let (result, ended) = (self.lines.set(line, high), self.clock.now());
                let failure =
                    |error| FailedCall { error, is_high: self.lines.get(line).unwrap_or(true) };
                (ended, Outcome::Line { line, high, result: result.map_err(failure) })
            }
            Job::ReadStatus => (began, Outcome::Status(self.lines.get(Line::Status))),
            Job::ProbeLink => (began, Outcome::Probed { is_down: self.probe.is_surely_down() }),
            job => {
                self.patience.watch(job.device(), began);
                return self.lanes.get_mut(&job.device()).expect("the rest have lanes").give(job);
            }
        };
        self.inputs.push_front(Input::Done(Done { began, ended, outcome, failure: None }));
    }

    pub fn write_record(&self) {
        if let Some(file) = &self.record {
            file.write(self.core.record(self.now()));
        }
    }
}
