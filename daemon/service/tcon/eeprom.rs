//! Changing the EEPROM so that the old image can always be had back.
//!
//! Before the first byte is written, both images and a journal that names them are on the disk.
//! The journal says "unfinished" until the whole chip has been read back right.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::files::Folder;
use super::pages::{Pages, Stage};
use crate::hardware::i2c;
use crate::service::versioned::Versioned;
use paneld_model::chips::eeprom::{Misread, differences, is_cut_short, writes};
use paneld_model::chips::image::{Hex, check_size};
use paneld_model::profile::EepromConfig;

const JOURNAL: &str = "eeprom-journal.json";
/// No part has smaller pages, so writes of this size never wrap.
const SAFE_PAGE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    /// Write the given image.
    Write,
    /// Complete a write that was cut short.
    Finish,
    /// Write the given image, or else the one from before the last write.
    Restore,
}

#[derive(Clone, Debug)]
pub struct Change {
    pub goal: Goal,
    pub image: Option<Hex>,
    /// What the user was shown. The write is refused if the chip holds anything else.
    pub expected: Option<Hex>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct EepromPlan {
    pub old: Hex,
    pub new: Hex,
    pub pages: usize,
    /// Where `old` has been saved or, if it is half-written, the whole image from before it.
    pub backup: PathBuf,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Written {
    pub changed_bytes: usize,
    pub write_cycles: usize,
    pub backup: PathBuf,
    /// What went wrong beside the write, which is verified all the same.
    pub warning: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Journal {
    /// The file that `restore` goes back to.
    pub backup: String,
    /// What the chip held as the write began: `backup`, unless that write was a recovery.
    pub start: String,
    /// The file that `finish` goes on to.
    pub target: String,
    pub unfinished: bool,
}

impl Versioned for Journal {
    const VERSION: u64 = 1;
}

/// How a write ended, if it left the chip with a whole image.
enum Ending {
    Verified,
    /// The chip holds the old image, for this reason.
    Undone(Error),
}

pub struct Eeprom {
    pub chip: EepromConfig,
    pub folder: Folder,
}

impl Eeprom {
    pub fn journal(&self) -> Result<Option<Journal>> {
        self.folder.load(JOURNAL)
    }

    /// Reads the chip and backs it up, and writes nothing to it.
    pub fn plan(&self, pages: &mut Pages, change: &Change) -> Result<EepromPlan> {
        self.survey(pages, change).map(|(plan, _)| plan)
    }

    /// The plan, and the journal that it carries on from.
    fn survey(&self, pages: &mut Pages, change: &Change) -> Result<(EepromPlan, Option<Journal>)> {
        let new = self.target(change)?;
        let old = match &change.expected {
            None => pages.read_twice()?,
            Some(Hex(shown)) if pages.read_all(Stage::Checking)? == *shown => shown.clone(),
            Some(_) => return Err(Error::ImageChanged),
        };
        let continued = self.continued(change, &old, &new)?;
        let backup = match &continued {
            Some(journal) if journal.unfinished => journal.backup.clone(),
            _ => self.back_up(&old)?,
        };
        let (backup, pages) = (self.folder.path(&backup), writes(&old, &new, self.page()).len());
        Ok((EepromPlan { old: Hex(old), new: Hex(new), pages, backup }, continued))
    }

    pub fn write(&self, pages: &mut Pages, change: &Change) -> Result<Written> {
        let (EepromPlan { old: Hex(old), new: Hex(new), backup, .. }, continued) =
            self.survey(pages, change)?;
        let earlier = self.journal().ok().flatten();
        let changed_bytes = differences(&old, &new).count();
        if changed_bytes > 0 {
            pages.begin_writing()?;
            let journal = self.next_journal(continued, &old, &new)?;
            self.folder.save(JOURNAL, &journal)?;
            let ending = self.program(pages, &old, &new);
            if let Ending::Undone(undone) = ending.map_err(|e| Error::Unfinished(Box::new(e)))? {
                earlier.map_or_else(
                    || self.folder.remove(JOURNAL),
                    |j| self.folder.save(JOURNAL, &j),
                )?;
                return Err(undone);
            }
        }
        if let Some(journal) = self.journal()?.filter(|journal| journal.unfinished) {
            self.folder.save(JOURNAL, &Journal { unfinished: false, ..journal })?;
        }
        let warning = pages.wp_refused().map(|cause| format!("WP may not be protecting: {cause}"));
        Ok(Written { changed_bytes, write_cycles: pages.write_cycles, backup, warning })
    }

    fn page(&self) -> usize {
        self.chip.page.unwrap_or(self.chip.part.page()).into()
    }

    fn back_up(&self, image: &[u8]) -> Result<String> {
        self.folder.archive(&format!("backup-{}", self.chip.part), "bin", image)
    }

    fn saved(&self, name: &str) -> Result<Vec<u8>> {
        let image = self.folder.read(name)?;
        let wrong = |size| Error::WrongBackup { path: self.folder.path(name), size };
        check_size(image.len(), self.chip.part).map(|()| image).map_err(wrong)
    }

    fn target(&self, change: &Change) -> Result<Vec<u8>> {
        let unfinished = || self.journal().map(|journal| journal.filter(|j| j.unfinished));
        match (change.goal, &change.image) {
            (Goal::Write, _) if unfinished()?.is_some() => Err(Error::EarlierWrite),
            (Goal::Write, None) => Err(Error::NoImage),
            (Goal::Finish, _) => self.saved(&unfinished()?.ok_or(Error::NothingToFinish)?.target),
            (Goal::Restore, None) => {
                self.saved(&self.journal()?.ok_or(Error::NothingToRestore)?.backup)
            }
            (Goal::Write | Goal::Restore, Some(Hex(image))) => {
                Ok(check_size(image.len(), self.chip.part).map(|()| image.clone())?)
            }
        }
    }

    /// The journal whose backup stays the way back. A half-written chip is never what `restore`
    /// goes back to, and restoring twice does not undo the first.
    fn continued(&self, change: &Change, old: &[u8], new: &[u8]) -> Result<Option<Journal>> {
        let Some(journal) = self.journal().ok().flatten() else { return Ok(None) };
        let same_chip = self.may_have_left(&journal, old);
        if change.image.is_some() && change.goal != Goal::Finish {
            let own_backup = || self.saved(&journal.backup).is_ok_and(|backup| backup == new);
            let continues = journal.unfinished && (same_chip || own_backup());
            return Ok(continues.then_some(journal));
        }
        if same_chip || old == new {
            return Ok(Some(journal));
        }
        Err(Error::ForeignEeprom { backup: self.folder.path(&journal.backup) })
    }

    /// Whether that write can have left `image`. Panels of one model may differ in a single byte,
    /// so a write that was verified has left its target and nothing else.
    fn may_have_left(&self, journal: &Journal, image: &[u8]) -> bool {
        match [&journal.start, &journal.target].map(|name| self.saved(name)) {
            [Ok(start), Ok(target)] if journal.unfinished => {
                is_cut_short(&start, &target, image, self.page())
            }
            [_, target] => target.is_ok_and(|target| target == image),
        }
    }

    fn next_journal(&self, continued: Option<Journal>, old: &[u8], new: &[u8]) -> Result<Journal> {
        // Not a .bin, so that nobody takes it for a backup.
        let keep =
            |kind, image| self.folder.archive(&format!("{kind}-{}", self.chip.part), "img", image);
        let start = match &continued {
            Some(journal) if journal.unfinished => keep("partial", old)?,
            _ => self.back_up(old)?,
        };
        let backup = continued.map_or_else(|| start.clone(), |journal| journal.backup);
        Ok(Journal { backup, start, target: keep("target", new)?, unfinished: true })
    }

    /// Whatever stops the writing, the chip is read back: the message that seemed to fail may have
    /// been taken. After an error the chip may hold anything.
    fn program(&self, pages: &mut Pages, old: &[u8], new: &[u8]) -> Result<Ending> {
        let (spans, part) = (writes(old, new, self.page()), self.chip.part);
        // The first page goes alone, since only reading it back shows protection.
        let sent = pages.write(new, &spans, 0..1);
        let first = pages.read(spans[0].clone(), Stage::Verifying)?;
        if first == new[spans[0].clone()] {
            let rest = pages.write(new, &spans, 1..spans.len());
            match pages.read_all(Stage::Verifying) {
                Ok(found) if found == new => return Ok(Ending::Verified),
                found => drop(rest.and(found)?),
            }
        }
        let found = pages.read_twice()?;
        if found == new {
            return Ok(Ending::Verified);
        }
        if found == old && first == old[spans[0].clone()] {
            return Ok(Ending::Undone(match sent {
                // Some parts take the data and drop it, and others refuse it.
                Ok(()) | Err(Error::Bus { error: i2c::Error::Nack, .. }) => Error::Protected(part),
                Err(cause) => Error::Unsent(Box::new(cause)),
            }));
        }
        let misread = Misread::diagnose(old, new, &found, part, self.page());
        let spans = writes(&found, old, SAFE_PAGE.min(self.page()));
        let sent = pages.write(old, &spans, 0..spans.len());
        match pages.read_all(Stage::Verifying) {
            Ok(found) if found == old => Ok(Ending::Undone(Error::RolledBack(misread))),
            found => sent.and(found).and(Err(Error::NotRolledBack(misread))),
        }
    }
}
