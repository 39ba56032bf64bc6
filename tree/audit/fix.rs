//! Makes every edit that is certain, and audits the result.

use std::fmt::Write;

use paneld_model::text::one_line;

use super::{Answer, Audit, Cause, Subject, audit};
use crate::circuit::Circuit;
use crate::devicetree::{Edit, Tree};
use crate::judge::Gravity;

/// One edit can show the next, as a new clock does a wrong PLL. No real tree needs this many.
const MOST_ROUNDS: usize = 12;
const COMMENT_WIDTH: usize = 96;

/// The edits that mend one cause. They are made together or not at all.
#[derive(Clone, Debug)]
pub struct Change {
    pub why: String,
    pub edits: Vec<Edit>,
}

pub struct Fix {
    pub changes: Vec<Change>,
    /// The source of an overlay, if any change can be made in one.
    pub overlay: Option<String>,
    /// The edits that the overlay lacks.
    pub only_merged: Vec<Edit>,
    /// The tree with every edit.
    pub merged: Tree,
    /// The answers for the tree under the overlay, and for the merged one.
    pub answer: Answer,
    pub merged_answer: Answer,
    /// What is still wrong with the merged tree.
    pub left: Vec<Cause>,
}

pub fn fix(circuit: &Circuit, subject: &Subject) -> Fix {
    let (base, panel) = (circuit.panel.tree(), circuit.panel.path());
    let judged = |tree: &Tree| Some(audit(&Circuit::of(tree.at(&panel)?, circuit.linux), subject));
    let mut found = audit(circuit, subject);
    let first_answer = found.answer();
    let (mut merged, mut changes) = (base.clone(), Vec::<Change>::new());
    for _ in 0..MOST_ROUNDS {
        let mut new = certain(&found);
        let is_made = |edit: &Edit| changes.iter().any(|old| old.edits.contains(edit));
        new.retain(|change| !change.edits.iter().all(is_made));
        let edits: Vec<Edit> = new.iter().flat_map(|change| change.edits.clone()).collect();
        let edited = (!new.is_empty()).then(|| merged.clone().with_edits(&edits).ok()).flatten();
        let Some((result, edited)) = edited.and_then(|tree| Some((judged(&tree)?, tree))) else {
            break;
        };
        (found, merged) = (result, edited);
        new.into_iter().for_each(|change| add(&mut changes, change));
    }
    let (overlay, only_merged) = overlay_source(base, &changes);
    let overlaid = overlay.as_ref().and_then(|source| base.clone().with_source(source).ok());
    let answer = overlaid.as_ref().and_then(judged).map_or(first_answer, |it| it.answer());
    let (merged_answer, left) = (found.answer(), found.causes());
    Fix { changes, overlay, only_merged, merged, answer, merged_answer, left }
}

/// While the panel is dark its figures may mislead, so those edits wait for a later round.
fn certain(found: &Audit) -> Vec<Change> {
    let mut causes = found.causes();
    causes.retain(|cause| cause.fault.remedy.as_ref().is_some_and(|it| !it.edits.is_empty()));
    if causes.iter().any(|cause| cause.fault.gravity == Gravity::Dark) {
        causes.retain(|cause| cause.fault.gravity == Gravity::Dark);
    }
    let change =
        |Cause { fault, .. }| Some(Change { why: fault.sentence, edits: fault.remedy?.edits });
    causes.into_iter().filter_map(change).collect()
}

/// A later edit of the same property takes the earlier one's place, and its reason.
fn add(changes: &mut Vec<Change>, mut new: Change) {
    for old in changes.iter_mut() {
        let replaced = |edit: &Edit| {
            new.edits.iter().any(|it| (&it.node, &it.property) == (&edit.node, &edit.property))
        };
        old.edits.retain(|edit| !replaced(edit));
        if old.edits.is_empty() && old.why != new.why {
            new.why = format!("{}; and {}", old.why, new.why);
        }
    }
    changes.retain(|change| !change.edits.is_empty());
    changes.push(new);
}

