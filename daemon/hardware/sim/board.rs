//! The simulated board's signals, and the calls that move them.

use std::collections::{BTreeMap, BTreeSet};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use nix::sys::eventfd::{EfdFlags, EventFd};

use super::time::Timeline;
use crate::hardware::{Dimmer, Error, Hardware, Result};
use paneld_model::mode::Mode;
use paneld_model::profile::Setup;
use paneld_model::sequence::{Change, Edge, Signal, Signals};
use paneld_model::units::{Percent, Span, Time};
use paneld_tree::stock::{self, Scripts};

/// Edges that nobody collects are dropped beyond this many.
const MAX_EDGES: usize = 4096;

/// A handle to the board; clones share it.
#[derive(Clone)]
pub struct Board {
    pub(super) time: Arc<dyn Timeline>,
    pub(super) booted: Time,
    pub(super) setup: Arc<Setup>,
    /// What the kernel's drivers do with our overlay, where they switch anything.
    pub(super) scripts: Arc<Option<Scripts>>,
    /// The kernel holds this through each of its backlight's delays.
    pub(super) backlight_lock: Arc<Mutex<Time>>,
    pub(super) status_waker: Waker,
    pub(super) display_waker: Waker,
    inner: Arc<Mutex<Inner>>,
}

/// How one call goes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fate {
    /// The time on each side of the edge.
    pub before: Span,
    pub after: Span,
    /// The call reports an error.
    pub fails: bool,
    /// A call that fails takes effect all the same.
    pub botched: bool,
}

/// Decides each call's fate from the signal that it touches.
type Fates = Box<dyn FnMut(Signal) -> Fate + Send>;

#[derive(Default)]
pub(super) struct Inner {
    high: Signals,
    changed: BTreeMap<Signal, Time>,
    /// In time order. Under virtual time, a job that is still at work has some in the future.
    edges: Vec<Edge>,
    fates: Option<Fates>,
    pub failing: BTreeSet<Signal>,
    pub commit_delay: CommitDelay,
    pub air: Air,
    pub has_news: bool,

    pub duty: Option<Percent>,
    pub eye: bool,
    pub converter_fault: bool,
    pub status_edge: Option<Time>,
    pub mode: Option<Mode>,
    pub screen: Screen,
    pub backlight: Backlight,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum CommitDelay {
    #[default]
    None,
    Slow,
    Hung,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Air {
    /// As the configured sensor has it.
    #[default]
    Real,
    Hot,
    Lost,
    Hung,
}

#[derive(Default)]
pub(super) struct Screen {
    pub master: bool,
    pub other_master: bool,
    /// The other program's picture is up.
    pub foreign: bool,
    /// Every program may commit, and one has the card open.
    pub has_intruder: bool,
    pub has_dropped: bool,
    /// Another program's commit holds DRM's locks until then.
    pub locked_until: Time,
}

#[derive(Default)]
pub(super) struct Backlight {
    pub level: Option<Percent>,
    pub powered: bool,
    /// A modeset has switched it off. At boot none has, although there is no link.
    pub blanked: bool,
    pub lit: bool,
    pub written_by_another: bool,
}

/// Stands for a descriptor that the kernel makes readable. It is made only if a thread will sleep
/// on it, which under virtual time none does.
#[derive(Clone, Default)]
pub(super) struct Waker(Arc<OnceLock<Option<EventFd>>>);

impl Waker {
    pub fn fd(&self) -> Option<BorrowedFd<'_>> {
        let new =
            || EventFd::from_value_and_flags(0, EfdFlags::EFD_NONBLOCK | EfdFlags::EFD_CLOEXEC);
        self.0.get_or_init(|| new().ok()).as_ref().map(EventFd::as_fd)
    }

    pub fn wake(&self) {
        let _ = self.0.get().and_then(Option::as_ref).map(|event| event.write(1));
    }

    pub fn clear(&self) {
        let _ = self.0.get().and_then(Option::as_ref).map(EventFd::read);
    }
}

/// About what an ARM board takes: a register write for a pin, more for a modeset.
fn usual_fate(signal: Signal) -> Fate {
    let half = Span::from_us(if signal == Signal::Lvds { 500 } else { 10 });
    Fate { before: half, after: half, ..Fate::default() }
}

impl Board {
    /// With every signal low since long ago.
    pub fn new(setup: Arc<Setup>, time: Arc<dyn Timeline>) -> Self {
        let sellvds = paneld_model::mode::solve(&setup, None).ok().and_then(|link| link.sellvds);
        let drivers = setup.kernel_vcc().then(|| stock::Plan::draft(&setup, sellvds).drivers);
        let level = Some(setup.config.brightness.default);
        let inner =
            Inner { backlight: Backlight { level, ..Backlight::default() }, ..Inner::default() };
        Self {
            scripts: Arc::new(drivers.map(|drivers| stock::scripts(&drivers))),
            backlight_lock: Arc::default(),
            status_waker: Waker::default(),
            display_waker: Waker::default(),
            inner: Arc::new(Mutex::new(inner)),
            booted: time.now(),
            time,
            setup,
        }
    }

