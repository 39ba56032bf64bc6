//! The kernel's own trees as they are: `audit` fails those of docs/upstream.md, and no other.

use std::collections::BTreeSet;

use super::report::Audit;
use super::source::{Source, Symbols, WITH_OVERLAYS, every_name};
use super::way::{Way, name};
use crate::boards::tree::Tree;
use crate::boards::trees::with_lvds_panels;
use crate::support::Scratch;

/// A tree's name, and the name of a node at fault in it.
type Faults = BTreeSet<(String, String)>;

pub fn every_tree() -> Vec<String> {
    with_lvds_panels().into_iter().chain(WITH_OVERLAYS.map(str::to_owned)).collect()
}

#[test]
fn audit_finds_each_fault_that_the_manual_lists() {
    let listed = listed();
    let trees: BTreeSet<_> = listed.iter().map(|(tree, _)| tree.as_str()).collect();
    assert_eq!(trees.into_iter().flat_map(found).collect::<Faults>(), listed);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn audit_fails_no_other_tree() {
    let found: Faults = every_tree().iter().flat_map(|tree| found(tree)).collect();
    assert_eq!(found.difference(&listed()).collect::<Vec<_>>(), [&<_>::default(); 0]);
}

/// The first two columns of the manual's table.
fn listed() -> Faults {
    let quoted = |cell: &'static str| cell.split('`').skip(1).step_by(2);
    let (mut faults, names) = (Faults::new(), every_name());
    for row in
        include_str!("../../../docs/upstream.md").lines().filter(|row| row.starts_with("| `"))
    {
        let cells: Vec<_> = row.split('|').collect();
        for pattern in quoted(cells[1]) {
            let trees: Vec<_> = names.iter().filter(|name| fits(pattern, name)).collect();
            assert!(!trees.is_empty(), "no tree is called {pattern}");
            for tree in trees {
                faults.extend(quoted(cells[2]).map(|node| (tree.clone(), without_address(node))));
            }
        }
    }
    faults
}

/// What `audit` finds dark or beyond a limit, at any of the tree's panels.
fn found(tree: &str) -> Faults {
    let scratch = Scratch::new();
    let blob = Source::upstream(tree).compile(&scratch, "", Symbols::With);
    let nodes = Tree::read(&blob);
    let panels = Way::all(tree, &nodes).into_iter().map(|way| way.panel.unwrap_or(way.sender));
    let reports = panels
        .map(Some)
        .chain([None])
        .map(|node| Audit { profile: None, node }.of(&blob).expect(tree));
    let causes =
        reports.flat_map(|report| report.causes).filter(|cause| cause.gravity != "unknown");
    causes.map(|cause| (tree.to_owned(), without_address(name(&cause.node)))).collect()
}

fn without_address(node: &str) -> String {
    node.split('@').next().unwrap().to_owned()
}

/// A `*` stands for any text.
fn fits(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    name.strip_prefix(start).is_some_and(|name| (0..=name.len()).any(|at| fits(rest, &name[at..])))
}
