//! Spells an overlay's references as one tree can resolve them.
//!
//! The writers name the tree's nodes by path. That is right for a fragment's target, but inside a
//! property a bootloader resolves only labels, and those only in a tree that has symbols.
//!
//! A phandle's number is never written. The next build of the tree gives it to another node, and
//! the overlay would then apply without a word and switch that node's line.

use std::collections::BTreeSet;
use std::ops::Range;

use super::refusal::Misfit;
use crate::devicetree::{Node, Tree};

/// The text between `&` and the rest: a label, or a path in braces.
pub fn target(name: &str) -> String {
    if name.starts_with('/') { format!("{{{name}}}") } else { name.to_owned() }
}

pub fn target_of(node: Node) -> String {
    target(&node.path())
}

struct Reference<'a> {
    bytes: Range<usize>,
    /// A label or a path.
    name: &'a str,
    in_cells: bool,
}

pub struct Relinked {
    pub text: String,
    /// The nodes that a property still names by path. With any, no bootloader can apply the text.
    pub unlabelled: BTreeSet<String>,
}

pub fn relink(dtso: &str, base: &Tree) -> Result<Relinked, Misfit> {
    let (references, defined) = scan(dtso);
    let outside = references.iter().filter(|reference| !defined.contains(reference.name));
    let missing = outside.clone().map(|r| r.name).filter(|name| base.named(name).is_none());
    refuse_missing(missing.collect(), base)?;

    let (mut text, mut copied, mut unnumbered) = (String::new(), 0, Vec::new());
    let mut unlabelled = BTreeSet::new();
    for reference in outside.filter(|reference| reference.name.starts_with('/')) {
        let Some(node) = base.at(reference.name) else { continue };
        let label = node.label().filter(|label| !defined.contains(label));
        let spelled = match (label, node.phandle()) {
            (Some(label), _) => format!("&{label}"),
            _ if !reference.in_cells => continue,
            (None, Some(_)) => {
                unlabelled.insert(node.path());
                continue;
            }
            (None, None) => {
                let known = unnumbered.iter().position(|known| *known == node);
                let index = known.unwrap_or(unnumbered.len());
                unnumbered.extend(known.is_none().then_some(node));
                format!("&panel_uses{index}")
            }
        };
        text += &dtso[copied..reference.bytes.start];
        text += &spelled;
        copied = reference.bytes.end;
    }
    text += &dtso[copied..];
    for (index, node) in unnumbered.into_iter().enumerate() {
        let (parent, name) = (target_of(node.parent().unwrap_or(node)), node.full_name());
        text += &format!("\n&{parent} {{\n\tpanel_uses{index}: {name} {{ }};\n}};\n");
    }
    Ok(Relinked { text, unlabelled })
}

fn refuse_missing(missing: BTreeSet<&str>, base: &Tree) -> Result<(), Misfit> {
    let names = missing.iter().map(|&name| name.to_owned());
    let (paths, labels): (Vec<_>, Vec<_>) = names.partition(|name| name.starts_with('/'));
    if !labels.is_empty() && base.at("/__symbols__").is_none() {
        return Err(Misfit::NoSymbols(labels));
    }
    let model = base.root().and_then(|root| root.string("model")).map(str::to_owned);
    if missing.is_empty() { Ok(()) } else { Err(Misfit::Lacks { labels, paths, model }) }
}

/// The references in the source's code, and the labels that it defines.
fn scan(dtso: &str) -> (Vec<Reference<'_>>, BTreeSet<&str>) {
    let in_label = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let (mut references, mut defined) = (Vec::new(), BTreeSet::new());
    let (mut at, mut in_cells) = (0, false);
    while let Some(first) = dtso[at..].chars().next() {
        let rest = &dtso[at..];
        let past = |end: &str, from: usize| {
            rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len())
        };
        let word = |from: usize| rest[from..].split(|c| !in_label(c)).next().unwrap_or_default();
        let (length, name) = if rest.starts_with("//") {
            (past("\n", 2), "")
        } else if rest.starts_with("/*") {
            (past("*/", 2), "")
        } else if first == '"' {
            (past("\"", 1), "")
        } else if rest.starts_with("&{") {
            (past("}", 2), rest[2..past("}", 2)].trim_end_matches('}'))
        } else if first == '&' {
            (1 + word(1).len(), word(1))
        } else {
            if rest[word(0).len()..].starts_with(':') {
                defined.insert(word(0));
            }
            in_cells = first == '<' || in_cells && first != ';';
            (word(0).len().max(first.len_utf8()), "")
        };
        if !name.is_empty() {
            references.push(Reference { bytes: at..at + length, name, in_cells });
        }
        at += length;
    }
    (references, defined)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_references_in_code_count_and_not_those_that_the_overlay_defines() {
        let dtso = "// &a\n&{/b} { own: x { y = <&own &c 1>; z = \"&d\"; /* &e */ }; }; &f{}; µ";
        let (references, defined) = scan(dtso);
        let outside = references.iter().filter(|reference| !defined.contains(reference.name));
        let outside: Vec<_> = outside.map(|found| (found.name, found.in_cells)).collect();
        assert_eq!(outside, [("/b", false), ("c", true), ("f", false)]);
    }
}
