//! Tells that the system has slept, at no cost while it is awake.
//!
//! Linux announces a sleep to no process, but leaves two signs, and some sleeps leave only one:
//!
//! | A sleep that        | Ends a wait, because            | Shows in                      |
//! |---------------------|---------------------------------|-------------------------------|
//! | stops the clocks    | the calendar jumps              | the time since boot           |
//! | is not hibernation  | thawing interrupts `epoll_wait` | the kernel's count, from 5.4  |

use std::io;
use std::ops::RangeInclusive;

use nix::errno::Errno;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use nix::sys::time::TimeSpec;
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use nix::time;

use super::{Monotonic, sysfs};
use crate::hardware::Clock;
use paneld_model::units::{Span, Time};

const COUNT: &str = "/sys/power/suspend_stats/success";

/// How much the system has slept since its boot.
#[derive(Clone, Debug)]
pub struct Tally {
    /// Bounds, since two clocks cannot be read at once.
    asleep: RangeInclusive<Span>,
    count: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sleep {
    /// None if the monotonic clock ran on through it.
    pub duration: Option<Span>,
}

impl Tally {
    pub fn read() -> Self {
        let count = sysfs::read(COUNT).and_then(|count| count.parse().ok());
        let before = Monotonic.now();
        let up = time::ClockId::CLOCK_BOOTTIME.now().expect("Linux has a boot-time clock");
        let up = Time(std::time::Duration::from(up).as_nanos() as i64);
        Self { asleep: up - Monotonic.now()..=up - before, count }
    }

    pub fn sleep_since(&self, earlier: &Self) -> Option<Sleep> {
        let at_least = *self.asleep.start() - *earlier.asleep.end();
        let duration = (at_least > Span::ZERO).then_some(at_least);
        let was_counted = earlier.count.zip(self.count).is_some_and(|(then, now)| now > then);
        (duration.is_some() || was_counted).then_some(Sleep { duration })
    }

    /// The kernel counts a sleep only after it has thawed us.
    pub fn may_yet_count(&self, earlier: &Self) -> bool {
        self.count.is_some() && self.count == earlier.count
    }
}

/// Something to block on until the system wakes.
pub struct Waking {
    poller: Epoll,
    /// It never expires, and is cancelled when the calendar jumps.
    timer: TimerFd,
}

impl Waking {
    pub fn new() -> io::Result<Self> {
        let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
        let timer = TimerFd::new(ClockId::CLOCK_REALTIME, flags)?;
        let poller = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
        poller.add(&timer, EpollEvent::new(EpollFlags::EPOLLIN, 0))?;
        let waking = Self { poller, timer };
        waking.arm().map(|()| waking)
    }

    /// Also returns for a signal, or when someone sets the date.
    pub fn wait(&self) -> io::Result<()> {
        match self.poller.wait(&mut [EpollEvent::empty()], EpollTimeout::NONE) {
            Ok(_) | Err(Errno::EINTR) => self.arm(),
            Err(error) => Err(error.into()),
        }
    }

    fn arm(&self) -> io::Result<()> {
        // Zero is no date at all. The latest date that 32 bits hold may have passed.
        let never = Expiration::OneShot(TimeSpec::new(0, 0));
        let flags =
            TimerSetTimeFlags::TFD_TIMER_ABSTIME | TimerSetTimeFlags::TFD_TIMER_CANCEL_ON_SET;
        Ok(self.timer.set(never, flags)?)
    }
}

#[test]
fn either_sign_shows_a_sleep_and_a_slow_reading_of_the_clocks_does_not() {
    let tally =
        |least, most, count| Tally { asleep: Span::from_ms(least)..=Span::from_ms(most), count };
    let slept = |ms: Option<i64>| Some(Sleep { duration: ms.map(Span::from_ms) });
    let earlier = tally(-500, 1, Some(3));
    assert_eq!(tally(0, 900, Some(3)).sleep_since(&earlier), None);
    assert_eq!(tally(0, 1, None).sleep_since(&earlier), None);
    assert_eq!(tally(0, 1, Some(4)).sleep_since(&earlier), slept(None));
    assert_eq!(tally(5001, 5002, Some(3)).sleep_since(&earlier), slept(Some(5000)));
}
