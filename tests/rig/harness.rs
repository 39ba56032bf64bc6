//! The rig itself must be able to fail a test.

use crate::guest::Guest;
use crate::support::project;

fn mainline() -> Guest {
    Guest::with_overlay(&std::fs::read_to_string(project("tests/rig/mainline.dtso")).unwrap())
}

#[test]
fn results_come_back_from_the_guest() {
    let guest = mainline();
    guest.run("ls /sys/class/drm >connectors; panelctl list >list");
    assert!(guest.read("connectors").contains("card0-LVDS-1"));
    assert!(guest.read("list").contains("V315H3-L02"));
}

#[test]
#[should_panic(expected = "rig: exit 1")]
fn a_failing_command_fails_the_test() {
    mainline().run("false; true");
}
