//! The shipped files, built into the binaries.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Panel,
    Board,
    Config,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Panel => "panel profile",
            Self::Board => "board file",
            Self::Config => "configuration",
        })
    }
}

/// Each shipped file of a kind, as its name and its text. `daemon/build.rs` lists `profiles/`,
/// so that adding one takes no code.
pub fn shipped(kind: Kind) -> &'static [(&'static str, &'static str)] {
    match kind {
        Kind::Panel => include!(concat!(env!("OUT_DIR"), "/panels.rs")),
        Kind::Board => include!(concat!(env!("OUT_DIR"), "/boards.rs")),
        Kind::Config => &[],
    }
}
