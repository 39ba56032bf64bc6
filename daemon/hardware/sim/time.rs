//! The simulated board's time: the wall's for `paneld --simulate`, or one that only we move.

use std::sync::atomic::{AtomicI64, Ordering};

use crate::hardware::Clock;
use crate::hardware::linux::Monotonic;
use paneld_model::units::{Span, Time};

pub trait Timeline: Clock {
    /// Lets time pass inside a simulated call.
    fn pass(&self, span: Span);
}

pub struct RealTime;

impl Clock for RealTime {
    fn now(&self) -> Time {
        Monotonic.now()
    }
}

impl Timeline for RealTime {
    fn pass(&self, span: Span) {
        std::thread::sleep(span.to_duration());
    }
}

#[derive(Default)]
pub struct VirtualTime(AtomicI64);

impl VirtualTime {
    /// Does `work` as another thread would: its time passes for it alone. Returns when it ended.
    pub fn aside<T>(&self, work: impl FnOnce() -> T) -> (T, Time) {
        let began = self.now();
        let result = work();
        (result, Time(self.0.swap(began.0, Ordering::Relaxed)))
    }
}

impl Clock for VirtualTime {
    fn now(&self) -> Time {
        Time(self.0.load(Ordering::Relaxed))
    }
}

impl Timeline for VirtualTime {
    fn pass(&self, span: Span) {
        self.0.fetch_add(span.as_ns().max(0), Ordering::Relaxed);
    }
}
