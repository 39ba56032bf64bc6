//! The two binaries, run as a user runs them. Needs no tool and no root.

#[path = "../support/mod.rs"]
mod support;

mod check;
mod daemon;
mod edid;
mod faults;
mod import;
mod label;
mod list;
mod manual;
mod mode;
mod optical;
mod overlay;
mod pattern;
mod running;
mod schema;
mod signals;
mod simulate;
mod socket;
mod starting;
mod tcon;
mod verify;
mod wiring;
mod yaml;
