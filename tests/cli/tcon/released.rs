//! What release 0.1.0 stored and sent. Its own binaries wrote the fixtures.

use std::fs;

use serde_json::Value;

use crate::daemon::Daemon;
use crate::socket::Peer;
use crate::support::{Scratch, panelctl, project};

const FIXTURES: &str = "tests/fixtures/v1/daemon";

/// On a copy of that release's state directory, if one is named.
fn start(scratch: &Scratch, state: Option<&str>) -> Daemon {
    let files = state.map(|state| fs::read_dir(project(FIXTURES).join(state)).unwrap());
    for file in files.into_iter().flatten().map(Result::unwrap) {
        let name = format!("state/{}", file.file_name().to_str().unwrap());
        scratch.write(&name, fs::read(file.path()).unwrap());
    }
    let config = project(FIXTURES).join("paneld.yaml");
    Daemon::simulate(scratch, &["--config", config.to_str().unwrap()])
}

#[test]
fn saved_state_the_vcom_record_and_a_finished_journal_open_whole() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, Some("finished"));
    let vcom = daemon.ctl(&["vcom", "get", "--json"]).json();
    assert_eq!([&vcom["code"], &vcom["chosen"], &vcom["factory"]], [530, 530, 512]);
    let status = daemon.status();
    assert!(status["brightness"] == 37.0 && status["lit_hours"].as_f64().unwrap() > 0.00046);
    assert_eq!(status["tcon"]["warnings"], serde_json::json!([]));
    // The second was only sent, and this power-up has verified it.
    let commits = status["tcon"]["vcom"]["commits"].as_array().unwrap().iter();
    assert!(
        commits
            .map(|c| (c["code"].as_u64().unwrap(), c["outcome"] == "verified"))
            .eq([(520, true), (524, true)])
    );
    daemon.ctl(&["eeprom", "restore", "--yes"]).exits(0, &["32 write cycles"]);
    daemon.ctl(&["eeprom", "verify", &scratch.path("state/backup-24C02-0001.bin")]).ok();
}

#[test]
fn a_write_that_it_left_unfinished_is_finished_or_rolled_back() {
    let old: Vec<u8> = (0..256).map(|at| (3 + 7 * at) as u8).collect();
    for (way_out, wanted) in [("restore", old), ("finish", (0..=255).rev().collect())] {
        let scratch = Scratch::new();
        let daemon = start(&scratch, Some("unfinished"));
        daemon.ctl(&["status"]).exits(0, &["an EEPROM write is unfinished"]);
        daemon.ctl(&["eeprom", way_out, "--yes"]).exits(0, &["verified"]);
        daemon.ctl(&["eeprom", "verify", &scratch.write("wanted.bin", wanted)]).ok();
    }
}

/// Every field of `old` is in `new`, with its type, and with its value unless that is words for
/// people, a path or a measurement.
#[track_caller]
fn assert_kept(old: &Value, new: &Value, path: &str) {
    let key = path.rsplit('.').next().unwrap();
    let varies = ["message", "reason", "backup", "kept", "lit_hours", "misses"].contains(&key)
        || ["time_ms", "window_ms", "now_ms", "last_ms"].contains(&key);
    match old {
        _ if varies => {
            assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}: {new}");
        }
        Value::Object(fields) => fields.iter().for_each(|(name, old)| {
            let new = new.get(name).unwrap_or_else(|| panic!("{path} has no {name}: {new}"));
            assert_kept(old, new, &format!("{path}.{name}"));
        }),
        Value::Array(items) => {
            assert!(new.as_array().unwrap().len() >= items.len(), "{path}: {new}");
            for (index, old) in items.iter().enumerate() {
                // Intervals are found by their rule, since later releases may add some.
                let mut all = new.as_array().unwrap().iter();
                let named = old.get("rule").map(|rule| all.find(|new| new["rule"] == *rule));
                assert_kept(
                    old,
                    named.map_or(&new[index], |found| found.unwrap_or(&Value::Null)),
                    path,
                );
            }
        }
        _ => assert_eq!(old, new, "{path}"),
    }
}

#[test]
fn its_requests_still_get_the_replies_and_errors_that_it_expects() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, None);
    let mut peer = Peer::new(&daemon);
    let codes = fs::read_to_string(project("docs/commands.md")).unwrap();
    for line in fs::read_to_string(project(FIXTURES).join("socket.jsonl")).unwrap().lines() {
        // That release called a figure assumed although this profile states it.
        let stated = r#","backlight.strike","power.vbl_to_pwm","power.pwm_to_backlight","power.backlight_off","power.backlight_to_vbl_off""#;
        let line = line.replace(r#""assumed":true"#, r#""assumed":false"#).replace(stated, "");
        let old: Value = serde_json::from_str(&line).unwrap();
        let method = old["request"]["method"].as_str().unwrap();
        let mut reply = peer.send(&old["request"]).reply();
        if let Some(first) = old.get("first") {
            assert_kept(first, &reply, method);
        }
        // A `Watch` has no last reply.
        let Some(last) = old.get("reply") else { continue };
        while reply["continues"] == true {
            reply = peer.reply();
        }
        assert_eq!(reply["error"], last["error"], "{method}: {reply}");
        assert_kept(last, &reply, method);
        if reply["error"].is_string() {
            let code = reply["parameters"]["code"].as_str().unwrap();
            assert!(codes.contains(&format!("`{code}`")), "{code} is not in the manual");
        }
    }
}

#[test]
fn the_files_of_cbcff1b_open_whole_with_a_vcom_code_that_was_forced() {
    let scratch = Scratch::new();
    let daemon = start(&scratch, Some("cbcff1b"));
    assert_eq!(daemon.ctl(&["vcom", "get"]).ok(), "600\n");
    assert_eq!(daemon.status()["brightness"], 41.0);
    daemon.ctl(&["eeprom", "restore", "--yes"]).exits(0, &["32 write cycles"]);

    let file = |name| project("tests/fixtures/v1/cbcff1b").join(name).display().to_string();
    panelctl(&["check", &file("imported.yaml")]).ok();
    panelctl(&["check", "V315H3-L02", "--board", &file("imx8mp-evk.yaml")]).ok();
    panelctl(&["check", "--config", &file("paneld.yaml")]).ok();
    panelctl(&["check", "auo,g185han01", "--board", &file("board.yaml")]).ok();
}
