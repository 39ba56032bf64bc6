//! A profile from what people already have: an EDID, a device tree, a tool's list of modes or a
//! TV's firmware. No I/O.
//!
//! Each reader fills in a `Found` for every timing that it meets, and `render` writes one out. A
//! figure is carried over or named in a warning, and never dropped without a word.

mod device_tree;
mod edid;
mod error;
mod found;
mod render;
mod sequence;
mod settings;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod vendor;
mod video;

pub use source::{Imported, Source};
