//! A file's content as a tree in which every value knows its file and line, through any number
//! of `extends:`.

mod node;
mod typed;

pub use node::{Entry, Node, Value, folded};
