//! Tests that need Debian's tools, most of them on the rig: a virtual board on a real kernel.
//! `tests/run` installs what they need.

#[path = "../support/mod.rs"]
mod support;

mod abandonment;
mod audit;
mod boards;
mod dark;
mod devices;
mod distrust;
mod doctor;
mod first_start;
mod folder;
mod guest;
mod harness;
mod import;
mod lighting;
mod machine;
mod mishaps;
mod modes;
mod package;
mod pictures;
mod shared_boots;
mod signals;
mod slow_boot;
mod socs;
mod supervising;
mod systemd;
mod tcon;
mod test_bus;
mod trace;
mod verify;
