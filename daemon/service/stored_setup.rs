//! The setup in force, kept in the store beside the descriptors, which are useless without
//! it. The files that it came from may have been broken since.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use nix::sys::memfd::{MFdFlags, memfd_create};

use crate::hardware::linux::Store;
use paneld_model::profile::Setup;

const NAME: &str = Store::SETUP;

/// One line of JSON for each change. Lines are only added, so a kill always leaves a whole one.
pub struct StoredSetup(Arc<File>);

impl StoredSetup {
    pub fn inherit(store: &Store) -> Option<Self> {
        store.share(NAME).map(Self)
    }

    /// Takes the place of any other. From now on the panel is ours to power down.
    pub fn create(store: &Store, setup: &Setup) -> io::Result<Self> {
        let stored = Self(Arc::new(memfd_create(NAME, MFdFlags::MFD_CLOEXEC)?.into()));
        stored.update(setup)?;
        store.forget(NAME);
        store.keep(NAME, stored.0.as_fd());
        Ok(stored)
    }

    pub fn read(&self) -> Option<Setup> {
        let parse = |line| Setup::from_json(&serde_json::from_slice(line).ok()?).ok();
        let text = self.text().unwrap_or_default();
        let setup = text.rsplit(|&byte| byte == b'\n').find_map(parse);
        if setup.is_none() {
            tracing::warn!("cannot read the last process's setup, so its wiring is taken as ours");
        }
        setup
    }

    pub fn update(&self, setup: &Setup) -> io::Result<()> {
        let (text, line) = (self.text()?, format!("\n{}", setup.to_json()));
        match text.ends_with(line.as_bytes()) {
            true => Ok(()),
            false => self.0.write_all_at(line.as_bytes(), text.len() as u64),
        }
    }

    fn text(&self) -> io::Result<Vec<u8>> {
        let mut text = vec![0; self.0.metadata()?.len().try_into().map_err(io::Error::other)?];
        self.0.read_exact_at(&mut text, 0).map(|()| text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use paneld_model::profile::Curve;

    #[test]
    fn the_last_releases_setup_opens_as_it_was_last_reloaded() {
        let v1 = |name| format!("{}/../tests/fixtures/v1/{name}", env!("CARGO_MANIFEST_DIR"));
        let stored = StoredSetup(Arc::new(File::open(v1("restart/setup.jsonl")).unwrap()));
        let stored = stored.read().unwrap();
        assert_eq!(
            (stored.config.faults.retries, stored.config.brightness.curve),
            (0, Curve::Linear)
        );

        let (panel, board) = (v1("panels/V315H3-L02.yaml"), v1("boards/rig-gpio.yaml"));
        let files = Setup::load(Some(&panel), Some(&board), None, &crate::Disk).unwrap();
        assert_eq!(stored.power(), files.power());
        assert_eq!(stored.backlight(), files.backlight());
        // Otherwise an upgrade would power the panel down.
        let shipped =
            Setup::load(Some("V315H3-L02"), Some("rig-gpio"), None, &crate::Disk).unwrap();
        assert!(stored.same_wiring(&shipped));
    }
}
