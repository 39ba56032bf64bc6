//! What runs on the board: the service, the hardware under it, and the diagnosis of a running
//! system. Every use of Linux is here, and all `unsafe`.

mod disk;
pub mod doctor;
pub mod hardware;
pub mod service;

pub use disk::Disk;

#[cfg(test)]
#[path = "../tests/support/mutate.rs"]
mod mutate;
