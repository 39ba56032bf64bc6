//! Powers a panel down through the descriptors and the setup that another process stored.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use super::control::{Command, Exit, Past, Start};
use super::executor::{Executor, Output};
use super::last_resort;
use super::record::RecordFile;
use super::refusal::Refusal;
use super::runner::Runner;
use super::saved::Saved;
use super::stored_setup::StoredSetup;
use crate::doctor::{self, Finding};
use crate::hardware::linux::{self, Monotonic, Store, kms};
use crate::hardware::{self, Clock};
use paneld_model::profile::Setup;
use paneld_model::text::one_line;

const RUNTIME_DIR: &str = "/run/paneld";

/// Empties the store. The log and the disk come last, since either can block.
pub fn power_down(store: &Store, state_dir: &Path, why: &str) {
    let Some(setup) = StoredSetup::inherit(store).and_then(|stored| stored.read()) else { return };
    let (setup, mut outputs) = (Arc::new(setup), Vec::new());
    let attempt = AssertUnwindSafe(|| run_core(&setup, store, state_dir, &mut outputs));
    let outcome = catch_unwind(attempt).unwrap_or(Err(Refusal::Panicked("control loop")));
    if outcome.is_err() {
        last_resort::drive_low(&setup, store);
    }
    for output in &outputs {
        if let Output::Save(saved) = output {
            saved.store(state_dir).unwrap_or_else(|error| tracing::warn!("{error}"));
        }
    }
    store.forget_all();

    tracing::warn!("powering down through the stored descriptors: {why}");
    for output in outputs {
        if let Output::Event(event) = output {
            event.log();
        }
    }
    if let Err(error) = outcome {
        tracing::error!("the ordinary power-down failed: {}", one_line(&error.to_string()));
    }
    warn_of_console(&setup);
}

/// Someone may stop the daemon in order to unplug the panel.
pub fn warn_of_console(setup: &Setup) {
    if let Some(Finding { message, remedy, .. }) = doctor::sharing::console_after_stop(setup) {
        tracing::warn!(event = "warning", "{message}; {}", remedy.unwrap_or_default());
    }
}

fn run_core(
    setup: &Arc<Setup>,
    store: &Store,
    state_dir: &Path,
    outputs: &mut Vec<Output>,
) -> Result<(), Refusal> {
    let (hardware, port) = linux::salvage(setup, store)?;
    let (past, record) = recall(&port);
    let start = Start { past, resumed: true, saved: Saved::load(state_dir).0 };
    // With no thread of its own for anything, as that may be what the daemon could not have.
    let mut executor = Executor::new(setup.clone(), hardware, start, record)?;
    executor.command(Command::Exit(Exit::Stop), None);
    let (runner, _) = Runner::new(executor).map_err(|e| hardware::Error::io("cannot sleep", &e))?;
    let (_, failure) = runner.run(|output| outputs.push(output));
    failure.map_or(Ok(()), |failure| Err(failure.into()))
}

/// What earlier processes have recorded of the panel on `port`, and where to record more.
pub fn recall(port: &kms::Port) -> (Past, Option<RecordFile>) {
    let path = Path::new(RUNTIME_DIR).join(format!("{}.json", port.identity()));
    let record = RecordFile::open(&path)
        .inspect_err(|error| {
            tracing::warn!("cannot keep {}, so each start waits out T4: {error}", path.display())
        })
        .ok();
    let past = record.as_ref().and_then(|file| file.read(Monotonic.now()));
    let past = past.map_or(Past::Unknown, |record| Past::Recorded(record.into()));
    (past, record)
}
