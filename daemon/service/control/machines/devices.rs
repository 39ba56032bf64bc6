//! Which devices can take a job.
//!
//! ```text
//!   idle ── job ──► working ── done ──► idle
//!                      ├── failed ──► resting ── the executor's back-off ends ──► idle
//!                      └── no answer for far too long ──► stalled, until it does answer
//! ```
//!
//! The core gives no job to a device that is not idle, so no failure can make it spin.

use std::collections::BTreeMap;

use crate::service::control::messages::{Device, Persistence};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Activity {
    Working,
    Stalled(Persistence),
    Resting,
}

#[derive(Default)]
pub struct Devices {
    /// An idle device has no entry.
    activity: BTreeMap<Device, Activity>,
    /// The devices whose last attempt at an edge failed.
    failing: BTreeMap<Device, Persistence>,
}

impl Devices {
    pub fn is_idle(&self, device: Device) -> bool {
        !self.activity.contains_key(&device)
    }

    pub fn is_resting(&self, device: Device) -> bool {
        self.activity.get(&device) == Some(&Activity::Resting)
    }

    pub fn any_working(&self) -> bool {
        self.activity.values().any(|&activity| activity != Activity::Resting)
    }

    pub fn start(&mut self, device: Device) {
        let earlier = self.activity.insert(device, Activity::Working);
        debug_assert_eq!(earlier, None, "{device:?} was given two jobs");
    }

    pub fn stall(&mut self, device: Device, how: Persistence) {
        self.activity.insert(device, Activity::Stalled(how));
    }

    pub fn stalls(&self) -> impl Iterator<Item = Persistence> {
        self.activity.values().filter_map(|activity| match activity {
            Activity::Stalled(how) => Some(*how),
            _ => None,
        })
    }

    pub fn rest(&mut self, device: Device) {
        self.activity.insert(device, Activity::Resting);
    }

    pub fn free(&mut self, device: Device) {
        self.activity.remove(&device);
    }

    /// None once its signal has moved as it should.
    pub fn set_failing(&mut self, device: Device, persistence: Option<Persistence>) {
        match persistence {
            Some(persistence) => self.failing.insert(device, persistence),
            None => self.failing.remove(&device),
        };
    }

    pub fn forget_failures(&mut self) {
        self.failing.clear();
    }

    pub fn failing(&self) -> impl Iterator<Item = (Device, Persistence)> {
        self.failing.iter().map(|(&device, &persistence)| (device, persistence))
    }
}
