//! From YAML to checked types: panel profiles, board files and the configuration.

mod backlight;
mod board;
mod bounds;
mod catalogue;
mod config;
mod connector;
mod diagnostic;
mod document;
mod files;
mod label;
mod level;
mod lines;
mod name;
mod optical;
mod overlay;
mod pads;
mod panel;
mod power;
mod reference;
mod setup;
mod signals;
mod stereo;
mod table;
mod tcon;
mod timing;
mod transmitter;
mod tree;
mod yaml;

#[cfg(test)]
mod tests;

pub use backlight::*;
pub use board::*;
pub use bounds::{Bounds, Interval};
pub use catalogue::{Kind, catalogue, catalogued, shipped};
pub use config::*;
pub use connector::*;
pub use diagnostic::{Error, Findings};
pub use document::{BLANK, File, Format};
pub use files::Files;
pub use label::*;
pub use level::Level;
pub use lines::{Line, Wire};
pub use name::Name;
pub use optical::*;
pub use overlay::*;
pub use pads::Soc;
pub use panel::*;
pub use power::Power;
pub use setup::Setup;
pub use signals::{NamedEdge, SignalKind};
pub use stereo::*;
pub use tcon::*;
pub use timing::*;
pub use transmitter::*;
