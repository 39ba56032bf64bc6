//! A tree's source, which is preprocessed once and compiled with each edit.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::boards::trees::kernel_source;
use crate::support::{Scratch, run};

/// The kernel's overlays that add an LVDS panel, each as `TREE+OVERLAY`.
pub const WITH_OVERLAYS: [&str; 9] = [
    "imx8mm-tqma8mqml-mba8mx+imx8mm-tqma8mqml-mba8mx-lvds-tm070jvhg33",
    "imx8mn-tqma8mqnl-mba8mx+imx8mn-tqma8mqnl-mba8mx-lvds-tm070jvhg33",
    "imx8mp-evk+imx8mp-evk-mx8-dlvds-lcd1",
    "imx8mp-tqma8mpql-mba8mpxl+imx8mp-tqma8mpql-mba8mpxl-lvds",
    "imx8mp-tqma8mpql-mba8mpxl+imx8mp-tqma8mpql-mba8mpxl-lvds-g133han01",
    "imx8mq-tqma8mq-mba8mx+imx8mq-tqma8mq-mba8mx-lvds-tm070jvhg33",
    "r8a77951-salvator-xs+salvator-panel-aa104xd12",
    "r8a77990-ebisu+draak-ebisu-panel-aa104xd12",
    "r8a77995-draak+draak-ebisu-panel-aa104xd12",
];

/// Whether a tree is built with `dtc -@`. Most boards' trees are not.
#[derive(Clone, Copy, Debug)]
pub enum Symbols {
    With,
    Without,
}

pub struct Source {
    pub name: String,
    text: String,
    /// Where its `/include/` files are.
    folder: PathBuf,
}

impl Source {
    pub fn new(name: &str, text: String) -> Self {
        Self { name: name.to_owned(), text, folder: PathBuf::from(".") }
    }

    /// One of the kernel's trees, or one of `WITH_OVERLAYS`.
    pub fn upstream(name: &str) -> Self {
        let (tree, overlay) = name.split_once('+').unzip();
        let file = find(&format!("{}.dts", tree.unwrap_or(name)));
        let mut text = preprocess(&file);
        if let Some(overlay) = overlay {
            let overlay = preprocess(&find(&format!("{overlay}.dtso")));
            text += &overlay.replace("/dts-v1/;", "").replace("/plugin/;", "");
        }
        Self { name: name.to_owned(), text, folder: file.parent().unwrap().to_owned() }
    }

    pub fn with(&self, edit: &str) -> String {
        [&self.text, edit].concat()
    }

    /// Compiles it into `scratch` with `edit` after it, and returns the blob's path.
    #[track_caller]
    pub fn compile(&self, scratch: &Scratch, edit: &str, symbols: Symbols) -> String {
        let source = scratch.write("tree.dts", self.with(edit));
        let blob = scratch.path("tree.dtb");
        let mut dtc = Command::new("dtc");
        if let Symbols::With = symbols {
            dtc.arg("-@");
        }
        let compiled = run(dtc.args(["-q", "-o", &blob, &source, "-i"]).arg(&self.folder));
        assert_eq!(compiled.code, Some(0), "{}: {edit}{}", self.name, compiled.stderr);
        blob
    }
}

/// Every name that `Source::upstream` takes.
pub fn every_name() -> Vec<String> {
    let files = vendors().flat_map(|vendor| fs::read_dir(vendor).unwrap());
    let files = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    let trees = files.filter_map(|file| file.strip_suffix(".dts").map(str::to_owned));
    trees.chain(WITH_OVERLAYS.map(str::to_owned)).collect()
}

fn vendors() -> impl Iterator<Item = PathBuf> {
    let roots = ["arch/arm/boot/dts", "arch/arm/boot/dts/nxp", "arch/arm64/boot/dts"];
    let entries =
        roots.into_iter().flat_map(|root| fs::read_dir(kernel_source().join(root)).unwrap());
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir())
}

fn find(file: &str) -> PathBuf {
    vendors().map(|vendor| vendor.join(file)).find(|path| path.exists()).expect(file)
}

fn preprocess(file: &Path) -> String {
    let mut cpp = Command::new("cpp");
    cpp.args(["-P", "-nostdinc", "-undef", "-D__DTS__", "-x", "assembler-with-cpp"]);
    run(cpp.arg("-Iscripts/dtc/include-prefixes").arg(file).current_dir(kernel_source())).ok()
}
