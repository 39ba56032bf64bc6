//! The machine's own files: profiles, board files and the configuration, and those that we keep.

use std::fs;
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use paneld_model::profile::Files;

pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        // A plain open would wait for ever on a FIFO that has no writer.
        let file =
            fs::File::options().read(true).custom_flags(OFlag::O_NONBLOCK.bits()).open(path)?;
        fcntl(&file, FcntlArg::F_SETFL(OFlag::empty()))?;
        Ok(Box::new(file))
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn identity(&self, path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    }
}

/// No file that we keep is nearly as long.
const MAX_BYTES: u64 = 1 << 20;

/// Opens a file that we keep. Anything else in its place is refused unopened: a FIFO would block,
/// and a device may act on being opened.
fn open_regular(path: &Path, options: &mut fs::OpenOptions) -> io::Result<fs::File> {
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    options.custom_flags((OFlag::O_NONBLOCK | OFlag::O_NOCTTY).bits()).open(path)
}

/// Opens one to be changed in place, and creates it if need be.
pub(crate) fn open_to_update(path: &Path) -> io::Result<fs::File> {
    open_regular(path, fs::File::options().read(true).write(true).create(true).truncate(false))
}

pub(crate) fn read_regular(path: &Path) -> io::Result<Vec<u8>> {
    read_bounded(open_regular(path, fs::File::options().read(true))?)
}

pub(crate) fn read_bounded(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if file.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other("it is longer than 1 MiB"));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use paneld_model::profile::{File, Panel};

    use super::*;

    #[test]
    fn a_fifo_a_folder_and_a_cycle_are_named_and_never_waited_for() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        nix::unistd::mkfifo(&path("fifo"), nix::sys::stat::Mode::S_IRWXU).unwrap();
        fs::write(path("me.yaml"), "extends: ./me.yaml\n").unwrap();
        for (name, words) in
            [("fifo", "fifo is not a panel profile"), ("", "directory"), ("me.yaml", "cycle")]
        {
            let said = File::<Panel>::load(path(name).to_str().unwrap(), &Disk).unwrap_err();
            assert!(said.to_string().contains(words), "{said}");
        }
    }
}
