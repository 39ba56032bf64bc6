//! Finding an adapter by something that outlasts its number.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::hardware::linux::sysfs;
use paneld_model::text::one_line;

const CLASS: &str = "/sys/class/i2c-dev";

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("there is no /dev/i2c-*")]
    None,
    #[error("no I2C adapter is called `{wanted}`")]
    Unknown { wanted: String, known: String },
    #[error("several I2C adapters are called `{wanted}`")]
    Ambiguous { wanted: String, known: String },
    #[error("cannot open the I2C adapter {path}: {error}")]
    Unopened { path: PathBuf, error: io::Error },
}

impl Error {
    pub fn remedy(&self) -> String {
        match self {
            Self::None => "enable the controller and run `modprobe i2c-dev`".to_owned(),
            Self::Unknown { known, .. } | Self::Ambiguous { known, .. } => {
                format!("set the board file's `i2c.adapter` to one of {known}")
            }
            Self::Unopened { error, .. } if error.kind() == io::ErrorKind::PermissionDenied => {
                "paneld's user must be allowed to open it".to_owned()
            }
            Self::Unopened { .. } => "check the board file's `i2c.adapter`".to_owned(),
        }
    }
}

#[derive(Debug)]
struct Adapter {
    /// Such as `i2c-2`.
    node: String,
    name: String,
    /// The controller's device, such as `30a30000.i2c`.
    parent: String,
}

/// The device file of the adapter with this name, parent device or path.
pub fn find(wanted: &str) -> Result<PathBuf, Error> {
    match wanted.starts_with('/') {
        true => Ok(wanted.into()),
        false => choose(wanted, &list()).map(|adapter| Path::new("/dev").join(&adapter.node)),
    }
}

fn list() -> Vec<Adapter> {
    let adapter = |path: &PathBuf| {
        Some(Adapter {
            node: sysfs::file_name(path),
            name: sysfs::read(path.join("name"))?,
            parent: sysfs::file_name(fs::canonicalize(path.join("device")).ok()?.parent()?),
        })
    };
    sysfs::entries(CLASS, "i2c-").iter().filter_map(adapter).collect()
}

/// Many names end in a register address that can move, so their first words will do.
fn choose<'a>(wanted: &str, adapters: &'a [Adapter]) -> Result<&'a Adapter, Error> {
    let exact = |adapter: &&Adapter| {
        [&adapter.node, &adapter.name, &adapter.parent].iter().any(|name| *name == wanted)
    };
    let starts = |adapter: &&Adapter| adapter.name.starts_with(&format!("{wanted} "));
    let mut matches: Vec<_> = adapters.iter().filter(exact).collect();
    if matches.is_empty() {
        matches = adapters.iter().filter(starts).collect();
    }
    let known: Vec<_> =
        adapters.iter().map(|a| format!("{} (`{}` on {})", a.node, a.name, a.parent)).collect();
    let (wanted, known) = (one_line(wanted), one_line(&known.join(", ")));
    match matches[..] {
        [only] => Ok(only),
        [] if adapters.is_empty() => Err(Error::None),
        [] => Err(Error::Unknown { wanted, known }),
        _ => Err(Error::Ambiguous { wanted, known }),
    }
}

/// The driver bound to `address`, and its device. With a multiplexer that may be on another
/// adapter than `node`.
pub fn owner(node: &Path, address: u8) -> Option<(String, String)> {
    let number = sysfs::file_name(&fs::canonicalize(node).ok()?).strip_prefix("i2c-")?.to_owned();
    let device = format!("{number}-{address:04x}");
    Some((sysfs::link_name(format!("/sys/bus/i2c/devices/{device}/driver"))?, device))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_adapter_goes_by_its_name_its_first_words_or_its_parent_but_never_by_a_guess() {
        let adapters = [
            ("i2c-0", "SMBus I801 adapter at 0700", "0000:00:1f.3"),
            ("i2c-1", "rk3x-i2c", "fe5a0000.i2c"),
            ("i2c-2", "rk3x-i2c", "fe5b0000.i2c"),
        ]
        .map(|(node, name, parent)| Adapter {
            node: node.into(),
            name: name.into(),
            parent: parent.into(),
        });
        let node = |wanted| {
            choose(wanted, &adapters)
                .map(|adapter| adapter.node.as_str())
                .map_err(|error| format!("{error}; {}", error.remedy()))
        };
        assert_eq!(node("SMBus I801 adapter"), Ok("i2c-0"));
        assert_eq!(node("fe5b0000.i2c"), Ok("i2c-2"));
        assert!(node("rk3x-i2c").unwrap_err().starts_with("several"));
        assert!(node("SMB").unwrap_err().contains("i2c-1 (`rk3x-i2c` on fe5a0000.i2c)"));
    }
}
