//! The shipped files, built into the binaries.

use std::fmt;

use super::linux::{Linux, Vendor, Version};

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

/// Each shipped file of a kind, as its name and its text. `model/build.rs` lists `profiles/`,
/// so that adding one takes no code.
pub fn shipped(kind: Kind) -> &'static [(&'static str, &'static str)] {
    match kind {
        Kind::Panel => include!(concat!(env!("OUT_DIR"), "/panels.rs")),
        Kind::Board => include!(concat!(env!("OUT_DIR"), "/boards.rs")),
        Kind::Config => &[],
    }
}

/// The LVDS panels of Linux's `panel-simple` driver, each as its `compatible` and the text of its
/// profile. Only the one that is asked for is ever parsed.
pub fn catalogue() -> &'static [(&'static str, &'static str)] {
    include!(concat!(env!("OUT_DIR"), "/catalogue.rs"))
}

/// The catalogue's entry with this `compatible` or model, in any letter case.
pub fn catalogued(name: &str) -> Option<&'static (&'static str, &'static str)> {
    let named = |compatible| {
        [compatible, model_of(compatible)].iter().any(|it| it.eq_ignore_ascii_case(name))
    };
    catalogue().iter().find(|(compatible, _)| named(compatible))
}

/// Where NXP's `panel-simple` differs from that, each as its `compatible`, the last version in
/// which it does, and the text of its profile.
pub(super) fn nxp_catalogue() -> impl Iterator<Item = (&'static str, Version, &'static str)> {
    let files: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/catalogue-nxp.rs"));
    files.iter().filter_map(|(name, text)| {
        let (compatible, last) = name.split_once('@')?;
        Some((compatible, last.to_owned().try_into().ok()?, *text))
    })
}

/// The entry that this kernel's `panel-simple` has for a `compatible`.
pub fn catalogued_in(compatible: &str, linux: Linux) -> Option<(&'static str, &'static str)> {
    let is_own = |&(name, last, _): &(&str, Version, &str)| {
        linux.vendor == Vendor::Nxp && name == compatible && linux.version <= last
    };
    let own = nxp_catalogue().find(is_own).map(|(name, _, text)| (name, text));
    own.or_else(|| catalogued(compatible).copied())
}

pub(super) fn model_of(compatible: &str) -> &str {
    compatible.split_once(',').map_or(compatible, |(_, model)| model)
}
