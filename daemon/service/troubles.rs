//! What is wrong outside the control loop, for `status`.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use paneld_model::text::one_line;

#[derive(Clone, Default)]
pub struct Troubles(Arc<Mutex<BTreeMap<Trouble, String>>>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trouble {
    Load,
    Save,
    Reload,
}

impl Troubles {
    /// Logs a trouble when it is new.
    pub fn set(&self, kind: Trouble, error: Option<impl Display>) {
        let Some(message) = error.map(|error| error.to_string()) else {
            self.lock().remove(&kind);
            return;
        };
        if self.lock().insert(kind, message.clone()).as_ref() != Some(&message) {
            message
                .lines()
                .for_each(|line| tracing::warn!(event = "warning", "{}", one_line(line)));
        }
    }

    pub fn all(&self) -> Vec<String> {
        self.lock().values().cloned().collect()
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<Trouble, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
