//! Writing Vcom to the chip's own memory, which takes only so many writes.

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::held_bus::HeldBus;
use super::vcom::Vcom;
use super::vcom_record::{Attempt, Outcome, VcomRecord};
use crate::hardware::i2c;
use paneld_model::chips::vcom::{Code, TI_ID, TI_LIFE, chip_with_id};
use paneld_model::profile::VcomConfig;
use paneld_model::units::Span;

/// Commits that are kept for a later repair.
const RESERVE: u32 = 2;
const PROGRAMMING_TIME: Span = Span::from_ms(100);

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CommitPlan {
    pub code: u16,
    /// What the chip's memory holds now. If that is `code`, there is nothing to do.
    pub stored: u16,
    /// None where the maker gives no figure.
    pub remaining: Option<u32>,
    /// The chip counts its own commits. Otherwise `remaining` knows only of ours.
    pub counted_by_chip: bool,
    /// Why `remaining` may be too high.
    pub caution: Option<String>,
}

impl Vcom {
    /// Says what `commit` would do, or why it would refuse.
    pub fn plan_commit(&mut self, bus: &mut HeldBus, force: bool) -> Result<CommitPlan> {
        self.survey(bus, force).map(|(plan, ..)| plan)
    }

    fn survey(&mut self, bus: &mut HeldBus, force: bool) -> Result<(CommitPlan, Code, VcomRecord)> {
        let (in_ram, mut record) = self.open(bus)?;
        let code = record.chosen.unwrap_or(in_ram);
        let admitted = self.admit_recorded(&record, code)?;
        self.refuse_ti_lookalike(bus)?;
        // The factory is taken to have used one.
        let mut used = record.commits.len() as u32 + 1;
        let memory = self.look_at_memory(bus);
        // The memory is better proof of whose chip this is than RAM, which we may have set.
        if let Ok(Some((stored, _))) = memory {
            self.judge(bus, &mut record, stored, VcomRecord::may_be_stored)?;
        }
        self.put(bus, &record, admitted)?;
        if let Some((stored, counted)) = memory? {
            (record.stored, used) = (stored, used.max(counted));
        }
        let (stored, counted_by_chip) = (record.stored, self.family.memory.is_some());
        let remaining = self.family.life.map(|life| life.saturating_sub(used));
        if code != stored {
            self.admit_given(&mut record, code, force)?;
            self.check_life(used, remaining, force)?;
        }
        let caution = self.family.doubt_of_life.map(str::to_owned);
        Ok((CommitPlan { code, stored, remaining, counted_by_chip, caution }, admitted, record))
    }

    /// Asked only before a commit, since RAM is set alike on both and the Maxim's datasheet may
    /// not define the register.
    fn refuse_ti_lookalike(&self, bus: &mut HeldBus) -> Result {
        if !self.family.answers_like_ti {
            return Ok(());
        }
        let VcomConfig { chip, address, .. } = self.config;
        match self.read(bus, TI_ID).map(chip_with_id) {
            Ok(Some(found)) => Err(Error::OtherChip { chip, address, found }),
            Ok(None) | Err(Error::Bus { error: i2c::Error::Nack, .. }) => Ok(()),
            Err(error) => Err(error),
        }
    }

    fn check_life(&self, used: u32, remaining: Option<u32>, force: bool) -> Result {
        let chip = self.config.chip;
        match remaining {
            Some(0) => Err(Error::NoCommitsLeft(chip)),
            _ if force => Ok(()),
            Some(left @ 1..=RESERVE) => Err(Error::CommitsInReserve { chip, left }),
            // Not every TI chip has an id that we know, so the shorter life is the one to trust.
            _ if self.family.answers_like_ti && used + RESERVE >= TI_LIFE => {
                Err(Error::MayBeTi { chip, used, life: TI_LIFE })
            }
            _ => Ok(()),
        }
    }

    /// The stored code and the commits used, where the chip shows them. Discards the code in RAM.
    fn look_at_memory(&self, bus: &mut HeldBus) -> Result<Option<(u16, u32)>> {
        let Some(memory) = self.family.memory else { return Ok(None) };
        self.send(bus, memory.reload)?;
        // A reload takes some microseconds, which the datasheets leave to the bus's own pace.
        bus.wait(Span::from_ms(1));
        let stored = self.read(bus, self.family.code)?;
        Ok(Some((stored, u32::from(self.read(bus, memory.counter)?) + 1)))
    }

    /// `agreed` is the code that the user said yes to. None if the chip holds it already.
    pub fn commit(
        &mut self,
        bus: &mut HeldBus,
        agreed: u16,
        force: bool,
    ) -> Result<Option<Outcome>> {
        let (CommitPlan { code, stored, .. }, admitted, mut record) = self.survey(bus, force)?;
        if code != agreed {
            return Err(Error::CodeChanged { code, agreed });
        }
        if code == stored {
            return Ok(None);
        }
        bus.give_way()?;
        let attempt = Attempt { code, before: stored, outcome: Outcome::Sent };
        record.commits.push(attempt);
        self.save(&record)?;

        let sent = self.burn_once_and_for_all(bus, admitted);
        let (outcome, stored) = match (sent, self.look_at_memory(bus)) {
            (_, Ok(Some((stored, _)))) => (Outcome::of(code, stored), stored),
            (Ok(()), Ok(None)) => (Outcome::Sent, code),
            (Err(cause), _) | (_, Err(cause)) => return Err(Error::CommitUnknown(Box::new(cause))),
        };
        record.stored = stored;
        record.commits.pop();
        record.commits.push(Attempt { outcome, ..attempt });
        self.save(&record)?;
        // A reload has left the stored code in RAM, and this also proves that the chip is well.
        self.put(bus, &record, admitted)?;
        match outcome {
            Outcome::Failed => Err(Error::CommitFailed { code, stored }),
            Outcome::Sent | Outcome::Verified => Ok(Some(outcome)),
        }
    }

    /// Never retried: a message that seems lost may have used a commit.
    fn burn_once_and_for_all(&self, bus: &mut HeldBus, code: Code) -> Result {
        let sent = self.writable(bus, |bus| {
            let messages = (self.family.burn)(code);
            let sent =
                messages.iter().try_for_each(|m| bus.transfer(self.config.address, m, &mut []));
            bus.wait(PROGRAMMING_TIME);
            sent
        });
        let disarmed = self.disarm(bus);
        sent?.map_err(|error| self.fault(error)).and(disarmed)
    }
}
