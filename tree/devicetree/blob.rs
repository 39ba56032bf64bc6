//! Reads a compiled tree.
//!
//! Real trees break the specification's 31-character limit on names, which Linux ignores and
//! strict readers refuse, so we walk the blob ourselves.

use super::tree::{Tree, until_nul};

pub const MAGIC: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];
/// As in Linux.
pub const MAX_DEPTH: usize = 64;

pub(super) const BEGIN_NODE: usize = 1;
pub(super) const END_NODE: usize = 2;
pub(super) const PROPERTY: usize = 3;
const NOP: usize = 4;
pub(super) const END: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BlobError {
    #[error("it is not a compiled device tree")]
    NotATree,
    #[error("it is source (.dts); give the compiled .dtb")]
    Source,
    #[error("the device tree is truncated: {found} bytes of {size}")]
    Truncated { found: usize, size: usize },
    #[error("the device tree is damaged; compile it again")]
    Damaged,
}

impl Tree {
    /// An overlay keeps its fragments; `resolved` folds them.
    pub fn from_blob(blob: &[u8]) -> Result<Self, BlobError> {
        if !blob.starts_with(&MAGIC) {
            let is_source = paneld_model::text::decode(blob).contains("/dts-v1/");
            return Err(if is_source { BlobError::Source } else { BlobError::NotATree });
        }
        let size = word(blob, 4).unwrap_or(40);
        let blob = blob.get(..size).ok_or(BlobError::Truncated { found: blob.len(), size })?;
        Self::unflatten(blob).ok_or(BlobError::Damaged)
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
                END if open.is_empty() && tree.root().is_some() => return Some(tree),
                _ => return None,
            }
            at = at.next_multiple_of(4);
        }
    }
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}
