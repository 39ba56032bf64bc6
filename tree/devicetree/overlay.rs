//! Applies a compiled overlay, as a bootloader does.
//!
//! A label that the base lacks becomes an external node, `&label`. So an overlay that is applied to
//! nothing reads like any tree, with its fragments joined and every reference leading somewhere.

use super::tree::{Node, Tree, until_nul};

const ROOT: usize = 0;

impl Tree {
    pub fn is_overlay(&self) -> bool {
        self.root().is_some_and(|root| root.children().any(|node| content(node).is_some()))
    }

    /// An overlay with its fragments in their places. Any other tree is returned as it is.
    pub fn resolved(self) -> Self {
        if self.is_overlay() { Self::default().with_overlay(&self) } else { self }
    }

    pub fn with_overlay(mut self, overlay: &Self) -> Self {
        if self.root().is_none() {
            self.add_node(None, "");
        }
        let linked = self.link(overlay);
        let mut placed = Vec::new();
        for fragment in linked.root().into_iter().flat_map(Node::children) {
            if let Some((content, target)) = content(fragment).zip(self.target(fragment)) {
                self.merge(target, content);
                placed.push((content.path(), self.node(target).path()));
            }
        }
        for (label, path) in overlay.at("/__symbols__").into_iter().flat_map(Node::properties) {
            let moved = placed.iter().find_map(|(from, to)| {
                let rest = until_nul(path)?.strip_prefix(from)?;
                Some(format!("/{}{rest}\0", to.trim_start_matches('/')).replace("//", "/"))
            });
            if let Some(path) = moved {
                let symbols = self.child_or_new(ROOT, "__symbols__");
                self.set_property(symbols, label, path.into_bytes());
            }
        }
        self
    }

    /// A copy of the overlay with this tree's phandles, and its own moved clear of them.
    fn link(&mut self, overlay: &Self) -> Self {
        let mut linked = overlay.clone();
        let mut last = self.last_phandle();
        for (label, uses) in overlay.at("/__fixups__").into_iter().flat_map(Node::properties) {
            let known = self.labelled(label).map(Node::index);
            let node = known.unwrap_or_else(|| self.child_or_new(ROOT, &format!("&{label}")));
            let phandle = self.node(node).cell("phandle").unwrap_or_else(|| {
                last = last.wrapping_add(1);
                self.add_property(node, "phandle", last.to_be_bytes().to_vec());
                last
            });
            for place in uses.split_inclusive(|&byte| byte == 0).filter_map(until_nul) {
                if let [path, name, offset] = place.split(':').collect::<Vec<_>>()[..]
                    && let (Some(user), Ok(offset)) = (overlay.at(path), offset.parse())
                {
                    linked.patch(user.index(), name, offset, |_| phandle);
                }
            }
        }
        let moved = |phandle: u32| phandle.wrapping_add(last);
        for node in overlay.nodes() {
            linked.patch(node.index(), "phandle", 0, moved);
            linked.patch(node.index(), "linux,phandle", 0, moved);
            let path = node.path();
            let user = path.strip_prefix("/__local_fixups__").and_then(|path| overlay.at(path));
            let Some(user) = user else { continue };
            for (name, _) in node.properties() {
                for offset in node.cells(name) {
                    linked.patch(user.index(), name, offset as usize, moved);
                }
            }
        }
        linked
    }

    pub(super) fn patch(
        &mut self,
        node: usize,
        name: &str,
        offset: usize,
        change: impl Fn(u32) -> u32,
    ) {
        let value = self.property_mut(node, name).and_then(|value| value.get_mut(offset..));
        if let Some(cell) = value.and_then(|value| value.first_chunk_mut()) {
            *cell = change(u32::from_be_bytes(*cell)).to_be_bytes();
        }
    }

    fn target(&mut self, fragment: Node) -> Option<usize> {
        let Some(path) = fragment.string("target-path") else {
            return self.with_phandle(fragment.cell("target")?).map(Node::index);
        };
        let known = self.at(path).map(Node::index);
        Some(known.unwrap_or_else(|| self.child_or_new(ROOT, &format!("&{{{path}}}"))))
    }

    fn merge(&mut self, target: usize, content: Node) {
        for (name, value) in content.properties() {
            match name {
                // Both numbers must go on leading here.
                "phandle" => self.add_property(target, name, value.to_vec()),
                _ => self.set_property(target, name, value.to_vec()),
            }
        }
        for child in content.children() {
            let target = self.child_or_new(target, child.full_name());
            self.merge(target, child);
        }
    }

    pub(super) fn child_or_new(&mut self, parent: usize, name: &str) -> usize {
        let found = self.node(parent).children().find(|child| child.full_name() == name);
        found.map(Node::index).unwrap_or_else(|| self.add_node(Some(parent), name))
    }
}

fn content(fragment: Node) -> Option<Node> {
    fragment.child("__overlay__")
}
