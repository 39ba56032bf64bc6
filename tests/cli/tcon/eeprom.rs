use std::fs;

use super::*;
use crate::daemon::eventually;

fn read(daemon: &Daemon, scratch: &Scratch) -> Vec<u8> {
    daemon.ctl(&["eeprom", "read", &scratch.path("read.bin")]).ok();
    fs::read(scratch.path("read.bin")).unwrap()
}

/// Starts to invert the whole chip, and returns once some of it has changed.
fn begin_long_write(daemon: &Daemon, scratch: &Scratch) -> (Child, Vec<u8>, Vec<u8>) {
    let old = read(daemon, scratch);
    let new: Vec<u8> = old.iter().map(|byte| !byte).collect();
    let client = launch(daemon, &["eeprom", "write", &scratch.write("new.bin", &new), "--yes"]);
    eventually(|| fs::read(scratch.path("state/simulated-chips")).unwrap()[64] == new[64]);
    (client, old, new)
}

#[test]
fn a_write_backs_up_shows_asks_and_can_be_undone() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    let old = read(&daemon, &scratch);
    let mut new = old.clone();
    new[0x123] ^= 0xff;
    let file = scratch.write("new.bin", &new);

    let write = ["eeprom", "write", &file];
    daemon.ctl(&["eeprom", "write", &file, "--dry-run"]).exits(0, &["+ 0120:", "1 byte in 1 page"]);
    daemon.ctl(&write).exits(1, &["--yes"]);
    typed(&daemon, &write, "n\n").exits(1, &["nothing was changed"]);
    daemon.ctl(&["eeprom", "verify", &file]).exits(1, &["1 byte, starting at 0x0123"]);
    let differences = daemon.ctl(&["eeprom", "diff", &file, "--json"]).json();
    assert_eq!(differences["differences"][0]["chip"], old[0x123]);

    typed(&daemon, &write, "y\n").exits(0, &["1 write cycle, and verified"]);
    assert!(fs::read(scratch.path("state/backup-24C64-0001.bin")).unwrap() == old);
    daemon.ctl(&["eeprom", "verify", &file]).ok();
    daemon.ctl(&write).exits(0, &["already holds"]);
    assert_eq!(daemon.ctl(&["eeprom", "restore", "--yes", "--json"]).json()["write_cycles"], 1);
    assert!(read(&daemon, &scratch) == old);
}

#[test]
fn each_format_is_read_back_and_a_damaged_one_writes_nothing() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    let [hex, dump] = ["chip.hex", "chip.txt"].map(|name| {
        daemon.ctl(&["eeprom", "read", &scratch.path(name)]).ok();
        daemon.ctl(&["eeprom", "verify", &scratch.path(name)]).ok();
        fs::read_to_string(scratch.path(name)).unwrap()
    });
    assert!(hex.starts_with(":10000000") && dump == daemon.ctl(&["eeprom", "dump"]).ok());
    for (content, says) in [
        (vec![0; 4096], "a 24C32's size"),
        (hex.as_bytes()[..44 * 100].to_vec(), "cut short"),
        (dump.replacen("0000: 00", "0000: XX", 1).into_bytes(), "failed read"),
    ] {
        let file = scratch.write("bad", content);
        daemon.ctl(&["eeprom", "write", &file, "--yes"]).exits(1, &[says]);
    }
    daemon.ctl(&["eeprom", "write", &scratch.path("absent")]).exits(2, &["cannot read"]);
    daemon.ctl(&["eeprom", "verify", &scratch.path("chip.hex")]).ok();
}

#[test]
fn wp_that_is_tied_high_is_reported_as_protection() {
    let scratch = Scratch::new();
    let board = scratch.write("board.yaml", "extends: rig-gpio\nlines: { wp: { tied: high } }\n");
    let daemon = Daemon::simulate(&scratch, &[&PANEL[..], &["--board", &board]].concat());
    let file = scratch.write("new.bin", [1; 8192]);
    daemon.ctl(&["eeprom", "write", &file, "--yes"]).exits(1, &["write-protected"]);
    assert_eq!(daemon.status()["tcon"]["eeprom"]["unfinished"], false);
}

#[test]
fn neither_a_lost_client_nor_off_cuts_a_write_short() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    let (mut client, _, new) = begin_long_write(&daemon, &scratch);
    client.kill().unwrap();
    client.wait().unwrap();
    daemon.ctl(&["off"]).ok();
    daemon.ctl(&["on"]).ok();
    assert!(read(&daemon, &scratch) == new);
}

#[test]
fn a_killed_daemon_notices_the_write_and_finishes_it_or_rolls_it_back() {
    for way_out in ["finish", "restore"] {
        let scratch = Scratch::new();
        let daemon = Daemon::simulate(&scratch, &PANEL);
        let (client, old, new) = begin_long_write(&daemon, &scratch);
        drop(daemon);
        finish(client).exits(1, &["lost the daemon"]);

        let daemon = Daemon::simulate(&scratch, &PANEL);
        daemon.ctl(&["status"]).exits(0, &["an EEPROM write is unfinished"]);
        assert!(daemon.log().contains("an EEPROM write is unfinished"));
        daemon
            .ctl(&["eeprom", "write", &scratch.path("new.bin"), "--yes"])
            .exits(1, &["cut short"]);
        daemon.ctl(&["eeprom", "dump"]).exits(0, &["parts of two images"]);
        daemon.ctl(&["eeprom", way_out, "--yes"]).exits(0, &["verified"]);
        assert!(read(&daemon, &scratch) == if way_out == "finish" { new } else { old.clone() });
        assert_eq!(daemon.status()["tcon"]["eeprom"]["unfinished"], false);
        let first_read = fs::read(scratch.path("read.bin.~1~")).ok();
        assert!(first_read == (way_out == "finish").then_some(old), "a dump is never lost");
    }
}
