//! A device tree overlay that joins a panel to a board's transmitter.
//!
//! `compose` writes it from the board file and the transmitter's description, with the labels of
//! the SoC's upstream tree. Given the board's own tree, `base` does more:
//!
//! 1. `site` finds the outputs that the panel takes, and the nodes that it replaces.
//! 2. `complete` fills in what the board file leaves to the tree.
//! 3. `compose` writes the overlay, naming the tree's nodes by path.
//! 4. `relink` turns those paths into labels, where the tree has them.
//! 5. `conflicts` puts the merged tree before the judge.

mod backlight;
mod base;
mod binding;
mod clocks;
mod complete;
mod compose;
mod conflicts;
mod existing;
mod link;
mod panel;
mod pins;
mod refusal;
mod relink;
mod serving;
mod site;
mod source;
mod supply;

pub use base::{Delivery, overlay_for};
pub use binding::unserved;
pub use compose::{Dtso, overlay};
pub use site::is_from_our_overlay;
pub use supply::{REGULATOR_NAME, delays};
