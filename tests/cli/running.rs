//! `paneld --simulate` and its client.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use nix::sys::signal::Signal;

use crate::daemon::{Daemon, eventually};
use crate::support::{PANELCTL, PANELD, Scratch, panelctl, run};

/// A panel that needs no waiting for, since these tests run on the wall's clock.
const QUICK: &str = "extends: V370H4-LE2
backlight: { strike: 0 ms }
power:
  vcc_to_lvds: { max: ~ }
  lvds_to_vcc_off: { max: ~ }
  vcc_off: { min: 1 ms }
  lvds_to_backlight: { min: 1 ms }
  backlight_to_lvds_off: { min: 1 ms }
  vbl_to_pwm: { min: 1 ms }
  pwm_to_backlight: { min: 1 ms }
  backlight_off: { min: 1 ms }
  backlight_to_vbl_off: { min: 1 ms }";

pub fn configure(scratch: &Scratch, more: &str) -> String {
    scratch.write("quick.yaml", QUICK);
    scratch.write("paneld.yaml", format!("version: 1\npanel: quick.yaml\n{more}"))
}

pub fn start(scratch: &Scratch, more: &str) -> Daemon {
    Daemon::simulate(scratch, &["--verbose", "--config", &configure(scratch, more)])
}

#[test]
fn it_lights_the_panel_by_itself_unless_told_not_to() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, "");
    eventually(|| daemon.status()["state"] == "on");
    daemon.stop();
    let daemon = start(&scratch, "start: off");
    assert_eq!(daemon.status()["state"], "off");
    assert!(!daemon.stop().contains("VCC on"));
}

#[test]
fn on_and_off_return_when_done_and_status_and_trace_tell_of_it() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, "start: off");
    assert_eq!(daemon.ctl(&["on"]).ok(), "on\n");
    assert_eq!(daemon.status()["signals"]["blon"], true);
    assert_eq!(daemon.ctl(&["off", "--json"]).json()["state"], "off");
    let intervals = daemon.status()["intervals"].clone();
    let t5 = intervals.as_array().unwrap().iter().find(|row| row["symbol"] == "T5").unwrap();
    assert!(
        t5["min_ms"] == 1.0 && t5["last_ms"].as_f64().unwrap() >= 1.0 && t5["verdict"] == "kept"
    );
    daemon.ctl(&["status"]).exits(0, &["off: asked to switch off", "at least 1 ms"]);
    daemon.ctl(&["trace"]).exits(0, &["VCC on", "VCC off"]);
    assert_eq!(daemon.ctl(&["trace", "--json"]).json()["edges"].as_array().unwrap().len(), 10);
}

#[test]
fn sigterm_powers_down_in_order() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, "");
    daemon.ctl(&["on"]).ok();
    let log = daemon.stop();
    let order = ["BLON off", "LVDS off", "VCC off"].map(|edge| log.find(edge).expect(edge));
    assert!(order.is_sorted() && log.contains("VBL off"), "{log}");
    assert!(!fs::exists(scratch.path("socket")).unwrap());
}

#[test]
fn brightness_takes_levels_steps_and_fades_and_outlasts_the_daemon() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, "brightness: { curve: linear }");
    daemon.ctl(&["on"]).ok();
    for (request, shown) in [
        (&["50"][..], "50 % (duty 55 %)\n"),
        (&["-60"], "0 % (duty 10 %)\n"),
        (&["+10%", "--fade", "50ms"], "10 % (duty 19 %)\n"),
        (&[], "10 % (duty 19 %)\n"),
    ] {
        assert_eq!(daemon.ctl(&[&["brightness"], request].concat()).ok(), shown);
    }
    for wrong in ["101", "bright", "nan"] {
        daemon.ctl(&["brightness", wrong]).exits(2, &["0 to 100"]);
    }
    daemon.stop();
    assert_eq!(start(&scratch, "").status()["brightness"], 10.0);
}

