//! A device tree in memory, from a compiled blob or built node by node from the live one.
//!
//! Real trees break the specification's 31-character limit on names, which Linux ignores and
//! strict readers refuse, so we walk the blob ourselves.

pub const MAGIC: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];
/// As in Linux.
pub const MAX_DEPTH: usize = 64;

const BEGIN_NODE: usize = 1;
const END_NODE: usize = 2;
const PROPERTY: usize = 3;
const NOP: usize = 4;
const END: usize = 9;

#[derive(Debug, Default)]
pub struct Tree {
    /// The root first.
    entries: Vec<Entry>,
}

#[derive(Debug, Default)]
struct Entry {
    name: String,
    parent: Option<usize>,
    children: Vec<usize>,
    properties: Vec<(String, Vec<u8>)>,
}

impl Tree {
    pub fn from_blob(blob: &[u8]) -> Result<Self, String> {
        if !blob.starts_with(&MAGIC) {
            return Err("it is not a compiled device tree".to_owned());
        }
        let size = word(blob, 4).unwrap_or(40);
        let blob = blob.get(..size).ok_or_else(|| {
            format!("the device tree is truncated: {} bytes of {size}", blob.len())
        })?;
        Self::unflatten(blob).ok_or("the device tree is damaged; compile it again".to_owned())
    }

    fn unflatten(blob: &[u8]) -> Option<Self> {
        let (mut at, names) = (word(blob, 8)?, blob.get(word(blob, 12)?..)?);
        let (mut tree, mut open) = (Self::default(), Vec::new());
        loop {
            let token = word(blob, at)?;
            at += 4;
            match token {
                BEGIN_NODE if open.len() < MAX_DEPTH => {
                    let name = until_nul(blob.get(at..)?)?;
                    open.push(tree.add_node(open.last().copied(), name));
                    at += name.len() + 1;
                }
                END_NODE => drop(open.pop()?),
                PROPERTY => {
                    let name = until_nul(names.get(word(blob, at + 4)?..)?)?;
                    let value = blob.get(at + 8..)?.get(..word(blob, at)?)?;
                    tree.add_property(*open.last()?, name, value.to_vec());
                    at += 8 + value.len();
                }
                NOP => {}
                END if open.is_empty() => return Some(tree),
                _ => return None,
            }
            at = at.next_multiple_of(4);
        }
    }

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
        self.entries[node].properties.push((name.to_owned(), value));
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.entries.len()).map(|index| Node { tree: self, index })
    }
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

fn until_nul(bytes: &[u8]) -> Option<&str> {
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

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.index]
    }

    /// Without its unit address.
    pub fn name(self) -> &'a str {
        self.entry().name.split('@').next().unwrap_or_default()
    }

    pub fn path(self) -> String {
        let above = self.parent().filter(|parent| parent.parent().is_some());
        format!("{}/{}", above.map(Self::path).unwrap_or_default(), self.entry().name)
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

    pub fn property(self, name: &str) -> Option<&'a [u8]> {
        let mut properties = self.entry().properties.iter();
        properties.find(|(key, _)| key == name).map(|(_, value)| value.as_slice())
    }

    pub fn has(self, name: &str) -> bool {
        self.property(name).is_some()
    }

    /// The first, where the property is a list.
    pub fn string(self, name: &str) -> Option<&'a str> {
        until_nul(self.property(name)?)
    }

    pub fn cells(self, name: &str) -> Vec<u32> {
        let cells = self.property(name).unwrap_or_default().as_chunks().0;
        cells.iter().map(|&cell| u32::from_be_bytes(cell)).collect()
    }

    pub fn cell(self, name: &str) -> Option<u32> {
        self.cells(name).first().copied()
    }

    /// The node whose phandle is in this property.
    pub fn follow(self, name: &str) -> Option<Self> {
        let phandle = Some(self.cell(name)?);
        self.tree
            .nodes()
            .find(|node| node.cell("phandle").or(node.cell("linux,phandle")) == phandle)
    }

    /// A device's graph ports, whether or not `ports` gathers them.
    pub fn ports(self) -> impl Iterator<Item = Self> {
        self.child("ports").unwrap_or(self).children().filter(|child| child.name() == "port")
    }

    /// The endpoints at the far end of its ports.
    pub fn remotes(self) -> impl Iterator<Item = Self> {
        self.ports().flat_map(Self::children).filter_map(|end| end.follow("remote-endpoint"))
    }

    /// Neither it nor any node above it is disabled.
    pub fn enabled(self) -> bool {
        self.lineage().all(|node| matches!(node.string("status"), None | Some("okay" | "ok")))
    }
}
