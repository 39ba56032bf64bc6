//! Follows what other programs do to the link, without ever waiting for them.
//!
//! Nothing announces a modeset, and DRM's own queries take locks that a commit holds for its whole
//! length: with the kernel's VCC, through T4. These sysfs files take none.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use paneld_tree::overlay::REGULATOR_NAME;

use super::clients::clients;
use super::find::Port;
use crate::hardware::linux::sysfs;
use crate::hardware::{LinkProbe, Result};

pub struct LinkFiles {
    enabled: File,
    was_enabled: AtomicBool,
    dpms: File,
    /// The connector looks on until a commit has ended, sleeps and all, and all through a modeset.
    /// The panel's regulator tells at once.
    regulator_users: Option<File>,
}

impl LinkFiles {
    pub fn open(port: &Port, kernel_vcc: bool) -> Result<Self> {
        let open = |path: PathBuf| File::open(&path).map_err(|e| sysfs::cannot_open(&path, &e));
        let is_panels = |regulator: &PathBuf| match &port.supply {
            Some(node) => sysfs::has_tree_path(regulator, node),
            None => sysfs::read(regulator.join("name")).as_deref() == Some(REGULATOR_NAME),
        };
        let regulators = sysfs::entries("/sys/class/regulator", "regulator");
        let regulator = if kernel_vcc { regulators.into_iter().find(is_panels) } else { None };
        Ok(Self {
            enabled: open(port.folder.join("enabled"))?,
            was_enabled: AtomicBool::new(false),
            dpms: open(port.folder.join("dpms"))?,
            regulator_users: regulator.map(|path| open(path.join("num_users"))).transpose()?,
        })
    }

    /// `dpms` says On until the first modeset, so `enabled` must have been true once. It cannot be
    /// asked every time: it blinks during an ordinary page flip.
    pub fn connector_on(&self) -> io::Result<bool> {
        if !self.was_enabled.load(Ordering::Relaxed) {
            if sysfs::reread(&self.enabled)? != "enabled" {
                return Ok(false);
            }
            self.was_enabled.store(true, Ordering::Relaxed);
        }
        Ok(sysfs::reread(&self.dpms)? == "On")
    }

    pub fn read(&self) -> io::Result<bool> {
        let users = self.regulator_users.as_ref().map(sysfs::reread).transpose()?;
        Ok(users.as_deref() != Some("0") && self.connector_on()?)
    }
}

impl LinkProbe for LinkFiles {
    fn is_surely_down(&self) -> bool {
        matches!(self.read(), Ok(false))
    }
}

/// Wakes us when anyone opens or closes the card.
pub struct Openings {
    card: PathBuf,
    opens: Option<Inotify>,
    alone: bool,
}

impl Openings {
    pub fn watch(card: &Path) -> Self {
        let opens = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC).ok();
        let events = AddWatchFlags::IN_OPEN | AddWatchFlags::IN_CLOSE;
        let opens = opens.filter(|opens| opens.add_watch(card, events).is_ok());
        Self { card: card.to_owned(), opens, alone: false }
    }

    /// `ours` is how many of the card's descriptors are our own.
    pub fn others_have_it_open(&mut self, ours: usize) -> bool {
        let Some(opens) = &self.opens else { return true };
        while opens.read_events().is_ok() {
            self.alone = false;
        }
        // A close is announced before the list shows it, so only being alone is remembered.
        self.alone = self.alone || clients(&self.card).is_some_and(|all| all.len() <= ours);
        !self.alone
    }

    pub fn waker(&self) -> Option<BorrowedFd<'_>> {
        self.opens.as_ref().map(Inotify::as_fd)
    }
}
