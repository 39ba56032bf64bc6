//! When a device appeared, on the monotonic clock. The kernel keeps only the date of its node.

use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::clock::Monotonic;
use super::sysfs;
use crate::hardware::Clock;
use paneld_model::units::{Span, Time};

/// A file is dated by the last timer tick, and Linux has at least 100 a second.
const TICK: Span = Span::from_ms(10);

/// A time by which the device at `node` was there, if one can be told.
pub fn appeared(node: &Path) -> Option<Time> {
    let clocks = sysfs::entries("/sys/class/rtc", "rtc").into_iter();
    let clocks = clocks.map(|clock| born(&Path::new("/dev").join(sysfs::file_name(&clock))));
    let calendar = Calendar {
        today: SystemTime::now().duration_since(UNIX_EPOCH).ok()?,
        now: Monotonic.now(),
        rtc_born: clocks.map(|date| date.unwrap_or(Duration::MAX)).max().unwrap_or_default(),
    };
    calendar.time_of(born(node)?)
}

/// Before Linux 5.18 a node has no time of birth. Its last change can only be later.
fn born(node: &Path) -> Option<Duration> {
    let node = node.metadata().ok()?;
    node.created().or_else(|_| node.modified()).ok()?.duration_since(UNIX_EPOCH).ok()
}

/// Dates count from 1970.
struct Calendar {
    today: Duration,
    now: Time,
    /// The date of the real-time clock's own node, or 0 if there is none.
    rtc_born: Duration,
}

impl Calendar {
    /// None if `date` cannot be placed within this boot.
    fn time_of(&self, date: Duration) -> Option<Time> {
        let uptime = (self.now - Time::ZERO).to_duration();
        let by_age = self.today.checked_sub(date).and_then(|age| uptime.checked_sub(age));
        // Until it is set, the calendar counts from 0 at the kernel's start. A real-time clock with
        // no battery puts it back to 0 once more, as its node appears.
        let before_it_was_set = date.checked_add(self.rtc_born).filter(|&time| time <= uptime);
        let since_boot = by_age.or(before_it_was_set)?;
        Some((Time::ZERO + Span::from_ns(since_boot.as_nanos() as i64) + TICK).min(self.now))
    }
}

#[test]
fn a_date_counts_only_if_it_can_be_placed_within_this_boot() {
    const TODAY: u64 = 1_800_000_000;
    let at = |date, today, rtc_born| {
        let [date, today, rtc_born] = [date, today, rtc_born].map(Duration::from_secs);
        let calendar = Calendar { today, now: Time::ZERO + Span::from_secs(9), rtc_born };
        calendar.time_of(date).map(Time::as_ms)
    };
    assert_eq!([at(TODAY - 7, TODAY, 1), at(2, 9, 0), at(2, TODAY, 0)], [Some(2010.0); 3]);
    assert_eq!(at(TODAY, TODAY, 1), Some(9000.0));
    // A clock with no battery came at 3 s, and the device 2 s after it.
    assert_eq!([at(2, 6, 3), at(2, TODAY, 3)], [Some(5010.0); 2]);
    assert_eq!([at(TODAY - 10, TODAY, 1), at(TODAY + 1, TODAY, 1), at(2, TODAY, TODAY)], [None; 3]);
}
