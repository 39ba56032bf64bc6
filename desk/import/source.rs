//! Tells the kind of a file by its content, and chooses among its timings.

use super::error::Error;
use super::found::{Found, Reading};
use super::{device_tree, edid, render, text, vendor};
use paneld_model::hex;
use paneld_tree::devicetree::{self, Tree};

/// Everything that one file holds.
#[derive(Debug)]
pub struct Source {
    kind: &'static str,
    preference: &'static str,
    /// The best first, and never empty.
    timings: Vec<Found>,
    warnings: Vec<String>,
}

pub struct Imported {
    /// Commented YAML.
    pub profile: String,
    pub warnings: Vec<String>,
}

impl Source {
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let &first = bytes.first().ok_or(Error::Empty)?;
        if [0, 0xff].contains(&first) && bytes.iter().all(|&byte| byte == first) {
            return Err(Error::Blank(first));
        }
        if bytes.starts_with(&devicetree::MAGIC) {
            return Self::from_tree(&Tree::from_blob(bytes)?);
        }
        if edid::resembles(bytes) {
            return Self::new(edid::read(&[bytes.to_vec()]));
        }
        let text = hex::without_colours(&paneld_model::text::decode(bytes)).replace('\0', " ");
        if device_tree::is_source(&text) {
            return Err(Error::TreeSource);
        }
        Self::new(vendor::read_ini(&text).map_or_else(|| read_listing(&text), Ok)?)
    }

    pub fn from_tree(tree: &Tree) -> Result<Self, Error> {
        let resolved = tree.is_overlay().then(|| tree.clone().resolved());
        Self::new(device_tree::read(resolved.as_ref().unwrap_or(tree))?)
    }

    /// A timing that cannot be used is a warning, unless there is no other.
    fn new(Reading { kind, preference, timings: read, warnings }: Reading) -> Result<Self, Error> {
        let (mut timings, mut faults) = (Vec::new(), Vec::new());
        for timing in read {
            match timing {
                Ok(found) => timings.push(found),
                Err(fault) => faults.push(fault),
            }
        }
        if timings.is_empty() {
            return Err(faults.into_iter().next().unwrap_or(Error::UnknownKind));
        }
        let warnings = faults.iter().map(|fault| format!("left out: {fault}")).chain(warnings);
        Ok(Self { kind, preference, timings, warnings: warnings.collect() })
    }

    /// The profile for the timing with this number, from 1, or else for the preferred one. `name`
    /// is the file's.
    pub fn import(&self, name: &str, number: Option<usize>) -> Result<Imported, Error> {
        let count = self.timings.len();
        let found = self.timings.get(number.unwrap_or(1).wrapping_sub(1));
        let mut found = found.ok_or(Error::NoSuchTiming(count))?.clone();
        render::fit(&mut found);
        let mut warnings = Vec::new();
        if count > 1 && number.is_none() {
            warnings.push(format!(
                "there are {count} timings, and the first is used ({}); `--timing N` takes another",
                self.preference
            ));
            let numbered = self.timings.iter().zip(1..);
            warnings.extend(numbered.map(|(t, n)| format!("timing {n}: {}, {}", t.video, t.place)));
        }
        warnings.extend(self.warnings.iter().chain(&found.warnings).cloned());
        let origin = format!("{name}, {} ({})", self.kind, found.place);
        Ok(Imported { profile: render::profile(&found, &origin, &warnings), warnings })
    }
}

/// An EDID says more than a list of modes, unless it is a monitor's and the list is the panel's.
fn read_listing(listing: &str) -> Result<Reading, Error> {
    let lvds = text::about_lvds(listing);
    let mut edids = edid::in_text(&lvds)?;
    let lists_panel = text::read(&lvds).is_some_and(|it| it.timings.iter().any(Result::is_ok));
    if !(edids.is_empty() && lists_panel) {
        let mut others = edid::in_text(listing)?;
        others.retain(|other| !edids.contains(other));
        edids.extend(others);
    }
    match edids[..] {
        [] => text::read(listing).ok_or(Error::UnknownKind),
        _ => Ok(edid::read(&edids)),
    }
}
