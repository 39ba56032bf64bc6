//! What a daemon meets as it starts: odd files, early clients, and signals while it waits.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use nix::sys::signal::Signal;
use nix::sys::stat::Mode;

use crate::daemon::{Daemon, eventually};
use crate::running::{configure, start};
use crate::support::{PANELCTL, Scratch};

#[test]
fn nothing_in_the_place_of_a_state_file_keeps_the_panel_dark_or_the_daemon_from_answering() {
    let oddities: [fn(&str); 6] = [
        |path| nix::unistd::mkfifo(path, Mode::S_IRWXU).unwrap(),
        |path| drop(std::os::unix::net::UnixListener::bind(path).unwrap()),
        |path| fs::create_dir(path).unwrap(),
        |path| symlink("/dev/zero", path).unwrap(),
        |path| symlink(path, path).unwrap(),
        |path| fs::File::create(path).unwrap().set_len(1 << 36).unwrap(),
    ];
    let files = [
        "state.json",
        "state.json.new",
        "vcom-BUF16821-74.json",
        "eeprom-journal.json",
        "simulated-chips",
    ];
    for make in oddities {
        let scratch = Scratch::new();
        fs::create_dir(scratch.path("state")).unwrap();
        files.iter().for_each(|file| make(&scratch.path(&format!("state/{file}"))));
        let daemon = Daemon::simulate(&scratch, &["--panel", "V315B5-L08"]);
        assert_eq!(daemon.ctl(&["on"]).ok(), "on\n");
        daemon.ctl(&["status"]).exits(0, &["state.json is damaged", "eeprom-journal.json"]);
        daemon.ctl(&["vcom", "set", "520"]).exits(1, &["vcom-BUF16821-74.json"]);
        daemon.ctl(&["brightness", "30"]).ok();
        assert!(!daemon.stop().contains("the disk does not answer"));
    }
}

#[test]
fn a_save_replaces_an_odd_draft_and_writes_through_no_link() {
    let scratch = Scratch::new();
    let precious = scratch.write("state/precious", "kept");
    symlink(&precious, scratch.path("state/state.json.new")).unwrap();
    for fifo in ["vcom-BUF16821-74.json.new", "eeprom-journal.json.new", "backup-24C64-0001.bin"] {
        nix::unistd::mkfifo(&*scratch.path(&format!("state/{fifo}")), Mode::S_IRWXU).unwrap();
    }
    let daemon = Daemon::simulate(&scratch, &["--panel", "V315B5-L08"]);
    daemon.ctl(&["vcom", "set", "520"]).ok();
    let image = scratch.path("image.bin");
    daemon.ctl(&["eeprom", "read", &image]).ok();
    let mut bytes = fs::read(&image).unwrap();
    bytes[100] ^= 1;
    daemon.ctl(&["eeprom", "write", "--yes", &scratch.write("new.bin", bytes)]).ok();
    daemon.ctl(&["brightness", "30"]).ok();
    daemon.stop();
    assert_eq!(fs::read_to_string(precious).unwrap(), "kept");
    assert_eq!(start(&scratch, "").status()["brightness"], 30.0);
}

#[test]
fn a_sensor_that_never_ends_is_reported() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, "temperature: { path: /dev/zero }");
    daemon.ctl(&["on"]).ok();
    eventually(|| daemon.ctl(&["status"]).ok().contains("does not hold a whole number"));
}

#[test]
fn a_client_that_comes_before_the_daemon_is_served() {
    let scratch = Scratch::new();
    // The second time, the socket of a killed daemon is in the way.
    for _ in 0..2 {
        let mut client = Command::new(PANELCTL);
        client.args(["--socket", &scratch.path("socket"), "on"]).stdout(Stdio::piped());
        let client = client.spawn().unwrap();
        let _daemon = start(&scratch, "");
        assert_eq!(client.wait_with_output().unwrap().stdout, b"on\n");
    }
}

/// Waits for a card that no machine has.
fn waiting(scratch: &Scratch) -> Daemon {
    name_card(scratch, "first");
    let config = configure(scratch, "board: board.yaml");
    let daemon = Daemon::start(scratch, &["--config", &config, "--wait", "600s"]);
    eventually(|| daemon.log().contains("waiting for the hardware"));
    daemon
}

fn name_card(scratch: &Scratch, name: &str) {
    let card = scratch.path(name);
    scratch.write("board.yaml", format!("extends: rig\ndisplay: {{ device: {card} }}"));
}

#[test]
fn every_signal_that_ends_the_daemon_ends_its_wait() {
    for signal in [Signal::SIGTERM, Signal::SIGINT, Signal::SIGQUIT, Signal::SIGUSR2] {
        let scratch = Scratch::new();
        let mut daemon = waiting(&scratch);
        daemon.signal(signal);
        eventually(|| daemon.child.try_wait().unwrap().is_some());
        assert_eq!(daemon.child.wait().unwrap().code(), Some(0), "{signal}");
        assert!(!fs::exists(&daemon.socket).unwrap());
    }
}

#[test]
fn sighup_changes_what_the_daemon_waits_for_unless_the_files_are_wrong() {
    let scratch = Scratch::new();
    let daemon = waiting(&scratch);
    scratch.write("board.yaml", "extends: rig\nbogus: 1");
    daemon.signal(Signal::SIGHUP);
    eventually(|| daemon.log().contains("was refused, and the old one stays"));
    name_card(&scratch, "second");
    daemon.signal(Signal::SIGHUP);
    eventually(|| daemon.log().contains(&scratch.path("second")));
    daemon.stop();
}
