//! The hardware thread: it turns the executor, and sleeps to absolute deadlines in between.

use std::io;
use std::os::fd::AsFd;
use std::sync::mpsc;

use sd_notify::NotifyState;

use super::control::messages::Input;
use super::control::{Command, Core, Exit};
use super::executor::{Executor, Output, Reply, Turn, Waker};
use crate::hardware::linux::Alarm;
use crate::hardware::{self, Error};
use paneld_model::units::{Celsius, Span, Time};

pub type Question = Box<dyn FnOnce(&Core, Time) + Send>;

pub enum Message {
    Command(Command, Option<Reply>),
    Temperature(hardware::Result<Celsius>),
    /// For what the core can tell at once, and without changing.
    Question(Question),
}

/// Other threads' way to the hardware thread.
#[derive(Clone)]
pub struct Mailbox {
    messages: mpsc::Sender<Message>,
    waker: Waker,
}

impl Mailbox {
    /// The message is dropped if that thread has ended.
    pub fn send(&self, message: Message) {
        if self.messages.send(message).is_ok() {
            self.waker.wake();
        }
    }
}

/// How the loop ended, and the failure that left something powered, if any.
pub type Ending = (Exit, Option<Error>);

pub struct Runner {
    executor: Executor,
    messages: mpsc::Receiver<Message>,
    waker: Waker,
    alarm: Alarm,
    /// How often systemd's watchdog is fed, and when next.
    watchdog: Option<(Span, Time)>,
}

impl Runner {
    pub fn new(executor: Executor) -> io::Result<(Self, Mailbox)> {
        let ((sender, messages), waker) = (mpsc::channel(), Waker::new()?);
        let half = |limit: std::time::Duration| Span::from_ns(limit.as_nanos() as i64) / 2;
        let watchdog = sd_notify::watchdog_enabled().map(|limit| (half(limit), Time::ZERO));
        let mailbox = Mailbox { messages: sender, waker: waker.clone() };
        Ok((Self { executor, messages, waker, alarm: Alarm::new()?, watchdog }, mailbox))
    }

    /// Moves every call that can block off the thread that will `run`.
    pub fn start_lanes(&mut self, is_real_time: bool) -> io::Result<()> {
        self.executor.start_threads(&self.waker, is_real_time)
    }

    /// Runs until the core has finished. `output` must not block.
    pub fn run(mut self, mut output: impl FnMut(Output)) -> Ending {
        // A sensor's first reading comes before the first edge.
        self.take_message();
        loop {
            match self.executor.turn() {
                Turn::Worked => {}
                Turn::Output(what) => output(what),
                // One message at a time, so that no flood of them can delay an edge.
                Turn::Idle(deadline) => {
                    let deadline = [deadline, self.feed_watchdog()].into_iter().flatten().min();
                    if !self.take_message() {
                        self.sleep(deadline);
                    }
                }
            }
            let core = self.executor.core();
            if let Some((exit, failure)) = core.finished().filter(|_| self.executor.is_drained()) {
                self.executor.write_record();
                output(Output::Save(core.saved(self.executor.now())));
                return (exit, failure.cloned());
            }
        }
    }

    fn take_message(&mut self) -> bool {
        match self.messages.try_recv() {
            Ok(Message::Command(command, reply)) => self.executor.command(command, reply),
            Ok(Message::Temperature(reading)) => self.executor.feed(Input::Temperature(reading)),
            Ok(Message::Question(ask)) => ask(self.executor.core(), self.executor.now()),
            Err(_) => return false,
        }
        true
    }

    fn sleep(&self, deadline: Option<Time>) {
        let wakers: Vec<_> =
            self.executor.waker().into_iter().chain([self.waker.as_fd()]).collect();
        self.alarm.sleep(deadline, &wakers).expect("our own descriptors can be polled");
        self.waker.clear();
    }

    /// From this thread and no other, so that a loop that hangs is killed.
    fn feed_watchdog(&mut self) -> Option<Time> {
        let (period, due) = self.watchdog.as_mut()?;
        let now = self.executor.now();
        if *due <= now {
            *due = now + *period;
            // If systemd cannot hear us, its watchdog will say so.
            let _ = sd_notify::notify(&[NotifyState::Watchdog]);
        }
        Some(*due)
    }
}
