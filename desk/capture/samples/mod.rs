//! From an analyser's levels to edges.

mod edges;
mod wave;

pub use edges::Samples;
