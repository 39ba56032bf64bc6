//! Commands that have been accepted, and what each is waiting for.

use crate::service::control::messages::{RequestId, Ticket};

#[derive(Clone, Debug, PartialEq)]
pub enum Until {
    Now,
    /// Lit again, after a power cycle that our picture needed.
    Shown,
    /// Lit, and the screen handed over if it is to be.
    Lit,
    /// The same, for an `on` that found the panel off. If heat refuses it, it is taken back.
    SwitchedOn,
    /// Down, or with `partly` as far down as another DRM master lets us.
    Down {
        partly: bool,
    },
    /// At the brightness that was asked for, with any fade over.
    Dimmed,
    /// At full duty, or back with the brightness wherever its fade has got to.
    DutyTaken,
    /// The display has been looked at.
    Seen,
    /// The auxiliary pins are as wanted.
    Pins,
    /// The same, for the holder of the bus, whom only those pins' own failures concern.
    BusPins,

    // These go on to something else once we have the screen.
    Bus(Ticket),
    Aging,
    Lease,
    Picture {
        two_pictures: bool,
    },
    /// Our picture is being put up.
    Swapped,
}

impl Until {
    pub fn may_need_master(&self) -> bool {
        !matches!(self, Self::Now | Self::Dimmed | Self::DutyTaken | Self::BusPins)
    }
}

/// In the order in which they came.
#[derive(Default)]
pub struct Waiters(Vec<(RequestId, Until)>);

impl Waiters {
    pub fn push(&mut self, id: RequestId, until: Until) {
        self.0.push((id, until));
    }

    pub fn get(&self, index: usize) -> Option<(RequestId, Until)> {
        self.0.get(index).cloned()
    }

    pub fn remove(&mut self, id: RequestId) {
        self.0.retain(|(waiter, _)| *waiter != id);
    }

    pub fn take_all(&mut self) -> Vec<(RequestId, Until)> {
        std::mem::take(&mut self.0)
    }

    /// Those that wait for `from` now wait for `to`.
    pub fn move_on(&mut self, from: &Until, to: Until) {
        for (_, until) in self.0.iter_mut().filter(|(_, until)| until == from) {
            until.clone_from(&to);
        }
    }

    pub fn any(&self, is: impl Fn(&Until) -> bool) -> bool {
        self.0.iter().any(|(_, until)| is(until))
    }

    pub fn need_screen(&self) -> bool {
        use Until::{Aging, Bus, Lease, Picture, Swapped};
        self.any(|until| matches!(until, Bus(_) | Aging | Lease | Picture { .. } | Swapped))
    }

    /// Removes those that wait for `what`, and returns them.
    pub fn take(&mut self, what: &Until) -> Vec<RequestId> {
        self.0.extract_if(.., |(_, until)| until == what).map(|(id, _)| id).collect()
    }
}
