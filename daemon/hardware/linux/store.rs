//! Descriptors that cross from one process to another: the store, and a lease.
//!
//! A GPIO request or a DRM frame buffer lasts as long as any copy of its descriptor. With a copy
//! in systemd or in the standby process, the daemon can die without a line moving.

#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, IoSlice, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once};

use nix::sys::socket::{
    AddressFamily, ControlMessage, ControlMessageOwned, MsgFlags, SockFlag, SockType, recvmsg,
    sendmsg, socketpair,
};
use sd_notify::NotifyState;

use super::manager;

/// The standby's process name. It does not contain "paneld", so that `pkill paneld` spares it.
pub const STANDBY: &str = "panel-standby";

/// Named descriptors. Each change is passed on to systemd and to the standby, where there is one.
#[derive(Clone, Default)]
pub struct Store(Arc<Mutex<Contents>>);

#[derive(Default)]
struct Contents {
    files: BTreeMap<String, Arc<File>>,
    standby: Option<Arc<Channel>>,
}

impl Store {
    /// The name of the socket unit's descriptor, which systemd passes with the stored ones.
    pub const SOCKET: &str = "varlink";
    /// The name of the setup in force, without which the other descriptors are useless.
    pub const SETUP: &str = "setup";

    /// Adopts the descriptors that systemd passed. Only the first call finds any.
    pub fn inherit() -> Self {
        static ADOPTED: Once = Once::new();
        let store = Self::default();
        ADOPTED.call_once(|| {
            for (fd, name) in sd_notify::listen_fds_with_names().into_iter().flatten() {
                // SAFETY: systemd opened these for this process (LISTEN_PID), and `ADOPTED` lets
                // us take each only once.
                store.contents().files.insert(name, Arc::new(unsafe { File::from_raw_fd(fd) }));
            }
        });
        store
    }

    /// Whether a service manager is known to keep what we store, for a successor.
    pub fn exists() -> bool {
        static EXISTS: LazyLock<bool> = LazyLock::new(manager::keeps_descriptors);
        *EXISTS
    }

    /// A copy, so that a start that fails half-way can still power down through the original.
    pub fn get(&self, name: &str) -> Option<OwnedFd> {
        Some(self.share(name)?.try_clone().ok()?.into())
    }

    /// Opens no descriptor, and so works in a process that has run out of them.
    pub fn share(&self, name: &str) -> Option<Arc<File>> {
        self.contents().files.get(name).cloned()
    }

    pub fn keep(&self, name: &str, fd: BorrowedFd<'_>) {
        // systemd would drop a descriptor that polls as hung up, as a lease's token does.
        let state =
            [NotifyState::FdStore, NotifyState::FdName(name), NotifyState::Custom("FDPOLL=0")];
        let outcomes = [
            sd_notify::notify_with_fds(&state, &[fd]),
            self.tell_standby(name, Some(fd)),
            fd.try_clone_to_owned().map(|copy| self.put(name, Some(copy))),
        ];
        if let Some(error) = outcomes.into_iter().find_map(Result::err) {
            tracing::warn!("cannot store {name}, so it may not outlast a crash: {error}");
        }
    }

    /// The other process closes its copy soon after, not before this returns.
    pub fn forget(&self, name: &str) {
        self.put(name, None);
        let state = [NotifyState::FdStoreRemove, NotifyState::FdName(name)];
        if let Err(error) = sd_notify::notify(&state).and(self.tell_standby(name, None)) {
            tracing::warn!("cannot take {name} out of the store: {error}");
        }
    }

    /// Forgets everything but the socket.
    pub fn forget_all(&self) {
        self.forget_where(|name| name != Self::SOCKET);
    }

    pub fn forget_where(&self, unwanted: impl Fn(&str) -> bool) {
        let names: Vec<_> = self.contents().files.keys().cloned().collect();
        names.iter().filter(|name| unwanted(name)).for_each(|name| self.forget(name));
    }

    /// Sends the standby everything that is stored, and from now on each change.
    pub fn attach_standby(&self, channel: Arc<Channel>) -> io::Result<()> {
        let mut contents = self.contents();
        contents
            .files
            .iter()
            .try_for_each(|(name, file)| channel.send(name, Some(file.as_fd())))?;
        contents.standby = Some(channel);
        Ok(())
    }

    pub fn detach_standby(&self) {
        self.contents().standby = None;
    }

    /// Whether another process would still hold the descriptors if this one died.
    pub fn outlives_us(&self) -> bool {
        // A panic may come while the lock is held.
        Self::exists() || self.0.try_lock().map_or(true, |contents| contents.standby.is_some())
    }

    /// Changes this process's own copy alone.
    pub fn put(&self, name: &str, fd: Option<OwnedFd>) {
        let files = &mut self.contents().files;
        match fd {
            Some(fd) => files.insert(name.to_owned(), Arc::new(fd.into())),
            None => files.remove(name),
        };
    }

    fn tell_standby(&self, name: &str, fd: Option<BorrowedFd<'_>>) -> io::Result<()> {
        self.contents().standby.iter().try_for_each(|channel| channel.send(name, fd))
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }
}

/// One end of the socket between the daemon and its standby. A message is a name, with a
/// descriptor or without. The kernel holds a descriptor from the moment that it is sent.
pub struct Channel(pub OwnedFd);

impl Channel {
    pub fn pair() -> io::Result<(Self, Self)> {
        let flags = SockFlag::SOCK_CLOEXEC;
        let (one, other) = socketpair(AddressFamily::Unix, SockType::SeqPacket, None, flags)?;
        Ok((Self(one), Self(other)))
    }

    /// Never waits, since the hardware thread stores descriptors too.
    pub fn send(&self, name: &str, fd: Option<BorrowedFd<'_>>) -> io::Result<()> {
        let fds = fd.map(|fd| [fd.as_raw_fd()]);
        let rights = fds.as_ref().map(|fds| ControlMessage::ScmRights(fds));
        let flags = MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_NOSIGNAL;
        let parts = [IoSlice::new(name.as_bytes())];
        sendmsg::<()>(self.0.as_raw_fd(), &parts, rights.as_slice(), flags, None)?;
        Ok(())
    }

    /// Waits for the next message. None once the other end has closed and all has been read.
    pub fn receive(&self) -> Option<(String, Option<OwnedFd>)> {
        use io::ErrorKind::{ConnectionReset, Interrupted};
        let (mut name, mut fds) = ([0; 256], Vec::new());
        loop {
            match receive(self.0.as_fd(), &mut name, &mut fds) {
                // A peer that dies with a message unread causes one reset, ahead of what it sent.
                Err(error) if matches!(error.kind(), Interrupted | ConnectionReset) => {}
                Ok(0) | Err(_) => return None,
                Ok(length) => {
                    return Some((String::from_utf8_lossy(&name[..length]).into(), fds.pop()));
                }
            }
        }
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
