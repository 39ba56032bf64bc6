//! The kernel's own board trees, compiled once and kept beside its source.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::tree::{Tree, parent};
use crate::support::{Scratch, project, run};

/// The folders that the sweep covers.
const FAMILIES: [&str; 13] = [
    "arm/boot/dts/allwinner",
    "arm/boot/dts/microchip",
    "arm/boot/dts/nvidia",
    "arm/boot/dts/nxp/imx",
    "arm/boot/dts/renesas",
    "arm/boot/dts/rockchip",
    "arm/boot/dts/st",
    "arm64/boot/dts/allwinner",
    "arm64/boot/dts/freescale",
    "arm64/boot/dts/nvidia",
    "arm64/boot/dts/renesas",
    "arm64/boot/dts/rockchip",
    "arm64/boot/dts/st",
];

pub fn kernel_source() -> PathBuf {
    static SOURCE: std::sync::OnceLock<PathBuf> = std::sync::OnceLock::new();
    let find = || {
        let build = run(&mut Command::new(project("tests/rig/build-kernel"))).ok();
        PathBuf::from(build.trim()).with_file_name("linux-source-6.12")
    };
    SOURCE.get_or_init(find).clone()
}

fn folders() -> impl Iterator<Item = PathBuf> {
    FAMILIES.into_iter().map(|family| kernel_source().join("arch").join(family))
}

/// Compiles the tree or the overlay called `name` into `scratch`, with `changes` after its source.
pub fn compile(scratch: &Scratch, name: &str, changes: &str, options: &[&str]) -> String {
    let unswept = ["arm/boot/dts/broadcom", "arm64/boot/dts/ti"];
    let unswept = unswept.map(|family| kernel_source().join("arch").join(family));
    let sources = |folder: PathBuf| ["dts", "dtso"].map(|end| folder.join(format!("{name}.{end}")));
    let dts = folders().chain(unswept).flat_map(sources).find(|dts| dts.exists()).expect(name);
    let mut cpp = Command::new("cpp");
    cpp.args(["-nostdinc", "-undef", "-D__DTS__", "-x", "assembler-with-cpp"]);
    cpp.arg("-Iscripts/dtc/include-prefixes").arg(&dts).current_dir(kernel_source());
    let source = scratch.write("base.dts", run(&mut cpp).ok() + changes);
    let base = scratch.path("base.dtb");
    let mut dtc = Command::new("dtc");
    run(dtc.args(options).args(["-q", "-o", &base, &source, "-i"]).arg(dts.parent().unwrap())).ok();
    base
}

/// The path of the tree called `name`, with symbols.
pub fn upstream(name: &str) -> String {
    let cached = kernel_source().with_file_name("trees").join(format!("{name}.dtb"));
    if !cached.exists() {
        let folder = cached.parent().unwrap();
        fs::create_dir_all(folder).unwrap();
        let whole = tempfile::NamedTempFile::new_in(folder).unwrap();
        fs::copy(compile(&Scratch::new(), name, "", &["-@"]), &whole).unwrap();
        whole.persist(&cached).unwrap();
    }
    cached.to_str().unwrap().to_owned()
}

/// The trees that the kernel's Makefiles merge from a board and an LVDS panel's overlay, each as
/// its name and its path in `scratch`.
pub fn merged_with_lvds_panels(scratch: &Scratch) -> Vec<(String, String)> {
    let makefiles: String =
        folders().map(|at| fs::read_to_string(at.join("Makefile")).unwrap()).collect();
    let merge = |line: &str| {
        let [name, _, base, overlay] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let (name, overlay) = (name.strip_suffix("-dtbs")?, overlay.strip_suffix(".dtbo")?);
        if !overlay.contains("lvds") && !overlay.contains("panel") {
            return None;
        }
        let (base, overlay) =
            (upstream(base.strip_suffix(".dtb")?), compile(scratch, overlay, "", &["-@"]));
        let merged = scratch.path(&format!("{name}.dtb"));
        run(Command::new("fdtoverlay").args(["-i", &base, "-o", &merged, &overlay])).ok();
        has_lvds_panel(&Tree::read(&merged)).then(|| (name.to_owned(), merged))
    };
    makefiles.lines().filter_map(merge).collect()
}

/// Every tree of these families that has an enabled LVDS panel joined by a graph, or a timing in an
/// enabled channel of an LDB.
pub fn with_lvds_panels() -> Vec<String> {
    let files = folders().flat_map(|folder| fs::read_dir(folder).unwrap());
    let files = files.map(|entry| entry.unwrap().path());
    let mut seen = HashMap::new();
    let likely = files.filter(|path| {
        path.extension().is_some_and(|ending| ending == "dts") && speaks_of_lvds(path, &mut seen)
    });
    let names = likely.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned());
    let mut names: Vec<_> =
        names.filter(|name| has_lvds_panel(&Tree::read(&upstream(name)))).collect();
    names.sort();
    names
}

/// It or a file that it includes, which spares the compiling of a thousand others.
fn speaks_of_lvds(path: &Path, seen: &mut HashMap<PathBuf, bool>) -> bool {
    if let Some(&known) = seen.get(path) {
        return known;
    }
    let text = String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
    let lower = text.to_lowercase();
    let mut included = text.lines().filter_map(|line| {
        let name = line.strip_prefix("#include")?.trim().trim_matches(['"', '<', '>']);
        let folders = [path.parent()?, &kernel_source().join("scripts/dtc/include-prefixes")];
        folders.map(|folder| folder.join(name)).into_iter().find(|file| file.exists())
    });
    let has_display = lower.contains("panel") || lower.contains("display-timings");
    let speaks = has_display && (lower.contains("lvds") || lower.contains("ldb"))
        || included.any(|file| speaks_of_lvds(&file, seen));
    seen.insert(path.to_owned(), speaks);
    speaks
}

/// A parallel panel behind an LVDS decoder is none.
fn has_lvds_panel(tree: &Tree) -> bool {
    let device = |node: &'_ str| -> String {
        let mut above = std::iter::successors(Some(node), |node| parent(node));
        above.find(|node| tree.has(node, "compatible")).unwrap_or_default().to_owned()
    };
    let names = |node: &str, words: &[&str]| {
        let compatible = tree.strings(node, "compatible").join(" ");
        words.iter().any(|word| compatible.contains(word))
    };
    let ends = tree.nodes.keys().filter(|node| !node.starts_with("/__") && tree.enabled(node));
    let in_channel = |node: &String| node.contains("/lvds-channel@") && tree.has(node, "hactive");
    ends.clone().any(in_channel)
        || ends.filter_map(|end| Some((device(end), device(tree.remote(end)?)))).any(
            |(near, far)| {
                let sends_lvds =
                    names(&far, &["ldb", "lvds", "sn65dsi8"]) && !names(&far, &["decoder"]);
                let is_panel = near.rsplit('/').next().unwrap().contains("panel");
                names(&near, &["panel-lvds"]) || is_panel && sends_lvds
            },
        )
}
