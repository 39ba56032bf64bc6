//! The rig itself must be able to fail a test.

use crate::guest::Guest;
use crate::support::project;

fn mainline() -> Guest {
    Guest::with_overlay(&std::fs::read_to_string(project("tests/rig/mainline.dtso")).unwrap())
}

#[test]
fn results_come_back_from_the_guest_and_no_time_passes_while_the_host_works() {
    let guest = mainline();
    guest.run(
        "ls /sys/class/drm >connectors; panelctl list >list
        cat /proc/uptime >before; for _ in $(seq 200); do : </rig/host/.; done; cat /proc/uptime >after",
    );
    let [before, after] = ["before", "after"].map(|file| {
        let seconds = |text: &str| text.parse::<f64>().unwrap();
        guest.read(file).split_whitespace().map(seconds).collect::<Vec<_>>()
    });
    assert_eq!(before[1], after[1], "the guest was idle, and so its time ran free");
    assert!(after[0] - before[0] < 0.1, "{before:?} {after:?}");
    assert!(guest.read("connectors").contains("card0-LVDS-1"));
    assert!(guest.read("list").contains("V315H3-L02"));
}

#[test]
#[should_panic(expected = "rig: exit 1")]
fn a_failing_command_fails_the_test() {
    mainline().run("false; true");
}
