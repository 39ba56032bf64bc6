//! GPIO lines through the character device.

mod find;
mod request;

use std::collections::BTreeMap;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;

pub use find::{CONSUMER, Place, find, locate};

use self::request::{Abi, Request};
use super::appeared::appeared;
use super::clock::Monotonic;
use super::store::Store;
use crate::hardware::{Clock, Error, Lines, Result};
use paneld_model::profile::{Line, Setup};
use paneld_model::units::Time;

/// Where each of the daemon's lines is.
pub fn find_owned(setup: &Setup) -> Result<Vec<(Line, Place)>> {
    let owned = setup.lines().filter(|&line| setup.owns(line));
    let wires: Vec<_> = owned.filter_map(|line| Some((line, setup.wire(line)?))).collect();
    find(&wires.iter().map(|(line, wire)| (*line, wire)).collect::<Vec<_>>())
}

/// One request a line, so that each can be stored and adopted by its name.
pub struct Requests(BTreeMap<Line, Held>);

struct Held {
    request: Request,
    /// Where the line is, for errors.
    place: String,
    undriven_since: Option<Time>,
}

impl Requests {
    /// `card` is the panel's DRM device.
    pub fn open(places: Vec<(Line, Place)>, card: &Path, store: &Store) -> Result<Self> {
        let mut requests = BTreeMap::new();
        for (line, place) in places {
            let request = match adopt(line, store) {
                Some(request) => request,
                None => {
                    let request = Request::new(&place, line == Line::Status)
                        .map_err(|error| place.cannot_request(line, &error))?;
                    store.keep(&stored_name(line, request.abi()), request.as_fd());
                    request
                }
            };
            let undriven_since = request.was_undriven.then(|| settled(&place, card)).flatten();
            requests.insert(line, Held { request, place: place.to_string(), undriven_since });
        }
        Ok(Self(requests))
    }

    /// The lines that `store` holds, whether or not their chips can still be opened.
    pub fn stored(setup: &Setup, store: &Store) -> Self {
        let held = |request| Held { request, place: "as stored".to_owned(), undriven_since: None };
        Self(setup.lines().filter_map(|line| Some((line, held(adopt(line, store)?)))).collect())
    }

    fn held(&self, line: Line) -> Result<&Held> {
        self.0
            .get(&line)
            .ok_or_else(|| Error::failed(format!("the board file has no line for {line}")))
    }

    fn status(&self) -> Option<&Request> {
        self.0.get(&Line::Status).map(|held| &held.request).filter(|request| request.has_events())
    }
}

/// From when the board's resistor has held a line that nothing has driven. Before that the kernel may
/// have moved it: by resetting its chip, which then appears, or by setting up its pad as the panel's
/// driver binds, after which the card does.
fn settled(place: &Place, card: &Path) -> Option<Time> {
    Some(appeared(&place.chip)?.max(appeared(card)?))
}

fn adopt(line: Line, store: &Store) -> Option<Request> {
    Abi::ALL
        .iter()
        .find_map(|&abi| Some(Request::adopt(store.share(&stored_name(line, abi))?, abi)))
}

fn stored_name(line: Line, abi: Abi) -> String {
    format!("gpio-{}-{}", line.key(), abi.name())
}

impl Lines for Requests {
    fn get(&mut self, line: Line) -> Result<bool> {
        let Held { request, place, .. } = self.held(line)?;
        request.get().map_err(|error| Error::io(format!("cannot read {line} ({place})"), &error))
    }

    fn set(&mut self, line: Line, high: bool) -> Result {
        let Held { request, place, .. } = self.held(line)?;
        request.set(high).map_err(|error| Error::io(format!("cannot set {line} ({place})"), &error))
    }

    fn undriven_since(&self, line: Line) -> Option<Time> {
        self.0.get(&line)?.undriven_since
    }

    fn status_edge(&mut self) -> Option<Time> {
        self.status()?.last_edge(Monotonic.now())
    }

    fn status_wakes(&self) -> bool {
        self.status().is_some()
    }

    fn waker(&self) -> Option<BorrowedFd<'_>> {
        self.status().map(Request::as_fd)
    }
}
