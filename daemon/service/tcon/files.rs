//! What we keep of the T-CON in the state directory.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::error::{Error, Result};
use crate::disk;
use crate::service::versioned::{self, Unreadable, Versioned, write_atomically};

#[derive(Clone, Debug)]
pub struct Folder(pub PathBuf);

fn cannot(verb: &'static str, path: &Path, error: io::Error) -> Error {
    Error::File { verb, path: path.to_owned(), error }
}

impl Folder {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        disk::read_regular(&self.path(name))
            .map_err(|error| cannot("read", &self.path(name), error))
    }

    /// Returns once the file would outlast a power cut.
    fn write(&self, name: &str, bytes: &[u8]) -> Result {
        let path = self.path(name);
        write_atomically(&path, bytes).map_err(|error| cannot("write", &path, error))
    }

    /// None if there is no such file. A damaged one is an error, and is left for the user.
    pub fn load<T: Versioned>(&self, name: &str) -> Result<Option<T>> {
        let path = self.path(name);
        versioned::load(&path).map_err(|cause| match cause {
            Unreadable::Io(error) => cannot("read", &path, error),
            cause => Error::DamagedFile { path, cause: Box::new(cause) },
        })
    }

    pub fn save(&self, name: &str, content: &impl Versioned) -> Result {
        let path = self.path(name);
        versioned::store(&path, content).map_err(|error| cannot("write", &path, error))
    }

    pub fn remove(&self, name: &str) -> Result {
        fs::remove_file(self.path(name)).map_err(|error| cannot("remove", &self.path(name), error))
    }

    /// Keeps `bytes` for good as `STEM-0001.EXTENSION` or the next number, unless one of those
    /// already holds them. Numbers, because many boards have no clock.
    pub fn archive(&self, stem: &str, extension: &str, bytes: &[u8]) -> Result<String> {
        let numbered = |entry: io::Result<fs::DirEntry>| {
            let name = entry.ok()?.file_name().into_string().ok()?;
            let number = name.strip_prefix(stem)?.strip_suffix(extension)?;
            Some((number.trim_matches(['-', '.']).parse::<u32>().ok()?, name))
        };
        let kept: Vec<_> =
            fs::read_dir(&self.0).into_iter().flatten().filter_map(numbered).collect();
        let same = kept.iter().find(|(_, name)| self.read(name).is_ok_and(|kept| kept == bytes));
        if let Some((_, name)) = same {
            return Ok(name.clone());
        }
        let next = kept.iter().map(|(number, _)| u64::from(*number) + 1).max().unwrap_or(1);
        let name = format!("{stem}-{next:04}.{extension}");
        self.write(&name, bytes).map(|()| name)
    }
}
