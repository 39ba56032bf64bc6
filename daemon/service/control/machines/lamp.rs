//! The lamp: its hours, and the watch on its converter.
//!
//! ```text
//!            the light comes on                STATUS shows a fault for the debounce
//!   Dark ◄──────────────────────► Burning ─────────────────────────────────────────────┐
//!    ▲       the light goes out                                                         ▼
//!    ├── VBL has rested, and the delay passes ──── Retrying ◄─── retries are left ── (a trip)
//!    └── VBL has rested, and `panelctl clear` ──── Latched ◄──── none is left ──────────┘
//! ```
//!
//! The last two are kept in the `Supervisor`, which a restart hands to the next process.

use paneld_model::profile::{Backlight, FaultConfig};
use paneld_model::units::{Span, Time};

use crate::service::supervisor::{Supervisor, Trip};

/// For a status line that has no interrupt.
const STATUS_POLL: Span = Span::from_ms(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Dark,
    Burning {
        since: Time,
        /// When STATUS was last read. None if it has moved since, or has yet to be.
        read_at: Option<Time>,
    },
}

pub struct Lamp {
    state: State,
    supervisor: Supervisor,
    status_wakes: bool,
    /// Up to the lamp's last edge.
    hours: f64,
}

impl Lamp {
    pub fn new(supervisor: Supervisor, status_wakes: bool, hours: f64) -> Self {
        Self { state: State::Dark, supervisor, status_wakes, hours }
    }

    pub fn supervisor(&self) -> &Supervisor {
        &self.supervisor
    }

    pub fn lit_at(&self) -> Option<Time> {
        match self.state {
            State::Burning { since, .. } => Some(since),
            State::Dark => None,
        }
    }

    pub fn hours_at(&self, now: Time) -> f64 {
        self.hours + self.lit_at().map_or(0.0, |lit| (now - lit).as_hours().max(0.0))
    }

    /// Follows the light, which is on since `lit` or is out.
    pub fn follow(&mut self, lit: Option<Time>, now: Time) {
        self.hours = self.hours_at(now);
        if let Some(earlier) = self.lit_at() {
            self.supervisor.burned(earlier, now);
        }
        self.state = lit.map_or(State::Dark, |since| State::Burning { since, read_at: None });
    }

    /// When STATUS is next to be read.
    pub fn status_due(&self, backlight: &Backlight, now: Time) -> Option<Time> {
        let State::Burning { since, read_at } = self.state else { return None };
        let Some(read_at) = read_at else { return Some(since.min(now)) };
        let poll = (!self.status_wakes).then_some(read_at + STATUS_POLL);
        [self.supervisor.trips_at(since, backlight), poll].into_iter().flatten().min()
    }

    pub fn status_moved(&mut self, at: Time) {
        self.supervisor.moved(at);
        self.set_read_at(None);
    }

    pub fn status_read(&mut self, faulty: bool, at: Time) {
        self.supervisor.observe(faulty, at);
        self.set_read_at(Some(at));
    }

    fn set_read_at(&mut self, at: Option<Time>) {
        if let State::Burning { read_at, .. } = &mut self.state {
            *read_at = at;
        }
    }

    /// Counts a fault, if STATUS had shown it for long enough when it was last read.
    pub fn trip(&mut self, backlight: &Backlight, config: &FaultConfig, now: Time) -> Option<Trip> {
        let State::Burning { since, read_at } = self.state else { return None };
        let has_lasted = self.supervisor.trips_at(since, backlight)? <= read_at?;
        has_lasted.then(|| self.supervisor.trip(since, now, config))
    }

    /// The converter has been off for long enough to forget its fault.
    pub fn rested(&mut self) {
        self.supervisor.rested();
    }

    pub fn clear(&mut self) {
        self.supervisor.clear();
    }
}
