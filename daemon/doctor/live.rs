//! The running kernel's device tree, which shows a node as a folder and a property as a file.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use paneld_tree::devicetree::{MAX_DEPTH, Tree};

pub const ROOT: &str = "/sys/firmware/devicetree/base";

/// Far longer than any property that describes a panel.
const MAX_PROPERTY_BYTES: u64 = 1 << 16;

pub fn read_all(root: &Path) -> io::Result<Tree> {
    // Only root may read the `security-` properties, and they are no panel's.
    read(root, |name| !name.starts_with("security-"))
}

/// Reads every node, but only the `wanted` properties: a board has thousands.
pub fn read(root: &Path, wanted: fn(&str) -> bool) -> io::Result<Tree> {
    let mut tree = Tree::default();
    let mut waiting = vec![(tree.add_node(None, ""), root.to_owned(), 1)];
    while let Some((node, folder, depth)) = waiting.pop() {
        let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let (name, kind) = (entry.file_name(), entry.file_type()?);
            let name = name.to_string_lossy();
            if kind.is_dir() && depth < MAX_DEPTH {
                waiting.push((tree.add_node(Some(node), &name), entry.path(), depth + 1));
            } else if kind.is_file() && wanted(&name) {
                let mut value = Vec::new();
                fs::File::open(entry.path())?.take(MAX_PROPERTY_BYTES).read_to_end(&mut value)?;
                tree.add_property(node, &name, value);
            }
        }
    }
    Ok(tree)
}
