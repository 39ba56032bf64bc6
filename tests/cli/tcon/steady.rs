//! Jobs on the bus, beside commands that could keep them waiting or change things under them.

use std::fs;

use super::*;
use crate::daemon::eventually;

const STEREO_WITH_BUS: &str = "version: 1\nextends: V320BK1-LS5\npins: { i2c: true, wp: high }\n";

/// Returns once it has the bus and a trial code in the chip.
fn tuning(daemon: &Daemon) -> Child {
    let mut client = launch(daemon, &["vcom", "tune"]);
    press(&mut client, "\x1b[A");
    eventually(|| daemon.ctl(&["vcom", "get"]).stdout == "513\n");
    client
}

#[track_caller]
fn returns(mut child: Child) -> Run {
    eventually(|| child.try_wait().unwrap().is_some());
    finish(child)
}

#[test]
fn a_tuning_gives_way_to_each_kind_of_power_cycle() {
    let scratch = Scratch::new();
    scratch.write("panel.yaml", STEREO_WITH_BUS);
    let config = scratch.write("paneld.yaml", "version: 1\npanel: panel.yaml\n");
    let daemon = Daemon::simulate(&scratch, &["--config", &config]);
    scratch.write("paneld.yaml", "version: 1\npanel: panel.yaml\nrate: 50 Hz\n");
    for command in [&["reload"][..], &["rate", "60"], &["3d", "on"]] {
        let mut client = tuning(&daemon);
        returns(launch(&daemon, command)).ok();
        press(&mut client, "\r");
        finish(client).exits(1, &["no tuning is under way"]);
        assert_eq!(daemon.ctl(&["vcom", "get"]).ok(), "512\n");
        assert_eq!(daemon.status()["pattern"], "black");
    }
    assert!(!daemon.log().contains("I2C job has not ended"));
}

#[test]
fn a_tuning_ends_while_a_fade_goes_on() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &PANEL);
    daemon.ctl(&["on"]).ok();
    let fade = launch(&daemon, &["brightness", "10", "--fade", "3000s"]);
    eventually(|| daemon.status()["brightness"] == 10.0);
    let mut client = tuning(&daemon);
    press(&mut client, "\r");
    returns(client).exits(0, &["Vcom is 513"]);
    daemon.ctl(&["off"]).ok();
    returns(fade).ok();
}

#[test]
fn on_returns_under_a_tuning_that_was_asked_for_during_the_start() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &[&PANEL[..], &["--board", "rig"]].concat());
    daemon.ctl(&["vcom", "set", "520"]).ok();
    daemon.ctl(&["off"]).ok();
    let on = launch(&daemon, &["on"]);
    eventually(|| daemon.status()["state"] != "off");
    let mut client = launch(&daemon, &["vcom", "tune"]);
    returns(on).ok();
    press(&mut client, "\x1b[A\r");
    finish(client).exits(0, &["Vcom is 521"]);
}

#[test]
fn a_reload_that_turns_wp_round_leaves_a_write_whole() {
    let scratch = Scratch::new();
    let panel = scratch.write("panel.yaml", "version: 1\nextends: V315H3-L02\n");
    let image: Vec<u8> = (0..8192u32).map(|index| (index % 251) as u8).collect();
    let path = scratch.write("image.bin", &image);
    let daemon = Daemon::simulate(&scratch, &["--panel", &panel]);
    let chip = || fs::read(scratch.path("state/simulated-chips")).unwrap_or_default();
    let write = launch(&daemon, &["eeprom", "write", &path, "--yes"]);
    eventually(|| chip().starts_with(&image[..32]));
    scratch.write("panel.yaml", "version: 1\nextends: V315H3-L02\npins: { wp: low }\n");
    daemon.ctl(&["reload"]).ok();
    finish(write).ok();
    assert!(chip().starts_with(&image));
    assert_eq!(daemon.status()["signals"]["wp"], false);
}

#[test]
fn the_flicker_pattern_goes_with_its_tuning_however_that_ends() {
    let scratch = Scratch::new();
    let slow_to_strike = format!("{STEREO_WITH_BUS}backlight: {{ strike: 60 s }}\n");
    let daemon = Daemon::simulate(&scratch, &["--panel", &scratch.write("p.yaml", slow_to_strike)]);
    let shows = |pattern: &str| eventually(|| daemon.status()["pattern"] == pattern);
    // Before it has the bus: the duty cannot go to full until the lamp has struck.
    daemon.ctl(&["off"]).ok();
    for command in [&["brightness", "40"][..], &["on"], &["pattern", "white"]] {
        daemon.ctl(command).ok();
    }
    let client = launch(&daemon, &["vcom", "tune"]);
    shows("flicker-dot");
    daemon.ctl(&["off"]).ok();
    returns(client).exits(1, &["panel is off"]);
    daemon.ctl(&["on"]).ok();
    shows("white");

    // The picture before it cannot come back in 2D.
    daemon.ctl(&["3d", "on"]).ok();
    daemon.ctl(&["pattern", "3d-bw"]).ok();
    let client = tuning(&daemon);
    daemon.ctl(&["pattern", "red"]).exits(1, &["a Vcom tuning is using the picture"]);
    daemon.ctl(&["3d", "off"]).ok();
    shows("black");
    finish(client);
}
