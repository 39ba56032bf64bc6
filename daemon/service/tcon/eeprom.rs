//! Changing the EEPROM so that the old image can always be had back.
//!
//! Before the first byte is written, both images and a journal that names them are on the disk.
//! The journal says "unfinished" until the whole chip has been read back right.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::files::Folder;
use super::pages::{Pages, Stage};
use super::{Refusal, Result, refusal};
use crate::chips::eeprom::{differences, repeats_every, writes};
use crate::chips::image::{Hex, check_size};
use crate::hardware::i2c;
use crate::profile::EepromConfig;

const JOURNAL: &str = "eeprom-journal.json";
/// No part has smaller pages, so writes of this size never wrap.
const SAFE_PAGE: usize = 8;
pub const WAYS_OUT: &str =
    "`panelctl eeprom finish` completes it, and `panelctl eeprom restore` rolls it back";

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

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub goal: Goal,
    pub image: Option<Hex>,
    /// What the user was shown. The write is refused if the chip holds anything else.
    pub expected: Option<Hex>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Plan {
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

/// How a write ended that left the chip as it was.
enum Undone {
    Protected,
    Unsent(Refusal),
    RolledBack(String),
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
    pub fn plan(&self, pages: &mut Pages, change: &Change) -> Result<Plan> {
        self.survey(pages, change).map(|(plan, _)| plan)
    }

    /// The plan, and the journal that it carries on from.
    fn survey(&self, pages: &mut Pages, change: &Change) -> Result<(Plan, Option<Journal>)> {
        let new = self.target(change)?;
        let old = match &change.expected {
            None => pages.read_twice()?,
            Some(Hex(shown)) if pages.read_all(Stage::Checking)? == *shown => shown.clone(),
            Some(_) => {
                let message = "the chip no longer reads as it did when the changes were shown; \
                               nothing was written";
                return Err(refusal(message));
            }
        };
        let continued = self.continued(change, &old, &new)?;
        let backup = match &continued {
            Some(journal) if journal.unfinished => journal.backup.clone(),
            _ => self.back_up(&old)?,
        };
        let (backup, pages) = (self.folder.path(&backup), writes(&old, &new, self.page()).len());
        Ok((Plan { old: Hex(old), new: Hex(new), pages, backup }, continued))
    }

    pub fn write(&self, pages: &mut Pages, change: &Change) -> Result<Written> {
        let (Plan { old: Hex(old), new: Hex(new), backup, .. }, continued) =
            self.survey(pages, change)?;
        let earlier = self.journal().ok().flatten();
        let changed_bytes = differences(&old, &new).count();
        if changed_bytes > 0 {
            pages.begin_writing()?;
            let journal = self.next_journal(continued, &old, &new)?;
            self.folder.save(JOURNAL, &journal)?;
            let undone = self.program(pages, &old, &new).map_err(|cause| {
                Refusal(format!("{cause}. The write is unfinished: {WAYS_OUT}"))
            })?;
            if let Some(undone) = undone {
                earlier.map_or_else(
                    || self.folder.remove(JOURNAL),
                    |j| self.folder.save(JOURNAL, &j),
                )?;
                return Err(self.explain(undone));
            }
        }
        if let Some(journal) = self.journal()?.filter(|journal| journal.unfinished) {
            self.folder.save(JOURNAL, &Journal { unfinished: false, ..journal })?;
        }
        Ok(Written { changed_bytes, write_cycles: pages.write_cycles, backup })
    }

    fn page(&self) -> usize {
        self.chip.page.unwrap_or(self.chip.part.page()).into()
    }

    fn back_up(&self, image: &[u8]) -> Result<String> {
        self.folder.archive(&format!("backup-{}", self.chip.part), "bin", image)
    }

    fn saved(&self, name: &str) -> Result<Vec<u8>> {
        let image = self.folder.read(name)?;
        check_size(image.len(), self.chip.part).map(|()| image).map_err(|fault| {
            let path = self.folder.path(name);
            let path = path.display();
            Refusal(format!("{path}: {fault}; `panelctl eeprom restore FILE` takes another"))
        })
    }

    fn target(&self, change: &Change) -> Result<Vec<u8>> {
        let unfinished = || self.journal().map(|journal| journal.filter(|j| j.unfinished));
        let refuse = |message: &str| Err(refusal(message));
        match (change.goal, &change.image) {
            (Goal::Write, _) if unfinished()?.is_some() => {
                refuse(&format!("an earlier write was cut short: {WAYS_OUT}"))
            }
            (Goal::Write, None) => refuse("there is no image to write"),
            (Goal::Finish, _) => match unfinished()? {
                Some(journal) => self.saved(&journal.target),
                None => refuse("no write is unfinished"),
            },
            (Goal::Restore, None) => match self.journal()? {
                Some(journal) => self.saved(&journal.backup),
                None => refuse("nothing has been written, so there is nothing to go back to"),
            },
            (Goal::Write | Goal::Restore, Some(Hex(image))) => {
                check_size(image.len(), self.chip.part).map(|()| image.clone()).map_err(Refusal)
            }
        }
    }

    /// The journal whose backup stays the way back. A half-written chip is never what `restore`
    /// goes back to, and restoring twice does not undo the first.
    fn continued(&self, change: &Change, old: &[u8], new: &[u8]) -> Result<Option<Journal>> {
        let Some(journal) = self.journal().ok().flatten() else { return Ok(None) };
        let same_chip = self.is_between(&journal, old);
        if change.image.is_some() && change.goal != Goal::Finish {
            let own_backup = || self.saved(&journal.backup).is_ok_and(|backup| backup == new);
            let continues = journal.unfinished && (same_chip || own_backup());
            return Ok(continues.then_some(journal));
        }
        if same_chip || old == new {
            return Ok(Some(journal));
        }
        Err(Refusal(format!(
            "the chip holds neither image of the last write, so this may be another panel, and \
             nothing was written. If it is the same, run `panelctl eeprom restore {}`; if not, \
             `panelctl eeprom restore FILE` takes its own image",
            self.folder.path(&journal.backup).display()
        )))
    }

    /// Whether that write can have left `image`. A power cut may garble the page being written.
    fn is_between(&self, journal: &Journal, image: &[u8]) -> bool {
        let ends = [&journal.start, &journal.target].map(|name| self.saved(name));
        let is_foreign = |at: &usize| ends.iter().flatten().all(|end| end[*at] != image[*at]);
        let mut pages = (0..image.len()).filter(is_foreign).map(|at| at / self.page());
        pages.next().is_none_or(|first| pages.all(|page| page == first))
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

    /// None when the chip holds `new`. After an error it may hold anything.
    fn program(&self, pages: &mut Pages, old: &[u8], new: &[u8]) -> Result<Option<Undone>> {
        let spans = writes(old, new, self.page());
        // The first page goes alone, since only reading it back shows protection.
        let sent = pages.write(new, &spans, 0..1)?;
        let first = pages.read(spans[0].clone(), Stage::Verifying)?;
        if first == new[spans[0].clone()] {
            pages.write(new, &spans, 1..spans.len())?.map_err(|error| pages.fault(&error))?;
            if pages.read_all(Stage::Verifying)? == new {
                return Ok(None);
            }
        }
        let found = pages.read_twice()?;
        if found == new {
            return Ok(None);
        }
        if found == old && first == old[spans[0].clone()] {
            return Ok(Some(match sent {
                // Some parts take the data and drop it, and others refuse it.
                Ok(()) | Err(i2c::Error::Nack) => Undone::Protected,
                Err(error) => Undone::Unsent(pages.fault(&error)),
            }));
        }
        let cause = self.diagnose(old, new, &found);
        let spans = writes(&found, old, SAFE_PAGE.min(self.page()));
        pages.write(old, &spans, 0..spans.len())?.map_err(|error| pages.fault(&error))?;
        match pages.read_all(Stage::Verifying)? == old {
            true => Ok(Some(Undone::RolledBack(cause))),
            false => Err(Refusal(format!("{cause}. The old image did not go back either"))),
        }
    }

    fn diagnose(&self, old: &[u8], new: &[u8], found: &[u8]) -> String {
        let wrong: Vec<_> = differences(found, new).collect();
        let cause = if let Some(size) = repeats_every(found) {
            format!("it repeats every {size} bytes, so it is smaller than a {}", self.chip.part)
        } else if wrong.iter().all(|&at| found[at] == old[at]) {
            "they kept their old values, so part of it may be write-protected".to_owned()
        } else {
            let page = self.page();
            format!("it is worn, or has pages under {page} bytes; set `tcon.eeprom.page`")
        };
        format!(
            "{} bytes of the chip read back wrong, the first at {:#06x}: {cause}",
            wrong.len(),
            wrong[0]
        )
    }

    fn explain(&self, undone: Undone) -> Refusal {
        Refusal(match undone {
            Undone::Protected => format!(
                "the {} is write-protected, and nothing was changed; check that WP is wired \
                 (`lines.wp`) and which level protects (`pins.wp`)",
                self.chip.part
            ),
            Undone::Unsent(cause) => format!("{cause}; nothing was changed"),
            Undone::RolledBack(cause) => format!("{cause}. The old image is back, and verified"),
        })
    }
}