/// An overlay for `base` with the changes that one can make, and the edits of the others.
///
/// An overlay cannot remove a property. Nor can it name a node that has a phandle and no label:
/// the bare number would lead to another node in a tree that is built again.
pub fn overlay_source(base: &Tree, changes: &[Change]) -> (Option<String>, Vec<Edit>) {
    let (mut body, mut unlabelled, mut left_out) = (String::new(), Vec::<&str>::new(), Vec::new());
    for change in changes {
        let is_numbered = |path: &str| base.at(path).is_some_and(|node| node.phandle().is_some());
        let can_be_made =
            |edit: &Edit| edit.value.as_deref().is_some_and(|it| !paths(it).any(is_numbered));
        body += &format!("\n{}", comment(&change.why));
        if !change.edits.iter().all(can_be_made) {
            body += "// No overlay can do this. Edit the tree's source, or write a merged tree with --dtb:\n";
            for edit in &change.edits {
                body += &format!(
                    "//   in {}: {};\n",
                    one_line(&edit.node),
                    one_line(&edit.statement())
                );
            }
            left_out.extend(change.edits.iter().cloned());
            continue;
        }
        for edits in change.edits.chunk_by(|a, b| a.node == b.node) {
            let mut lines = Vec::new();
            for edit in edits {
                let mut statement = edit.statement();
                for path in edit.value.as_deref().into_iter().flat_map(paths) {
                    let known = unlabelled.iter().position(|known| *known == path);
                    let number = known.unwrap_or(unlabelled.len());
                    unlabelled.extend(known.is_none().then_some(path));
                    statement =
                        statement.replace(&format!("&{{{path}}}"), &format!("&fix{number}"));
                }
                lines.push(statement + ";");
            }
            body += &fragment(base, &edits[0].node, &lines);
        }
    }
    for (number, path) in unlabelled.into_iter().enumerate() {
        let (parent, name) = path.rsplit_once('/').unwrap_or_default();
        body += "\n// A label for the reference above.\n";
        body += &fragment(base, parent, &[format!("fix{number}: {name} {{ }};")]);
    }
    let has_any = changes.iter().map(|change| change.edits.len()).sum::<usize>() > left_out.len();
    let heading =
        "// Written by `panelctl audit --fix`. Compile it with `dtc -@`.\n/dts-v1/;\n/plugin/;\n";
    (has_any.then(|| format!("{heading}{body}")), left_out)
}

/// The nodes that a value names by their paths.
fn paths(value: &str) -> impl Iterator<Item = &str> {
    value.split("&{").skip(1).filter_map(|rest| Some(rest.split_once('}')?.0))
}

fn fragment(base: &Tree, path: &str, lines: &[String]) -> String {
    let (known, new) = base.split_path(path);
    let target = base.at(known).map_or_else(|| format!("&{{{known}}}"), |node| node.reference());
    let names: Vec<&str> = [target.as_str()].into_iter().chain(new).collect();
    let mut text = String::new();
    let mut write = |depth: usize, line: &str| _ = writeln!(text, "{}{line}", "\t".repeat(depth));
    names.iter().enumerate().for_each(|(depth, name)| write(depth, &format!("{name} {{")));
    lines.iter().for_each(|line| write(names.len(), line));
    (0..names.len()).rev().for_each(|depth| write(depth, "};"));
    text
}

fn comment(sentence: &str) -> String {
    let mut lines = vec!["//".to_owned()];
    for word in format!("{}.", one_line(sentence)).split(' ') {
        if lines
            .last()
            .is_some_and(|line| line.len() > 2 && line.len() + word.len() > COMMENT_WIDTH)
        {
            lines.push("//".to_owned());
        }
        lines.last_mut().into_iter().for_each(|line| *line += &format!(" {word}"));
    }
    lines.join("\n") + "\n"
}
