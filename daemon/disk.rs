//! The machine's own files, for profiles, board files and the configuration.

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
