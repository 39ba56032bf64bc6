//! One open descriptor of a DRM card.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;

use drm::{ClientCapability, Device};

use crate::hardware::Result;
use crate::hardware::linux::sysfs;

pub struct Card(pub File);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl Device for Card {}
impl drm::control::Device for Card {}

impl From<OwnedFd> for Card {
    fn from(fd: OwnedFd) -> Self {
        Self(fd.into())
    }
}

impl Card {
    /// The opener becomes master if nobody is.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::options().read(true).write(true).open(path);
        file.map(Self).map_err(|error| sysfs::cannot_open(path, &error))
    }

    /// Whoever may commit may also authenticate. Token 0 is never valid, so nothing comes of asking.
    pub fn may_commit(&self) -> bool {
        let answer = drm_ffi::auth::auth_magic_token(self.as_fd(), 0);
        !answer.is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
    }

    /// Asks for the atomic interface, and says whether the driver has it.
    pub fn go_atomic(&self) -> bool {
        self.set_client_capability(ClientCapability::Atomic, true).is_ok()
    }
}

/// Repeats a DRM call that a signal or a lock's back-off cut short, which the crate does not.
pub fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    use io::ErrorKind::{Interrupted, WouldBlock};
    for _ in 0..100 {
        match call() {
            Err(error) if matches!(error.kind(), Interrupted | WouldBlock) => {}
            result => return result,
        }
    }
    call()
}