    pub fn hardware(&self) -> Hardware {
        let board = || Box::new(self.clone());
        let device = self.setup.backlight_device().map(|_| Dimmer::Device(board()));
        Hardware {
            clock: self.time.clone(),
            lines: board(),
            dimmer: device.or(self.setup.dimmer().map(|_| Dimmer::Pwm(board()))),
            display: board(),
        }
    }

    /// Whether a signal is high at the panel.
    pub fn is_high(&self, signal: Signal) -> bool {
        let (inner, now) = (self.inner(), self.time.now());
        let to_come = inner.edges.iter().rev().take_while(|edge| edge.latest > now);
        let next = to_come.filter(|edge| edge.change.signal == signal).last();
        next.map_or(inner.high.contains(signal), |edge| !edge.change.high)
    }

    /// When a signal last changed.
    pub fn changed(&self, signal: Signal) -> Option<Time> {
        self.inner().changed.get(&signal).copied()
    }

    /// The edges since the last call.
    pub fn take_edges(&self) -> Vec<Edge> {
        let (mut inner, now) = (self.inner(), self.time.now());
        let past = inner.edges.partition_point(|edge| edge.latest <= now);
        inner.edges.drain(..past).collect()
    }

    /// Whether anything has happened that would have woken a lane's thread.
    pub fn take_news(&self) -> bool {
        std::mem::take(&mut self.inner().has_news)
    }

    pub(super) fn inner(&self) -> MutexGuard<'_, Inner> {
        self.inner.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn make(&self, change: Change) {
        let (mut inner, now) = (self.inner(), self.time.now());
        if inner.high.contains(change.signal) != change.high {
            inner.high.set(change.signal, change.high);
            inner.changed.insert(change.signal, now);
            if inner.edges.len() == MAX_EDGES {
                inner.edges.drain(..MAX_EDGES / 2);
            }
            let place = inner.edges.partition_point(|edge| edge.latest <= now);
            inner.edges.insert(place, change.at(now));
        }
    }

    /// A system call that touches `signal`: it takes time, and may fail.
    pub(super) fn call(&self, signal: Signal, effect: impl FnOnce()) -> Result {
        let fate = self.inner().fates.as_mut().map_or(usual_fate(signal), |fates| fates(signal));
        let fails = fate.fails || self.inner().failing.contains(&signal);
        self.time.pass(fate.before);
        if !fails || fate.botched {
            effect();
        }
        self.time.pass(fate.after);
        match fails {
            true => Err(Error::failed(format!("the simulated {signal} failed"))),
            false => Ok(()),
        }
    }
}

/// What a test does to the board from outside.
#[cfg(test)]
impl Board {
    pub fn set_fates(&self, fates: impl FnMut(Signal) -> Fate + Send + 'static) {
        self.inner().fates = Some(Box::new(fates));
    }

    /// Moves a signal behind the daemon's back, as a bootloader or a crash does.
    pub fn force(&self, change: Change) {
        if change.signal == Signal::Pwm {
            self.inner().duty = change.high.then_some(Percent::FULL);
        }
        self.make(change);
    }

    /// When the last call that has begun will have made its edges.
    pub fn quiet_at(&self) -> Time {
        self.inner().changed.values().copied().max().unwrap_or_default()
    }

    pub fn duty_now(&self) -> Option<Percent> {
        self.inner().duty
    }

    pub fn mode(&self) -> Option<Mode> {
        self.inner().mode
    }
}
