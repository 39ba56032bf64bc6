//! The overlays in `dts/`, judged by dtc, by the upstream board trees and by the rig's kernel.

mod agreeing;
mod claims;
mod derived;
mod fitting;
mod kernel;
mod lighting;
mod nxp;
mod refusing;
mod rockchip;
mod transmitters;
pub mod tree;
pub mod trees;
mod upstream;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{Scratch, project, run};

/// Each of a board's overlays in `dts/`, as its panel and its path.
fn overlays(board: &str) -> Vec<(String, PathBuf)> {
    let paths = fs::read_dir(project("dts").join(board)).unwrap().map(|e| e.unwrap().path());
    let stem = |path: &PathBuf| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let overlays: Vec<_> = paths.map(|path| (stem(&path), path)).collect();
    assert!(overlays.len() >= 3, "{board}");
    overlays
}

/// One of the small files in `tests/fixtures/boards`.
fn fixture(name: &str) -> String {
    project("tests/fixtures/boards").join(name).to_str().unwrap().to_owned()
}

/// Compiles a made-up tree of `tests/fixtures/boards/trees`, with `more` after its source. An
/// overlay goes on the rig's tree.
fn made_up(scratch: &Scratch, name: &str, more: &str) -> String {
    let mut source = fs::read_to_string(fixture(&format!("trees/{name}"))).unwrap();
    if let Some((_, fragments)) = source.split_once("/plugin/;") {
        source = fs::read_to_string(project("tests/rig/board.dts")).unwrap() + fragments;
    }
    let (dts, dtb) = (scratch.write("made-up.dts", source + more), scratch.path("made-up.dtb"));
    run(Command::new("dtc").args(["-q", "-@", "-o", &dtb, &dts])).ok();
    dtb
}

/// The path of `base` with `dtso` applied, and what dtc had to say of that.
#[track_caller]
fn merge(scratch: &Scratch, base: &str, dtso: &str) -> (String, String) {
    let (source, dtbo) = (scratch.write("panel.dtso", dtso), scratch.path("panel.dtbo"));
    let compiled = run(Command::new("dtc").args(["-@", "-I", "dts", "-o", &dtbo, &source]));
    assert_eq!(compiled.code, Some(0), "{dtso}\n{}", compiled.stderr);
    let merged = scratch.path("merged.dtb");
    run(Command::new("fdtoverlay").args(["-i", base, "-o", &merged, &dtbo])).ok();
    (merged, compiled.stderr)
}

/// Compiles `dtso`, which must draw no warning, and returns the path of `base` with it applied.
#[track_caller]
fn apply(scratch: &Scratch, base: &str, dtso: &str) -> String {
    let (merged, warnings) = merge(scratch, base, dtso);
    assert_eq!(warnings, "", "{dtso}");
    merged
}
