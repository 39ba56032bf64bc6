//! The running kernel's device tree, which shows a node as a folder and a property as a file.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use paneld_tree::devicetree::{MAX_DEPTH, Tree};
use paneld_tree::kernel::{Kernel, Linux};

use super::sysfs;

pub const ROOT: &str = "/sys/firmware/devicetree/base";

/// Far longer than any property that describes a panel.
const MAX_PROPERTY_BYTES: u64 = 1 << 16;

pub fn read_all(root: &Path) -> io::Result<Tree> {
    // Only root may read the `security-` properties, and they are no panel's.
    read(root, |name| !name.starts_with("security-"))
}

/// All that the daemon reads on its way to the first picture.
pub fn outline() -> Option<Tree> {
    read(ROOT.as_ref(), is_in_outline).ok()
}

/// The properties that say where the panel is, and whether it is wrong to light it.
fn is_in_outline(name: &str) -> bool {
    const NAMES: &str = "bus-format clock-frequency compatible enable-gpios gpio gpios label \
        native-mode phandle power-supply reg regulator-always-on regulator-name vin-supply \
        remote-endpoint renesas,companion rockchip,output status fsl,data-width #gpio-cells \
        gpio-line-names";
    const ENDINGS: [&str; 6] =
        ["data-mapping", "dual-channel", "-pixels", "active", "-porch", "sync-len"];
    NAMES.split(' ').any(|known| known == name) || ENDINGS.iter().any(|end| name.ends_with(end))
}

/// The running kernel, whose vendor `tree` tells.
pub fn linux(tree: &Tree) -> Linux {
    let release = sysfs::read("/proc/sys/kernel/osrelease").unwrap_or_default();
    Kernel::running(tree, &release).linux
}

/// The path of the node that a board file calls `name`, where the tree has symbols.
pub fn path_of(name: &str) -> Option<String> {
    if name.starts_with('/') {
        return Some(name.to_owned());
    }
    let path = sysfs::read(Path::new(ROOT).join("__symbols__").join(name.trim_start_matches('&')))?;
    Some(path.trim_end_matches('\0').to_owned())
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
