//! What the host knows of one panel's Vcom chip.
//!
//! These chips have no serial number, so a chip is known only by its code. Every code that we send
//! is therefore saved before it is sent, and a chip that holds any other is another panel's.

use serde::{Deserialize, Serialize};

use crate::service::versioned::Versioned;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct VcomRecord {
    /// The code before our first change.
    pub factory: u16,
    /// The code that the chip should power up with.
    pub stored: u16,
    /// The code to apply after each power-up.
    pub chosen: Option<u16>,
    pub commits: Vec<Attempt>,
    /// The code of the other panel's chip, if that is what we last saw.
    #[serde(rename = "stranger")]
    pub foreign: Option<u16>,
    /// The code to put back, while a tuning may have left another in RAM.
    pub before_tuning: Option<u16>,
    /// The other codes that a change in progress, or one that was cut short, may have left in RAM.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tried: Vec<u16>,
    /// The codes outside the window that were given with `--force`. Release 0.1.0 kept no list.
    pub forced: Option<Vec<u16>>,
}

impl Versioned for VcomRecord {
    const VERSION: u64 = 1;
}

impl VcomRecord {
    pub fn new(factory: u16) -> Self {
        Self { factory, stored: factory, forced: Some(Vec::new()), ..Self::default() }
    }

    /// The codes that the user chose or committed.
    fn wanted(&self) -> impl Iterator<Item = u16> {
        self.commits.iter().map(|commit| commit.code).chain(self.chosen)
    }

    /// With no list, a code that the user wanted can only have left the window by force.
    pub fn with_forced_listed(mut self) -> Self {
        if self.forced.is_none() {
            self.forced = Some(self.wanted().collect());
        }
        self
    }

    /// Notes that `code` is forced, and drops the forced codes that nothing needs any more.
    pub fn force(&mut self, code: u16) {
        let mut forced = self.forced.take().unwrap_or_default();
        forced.retain(|&old| old != code && self.wanted().any(|wanted| wanted == old));
        forced.push(code);
        self.forced = Some(forced);
    }

    /// What the chip's memory held before our first commit, which bears out `factory`.
    pub fn first_stored(&self) -> u16 {
        self.commits.first().map_or(self.stored, |commit| commit.before)
    }

    /// Whether our chip's memory can hold `code`, whichever of the unverified commits took.
    pub fn may_be_stored(&self, code: u16) -> bool {
        let mut unverified = self.commits.iter().rev().take_while(|c| c.outcome == Outcome::Sent);
        code == self.stored || unverified.any(|commit| [commit.code, commit.before].contains(&code))
    }

    pub fn may_be_in_ram(&self, code: u16) -> bool {
        let sent =
            [self.chosen, self.before_tuning].contains(&Some(code)) || self.tried.contains(&code);
        self.may_be_stored(code) || sent && self.foreign != Some(code)
    }

    /// The record of a chip that no longer holds any trial code.
    pub fn at_rest(self) -> Self {
        Self { before_tuning: None, tried: Vec::new(), ..self }
    }

    /// Settles the last commit by the code that the chip came up with. Returns it if it failed.
    pub fn settle_commit(&mut self, found: u16) -> Option<u16> {
        let explained = self.may_be_stored(found);
        let last = self.commits.last_mut().filter(|c| explained && c.outcome == Outcome::Sent)?;
        (last.outcome, self.stored) = (Outcome::of(last.code, found), found);
        (last.outcome == Outcome::Failed).then_some(last.code)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attempt {
    pub code: u16,
    /// What the chip's memory held, and still holds if the commit failed.
    pub before: u16,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// Only the next power-up can tell more.
    Sent,
    Verified,
    Failed,
}

impl Outcome {
    pub fn of(wanted: u16, stored: u16) -> Self {
        if stored == wanted { Self::Verified } else { Self::Failed }
    }
}