#[test]
fn a_damaged_or_newer_state_file_is_kept_aside_and_the_panel_lights() {
    let scratch = Scratch::new();
    let files =
        ["{\"version\": 1, \"bright", "{\"version\": 2}", "{\"version\": 1, \"lit_hours\": -5}"];
    for (content, aside) in files.into_iter().zip(["damaged", "damaged-1", "damaged-2"]) {
        scratch.write("state/state.json", content);
        let daemon = start(&scratch, "");
        daemon.ctl(&["on"]).ok();
        daemon.ctl(&["status"]).exits(0, &["is damaged", aside]);
        daemon.stop();
        assert_eq!(
            fs::read_to_string(scratch.path(&format!("state/state.json.{aside}"))).unwrap(),
            content
        );
    }
}

#[test]
fn sighup_reloads_and_the_sensor_is_polled() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, "");
    daemon.ctl(&["on"]).ok();
    let sensor = scratch.write("temp", "51000\n");
    configure(&scratch, &format!("temperature: {{ path: {sensor}, poll: 10 ms }}"));
    daemon.signal(Signal::SIGHUP);
    eventually(|| daemon.status()["state"] == "overheated");
    daemon.ctl(&["on"]).exits(1, &["51 °C", "50 °C"]);
    scratch.write("temp", "30000\n");
    eventually(|| daemon.status()["state"] == "on");
}

#[test]
fn watch_streams_events() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, "start: off");
    let mut watch = Command::new(PANELCTL);
    let watch = watch.args(["--socket", &daemon.socket, "watch", "--json"]);
    let mut watch = watch.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains(r#""state":"off""#));
    daemon.ctl(&["on"]).ok();
    let seen: Vec<_> =
        lines.by_ref().take_while(|line| !line.contains(r#""state":"on""#)).collect();
    assert!(seen.concat().contains(r#""signal":"blon","high":true"#), "{seen:?}");
    daemon.stop();
    watch.wait().unwrap();
}

#[test]
fn what_keeps_the_daemon_from_starting_is_named() {
    let scratch = Scratch::new();
    let socket = scratch.path("socket");
    let paneld =
        |arguments: &[&str]| run(Command::new(PANELD).args(["--socket", &socket]).args(arguments));
    paneld(&["--simulate", "--config", &scratch.path("none.yaml")]).exits(2, &["none.yaml"]);
    paneld(&["--simulate", "--config", &configure(&scratch, "rate: 55 Hz")]).exits(1, &["55 Hz"]);
    paneld(&["--panel", "V370H4-LE2"]).exits(2, &["no board is named"]);
    panelctl(&["--socket", &socket, "status"]).exits(1, &["is paneld running?"]);

    let mut first = start(&scratch, "");
    paneld(&["--simulate", "--panel", "V370H4-LE2"]).exits(1, &["another paneld"]);
    first.child.kill().unwrap();
    first.child.wait().unwrap();
    start(&scratch, "").stop();

    scratch.write("socket", "precious");
    paneld(&["--simulate", "--panel", "V370H4-LE2"]).exits(1, &["not a socket"]);
    assert_eq!(fs::read_to_string(&socket).unwrap(), "precious");
}

#[test]
fn a_reload_that_the_loaded_overlay_cannot_keep_is_refused_with_the_property_to_change() {
    let scratch = Scratch::new();
    let profile =
        |power| scratch.write("panel.yaml", format!("extends: V315H3-L02\npower: {{ {power} }}"));
    let board = scratch.write("board.yaml", "extends: rig\nconverter: kernel");
    let daemon = Daemon::simulate(&scratch, &["--panel", &profile(""), "--board", &board]);
    for (power, remedy) in [
        ("backlight_to_lvds_off: { min: 3 s }", "pwm-off-delay-ms = <3000>"),
        ("lvds_to_backlight: { min: 2 s }", "post-pwm-on-delay-ms = <2000>"),
        ("vcc_to_lvds: { min: 20 ms }", "startup-delay-us"),
    ] {
        profile(power);
        daemon.ctl(&["reload"]).exits(1, &["the old one stays", remedy, "panelctl overlay"]);
    }
    // The overlay stays that of the start, whatever has been loaded since.
    for power in ["lvds_to_backlight: { min: 300 ms }", "vcc_off: { min: 2 s }", ""] {
        profile(power);
        daemon.ctl(&["reload"]).ok();
    }
    assert_eq!(daemon.status()["warnings"], serde_json::json!([]));
}
