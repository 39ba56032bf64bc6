//! The panels of a device tree or an overlay, with what the nodes around each say of it.

mod backlight;
mod ledger;
mod link;
mod panels;
mod power;
mod supply;
mod timing;

pub use panels::{is_source, read};
