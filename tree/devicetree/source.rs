//! Applies an overlay's source to a tree, with the result that `dtc` and a bootloader would give.

use std::collections::BTreeMap;

use super::blob::MAX_DEPTH;
use super::scanner::{Parsed, Scanner, SyntaxError};
use super::tree::{Node, Tree};

struct Merger<'a> {
    source: Scanner<'a>,
    tree: Tree,
    /// Those that the overlay defines, which go before the tree's own.
    labels: BTreeMap<&'a str, usize>,
    references: Vec<Reference<'a>>,
}

/// A cell that waits for a phandle, since its node may be defined further down.
struct Reference<'a> {
    node: usize,
    property: &'a str,
    offset: usize,
    target: &'a str,
}

impl Tree {
    /// An overlay cannot delete, so `/delete-property/` and `/delete-node/` change nothing here.
    pub fn with_source(self, source: &str) -> Result<Self, SyntaxError> {
        let (labels, references) = Default::default();
        let mut merger = Merger { source: Scanner::new(source), tree: self, labels, references };
        while !merger.source.peek().is_empty() {
            merger.fragment()?;
        }
        merger.link()
    }

    /// By its path, or else its label.
    pub fn named(&self, name: &str) -> Option<Node<'_>> {
        if name.starts_with('/') { self.at(name) } else { self.labelled(name) }
    }

    pub fn remove_property(&mut self, path: &str, name: &str) {
        if let Some(node) = self.at(path).map(Node::index) {
            self.drop_property(node, name);
        }
    }
}

impl<'a> Merger<'a> {
    fn fragment(&mut self) -> Parsed<()> {
        if !self.source.eat("/dts-v1/") && !self.source.eat("/plugin/") {
            self.source.expect("&")?;
            let target = self.source.reference()?;
            let node = self.find(target).ok_or_else(|| self.source.error("a node of the tree"))?;
            self.source.expect("{")?;
            self.content(node, self.tree.node(node).lineage().count())?;
        }
        self.source.expect(";")
    }

    fn find(&self, target: &str) -> Option<usize> {
        self.labels.get(target).copied().or_else(|| self.tree.named(target).map(Node::index))
    }

    /// Up to the node's closing brace.
    fn content(&mut self, node: usize, depth: usize) -> Parsed<()> {
        while !self.source.eat("}") {
            let deleted = self.source.eat("/delete-property/") || self.source.eat("/delete-node/");
            let (mut name, mut labels) = (self.source.name()?, Vec::new());
            while self.source.eat(":") {
                labels.push(std::mem::replace(&mut name, self.source.name()?));
            }
            if depth < MAX_DEPTH && self.source.eat("{") {
                let child = self.tree.child_or_new(node, name);
                self.labels.extend(labels.into_iter().map(|label| (label, child)));
                self.content(child, depth + 1)?;
            } else if !deleted {
                self.property(node, name)?;
            }
            self.source.expect(";")?;
        }
        Ok(())
    }

    fn property(&mut self, node: usize, property: &'a str) -> Parsed<()> {
        self.references.retain(|old| (old.node, old.property) != (node, property));
        let (mut value, mut separator) = (Vec::new(), "=");
        while self.source.eat(std::mem::replace(&mut separator, ",")) {
            if self.source.eat("\"") {
                value.extend(self.source.string()?);
            } else if self.source.eat("[") {
                while !self.source.eat("]") {
                    value.push(self.source.byte()?);
                }
            } else {
                let bits = if self.source.eat("/bits/") { self.source.number()? } else { 32 };
                let width = (bits / 8).clamp(1, 8) as usize;
                self.source.expect("<")?;
                while !self.source.eat(">") {
                    let number = if width == 4 && self.source.eat("&") {
                        let (target, offset) = (self.source.reference()?, value.len());
                        self.references.push(Reference { node, property, offset, target });
                        0
                    } else {
                        self.source.number()?
                    };
                    value.extend(&number.to_be_bytes()[8 - width..]);
                }
            }
        }
        self.tree.set_property(node, property, value);
        Ok(())
    }

    fn link(mut self) -> Parsed<Tree> {
        for Reference { node, property, offset, target } in std::mem::take(&mut self.references) {
            let found = self.find(target).ok_or_else(|| SyntaxError {
                found: target.to_owned(),
                ..self.source.error("a node of the tree")
            })?;
            let phandle = self.phandle(found);
            self.tree.patch(node, property, offset, |_| phandle);
        }
        // A later overlay may refer to any label, so each needs a phandle.
        if let Some(symbols) = self.tree.at("/__symbols__").map(Node::index) {
            for (label, node) in std::mem::take(&mut self.labels) {
                self.phandle(node);
                let path = format!("{}\0", self.tree.node(node).path());
                self.tree.set_property(symbols, label, path.into_bytes());
            }
        }
        Ok(self.tree)
    }

    fn phandle(&mut self, node: usize) -> u32 {
        self.tree.node(node).phandle().unwrap_or_else(|| {
            let new = self.tree.last_phandle().wrapping_add(1);
            self.tree.add_property(node, "phandle", new.to_be_bytes().to_vec());
            new
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(source: &str) -> Result<Tree, SyntaxError> {
        let mut root = Tree::default();
        root.add_node(None, "");
        root.with_source(&format!("/dts-v1/; /plugin/;\n&{{/}} {{ {source} }};"))
    }

    #[test]
    fn every_kind_of_value_survives_the_merge_and_the_blob() {
        let source = r#"a { p = <1 &b (1 << 4 | 010 + 0x1)>, "x\x41\"", [0a ff], /bits/ 16 <2>; };
                        /* c */ b: b@1 { flag; }; // d
                        "#;
        let tree = Tree::from_blob(&merged(source).unwrap().to_blob(&[])).unwrap();
        let value = b"\0\0\0\x01\0\0\0\x01\0\0\0\x19xA\"\0\x0a\xff\0\x02";
        assert_eq!(tree.at("/a").unwrap().property("p"), Some(&value[..]));
        assert!(tree.with_phandle(1).is_some_and(|node| node.path() == "/b@1" && node.has("flag")));
    }

    #[test]
    fn what_cannot_be_read_is_named_with_its_line() {
        for (source, found) in [("p = <GPIO_LOW>;", "GPIO_LOW"), ("p = <&none>;", "none")] {
            let error = merged(source).unwrap_err();
            assert!(error.line == 2 && error.found.starts_with(found), "{error}");
        }
        for source in ["p = \"open", "p = <(1 / 0)>;", "p = [µ];", &"a {".repeat(1000)] {
            assert!(merged(source).is_err());
        }
    }
}
