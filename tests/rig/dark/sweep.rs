//! Each kind of mistake in the kernel's own trees, with the unedited tree as the control.

use super::edit::Edit;
use super::kinds::{self, Effect, Kind};
use super::report::{Audit, Report};
use super::source::{Source, Symbols};
use super::upstream::every_tree;
use super::way::{Way, seeded};
use crate::boards::tree::Tree;
use crate::support::Scratch;

/// Between them they have a place for every kind.
const SAMPLE: [&str; 15] = [
    "imx6dl-b105v2",
    "imx6q-gw54xx",
    "imx6q-sabresd",
    "imx6q-skov-reve-mi1010ait-1cp1",
    "imx6q-var-mx6customboard",
    "imx8mm-phg",
    "imx8mp-evk+imx8mp-evk-mx8-dlvds-lcd1",
    "imx8mp-tqma8mpql-mba8mpxl+imx8mp-tqma8mpql-mba8mpxl-lvds-g133han01",
    "px30-engicam-px30-core-ctouch2-of10",
    "r8a774a1-beacon-rzg2m-kit",
    "r8a774c0-ek874-idk-2121wr",
    "rk3188-bqedison2qc",
    "stm32mp157a-icore-stm32mp1-edimm2.2",
    "sun8i-a83t-tbs-a711",
    "tegra30-asus-nexus7-grouper-E1565",
];

#[test]
fn audit_names_the_node_for_every_kind_of_mistake() {
    sweep(&SAMPLE.map(str::to_owned), 2);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn audit_names_the_node_for_every_mistake_in_every_tree() {
    sweep(&every_tree(), usize::MAX);
}

/// An unedited tree, built in the way that the seed chose.
struct Subject {
    source: Source,
    symbols: Symbols,
    scratch: Scratch,
    tree: Tree,
}

/// One of a subject's panels, and what `audit` says of it before any edit.
struct Site<'a> {
    subject: &'a Subject,
    way: Way<'a>,
    audit: Audit<'a>,
    control: Report,
}

/// Makes each kind at no more than `most` panels, and lists every miss.
fn sweep(names: &[String], most: usize) {
    let subjects: Vec<_> = names.iter().map(|name| Subject::new(name)).collect();
    let sites: Vec<_> = subjects.iter().flat_map(Subject::sites).collect();
    let (mut made, mut misses) = (0, Vec::new());
    for kind in kinds::all() {
        let places = sites.iter().filter_map(|site| Some((site, (kind.make)(&site.way)?)));
        let mut places: Vec<_> = places.collect();
        assert!(!places.is_empty(), "no tree has a place for: {}", kind.name);
        places.sort_by_key(|(site, _)| seeded(&[kind.name, &site.subject.source.name].concat()));
        for (site, edit) in places.into_iter().take(most) {
            made += 1;
            if let Err(miss) = site.try_out(kind, &edit) {
                let Subject { source, symbols, .. } = site.subject;
                let (kind, tree, edit) = (kind.name, &source.name, edit.source);
                misses.push(format!("{kind}, in {tree} ({symbols:?} symbols): {miss}\n{edit}"));
            }
        }
    }
    println!("{made} edits at {} panels of {} trees", sites.len(), subjects.len());
    assert!(misses.is_empty(), "{} of {made} missed:\n{}", misses.len(), misses.join("\n"));
}

impl Subject {
    fn new(name: &str) -> Self {
        let (source, scratch) = (Source::upstream(name), Scratch::new());
        let symbols = [Symbols::With, Symbols::Without][seeded(name) % 2];
        let tree = Tree::read(&source.compile(&scratch, "", symbols));
        Self { source, symbols, scratch, tree }
    }

    fn sites(&self) -> Vec<Site<'_>> {
        let ways = Way::all(&self.source.name, &self.tree);
        let has_several = ways.len() > 1;
        let site = |way| {
            let Way { panel, sender, .. } = way;
            let audit = Audit { profile: None, node: has_several.then(|| panel.unwrap_or(sender)) };
            let control = audit.of(&self.scratch.path("tree.dtb"));
            let control = control.unwrap_or_else(|error| panic!("{}: {error}", self.source.name));
            Site { subject: self, way, audit, control }
        };
        ways.into_iter().map(site).collect()
    }
}

impl Site<'_> {
    fn try_out(&self, kind: &Kind, edit: &Edit) -> Result<(), String> {
        let scratch = Scratch::new();
        let tree = self.subject.source.compile(&scratch, &edit.source, self.subject.symbols);
        self.audit.of(&tree)?.agrees(kind.effect, &edit.culprits, &self.control)?;
        if kind.effect == Effect::Certain {
            let fixed = self.audit.of(&self.audit.fix(&scratch, &tree)?)?;
            let left = fixed.agrees(Effect::Harmless, &[], &self.control);
            left.map_err(|left| format!("after --fix: {left}"))?;
        }
        Ok(())
    }
}
