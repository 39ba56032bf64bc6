//! Tells the control loop of each sleep of the system, on waking. The loop knows whether that was
//! announced, and whether the panel was up.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::control::Command;
use super::handle::Handle;
use super::threads::spawn;
use crate::hardware::linux::sleep::{Tally, Waking};

/// How often, and how long apart, we look for the kernel to count a sleep that may have been.
const LOOKS: usize = 100;
const BETWEEN_LOOKS: Duration = Duration::from_millis(10);

pub struct Sleeps {
    panel: Handle,
    /// What the loop has been told of.
    told: Mutex<Tally>,
}

impl Sleeps {
    pub fn watch(panel: Handle) -> io::Result<Arc<Self>> {
        let (waking, mut before) = (Waking::new()?, Tally::read());
        let sleeps = Arc::new(Self { panel, told: Mutex::new(before.clone()) });
        // The thread outlives the daemon, and a handle keeps the card open. Closing the card is
        // the last way to stop a link.
        let watched = Arc::downgrade(&sleeps);
        spawn("waking", move || {
            loop {
                if let Err(error) = waking.wait() {
                    return tracing::warn!("a sleep will be noticed only at a command: {error}");
                }
                // Both signs are awaited, so that one sleep is not told twice.
                for _ in (0..LOOKS).take_while(|_| Tally::read().may_yet_count(&before)) {
                    thread::sleep(BETWEEN_LOOKS);
                }
                let Some(sleeps) = watched.upgrade() else { return };
                sleeps.catch_up();
                before = sleeps.told().clone();
            }
        })?;
        Ok(sleeps)
    }

    /// Comes before any command that moves the panel, which might otherwise overtake the news.
    pub fn catch_up(&self) {
        let (mut told, now) = (self.told(), Tally::read());
        if let Some(sleep) = now.sleep_since(&told) {
            self.panel.tell(Command::Slept { duration: sleep.duration });
            *told = now;
        }
    }

    fn told(&self) -> MutexGuard<'_, Tally> {
        self.told.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
