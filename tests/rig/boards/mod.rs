//! The overlays in `dts/`, judged by dtc, by the upstream board trees and by the rig's kernel.

mod claims;
mod kernel;
mod tree;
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

fn kernel_source() -> PathBuf {
    let build = run(&mut Command::new(project("tests/rig/build-kernel"))).ok();
    PathBuf::from(build.trim()).with_file_name("linux-source-6.12")
}

/// Compiles `dtso`, which must draw no warning, and returns the path of `base` with it applied.
#[track_caller]
fn apply(scratch: &Scratch, base: &str, dtso: &str) -> String {
    let (source, dtbo) = (scratch.write("panel.dtso", dtso), scratch.path("panel.dtbo"));
    let compiled = run(Command::new("dtc").args(["-@", "-I", "dts", "-o", &dtbo, &source]));
    assert_eq!((compiled.code, compiled.stderr.as_str()), (Some(0), ""), "{dtso}");
    let merged = scratch.path("merged.dtb");
    run(Command::new("fdtoverlay").args(["-i", base, "-o", &merged, &dtbo])).ok();
    merged
}
