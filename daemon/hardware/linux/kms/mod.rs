//! The display through KMS.

mod card;
mod clients;
mod clock;
mod display;
mod find;
mod frames;
mod lease;
mod master;
mod modes;
mod objects;
mod pictures;
mod pipe;
mod place;
mod shape;
mod tripwire;
mod watch;

pub use clients::{clients, debugfs, other_master};
pub use clock::{LinkClock, Reading};
pub use display::Kms;
pub use find::{Port, find};
pub use place::our_circuit;
