//! Removes lone samples that leap away from both their neighbours, as switching noise makes them.

/// A median of three, which leaves every slope and step as it was, one sample later.
#[derive(Clone, Copy, Default)]
pub struct Median(Option<(f64, f64)>);

impl Median {
    /// Takes a sample, and gives the one before it: as it was, and filtered.
    pub fn push(&mut self, next: f64) -> Option<(f64, f64)> {
        let earlier = self.0;
        self.0 = Some((earlier.map_or(next, |(_, last)| last), next));
        earlier.map(|(before, own)| (own, own.clamp(before.min(next), before.max(next))))
    }

    /// The last sample, which has no neighbour after it.
    pub fn last(self) -> Option<f64> {
        self.0.map(|(_, last)| last)
    }
}
