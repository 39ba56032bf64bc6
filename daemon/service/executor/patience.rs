//! How long a device rests after a failure, and how long a job may take.

use std::collections::BTreeMap;

use crate::hardware::{Error, Picture};
use crate::service::control::messages::{
    Device, DisplayJob, Done, Input, Outcome, Persistence, Setting,
};
use paneld_model::profile::Setup;
use paneld_model::sequence::Rules;
use paneld_model::units::{Span, Time};

/// Failures in a row, with rests that double from 2 ms to 1 s: about half a second, and 30 s.
const STUCK: u32 = 8;
const HOPELESS: u32 = 38;
/// A failure that was not tried again for this long was not one of a run.
const FORGOTTEN: Span = Span::from_secs(3);
/// A job that takes this much longer than the profile's own waits has hung.
const STALLED: Span = Span::from_secs(8);
const STALLED_FOR_GOOD: Span = Span::from_secs(20);

/// One kind of job, whose failures are counted together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Rise,
    Fall,
    Claim,
    Restore,
    Read,
}

pub struct Patience {
    longest_job: Span,
    /// How many in a row, and when the last was.
    failures: BTreeMap<(Device, Task), (u32, Time)>,
    /// When each resting device may be tried again.
    resting: BTreeMap<Device, Time>,
    /// When each job that is out will count as hung, and how badly.
    watched: BTreeMap<Device, (Time, Persistence)>,
}

impl Patience {
    pub fn new(setup: &Setup) -> Self {
        // The kernel's drivers may sleep through any of these inside one call.
        let waits = Rules::new(setup).list.into_iter().map(|rule| rule.settle + rule.min);
        Self {
            longest_job: waits.max().unwrap_or_default() * 3 + STALLED,
            failures: BTreeMap::new(),
            resting: BTreeMap::new(),
            watched: BTreeMap::new(),
        }
    }

    pub fn watch(&mut self, device: Device, now: Time) {
        if device != Device::Solver {
            self.watched.insert(device, (now + self.longest_job, Persistence::Stuck));
        }
    }

    /// Says of a finished job whether its device must now rest.
    pub fn judge(&mut self, done: Done, now: Time) -> Done {
        let device = done.outcome.device();
        self.watched.remove(&device);
        let Some((task, has_failed)) = classify(&done.outcome) else { return done };
        if !has_failed {
            self.failures.remove(&(device, task));
            return done;
        }
        let (failures, last) = self.failures.entry((device, task)).or_default();
        if done.began - std::mem::replace(last, now) > FORGOTTEN {
            *failures = 0;
        }
        self.resting.insert(device, now + Span::from_ms(2 << (*failures).min(9)));
        *failures = failures.saturating_add(1);
        let persistence = match *failures {
            HOPELESS.. => Persistence::Hopeless,
            STUCK.. => Persistence::Stuck,
            _ => Persistence::Brief,
        };
        Done { failure: Some(persistence), ..done }
    }

    pub fn next_input(&mut self, now: Time) -> Option<Input> {
        if let Some((&device, _)) = self.resting.iter().find(|&(_, &until)| until <= now) {
            self.resting.remove(&device);
            return Some(Input::Rested(device));
        }
        let (&device, &(_, how)) = self.watched.iter().find(|&(_, &(limit, _))| limit <= now)?;
        match how {
            Persistence::Hopeless => self.watched.remove(&device),
            _ => self.watched.insert(device, (now + STALLED_FOR_GOOD, Persistence::Hopeless)),
        };
        let driver = if device == Device::Display { "display" } else { "backlight" };
        let cause = format!("the {driver} driver has not answered for {}", self.longest_job);
        Some(Input::Stalled(device, Error::failed(cause).with_remedy("see `dmesg`"), how))
    }

    pub fn deadline(&self) -> Option<Time> {
        self.resting.values().copied().chain(self.watched.values().map(|&(limit, _)| limit)).min()
    }
}

/// The job's kind and whether it failed. None for one that the core tries only once.
fn classify(outcome: &Outcome) -> Option<(Task, bool)> {
    let direction = |high| if high { Task::Rise } else { Task::Fall };
    Some(match outcome {
        Outcome::Line { high, result, .. } => (direction(*high), result.is_err()),
        Outcome::Status(level) => (Task::Read, level.is_err()),
        Outcome::Dimmed { setting, result } => {
            (direction(matches!(setting, Setting::Run(_))), result.is_err())
        }
        Outcome::Display { job, result, view } => {
            let task = match job {
                DisplayJob::Start(_) => Task::Rise,
                DisplayJob::Stop => Task::Fall,
                DisplayJob::Claim => Task::Claim,
                DisplayJob::Swap(Picture::Resting) => Task::Restore,
                DisplayJob::Look { .. } | DisplayJob::Inspect => Task::Read,
                _ => return None,
            };
            (task, result.is_err() || view.is_err())
        }
        Outcome::Solved(_) | Outcome::Probed { .. } => return None,
    })
}
