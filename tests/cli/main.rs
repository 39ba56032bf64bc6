//! The two binaries, run as a user runs them. Needs no tool and no root.

#[path = "../support/mod.rs"]
mod support;

mod daemon;
mod edid;
mod import;
mod label;
mod list;
mod manual;
mod mode;
mod optical;
mod overlay;
mod pattern;
mod schema;
mod tcon;
mod verify;
mod wiring;
