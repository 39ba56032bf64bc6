//! `--fix` and `--dtb`: the files that mend a tree.

use std::fs;
use std::path::{Path, PathBuf};

use paneld_tree::audit::{self, Fix, Subject};
use paneld_tree::circuit::Circuit;
use paneld_tree::devicetree::Node;

use super::Args;
use crate::{Failure, Result, output};

pub struct Mended {
    pub fix: Fix,
    /// The files that were written.
    pub overlay: Option<PathBuf>,
    pub dtb: Option<PathBuf>,
}

pub fn write(args: &Args, circuit: &Circuit, subject: &Subject) -> Result<Option<Mended>> {
    if args.fix.is_none() && args.dtb.is_none() {
        return Ok(None);
    }
    if let Some(outside) = circuit.panel.tree().nodes().find(|node| node.is_external()) {
        return Err(Failure::Usage(format!(
            "only a whole tree can be mended; give `--base` the one that has {}",
            Node::path(outside)
        )));
    }
    let whole = args.base.as_ref().unwrap_or(&args.tree);
    if args.dtb.is_some() && (!whole.is_file() || args.dtb == args.fix) {
        let message = "`--dtb` takes a file of its own, and copies the reserved memory from the \
                       tree's file; audit the .dtb that the board boots";
        return Err(Failure::Usage(message.to_owned()));
    }
    let fix = audit::fix(circuit, subject);
    let (mut overlay, mut dtb) = (None, None);
    if let Some((path, source)) = args.fix.as_ref().zip(fix.overlay.as_ref()) {
        replace(path, source.as_bytes())?;
        overlay = Some(path.clone());
    }
    if let Some(path) = args.dtb.as_ref().filter(|_| !fix.changes.is_empty()) {
        let original = fs::read(whole).map_err(|error| Failure::unreadable(whole, error))?;
        replace(path, &fix.merged.to_blob(&original))?;
        dtb = Some(path.clone());
    }
    Ok(Some(Mended { fix, overlay, dtb }))
}

/// The old file may be the board's own tree, or an earlier fix that it still needs.
fn replace(path: &Path, content: &[u8]) -> Result {
    if path.is_file() && fs::read(path).is_ok_and(|old| old != content) {
        output::keep_copy(path)?;
    }
    fs::write(path, content).map_err(|error| Failure::unwritable(path, error))
}
