//! The Debian package, under real systemd.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::guest::Guest;
use crate::support::{PANELCTL, PANELD, Scratch, panelctl, project, run};

/// Packs the programs under test, and returns the package's path.
fn build(scratch: &Scratch, revision: &str) -> String {
    // As a release's are. Unpacking is slow on the emulated processor.
    for (name, program) in [("paneld", PANELD), ("panelctl", PANELCTL)] {
        run(Command::new("strip").args([program, "-o", &scratch.path(name)])).ok();
    }
    let mut deb = Command::new(project("packaging/deb"));
    deb.args([
        "--binaries",
        &scratch.path(""),
        "--revision",
        revision,
        "--output",
        &scratch.path(""),
    ]);
    run(&mut deb).ok().trim().to_owned()
}

fn packed(revision: &str) -> Vec<u8> {
    fs::read(build(&Scratch::new(), revision)).unwrap()
}

/// A guest under systemd, whose script starts with `. ./package.sh` and may then
/// `install_package 1`.
pub fn with_package(guest: Guest) -> Guest {
    guest.systemd().file("package.sh", include_str!("install.sh")).file("paneld-1.deb", packed("1"))
}

#[test]
fn it_holds_every_part_and_no_configuration() {
    let scratch = Scratch::new();
    let root = scratch.path("root");
    run(Command::new("dpkg").args(["-x", &build(&scratch, "1"), &root])).ok();
    for path in [
        "lib/systemd/system/paneld.socket",
        "lib/systemd/system/paneld-sleep.service",
        "share/doc/paneld/copyright",
        "share/doc/paneld/docs/bring-up.md",
        "share/paneld/overlays/imx8mp-evk/V315H3-L02.dtso",
        "share/paneld/schema/config.json",
        "share/man/man8/paneld.8.gz",
        "share/man/man5/paneld-panel.5.gz",
        "share/man/man1/panelctl-eeprom-write.1.gz",
        "share/bash-completion/completions/panelctl",
    ] {
        assert!(Path::new(&root).join("usr").join(path).is_file(), "{path}");
    }
    assert_eq!(fs::read_dir(format!("{root}/etc/paneld")).unwrap().count(), 0);
    let example = format!("{root}/usr/share/doc/paneld/examples/paneld.yaml");
    run(Command::new(format!("{root}/usr/bin/panelctl")).args(["check", "--config", &example]))
        .ok();

    let typeset = "for page in \"$0\"/usr/share/man/*/*; do zcat \"$page\" | groff -k -man -Tutf8 -ww -z; done";
    assert_eq!(run(Command::new("sh").args(["-ec", typeset, &root])).exits(0, &[]).stderr, "");
}

#[test]
fn it_waits_for_a_configuration_lights_upgrades_without_a_blink_and_leaves_in_order() {
    let guest =
        with_package(Guest::new("V315H3-L02", "rig-gpio")).file("paneld-2.deb", packed("2"));
    guest.run(
        r#"
        . ./package.sh
        moves_nothing install_package 1
        moves_nothing systemctl start paneld
        exits 0 enabled systemctl is-enabled paneld
        exits 3 inactive systemctl is-active paneld

        configure V315H3-L02 rig-gpio
        systemctl start paneld
        state_is on && is VCC 1 && is BLON 1 || fail "not lit"

        old=$(main_pid)
        moves_nothing install_package 2
        replaced "$old" || fail "the old daemon still runs"
        [ "$(readlink "/proc/$(main_pid)/exe")" = /usr/bin/paneld ] || fail "not the new program"
        state_is on && is VCC 1 && is BLON 1 || fail "dark after the upgrade"

        dpkg --purge paneld
        is VCC 0 && is VBL 0 || fail "powered after the removal"
        [ -f /etc/paneld/paneld.yaml ] && [ -d /var/lib/paneld ] || fail "the user's files are gone"
        save_trace trace
        "#,
    );
    let trace = guest.path("trace");
    panelctl(&["verify", "V315H3-L02", &trace, "--board", "rig-gpio"]).ok();
}
