//! The T-CON's commands, against `paneld --simulate`.

mod eeprom;
mod released;
mod reload;
mod steady;
mod vcom;

use std::io::Write;
use std::process::{Child, Command, Stdio};

use crate::daemon::Daemon;
use crate::support::{PANELCTL, Run, Scratch};

const PANEL: [&str; 2] = ["--panel", "V315H3-L02"];

/// A `panelctl` that is still running, with its input open.
fn launch(daemon: &Daemon, arguments: &[&str]) -> Child {
    let mut command = Command::new(PANELCTL);
    command.args(["--socket", &daemon.socket]).args(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn press(child: &mut Child, keys: &str) {
    child.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
}

fn finish(child: Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn typed(daemon: &Daemon, arguments: &[&str], keys: &str) -> Run {
    let mut child = launch(daemon, arguments);
    press(&mut child, keys);
    finish(child)
}

#[test]
fn a_scan_finds_both_chips_behind_the_bus_switch_and_only_while_powered() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &["--panel", "V320HK2-PE1"]);
    let found = daemon.ctl(&["i2c", "scan", "--json"]).json()["found"].clone();
    let addresses: Vec<_> = found.as_array().unwrap().iter().map(|f| &f["address"]).collect();
    assert_eq!(addresses, [0x50, 0x74]);
    daemon.ctl(&["off"]).ok();
    for command in [["i2c", "scan"], ["eeprom", "dump"], ["vcom", "get"]] {
        daemon.ctl(&command).exits(1, &["panel is off"]);
    }
}

#[test]
fn a_panel_with_no_bus_says_so() {
    let scratch = Scratch::new();
    let daemon = Daemon::simulate(&scratch, &["--panel", "V370H4-LE2"]);
    for command in [["i2c", "scan"], ["eeprom", "dump"], ["vcom", "get"]] {
        daemon.ctl(&command).exits(1, &["V370H4-LE2 has no I2C bus"]);
    }
}

#[test]
fn the_simulator_fits_the_chips_that_the_configuration_names() {
    let scratch = Scratch::new();
    let config = scratch.write(
        "paneld.yaml",
        "version: 1\ntcon:\n  eeprom: { part: 24C04, address: 0x52 }\n  \
         vcom: { chip: STVM100, address: 0x4f, window: 3 }\n",
    );
    let daemon = Daemon::simulate(&scratch, &[&PANEL[..], &["--config", &config]].concat());
    daemon.ctl(&["i2c", "scan"]).exits(0, &["0x4f", "0x52", "0x53"]);
    assert_eq!(daemon.ctl(&["eeprom", "dump"]).ok().lines().count(), 32);
    daemon.ctl(&["vcom", "set", "68"]).exits(1, &["outside 61 to 67"]);
    daemon.ctl(&["vcom", "set", "67"]).ok();
    daemon.ctl(&["vcom", "commit", "--yes"]).exits(0, &["does not say", "only at power-up"]);
    daemon.ctl(&["status"]).exits(0, &["the last commit, of 67, is not verified"]);
    daemon.ctl(&["off"]).ok();
    daemon.ctl(&["on"]).ok();
    assert_eq!(daemon.ctl(&["vcom", "get"]).ok(), "67\n");
    daemon.ctl(&["status"]).exits(0, &["the last commit, of 67, is verified"]);
    assert_eq!(daemon.status()["tcon"]["vcom"]["commits"][0]["outcome"], "verified");
}
