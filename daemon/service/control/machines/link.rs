//! What the link carries, whoever started it, and whose picture is on it.
//!
//! ```text
//!                     our commit                            its mode must give way
//!          Stopped ─────────────────────────────► Running ────────────────────────► Stale
//!          ▲  │ another program's                  ▲   │                              │
//!          │  └───────────► Appearing ─────────────┘   │ anyone's commit              │
//!          └───────────────────────────────────────────┴──────────────────────────────┘
//!
//!   Restoring             a program has left           its picture is still up
//!   our picture   Unneeded ─────────────────► InDoubt ─────────────────────────► Owed
//!                  ▲    ▲                        │ ours is up                      │ our commit
//!                  │    └────────────────────────┘                                 │
//!                  └───────────────────────────────────────────────────────────────┘
//! ```

use paneld_model::mode::Mode;
use paneld_model::units::{Span, Time};

use crate::hardware::{DisplayWarning, Picture, Scanout};

/// With no regulator to watch, a lessee's modeset shows only in DRM's own state.
const INSPECT_LESSEE: Span = Span::from_secs(1);
/// A program that has just opened the card will have its first picture up by then.
const INSPECT_NEWCOMER: Span = Span::from_secs(1);
/// Seldom, since an inspection waits for another program's commit.
const INSPECT_OTHERS: Span = Span::from_secs(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Stopped {
        by_other: bool,
    },
    /// Another program's commit has begun, and may not have ended.
    Appearing,
    /// In this mode, where it could be read.
    Running(Option<Mode>),
    Stale(Option<Mode>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Restoring {
    Unneeded,
    InDoubt,
    Owed,
}

/// Who else could change the mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Company {
    None,
    Others,
    /// A lessee, or any program where the kernel lets it commit while we are master.
    Guest,
}

pub struct LinkWatch {
    state: State,
    restoring: Restoring,
    /// The picture that our commits put up.
    picture: Picture,
    /// Another program's was up when we last knew.
    is_covered: bool,
    /// It has been down, and we have yet to learn whether it stays so.
    has_dropped: bool,
    /// The mode that has been allocated for and tested.
    prepared: Option<Mode>,
    warnings: Vec<DisplayWarning>,
    inspect_at: Option<Time>,
}

impl LinkWatch {
    pub fn new(running: Option<Mode>, now: Time) -> Self {
        Self {
            state: running.map_or(State::Stopped { by_other: false }, |_| State::Running(running)),
            restoring: Restoring::Unneeded,
            picture: Picture::Resting,
            is_covered: false,
            has_dropped: false,
            prepared: None,
            warnings: Vec::new(),
            inspect_at: running.map(|_| now),
        }
    }

    pub fn running(&self) -> Option<Mode> {
        match self.state {
            State::Running(mode) | State::Stale(mode) => mode,
            State::Stopped { .. } | State::Appearing => None,
        }
    }

    pub fn is_stopped(&self) -> bool {
        matches!(self.state, State::Stopped { .. })
    }

    pub fn was_stopped_by_other(&self) -> bool {
        self.state == State::Stopped { by_other: true }
    }

    pub fn is_appearing(&self) -> bool {
        self.state == State::Appearing
    }

    pub fn is_stale(&self) -> bool {
        matches!(self.state, State::Stale(_))
    }

    pub fn is_prepared_for(&self, mode: Mode) -> bool {
        self.prepared == Some(mode)
    }

    pub fn picture_is_in_doubt(&self) -> bool {
        self.restoring == Restoring::InDoubt
    }

    pub fn owes_picture(&self) -> bool {
        self.restoring == Restoring::Owed
    }

    /// The picture of ours that is on the screen, as far as we know.
    pub fn picture(&self) -> Option<Picture> {
        (self.running().is_some() && !self.is_covered).then_some(self.picture)
    }

    pub fn warnings(&self) -> &[DisplayWarning] {
        &self.warnings
    }

    pub fn inspect_at(&self) -> Option<Time> {
        self.inspect_at
    }

    /// None if the driver refused the mode.
    pub fn prepared(&mut self, mode: Option<Mode>) {
        self.prepared = mode;
    }

    /// Our commit has started it. `wanted` may have changed meanwhile.
    pub fn started(&mut self, mode: Mode, wanted: Mode, now: Time) {
        (self.state, self.is_covered) = (State::Running(Some(mode)), false);
        self.inspect_at = Some(now);
        self.want(wanted);
    }

    pub fn stopped(&mut self) {
        (self.state, self.has_dropped) = (State::Stopped { by_other: false }, false);
        self.warnings.clear();
    }

    pub fn stopped_by_other(&mut self) {
        (self.state, self.picture) = (State::Stopped { by_other: true }, Picture::Resting);
    }

    pub fn begins_to_appear(&mut self) {
        self.state = State::Appearing;
    }

    /// Another program's commit has started it.
    pub fn appeared(&mut self, mode: Option<Mode>) {
        (self.state, self.is_covered) = (State::Running(mode), true);
    }

    /// The link is seen to be down, so a commit that seemed to have begun came to nothing.
    pub fn has_not_appeared(&mut self) {
        if self.is_appearing() {
            self.stopped_by_other();
        }
    }

    /// A link that runs in another mode must give way.
    pub fn want(&mut self, wanted: Mode) {
        if let State::Running(mode) | State::Stale(mode) = self.state {
            self.state = if mode == Some(wanted) { State::Running } else { State::Stale }(mode);
        }
    }

    /// It must go through a power cycle, whatever its mode.
    pub fn condemn(&mut self) {
        if let State::Running(mode) = self.state {
            self.state = State::Stale(mode);
        }
    }

    pub fn runs_in(&mut self, found: Option<Mode>) {
        if let State::Running(mode) | State::Stale(mode) = &mut self.state {
            *mode = found;
        }
    }

    pub fn dropped(&mut self, now: Time) {
        (self.has_dropped, self.inspect_at) = (true, Some(now));
    }

    /// Says whether it has been down and is back, by what an inspection has just found.
    pub fn has_come_back(&mut self, found: Option<Mode>) -> bool {
        let has_other_mode = self.running().is_some_and(|earlier| Some(earlier) != found);
        found.is_some() && (std::mem::take(&mut self.has_dropped) || has_other_mode)
    }

    pub fn leased(&mut self, now: Time) {
        self.inspect_at = Some(now + INSPECT_LESSEE / 5);
    }

    pub fn program_came(&mut self, now: Time) {
        let soon = now + INSPECT_NEWCOMER;
        self.inspect_at = Some(self.inspect_at.map_or(soon, |due| due.min(soon)));
    }

    /// It may have left its last picture up.
    pub fn program_left(&mut self) {
        self.restoring = Restoring::InDoubt;
    }

    pub fn owe_picture(&mut self) {
        self.restoring = Restoring::Owed;
    }

    /// The screen is another's, or the driver refuses.
    pub fn give_up_picture(&mut self) {
        self.restoring = Restoring::Unneeded;
    }

    pub fn swapped(&mut self, picture: Picture, mode: Option<Mode>) {
        (self.restoring, self.picture, self.is_covered) = (Restoring::Unneeded, picture, false);
        self.runs_in(mode);
    }

    /// Returns the warnings that are new.
    pub fn inspected(
        &mut self,
        scanout: Option<Scanout>,
        warnings: Vec<DisplayWarning>,
        company: Company,
        now: Time,
    ) -> Vec<DisplayWarning> {
        self.is_covered = scanout.is_some_and(|scanout| !scanout.ours);
        if self.picture_is_in_doubt() {
            self.restoring = if self.is_covered { Restoring::Owed } else { Restoring::Unneeded };
        }
        self.inspect_at = match company {
            Company::None => None,
            Company::Others => Some(now + INSPECT_OTHERS),
            Company::Guest => Some(now + INSPECT_LESSEE),
        };
        let earlier = std::mem::replace(&mut self.warnings, warnings);
        self.warnings.iter().copied().filter(|warning| !earlier.contains(warning)).collect()
    }

    /// The link is down, or the driver does not say.
    pub fn nothing_to_inspect(&mut self) {
        (self.restoring, self.inspect_at) = (Restoring::Unneeded, None);
    }
}
