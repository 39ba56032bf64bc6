//! The monotonic clock, and sleeping to a point on it.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use nix::time;

use crate::hardware::Clock;
use paneld_model::units::{Span, Time};

/// Shared by every process and by GPIO events. It stands still in suspend, which can only
/// lengthen a minimum.
pub struct Monotonic;

impl Clock for Monotonic {
    fn now(&self) -> Time {
        let now = time::ClockId::CLOCK_MONOTONIC.now().expect("Linux has a monotonic clock");
        Time(std::time::Duration::from(now).as_nanos() as i64)
    }
}

/// A timerfd, since it takes an absolute time and, unlike a poll's timeout, has no slack.
pub struct Alarm(TimerFd);

impl Alarm {
    pub fn new() -> io::Result<Self> {
        Ok(Self(TimerFd::new(ClockId::CLOCK_MONOTONIC, TimerFlags::TFD_CLOEXEC)?))
    }

    /// Sleeps until `deadline`, a readable descriptor or a signal.
    pub fn sleep(&self, deadline: Option<Time>, wakers: &[BorrowedFd<'_>]) -> io::Result<()> {
        match deadline {
            Some(deadline) => {
                // Zero would disarm it.
                let since_boot = (deadline - Time::ZERO).max(Span::from_ns(1));
                let at = Expiration::OneShot(TimeSpec::from(since_boot.to_duration()));
                self.0.set(at, TimerSetTimeFlags::TFD_TIMER_ABSTIME)?;
            }
            None => self.0.unset()?,
        }
        let all = wakers.iter().copied().chain([self.0.as_fd()]);
        let mut all: Vec<_> = all.map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
        match poll(&mut all, PollTimeout::NONE) {
            Ok(_) | Err(nix::Error::EINTR) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }
}

/// Whether a read of `fd` would return at once.
pub fn is_ready(fd: BorrowedFd<'_>) -> bool {
    poll(&mut [PollFd::new(fd, PollFlags::POLLIN)], PollTimeout::ZERO) == Ok(1)
}
