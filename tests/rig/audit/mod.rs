//! `panelctl audit` and the model of the stock drivers, and the overlays that rest on it.

mod cases;
mod command;
pub mod converter;
mod declared;
mod desktop;
mod model;
mod socs;
mod sweep;

use std::process::Command;

use serde_json::Value;

use crate::support::{Scratch, panelctl, project, run};

const PANEL: &str = "V315H3-L02";

/// Each pair is a text that must be there, and what replaces it.
type Edits<'a> = &'a [(&'a str, &'a str)];

#[track_caller]
fn edited(source: &str, edits: Edits) -> String {
    edits.iter().fold(source.to_owned(), |source, (old, new)| {
        assert!(source.contains(old), "no `{old}` to replace");
        source.replace(old, new)
    })
}

/// Returns the compiled file's path.
#[track_caller]
fn compile(scratch: &Scratch, name: &str, source: &str) -> String {
    let (source, blob) = (scratch.write("source.dts", source), scratch.path(name));
    run(Command::new("dtc").args(["-q", "-@", "-o", &blob, &source])).ok();
    blob
}

fn rig_tree(scratch: &Scratch) -> String {
    compile(scratch, "rig.dtb", &std::fs::read_to_string(project("tests/rig/board.dts")).unwrap())
}

/// The report, whose `passed` must agree with the exit code.
#[track_caller]
fn audit(arguments: &[&str]) -> Value {
    let run = panelctl(&[&["audit", "--json"], arguments].concat());
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    assert_eq!(run.code, Some(i32::from(report["passed"] == false)));
    report
}

/// The rules and findings that have this verdict.
fn with_verdict<'a>(report: &'a Value, verdict: &str) -> Vec<&'a Value> {
    let rows = ["rules", "findings"].into_iter().filter_map(|part| report[part].as_array());
    rows.flatten().filter(|row| row["verdict"] == verdict).collect()
}

pub fn keys<'a>(report: &'a Value, verdict: &str) -> Vec<&'a str> {
    with_verdict(report, verdict).iter().map(|row| row["key"].as_str().unwrap()).collect()
}
