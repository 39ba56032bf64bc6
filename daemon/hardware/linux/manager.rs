//! Finds out whether the service manager has a descriptor store for us.
//!
//! systemd never says that it has none. From version 254 on it sets FDSTORE if it has one, and
//! before that it says nothing either way. So we hand it a descriptor and see whether it keeps it.

use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::{env, io};

use nix::poll::{PollFd, PollFlags, poll};
use sd_notify::NotifyState;

use super::Store;
use super::clock::is_ready;

/// A manager that has not answered by then is taken to keep nothing.
const PATIENCE_MS: u16 = 2000;

/// Whether a service manager listens to us.
pub fn is_managed() -> bool {
    env::var_os("NOTIFY_SOCKET").is_some()
}

/// False when in doubt.
pub(super) fn keeps_descriptors() -> bool {
    let announced = env::var("FDSTORE").is_ok_and(|most| most.parse().is_ok_and(|n: u32| n > 0));
    let handed_back = env::var("LISTEN_FDNAMES")
        .is_ok_and(|names| names.split(':').any(|name| name == Store::SETUP));
    is_managed() && (announced || handed_back || keeps_a_sample().unwrap_or(false))
}

/// The manager reads its messages in order, and closes a barrier's descriptor when it gets there.
/// It drops the sample by itself, once our end has closed.
fn keeps_a_sample() -> io::Result<bool> {
    let sample = hand_over(&[NotifyState::FdStore, NotifyState::FdName("sample")])?;
    let barrier = hand_over(&[NotifyState::Custom("BARRIER=1")])?;
    let answered = poll(&mut [PollFd::new(barrier.as_fd(), PollFlags::POLLIN)], PATIENCE_MS)? == 1;
    Ok(answered && !is_ready(sample.as_fd()))
}

/// Sends one end of a socket pair, and returns the other, which hangs up when that one is closed.
fn hand_over(message: &[NotifyState<'_>]) -> io::Result<UnixStream> {
    let (ours, theirs) = UnixStream::pair()?;
    sd_notify::notify_with_fds(message, &[theirs.as_fd()]).map(|()| ours)
}
