//! What one process leaves for the next within a boot: when each signal last moved, so that T4
//! holds across a restart, and what the user had asked for.
//!
//! It lives in /run, so writing it costs microseconds and no flash. Losing it is safe: the next
//! process then takes every line that has ever been driven to have just moved.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::supervisor::Supervisor;
use super::versioned::{self, Versioned};
use paneld_model::sequence::{Edge, Signal};
use paneld_model::units::{Frequency, Time};

/// One page, which a single write replaces whole even if we are killed.
const SIZE: usize = 4096;
/// The latest edges of this many declared signals fit beside the rest. The next process takes the
/// others to have just moved.
const MOST_DECLARED: usize = 16;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    pub written: Time,
    /// The last edge of each signal, oldest first.
    pub edges: Vec<Edge>,
    /// The signal that was about to move.
    pub pending: Option<Signal>,
    /// Any others that were moving beside it.
    pub also_pending: Vec<Signal>,
    /// The process powered down and left in good order.
    pub stopped: bool,
    /// The I2C job that follows a power-up has yet to begin.
    pub bus_job_owed: bool,
    pub intent: Intent,
    pub supervisor: Supervisor,
    pub overheated: bool,
    pub brightness: Option<f64>,
    /// Up to the lamp's last edge.
    pub lit_hours: f64,
}

impl Record {
    pub fn was_moving(&self, signal: Signal) -> bool {
        self.pending == Some(signal) || self.also_pending.contains(&signal)
    }

    /// As it is stored, padded with spaces.
    pub fn into_page(mut self) -> serde_json::Result<[u8; SIZE]> {
        #[derive(Serialize)]
        struct Stored {
            version: u64,
            #[serde(flatten)]
            record: Record,
        }
        let is_declared = |edge: &Edge| edge.change.signal.is_declared();
        let mut left = self.edges.iter().filter(|edge| is_declared(edge)).count();
        self.edges.retain(|edge| {
            left -= usize::from(is_declared(edge));
            !is_declared(edge) || left < MOST_DECLARED
        });
        let mut page = [b' '; SIZE];
        serde_json::to_writer(&mut page[..], &Stored { version: Self::VERSION, record: self })?;
        Ok(page)
    }
}

impl Versioned for Record {
    const VERSION: u64 = 1;
}

/// What commands have asked for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Intent {
    pub on: bool,
    pub asleep: bool,
    pub aging: bool,
    /// In place of the configured 2D rate.
    pub rate: Option<Frequency>,
    /// The rate, while in 3D.
    pub stereo: Option<Frequency>,
    /// In place of the configured choice.
    pub swap_eyes: Option<bool>,
}

pub struct RecordFile(File);

impl RecordFile {
    pub fn open(path: &Path) -> std::io::Result<Self> {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder)?;
        }
        // Anything but a file holds no record, and must not keep us from having one.
        if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            std::fs::remove_file(path)?;
        }
        crate::disk::open_to_update(path).map(Self)
    }

    pub fn read(&self, now: Time) -> Option<Record> {
        let record: Record = versioned::read((&self.0).take(SIZE as u64)).ok()?;
        (record.written <= now).then_some(record)
    }

    pub fn write(&self, record: Record) {
        // An old record would say that VCC fell longer ago than it did.
        if !record.into_page().is_ok_and(|page| self.0.write_all_at(&page, 0).is_ok()) {
            let _ = self.0.set_len(0);
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    #[test]
    fn the_last_releases_records_open_whole() {
        for name in ["lit", "latched"] {
            let path =
                format!("{}/../tests/fixtures/v1/restart/{name}.json", env!("CARGO_MANIFEST_DIR"));
            let record = RecordFile(File::open(&path).unwrap()).read(Time(i64::MAX)).expect(name);
            assert_eq!(record.supervisor.latched().is_some(), name == "latched");
            let then: Value = serde_json::from_reader(File::open(&path).unwrap()).unwrap();
            let now: Value = serde_json::from_slice(&record.into_page().unwrap()).unwrap();
            for (key, value) in then.as_object().unwrap() {
                assert_eq!(&now[key], value, "{name}: {key}");
            }
        }
    }
}
