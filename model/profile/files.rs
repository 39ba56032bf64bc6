//! Where the user's own files come from. The programs pass their disk in, so this crate opens none.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub trait Files {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;

    fn is_file(&self, path: &Path) -> bool;

    /// The same for every path that leads to one file.
    fn identity(&self, path: &Path) -> PathBuf;
}

/// Leaves only the files that are built into the programs.
pub(super) struct NoFiles;

impl Files for NoFiles {
    fn open(&self, _: &Path) -> io::Result<Box<dyn Read>> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn is_file(&self, _: &Path) -> bool {
        false
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}
