//! Work that needs no board: importing profiles, judging captures and optical readings, and drawing
//! diagrams. It reads only the bytes and readers that it is given.

#![forbid(unsafe_code)]

pub mod capture;
pub mod export;
pub mod import;
pub mod optical;

#[cfg(test)]
#[path = "../tests/support/mutate.rs"]
mod mutate;
