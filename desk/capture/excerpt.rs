//! The part of a capture that a diagram shows.

use std::collections::VecDeque;

use super::slope::Ramp;
use paneld_model::sequence::{Edge, Signals};
use paneld_model::units::Time;

/// As many edges as a diagram can show legibly, and how many of them follow the first breach.
const MAX_DRAWN: usize = 48;
const DRAWN_AFTER_BREACH: usize = 12;

/// All the edges of a short capture, else those around the first breach, or with no breach the
/// last ones.
#[derive(Debug, Default)]
pub struct Excerpt {
    /// The signals that are high before the first of `edges`.
    pub high: Signals,
    /// Each with its slope, where that was measured.
    edges: VecDeque<(Edge, Option<Ramp>)>,
    /// The times of the last edge that was left off its start, and of the first left off its end.
    pub after: Option<Time>,
    pub cut: Option<Time>,
    since_breach: usize,
}

impl Excerpt {
    /// `broken` says whether there has been a breach yet.
    pub(super) fn add(&mut self, edge: Edge, ramp: Option<Ramp>, broken: bool) {
        self.since_breach += usize::from(broken);
        if self.edges.len() == MAX_DRAWN {
            if self.since_breach > DRAWN_AFTER_BREACH {
                self.cut.get_or_insert(edge.earliest);
                return;
            }
            if let Some((Edge { change, latest, .. }, _)) = self.edges.pop_front() {
                self.high.set(change.signal, change.high);
                self.after = Some(latest);
            }
        }
        self.edges.push_back((edge, ramp));
    }

    pub fn edges(&self) -> Vec<Edge> {
        self.edges.iter().map(|(edge, _)| *edge).collect()
    }

    pub fn ramps(&self) -> Vec<Ramp> {
        self.edges.iter().filter_map(|(_, ramp)| *ramp).collect()
    }
}
