//! Runs one device's jobs, which may block, away from the thread that answers faults.

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, mpsc};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::eventfd::{EfdFlags, EventFd};

use crate::hardware::Clock;
use crate::hardware::linux::{Priority, prefer_this_thread};
use crate::hardware::sim::VirtualTime;
use crate::service::control::messages::{Device, Done, Input, Job, Outcome};
use crate::service::threads::spawn;
use paneld_model::units::Time;

/// How long a lane ignores a descriptor that woke it for nothing, so that it cannot spin.
const NAP_MS: u8 = 5;

/// Ends another thread's sleep.
#[derive(Clone)]
pub struct Waker(Arc<EventFd>);

impl Waker {
    pub fn new() -> io::Result<Self> {
        Ok(Self(Arc::new(EventFd::from_flags(EfdFlags::EFD_NONBLOCK | EfdFlags::EFD_CLOEXEC)?)))
    }

    pub fn wake(&self) {
        // It fails only after 2^64 calls with no `clear`.
        let _ = self.0.write(1);
    }

    pub fn clear(&self) {
        let _ = self.0.read();
    }
}

impl AsFd for Waker {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

pub trait Worker: Send + 'static {
    fn work(&mut self, job: Job) -> Done;

    /// What has changed that nobody asked about.
    fn news(&mut self) -> Option<Input> {
        None
    }

    /// The descriptors that become readable when there may be news.
    fn wakers(&self) -> Vec<BorrowedFd<'_>> {
        Vec::new()
    }
}

pub struct Solver(pub Arc<dyn Clock>);

impl Worker for Solver {
    fn work(&mut self, job: Job) -> Done {
        let Job::Solve(problem) = job else { unreachable!("{job:?} is no problem to solve") };
        let began = self.0.now();
        let outcome = Outcome::Solved(problem.solve().map(Box::new));
        Done { began, ended: self.0.now(), outcome, failure: None }
    }
}

pub enum Lane {
    /// Works on the caller's thread: in tests, and for a power-down when no thread can be had.
    InPlace {
        worker: Box<dyn Worker>,
        /// Each with the time from which it counts.
        reports: VecDeque<(Time, Input)>,
        /// This clock is put back after each job, whose report then waits for its time.
        overlap: Option<Arc<VirtualTime>>,
    },
    Thread {
        jobs: mpsc::Sender<Job>,
        /// After `jobs`, as fields are dropped in this order.
        waker: WakeOnDrop,
    },
}

/// Has a lane's thread see that its jobs have ended. It then closes its device, which the
/// last-resort power-down relies on to stop the link.
pub struct WakeOnDrop(Waker);

impl Drop for WakeOnDrop {
    fn drop(&mut self) {
        self.0.wake();
    }
}

impl Lane {
    pub fn new(worker: impl Worker) -> Self {
        Self::InPlace { worker: Box::new(worker), reports: VecDeque::new(), overlap: None }
    }

    pub fn overlap_in(&mut self, time: Arc<VirtualTime>) {
        if let Self::InPlace { overlap, .. } = self {
            *overlap = Some(time);
        }
    }

    pub fn start_thread(
        &mut self,
        device: Device,
        reports: mpsc::Sender<Input>,
        executor: Waker,
        is_real_time: bool,
    ) -> io::Result<()> {
        let ((sender, jobs), waker) = (mpsc::channel(), Waker::new()?);
        let thread = Self::Thread { jobs: sender, waker: WakeOnDrop(waker.clone()) };
        let Self::InPlace { worker, .. } = std::mem::replace(self, thread) else { return Ok(()) };
        let (name, priority) = match device {
            Device::Display => ("display", Some(Priority::Display)),
            Device::Dimmer => ("dimmer", Some(Priority::Dimmer)),
            _ => ("solver", None),
        };
        spawn(name, move || {
            if let Some(priority) = priority.filter(|_| is_real_time) {
                // The hardware thread reports it if this is not allowed.
                let _ = prefer_this_thread(priority);
            }
            serve(worker, &jobs, &waker, |report| {
                let _ = reports.send(report);
                executor.wake();
            });
        })?;
        Ok(())
    }

    pub fn give(&mut self, job: Job) {
        match self {
            Self::InPlace { worker, reports, overlap: Some(time) } => {
                let (done, ended) = time.aside(|| worker.work(job));
                reports.push_back((ended, Input::Done(done)));
            }
            Self::InPlace { worker, reports, .. } => {
                reports.push_back((Time::ZERO, Input::Done(worker.work(job))));
            }
            // If its thread has died the job is never answered, and counts as hung.
            Self::Thread { jobs, waker } => drop(jobs.send(job).inspect(|()| waker.0.wake())),
        }
    }

    /// A lane that is at work sees the news when its job ends.
    pub fn poll(&mut self, now: Time) {
        if let Self::InPlace { worker, reports, .. } = self
            && reports.is_empty()
        {
            reports.extend(worker.news().map(|news| (now, news)));
        }
    }

    pub fn take_report(&mut self, now: Time) -> Option<Input> {
        let is_due = self.deadline()? <= now;
        match self {
            Self::InPlace { reports, .. } if is_due => reports.pop_front().map(|(_, input)| input),
            _ => None,
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        match self {
            Self::InPlace { reports, .. } => reports.front().map(|&(time, _)| time),
            Self::Thread { .. } => None,
        }
    }
}

fn serve(
    mut worker: Box<dyn Worker>,
    jobs: &mpsc::Receiver<Job>,
    waker: &Waker,
    report: impl Fn(Input),
) {
    let sleep = |wakers: Vec<BorrowedFd<'_>>, timeout: PollTimeout| {
        let all = [waker.as_fd()].into_iter().chain(wakers);
        let mut all: Vec<_> = all.map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
        poll(&mut all, timeout).is_ok() && all[1..].iter().any(|fd| fd.any() != Some(false))
    };
    let mut has_news = false;
    loop {
        waker.clear();
        match jobs.try_recv() {
            Ok(job) => {
                report(Input::Done(worker.work(job)));
                has_news = false;
            }
            Err(mpsc::TryRecvError::Disconnected) => return,
            Err(mpsc::TryRecvError::Empty) if has_news => {
                has_news = false;
                match worker.news() {
                    Some(news) => report(news),
                    None => drop(sleep(Vec::new(), NAP_MS.into())),
                }
            }
            Err(mpsc::TryRecvError::Empty) => has_news = sleep(worker.wakers(), PollTimeout::NONE),
        }
    }
}
