//! Descriptors that cross from one process to another: systemd's store, and a lease.
//!
//! A GPIO request or a DRM frame buffer lasts as long as any copy of its descriptor. With a copy
//! in the store, the daemon can die without a line moving.

#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::env;
use std::io::{self, IoSliceMut};
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::sync::{Arc, Mutex, MutexGuard, Once};

use nix::sys::socket::{ControlMessageOwned, MsgFlags, recvmsg};
use sd_notify::NotifyState;

#[derive(Clone, Default)]
pub struct Store {
    /// What systemd passed us.
    inherited: Arc<Mutex<BTreeMap<String, OwnedFd>>>,
}

impl Store {
    /// Adopts the descriptors that systemd passed. Only the first call finds any.
    pub fn inherit() -> Self {
        static ADOPTED: Once = Once::new();
        let store = Self::default();
        ADOPTED.call_once(|| {
            for (fd, name) in sd_notify::listen_fds_with_names().into_iter().flatten() {
                // SAFETY: systemd opened these for this process (LISTEN_PID), and `ADOPTED` lets
                // us take each only once.
                store.inherited().insert(name, unsafe { OwnedFd::from_raw_fd(fd) });
            }
        });
        store
    }

    /// Whether a service manager is there to keep anything.
    pub fn exists() -> bool {
        // systemd sets FDSTORE from version 254 on.
        env::var_os("NOTIFY_SOCKET").is_some() && env::var("FDSTORE").as_deref() != Ok("0")
    }

    /// A copy, so that a start that fails half-way can still power down through the original.
    pub fn get(&self, name: &str) -> Option<OwnedFd> {
        self.inherited().get(name)?.try_clone().ok()
    }

    /// Closes our originals, once everything that is needed has its copy.
    pub fn close_inherited(&self) {
        self.inherited().clear();
    }

    pub fn keep(&self, name: &str, fd: BorrowedFd<'_>) {
        // systemd would drop a descriptor that polls as hung up, as a lease's token does.
        let state =
            [NotifyState::FdStore, NotifyState::FdName(name), NotifyState::Custom("FDPOLL=0")];
        if let Err(error) = sd_notify::notify_with_fds(&state, &[fd]) {
            tracing::warn!("systemd did not take {name}, so a crash would drop it: {error}");
        }
    }

    /// systemd closes its copy soon after, not before this returns.
    pub fn forget(&self, name: &str) {
        self.inherited().remove(name);
        let state = [NotifyState::FdStoreRemove, NotifyState::FdName(name)];
        if let Err(error) = sd_notify::notify(&state) {
            tracing::warn!("systemd did not let go of {name}: {error}");
        }
    }

    fn inherited(&self) -> MutexGuard<'_, BTreeMap<String, OwnedFd>> {
        self.inherited.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}

/// Reads from a Unix socket, and adds any descriptors that come with the bytes to `fds`.
pub fn receive(
    socket: BorrowedFd<'_>,
    buffer: &mut [u8],
    fds: &mut Vec<OwnedFd>,
) -> io::Result<usize> {
    let mut control = nix::cmsg_space!([RawFd; 2]);
    let mut parts = [IoSliceMut::new(buffer)];
    let flags = MsgFlags::MSG_CMSG_CLOEXEC;
    let message = recvmsg::<()>(socket.as_raw_fd(), &mut parts, Some(&mut control), flags)?;
    for item in message.cmsgs()? {
        if let ControlMessageOwned::ScmRights(received) = item {
            // SAFETY: the kernel has just installed these, and nothing else knows of them.
            fds.extend(received.into_iter().map(|fd| unsafe { OwnedFd::from_raw_fd(fd) }));
        }
    }
    Ok(message.bytes)
}
