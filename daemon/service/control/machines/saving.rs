//! When the brightness and the lamp's hours go to the disk.
//!
//! ```text
//!            a change, a long burn, or an hour of light
//!   Saved ◄────────────────────────────────────────────► Due at a time
//!                           that time comes
//! ```
//!
//! Boards run from flash. A change is saved once it has stood for a moment, and at most once a
//! minute; hours alone, once an hour.

use paneld_model::units::{Span, Time};

const DELAY: Span = Span::from_secs(5);
const GAP: Span = Span::from_secs(60);
const HOURLY: Span = Span::from_secs(3600);

#[derive(Default)]
pub struct Saving {
    due: Option<Time>,
    last: Option<Time>,
}

impl Saving {
    pub fn changed(&mut self, now: Time) {
        self.due.get_or_insert((now + DELAY).max(self.last.map_or(now, |last| last + GAP)));
    }

    /// A short burn can wait for the next save, or for our exit.
    pub fn burned(&mut self, lit_at: Time, now: Time) {
        if now - lit_at >= GAP {
            self.changed(now);
        }
    }

    pub fn deadline(&self, lit_at: Option<Time>) -> Option<Time> {
        let hourly = lit_at.map(|lit| lit.max(self.last.unwrap_or(lit)) + HOURLY);
        [self.due, hourly].into_iter().flatten().min()
    }

    /// Says whether it is time to save, and counts on its being done.
    pub fn pass_time(&mut self, lit_at: Option<Time>, now: Time) -> bool {
        let is_due = self.deadline(lit_at).is_some_and(|due| due <= now);
        if is_due {
            *self = Self { due: None, last: Some(now) };
        }
        is_due
    }
}
