//! A device tree in memory, and typed views of the stock nodes that describe a panel. No I/O.
//!
//! A tree comes from a compiled blob, or node by node from the live one. The views say what a tree
//! states; `stock` says what the drivers do with it.

mod backlight;
mod blob;
mod claims;
mod device;
mod edit;
mod flatten;
mod overlay;
mod panel;
mod pins;
mod scanner;
mod source;
mod specifier;
mod supply;
#[cfg(test)]
mod tests;
mod transmitter;
mod tree;

pub use backlight::{Backlight, Levels, PwmBacklight};
pub use blob::{BlobError, MAGIC, MAX_DEPTH};
pub use claims::{Claim, Use};
pub use edit::Edit;
pub use panel::{PanelNode, Timing};
pub use pins::{PinController, Resource, pin_groups};
pub use scanner::SyntaxError;
pub use specifier::{Gpio, Pwm, Specifier};
pub use supply::Regulator;
pub use transmitter::{OutputNode, TransmitterNode, matching};
pub use tree::{Node, Tree};
