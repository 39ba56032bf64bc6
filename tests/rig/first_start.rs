//! With no record of an earlier daemon, T4 is waited for unless the kernel shows that it has passed.

use crate::guest::Guest;
use crate::socs::guest::SocGuest;
use crate::socs::soc::IMX6Q;
use crate::trace::{Trace, assert_kept};

const PANEL: &str = "V315H3-L02";

fn guest() -> Guest {
    Guest::new(PANEL, "rig-gpio")
}

/// How long the daemon waits to raise VCC once it has taken the line, in a boot that runs `before` first.
fn wait_after(guest: &Guest, before: &str) -> f64 {
    guest.run(&format!(
        "start() {{ start_paneld --panel {PANEL} --board rig-gpio; panelctl on; }}
        sleep 1; {before}
        mark start; start; save_trace trace"
    ));
    Trace::read(guest, "trace").part("start").between("=vcc", "+vcc")
}

#[test]
fn a_line_that_nothing_has_driven_since_the_boot_rises_at_once() {
    let waited = wait_after(&guest(), "");
    assert!(waited < 250.0, "{waited}");
}

#[test]
fn devices_that_the_calendar_cannot_date_wait_a_whole_t4() {
    let waited = wait_after(&guest(), "date -s tomorrow");
    assert!(waited >= 510.0, "{waited}");
}

#[test]
fn a_line_that_has_been_driven_waits_a_whole_t4() {
    let guest = guest();
    let waited = wait_after(&guest, "start; stop_paneld; rm -r /run/paneld");
    assert!(waited >= 510.0, "{waited}");
    assert_kept(&guest, PANEL, "rig-gpio", &["T4"]);
}

/// The card appears once the panel's pads have been set up, which may have moved the line.
#[test]
fn t4_counts_from_the_moment_that_a_late_card_appeared() {
    let rebind = "driver=/sys/bus/platform/drivers/arcpgu; echo 1f000000.display >$driver/unbind
        mark bind; echo 1f000000.display >$driver/bind";
    let guest = guest();
    wait_after(&guest, rebind);
    let waited = Trace::read(&guest, "trace").between("bind", "+vcc");
    assert!(waited >= 510.0, "{waited}");
}

/// Linux knows nothing of it until the line is requested.
#[test]
fn a_line_that_was_switched_through_its_registers_waits_a_whole_t4() {
    let guest = SocGuest::new(&IMX6Q, PANEL).board_with("vcc: daemon");
    guest.run(
        "sleep 1; data=0x20a8000 direction=0x20a8004 vcc=$((1 << 21))
        devmem $direction 32 $vcc; devmem $data 32 $vcc; is VCC 1; devmem $data 32 0; mark low
        start_paneld --panel $PANEL --board $BOARD; panelctl on; save_trace trace",
    );
    let waited = guest.trace("trace").between("low", "+vcc");
    assert!(waited >= 600.0, "{waited}");
}
