//! A compiled tree as a flat map, read with none of the product's code.

use std::collections::BTreeMap;
use std::ffi::CStr;

pub struct Tree {
    /// Each node's properties, by the node's path. The root's is empty.
    pub nodes: BTreeMap<String, BTreeMap<String, Vec<u8>>>,
    phandles: BTreeMap<u32, String>,
}

impl Tree {
    pub fn read(path: &str) -> Self {
        let blob = std::fs::read(path).unwrap();
        let word = |at: usize| u32::from_be_bytes(blob[at..at + 4].try_into().unwrap()) as usize;
        let text = |at: usize| CStr::from_bytes_until_nul(&blob[at..]).unwrap().to_str().unwrap();
        let (mut at, mut open, mut nodes) = (word(8), Vec::new(), BTreeMap::new());
        while word(at) != 9 {
            at += 4 + match word(at) {
                1 => {
                    open.push(text(at + 4));
                    nodes.insert(open.join("/"), BTreeMap::new());
                    text(at + 4).len() + 1
                }
                2 => open.pop().map(|_| 0).unwrap(),
                3 => {
                    let value = blob[at + 12..][..word(at + 4)].to_vec();
                    let name = text(word(12) + word(at + 8)).to_owned();
                    nodes.get_mut(&open.join("/")).unwrap().insert(name, value);
                    8 + word(at + 4)
                }
                _ => 0,
            }
            .next_multiple_of(4);
        }
        let mut tree = Self { nodes, phandles: BTreeMap::new() };
        let phandle = |node: &String| Some((*tree.cells(node, "phandle").first()?, node.clone()));
        tree.phandles = tree.nodes.keys().filter_map(phandle).collect();
        tree
    }

    pub fn has(&self, node: &str, name: &str) -> bool {
        self.nodes[node].contains_key(name)
    }

    pub fn cells(&self, node: &str, name: &str) -> Vec<u32> {
        let bytes = self.nodes[node].get(name).map_or(&[][..], Vec::as_slice);
        bytes.as_chunks().0.iter().map(|&cell| u32::from_be_bytes(cell)).collect()
    }

    pub fn strings(&self, node: &str, name: &str) -> Vec<&str> {
        let bytes = self.nodes[node].get(name).map_or(&[][..], Vec::as_slice);
        str::from_utf8(bytes).unwrap().split_terminator('\0').collect()
    }

    #[track_caller]
    pub fn by_phandle(&self, phandle: u32) -> &str {
        let node = self.phandles.get(&phandle);
        node.unwrap_or_else(|| panic!("no node has the phandle {phandle}"))
    }

    pub fn by_label(&self, label: &str) -> &str {
        self.strings("/__symbols__", label)[0]
    }

    /// The node that Linux calls `ADDRESS.NAME`.
    #[track_caller]
    pub fn by_device(&self, device: &str) -> &str {
        let (address, name) = device.split_once('.').unwrap();
        self.nodes.keys().find(|node| node.ends_with(&format!("/{name}@{address}"))).expect(device)
    }

    pub fn remote(&self, endpoint: &str) -> Option<&str> {
        self.cells(endpoint, "remote-endpoint").first().map(|&phandle| self.by_phandle(phandle))
    }

    /// `node` and everything below it.
    pub fn under<'a>(&'a self, node: &'a str) -> impl Iterator<Item = &'a str> {
        let inside = move |path: &&str| {
            path.strip_prefix(node).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        self.nodes.keys().map(String::as_str).filter(inside)
    }

    pub fn enabled(&self, node: &str) -> bool {
        matches!(self.strings(node, "status")[..], [] | ["okay"])
            && parent(node).is_none_or(|parent| self.enabled(parent))
    }
}

pub fn parent(node: &str) -> Option<&str> {
    node.rsplit_once('/').map(|(parent, _)| parent)
}
