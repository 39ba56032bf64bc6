//! Writing Vcom to the chip's own memory, which takes only so many writes.

use serde::{Deserialize, Serialize};

use super::link::Link;
use super::vcom::{Record, Vcom};
use super::{Refusal, Result};
use crate::units::Span;

/// Commits that are kept for a later repair.
const RESERVE: u32 = 2;
const PROGRAMMING_TIME: Span = Span::from_ms(100);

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

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plan {
    pub code: u16,
    /// What the chip's memory holds now. If that is `code`, there is nothing to do.
    pub stored: u16,
    /// None where the maker gives no figure.
    pub remaining: Option<u32>,
    /// The chip counts its own commits. Otherwise `remaining` knows only of ours.
    pub counted_by_chip: bool,
}

impl Vcom {
    /// Says what `commit` would do, or why it would refuse.
    pub fn plan_commit(&self, link: &mut Link, force: bool) -> Result<Plan> {
        let mut record = self.open(link)?;
        let code = record.chosen.map_or_else(|| self.read(link, self.family.code), Ok)?;
        self.check_code(&record, code, true)?;
        // The factory is taken to have used one.
        let mut used = record.commits.len() as u32 + 1;
        let memory = self.look_at_memory(link);
        self.put(link, code)?;
        if let Some((stored, counted)) = memory? {
            (record.stored, used) = (stored, used.max(counted));
        }
        let remaining = self.family.life.map(|life| life.saturating_sub(used));
        let counted_by_chip = self.family.memory.is_some();
        if code != record.stored {
            self.check_code(&record, code, force)?;
            self.check_life(remaining, force)?;
        }
        Ok(Plan { code, stored: record.stored, remaining, counted_by_chip })
    }

    fn check_life(&self, remaining: Option<u32>, force: bool) -> Result {
        let chip = self.config.chip;
        let refusal = match remaining {
            Some(0) => format!("the {chip} has no commits left"),
            Some(left @ 1..=RESERVE) if !force => {
                format!("the {chip}'s last {left} of its commits are in reserve; --force uses one")
            }
            _ => return Ok(()),
        };
        Err(Refusal(format!("{refusal}. paneld applies a set code at each power-up anyway")))
    }

    /// The stored code and the commits used, where the chip shows them. Discards the code in RAM.
    fn look_at_memory(&self, link: &mut Link) -> Result<Option<(u16, u32)>> {
        let Some(memory) = self.family.memory else { return Ok(None) };
        self.send(link, memory.reload)?;
        // A reload takes some microseconds, which the datasheets leave to the bus's own pace.
        link.bus.wait(Span::from_ms(1));
        let stored = self.read(link, self.family.code)?;
        Ok(Some((stored, u32::from(self.read(link, memory.counter)?) + 1)))
    }

    /// `agreed` is the code that the user said yes to. None if the chip holds it already.
    pub fn commit(&self, link: &mut Link, agreed: u16, force: bool) -> Result<Option<Outcome>> {
        let Plan { code, stored, .. } = self.plan_commit(link, force)?;
        if code != agreed {
            return Err(Refusal(format!("the code is now {code}, not {agreed}; not committed")));
        }
        if code == stored {
            return Ok(None);
        }
        let mut record = Record { stored, ..self.open(link)? };
        link.give_way()?;
        let attempt = Attempt { code, before: stored, outcome: Outcome::Sent };
        record.commits.push(attempt);
        self.save(&record)?;

        let sent = self.burn_once_and_for_all(link, code);
        let outcome = match self.look_at_memory(link) {
            Ok(Some((stored, _))) => {
                record.stored = stored;
                Outcome::of(code, stored)
            }
            Ok(None) if sent.is_ok() => {
                record.stored = code;
                Outcome::Sent
            }
            unknown => {
                let cause = sent.and(unknown).err().map_or(String::new(), |e| format!("{e}. "));
                return Err(Refusal(format!(
                    "{cause}The commit is counted and was not repeated; the next power-up shows \
                     whether it took"
                )));
            }
        };
        record.commits.pop();
        record.commits.push(Attempt { outcome, ..attempt });
        self.save(&record)?;
        // A reload has left the stored code in RAM, and this also proves that the chip is well.
        self.put(link, code)?;
        if outcome == Outcome::Failed {
            return Err(Refusal(format!(
                "the commit failed: the chip's memory holds {}, not {code}; it may be worn out. \
                 The commit was not repeated",
                record.stored
            )));
        }
        Ok(Some(outcome))
    }

    /// Never retried: a message that seems lost may have used a commit.
    fn burn_once_and_for_all(&self, link: &mut Link, code: u16) -> Result {
        let sent = self.writable(link, |link| {
            let messages = (self.family.burn)(code);
            let sent = messages
                .iter()
                .try_for_each(|m| link.bus.transfer(self.config.address, m, &mut []));
            link.bus.wait(PROGRAMMING_TIME);
            sent
        });
        let disarmed = self.disarm(link);
        sent?.map_err(|error| self.fault(&error)).and(disarmed)
    }
}
