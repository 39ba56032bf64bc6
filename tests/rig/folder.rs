//! The folder in which a guest's script starts, and which comes back to the host afterwards.

use std::fs;

use serde_json::Value;

use crate::support::Scratch;

pub struct Folder(Scratch);

impl Folder {
    pub fn new() -> Self {
        Self(Scratch::new())
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        self.0.write(name, content);
    }

    /// The host's path of a file in it.
    pub fn path(&self, name: &str) -> String {
        self.0.path(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn number(&self, name: &str) -> f64 {
        self.read(name).trim().parse().unwrap()
    }

    #[track_caller]
    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }
}
