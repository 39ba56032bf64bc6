//! Reads the device tree that an argument names.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use super::failure::{Failure, Result};
use paneld_daemon::doctor::live;
use paneld_tree::devicetree::Tree;
use paneld_tree::kernel::{Kernel, Linux};

/// Several times the largest board's tree.
const MAX_BYTES: u64 = 16 << 20;

/// The kernel that is `named`, or that runs the tree at `path` now, or that the tree has signs of.
pub fn kernel(path: &Path, tree: &Tree, named: Option<Linux>) -> Kernel {
    let is_live = fs::canonicalize(path).is_ok_and(|path| path.starts_with("/sys/firmware"));
    match fs::read_to_string("/proc/sys/kernel/osrelease") {
        Ok(release) if is_live && named.is_none() => Kernel::running(tree, release.trim()),
        _ => Kernel::of(tree, named),
    }
}

/// A compiled tree or overlay, or the live tree's folder.
pub fn read(path: &Path) -> Result<Tree> {
    if path.is_dir() {
        if !["compatible", "#address-cells"].iter().any(|name| path.join(name).is_file()) {
            let cause = "it is a folder, and not the root of a live device tree";
            return Err(Failure::unreadable(path, cause));
        }
        return live::read_all(path).map_err(|error| Failure::unreadable(path, error));
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes))
        .map_err(|error| Failure::unreadable(path, error))?;
    Tree::from_blob(&bytes).map_err(|cause| Failure::unreadable(path, cause))
}
