//! When a device appeared, on the monotonic clock. The kernel keeps only the date of its node.

use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::clock::Monotonic;
use crate::hardware::Clock;
use crate::units::{Span, Time};

/// A file is dated by the last timer tick, and Linux has at least 100 a second.
const TICK: Span = Span::from_ms(10);

/// The time by which the device at `node` was there, if that can be told.
pub fn appeared(node: &Path) -> Option<Time> {
    let metadata = node.metadata().ok()?;
    // Before Linux 5.18 a node has no time of birth. Its last change can only be later.
    let date = metadata.created().or_else(|_| metadata.modified()).ok()?;
    let since_epoch = |date: SystemTime| date.duration_since(UNIX_EPOCH).ok();
    let today = since_epoch(SystemTime::now())?;
    within_boot(since_epoch(date)?, today, Monotonic.now())
}

/// None if the calendar has been set since `date`, so that it lies outside this boot.
fn within_boot(date: Duration, today: Duration, now: Time) -> Option<Time> {
    let uptime = (now - Time::ZERO).to_duration();
    // Until it is first set, the calendar counts from 0 at the kernel's start.
    let unset = Some(date).filter(|&date| date <= uptime);
    let by_age = today.checked_sub(date).and_then(|age| uptime.checked_sub(age));
    let since_boot = unset.max(by_age)?;
    Some((Time::ZERO + Span::from_ns(since_boot.as_nanos() as i64) + TICK).min(now))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_counts_only_if_it_lies_within_this_boot() {
        const TODAY: u64 = 1_800_000_000;
        let at = |date, today| {
            let now = Time::ZERO + Span::from_secs(9);
            within_boot(Duration::from_secs(date), Duration::from_secs(today), now).map(Time::as_ms)
        };
        assert_eq!(at(TODAY - 7, TODAY), Some(2010.0));
        assert_eq!(at(TODAY, TODAY), Some(9000.0));
        // A board with no real-time clock, before and after its calendar is set.
        assert_eq!([at(2, 9), at(2, TODAY)], [Some(2010.0); 2]);
        // The calendar was set forwards or back since.
        assert_eq!([at(TODAY - 3600, TODAY), at(TODAY + 1, TODAY)], [None; 2]);
    }
}
