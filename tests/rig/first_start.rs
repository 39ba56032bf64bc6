//! With no record of an earlier daemon, T4 is waited for unless the kernel shows that it has passed.

use crate::guest::Guest;
use crate::trace::{Trace, assert_kept};

const PANEL: &str = "V315H3-L02";

/// The time from the mark `start` to VCC's rise, in a boot that runs `before` first.
fn first_rail_after(before: &str) -> (Guest, f64) {
    let guest = Guest::new(PANEL, "rig-gpio");
    guest.run(&format!(
        "start() {{ start_paneld --panel {PANEL} --board rig-gpio; panelctl on; }}
        sleep 1; {before}
        mark start; start; save_trace trace"
    ));
    let trace = Trace::read(&guest, "trace").part("start");
    // From the daemon's taking of the line, so that the loading of the program does not count.
    let waited = trace.between("=vcc", "+vcc");
    (guest, waited)
}

#[test]
fn a_line_that_nothing_has_driven_since_the_boot_rises_at_once() {
    let (_, waited) = first_rail_after("");
    assert!(waited < 250.0, "{waited}");
}

#[test]
fn a_line_that_has_been_driven_waits_a_whole_t4() {
    let (guest, waited) = first_rail_after("start; stop_paneld; rm -r /run/paneld");
    assert!(waited >= 510.0, "{waited}");
    assert_kept(&guest, PANEL, "rig-gpio", &["T4"]);
}

/// The card appears once the panel's pads have been set up, which may have moved the line.
#[test]
fn t4_counts_from_the_moment_that_a_late_card_appeared() {
    let rebind = "driver=/sys/bus/platform/drivers/arcpgu; echo 1f000000.display >$driver/unbind
        mark bind; echo 1f000000.display >$driver/bind";
    let (guest, _) = first_rail_after(rebind);
    let waited = Trace::read(&guest, "trace").between("bind", "+vcc");
    assert!(waited >= 510.0, "{waited}");
}
