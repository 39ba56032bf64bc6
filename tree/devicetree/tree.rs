//! Nodes and properties, with no knowledge of what they mean.

use std::collections::HashMap;
use std::fmt;

#[derive(Clone, Debug, Default)]
pub struct Tree {
    /// The root first.
    entries: Vec<Entry>,
    phandles: HashMap<u32, usize>,
}

#[derive(Clone, Debug, Default)]
struct Entry {
    name: String,
    parent: Option<usize>,
    children: Vec<usize>,
    properties: Vec<(String, Vec<u8>)>,
}

impl Tree {
    /// Returns the new node's number, for its own children and properties.
    pub fn add_node(&mut self, parent: Option<usize>, name: &str) -> usize {
        let index = self.entries.len();
        self.entries.push(Entry { name: name.to_owned(), parent, ..Entry::default() });
        if let Some(parent) = parent {
            self.entries[parent].children.push(index);
        }
        index
    }

    pub fn add_property(&mut self, node: usize, name: &str, value: Vec<u8>) {
        if let ("phandle" | "linux,phandle", Some(cell)) = (name, value.first_chunk()) {
            self.phandles.entry(u32::from_be_bytes(*cell)).or_insert(node);
        }
        self.entries[node].properties.push((name.to_owned(), value));
    }

    /// Replaces a property of the same name.
    pub(super) fn set_property(&mut self, node: usize, name: &str, value: Vec<u8>) {
        self.drop_property(node, name);
        self.add_property(node, name, value);
    }

    pub(super) fn drop_property(&mut self, node: usize, name: &str) {
        self.entries[node].properties.retain(|(key, _)| key != name);
    }

    pub(super) fn property_mut(&mut self, node: usize, name: &str) -> Option<&mut [u8]> {
        let mut properties = self.entries[node].properties.iter_mut();
        properties.find(|(key, _)| key == name).map(|(_, value)| value.as_mut_slice())
    }

    pub(super) fn last_phandle(&self) -> u32 {
        self.phandles.keys().copied().max().unwrap_or(0)
    }

    pub(super) fn node(&self, index: usize) -> Node<'_> {
        Node { tree: self, index }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.entries.len()).map(|index| self.node(index))
    }

    pub fn root(&self) -> Option<Node<'_>> {
        self.nodes().next()
    }

    /// The node with this path, whose names include their unit addresses.
    pub fn at(&self, path: &str) -> Option<Node<'_>> {
        let mut names = path.strip_prefix('/')?.split('/').filter(|name| !name.is_empty());
        names.try_fold(self.root()?, |node, name| node.children().find(|c| c.full_name() == name))
    }

    pub fn with_phandle(&self, phandle: u32) -> Option<Node<'_>> {
        self.phandles.get(&phandle).map(|&index| self.node(index))
    }

    /// Only a tree that was compiled with `-@` has labels.
    pub fn labelled(&self, label: &str) -> Option<Node<'_>> {
        self.at(self.at("/__symbols__")?.string(label)?)
    }
}

pub(super) fn until_nul(bytes: &[u8]) -> Option<&str> {
    std::ffi::CStr::from_bytes_until_nul(&bytes[..bytes.len().min(512)]).ok()?.to_str().ok()
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    index: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path())
    }
}

impl<'a> Node<'a> {
    pub fn tree(self) -> &'a Tree {
        self.tree
    }

    pub(super) fn index(self) -> usize {
        self.index
    }

    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.index]
    }

    /// Without its unit address.
    pub fn name(self) -> &'a str {
        self.entry().name.split('@').next().unwrap_or_default()
    }

    /// With its unit address.
    pub fn full_name(self) -> &'a str {
        &self.entry().name
    }

    /// From the root, or from the `&label` of the tree that an overlay is meant for.
    pub fn path(self) -> String {
        let below_root = self.lineage().filter(|node| node.parent().is_some());
        let mut names: Vec<&str> = below_root.map(Self::full_name).collect();
        names.reverse();
        let path = names.join("/");
        if path.starts_with('&') { path } else { format!("/{path}") }
    }

    /// It stands for a node of the tree that an overlay is meant for, and holds only what the
    /// overlay adds to that node.
    pub fn is_external(self) -> bool {
        self.full_name().starts_with('&')
    }

    /// The first label that names it.
    pub fn label(self) -> Option<&'a str> {
        if let Some(label) = self.full_name().strip_prefix('&') {
            return Some(label).filter(|label| !label.starts_with('{'));
        }
        let (path, mut symbols) = (self.path(), self.tree.at("/__symbols__")?.properties());
        symbols.find(|(_, value)| until_nul(value) == Some(&path)).map(|(label, _)| label)
    }

    pub fn parent(self) -> Option<Self> {
        self.entry().parent.map(|index| Self { index, ..self })
    }

    /// This node, and then each one above it.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.entry().children.iter().map(move |&index| Self { index, ..self })
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    pub fn properties(self) -> impl Iterator<Item = (&'a str, &'a [u8])> {
        self.entry().properties.iter().map(|(name, value)| (name.as_str(), value.as_slice()))
    }

    pub fn property(self, name: &str) -> Option<&'a [u8]> {
        self.properties().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    pub fn has(self, name: &str) -> bool {
        self.property(name).is_some()
    }

    /// The first, where the property is a list.
    pub fn string(self, name: &str) -> Option<&'a str> {
        until_nul(self.property(name)?)
    }

    pub fn strings(self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let list = self.property(name).unwrap_or_default();
        list.split_inclusive(|&byte| byte == 0).filter_map(until_nul)
    }

    pub fn is_compatible(self, name: &str) -> bool {
        self.strings("compatible").any(|entry| entry.eq_ignore_ascii_case(name))
    }

    pub fn cells(self, name: &str) -> Vec<u32> {
        let cells = self.property(name).unwrap_or_default().as_chunks().0;
        cells.iter().map(|&cell| u32::from_be_bytes(cell)).collect()
    }

    pub fn cell(self, name: &str) -> Option<u32> {
        self.property(name)?.first_chunk().map(|&cell| u32::from_be_bytes(cell))
    }

    /// The node whose phandle is in this property.
    pub fn follow(self, name: &str) -> Option<Self> {
        self.tree.with_phandle(self.cell(name)?)
    }

    /// A device's graph ports, whether or not `ports` gathers them.
    pub fn ports(self) -> impl Iterator<Item = Self> {
        self.child("ports").unwrap_or(self).children().filter(|child| child.name() == "port")
    }

    /// The endpoints at the far end of its ports.
    pub fn remotes(self) -> impl Iterator<Item = Self> {
        self.ports().flat_map(Self::children).filter_map(|end| end.follow("remote-endpoint"))
    }

    /// The device that this endpoint or port belongs to.
    pub fn device(self) -> Self {
        let in_graph = |node: &Self| ["endpoint", "port", "ports"].contains(&node.name());
        self.lineage().find(|node| !in_graph(node)).unwrap_or(self)
    }

    /// Neither it nor any node above it is disabled.
    pub fn enabled(self) -> bool {
        !self.lineage().any(Self::is_off)
    }

    /// Its own `status` is anything but the two words that Linux takes.
    pub fn is_off(self) -> bool {
        self.has("status") && !matches!(self.string("status"), Some("okay" | "ok"))
    }

    /// It is an endpoint whose `remote-endpoint` is `other`.
    pub fn points_at(self, other: Self) -> bool {
        self.follow("remote-endpoint") == Some(other)
    }
}
