//! The listening socket: systemd's, or one of our own.

use std::fs;
use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use nix::sys::stat::{Mode, umask};

const GROUP: &str = "paneld";

pub struct Listener {
    pub(super) socket: UnixListener,
    /// The file that we made, and remove again.
    made: Option<PathBuf>,
}

impl Listener {
    pub fn adopt(fd: OwnedFd) -> Self {
        Self { socket: fd.into(), made: None }
    }

    /// The file's mode is the whole access control: its owner, root and the `paneld` group.
    pub fn bind(path: &Path) -> io::Result<Self> {
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        if let Ok(found) = fs::symlink_metadata(path) {
            if !found.file_type().is_socket() {
                return Err(io::Error::other("it exists and is not a socket"));
            }
            match UnixStream::connect(path) {
                Ok(_) => return Err(io::Error::other("another paneld is already serving it")),
                Err(error) if error.kind() == ErrorKind::ConnectionRefused => {
                    fs::remove_file(path)?
                }
                Err(error) => return Err(error),
            }
        }
        let previous = umask(Mode::from_bits_truncate(0o177));
        let socket = UnixListener::bind(path);
        umask(previous);
        let listener = Self { socket: socket?, made: Some(path.to_owned()) };
        if group_id().is_some_and(|id| std::os::unix::fs::chown(path, None, Some(id)).is_ok()) {
            fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o660))?;
        }
        Ok(listener)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if let Some(path) = &self.made {
            let _ = fs::remove_file(path);
        }
    }
}

/// Straight from the file: a lookup through NSS would load its modules into the daemon for good.
fn group_id() -> Option<u32> {
    let groups = fs::read_to_string("/etc/group").ok()?;
    let rest = groups.lines().find_map(|line| line.strip_prefix(GROUP)?.strip_prefix(':'))?;
    rest.split(':').nth(1)?.parse().ok()
}
