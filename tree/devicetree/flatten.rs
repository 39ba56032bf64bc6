//! Writes a tree as the blob that a bootloader hands to Linux.

use std::collections::HashMap;

use super::blob::{BEGIN_NODE, END, END_NODE, MAGIC, PROPERTY};
use super::tree::{Node, Tree};

const HEADER_BYTES: usize = 40;
/// The format's version, and the oldest that can read it.
const VERSIONS: [usize; 2] = [17, 16];

#[derive(Default)]
struct Blocks<'a> {
    structure: Vec<u8>,
    names: Vec<u8>,
    offsets: HashMap<&'a str, usize>,
}

impl Tree {
    /// The reserved memory and the boot processor are no part of the nodes, and are taken from
    /// `original`, the blob that the tree was read from.
    pub fn to_blob(&self, original: &[u8]) -> Vec<u8> {
        let mut blocks = Blocks::default();
        self.root().into_iter().for_each(|root| blocks.node(root));
        blocks.word(END);
        let Blocks { structure, names, .. } = blocks;

        let field = |at: usize| {
            let bytes = original.get(at..).and_then(<[u8]>::first_chunk);
            bytes.map_or(0, |bytes| u32::from_be_bytes(*bytes) as usize)
        };
        let ranges = original.get(field(16)..).unwrap_or_default().as_chunks::<16>().0;
        let ranges = ranges.iter().take_while(|range| range[8..] != [0; 8]);
        let reserved: Vec<u8> = ranges.flatten().copied().chain([0; 16]).collect();

        let structure_at = HEADER_BYTES + reserved.len();
        let names_at = structure_at + structure.len();
        let places = [names_at + names.len(), structure_at, names_at, HEADER_BYTES];
        let fields = [&places[..], &VERSIONS, &[field(28), names.len(), structure.len()]].concat();
        let header = fields.into_iter().flat_map(|field| (field as u32).to_be_bytes());
        MAGIC.into_iter().chain(header).chain(reserved).chain(structure).chain(names).collect()
    }
}

impl<'a> Blocks<'a> {
    fn node(&mut self, node: Node<'a>) {
        self.word(BEGIN_NODE);
        self.padded(&[node.full_name().as_bytes(), &[0]].concat());
        for (name, value) in node.properties() {
            let offset = *self.offsets.entry(name).or_insert_with(|| {
                self.names.extend(name.bytes().chain([0]));
                self.names.len() - name.len() - 1
            });
            [PROPERTY, value.len(), offset].into_iter().for_each(|word| self.word(word));
            self.padded(value);
        }
        node.children().for_each(|child| self.node(child));
        self.word(END_NODE);
    }

    fn word(&mut self, word: usize) {
        self.structure.extend((word as u32).to_be_bytes());
    }

    fn padded(&mut self, bytes: &[u8]) {
        self.structure.extend(bytes);
        self.structure.resize(self.structure.len().next_multiple_of(4), 0);
    }
}
