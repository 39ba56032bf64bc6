//! The one thread that owns the hardware. It sleeps to absolute deadlines, and hands anything
//! slow (logging, the disk) to others.

use std::io;
use std::os::fd::AsFd;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};

use nix::sys::eventfd::{EfdFlags, EventFd};
use sd_notify::NotifyState;

use super::Event;
use super::control::{Controller, Exit};
use super::saved::Saved;
use crate::hardware::Clock;
use crate::hardware::linux::{Alarm, Monotonic};
use crate::units::{Span, Time};

type Job = Box<dyn FnOnce(&mut Controller) + Send>;

/// Other threads' way in.
#[derive(Clone)]
pub struct Door {
    jobs: mpsc::Sender<Job>,
    bell: Arc<EventFd>,
}

impl Door {
    /// Has `job` run on the hardware thread. It is dropped if that has ended.
    pub fn send(&self, job: impl FnOnce(&mut Controller) + Send + 'static) {
        if self.jobs.send(Box::new(job)).is_ok() {
            // It fails only when it has been rung 2^64 times.
            let _ = self.bell.write(1);
        }
    }
}

pub enum Output {
    Event(Event),
    Save(Saved),
}

/// How the loop ended, and the failure that left something powered, if any.
pub type Ending = (Exit, Option<String>);

pub struct Runner {
    controller: Controller,
    jobs: mpsc::Receiver<Job>,
    bell: Arc<EventFd>,
    alarm: Alarm,
    /// How often systemd's watchdog is fed, and when next.
    watchdog: Option<(Span, Time)>,
}

impl Runner {
    pub fn new(controller: Controller) -> io::Result<(Self, Door)> {
        let bell = Arc::new(EventFd::from_flags(EfdFlags::EFD_NONBLOCK | EfdFlags::EFD_CLOEXEC)?);
        let (sender, jobs) = mpsc::channel();
        let half = |limit: std::time::Duration| Span::from_ns(limit.as_nanos() as i64) / 2;
        let watchdog = sd_notify::watchdog_enabled().map(|limit| (half(limit), Time::ZERO));
        let runner = Self { controller, jobs, bell: bell.clone(), alarm: Alarm::new()?, watchdog };
        Ok((runner, Door { jobs: sender, bell }))
    }

    /// Runs until the controller has finished. `output` must not block.
    pub fn run(mut self, mut output: impl FnMut(Output)) -> Ending {
        // With a descriptor store a panic aborts and never gets here. Without one our lines would
        // all drop at once, so an ordered power-down is worth trying on whatever state is left.
        let ending =
            catch_unwind(AssertUnwindSafe(|| self.serve(&mut output))).unwrap_or_else(|_| {
                self.controller.exit(Exit::Stop);
                (self.serve(&mut output).0, Some("the control loop panicked".to_owned()))
            });
        self.controller.sign_off();
        output(Output::Save(self.controller.saved()));
        ending
    }

    fn serve(&mut self, output: &mut impl FnMut(Output)) -> Ending {
        loop {
            let _ = self.bell.read();
            // One job a turn, so that no flood of them can delay an edge.
            let worked = self.jobs.try_recv().map(|job| job(&mut self.controller)).is_ok();
            let deadline = self.controller.tick();
            self.controller.take_events().into_iter().map(Output::Event).for_each(&mut *output);
            let saved = self.controller.take_save().map(Output::Save).map(&mut *output).is_some();
            if let Some((exit, failure)) = self.controller.finished() {
                return (exit, failure.map(str::to_owned));
            }
            let deadline = [deadline, self.feed_watchdog()].into_iter().flatten().min();
            if !worked && !saved {
                let mut wakers = self.controller.wakers();
                wakers.push(self.bell.as_fd());
                self.alarm.sleep(deadline, &wakers).expect("our own descriptors can be polled");
            }
        }
    }

    /// From this thread and no other, so that a loop that hangs is killed.
    fn feed_watchdog(&mut self) -> Option<Time> {
        let (period, due) = self.watchdog.as_mut()?;
        let now = Monotonic.now();
        if *due <= now {
            *due = now + *period;
            // If systemd cannot hear us, its watchdog will say so.
            let _ = sd_notify::notify(&[NotifyState::Watchdog]);
        }
        Some(*due)
    }
}
