//! Follows what other programs do to the link, without ever waiting for them.
//!
//! Nothing announces a modeset, and DRM's own queries take locks that a commit holds for its whole
//! length: with the kernel's VCC, through T4. These sysfs files take none.

use std::cell::Cell;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::PathBuf;

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};

use super::clients::clients;
use super::find::Port;
use crate::hardware::Result;
use crate::hardware::linux::sysfs;
use paneld_tree::overlay::REGULATOR_NAME;

pub struct Watch {
    card: PathBuf,
    enabled: File,
    was_enabled: Cell<bool>,
    dpms: File,
    /// The connector looks on all through a modeset, while VCC goes down and up.
    regulator_users: Option<File>,
    /// Wakes us when anyone opens or closes the card.
    opens: Option<Inotify>,
    alone: bool,
}

impl Watch {
    pub fn new(port: &Port, kernel_vcc: bool) -> Result<Self> {
        let open = |path: PathBuf| File::open(&path).map_err(|e| sysfs::cannot_open(&path, &e));
        let regulator =
            (sysfs::entries("/sys/class/regulator", "regulator").into_iter()).find(|path| {
                kernel_vcc && sysfs::read(path.join("name")).as_deref() == Some(REGULATOR_NAME)
            });
        let opens = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC).ok();
        let events = AddWatchFlags::IN_OPEN | AddWatchFlags::IN_CLOSE;
        Ok(Self {
            card: port.card.clone(),
            enabled: open(port.folder.join("enabled"))?,
            was_enabled: Cell::new(false),
            dpms: open(port.folder.join("dpms"))?,
            regulator_users: regulator.map(|path| open(path.join("num_users"))).transpose()?,
            opens: opens.filter(|opens| opens.add_watch(&port.card, events).is_ok()),
            alone: false,
        })
    }

    /// `dpms` says On until the first modeset, so `enabled` must have been true once. It cannot be
    /// asked every time: it blinks during an ordinary page flip.
    pub fn connector_on(&self) -> io::Result<bool> {
        if !self.was_enabled.get() {
            self.was_enabled.set(sysfs::reread(&self.enabled)? == "enabled");
        }
        Ok(self.was_enabled.get() && sysfs::reread(&self.dpms)? == "On")
    }

    pub fn link_up(&self) -> io::Result<bool> {
        let users = self.regulator_users.as_ref().map(sysfs::reread).transpose()?;
        Ok(users.as_deref() != Some("0") && self.connector_on()?)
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
