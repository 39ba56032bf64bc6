//! A backlight device, through `/sys/class/backlight`.

use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use super::sysfs;
use crate::hardware::{BacklightDevice, Error, ErrorKind, Result};
use paneld_model::profile::Setup;
use paneld_model::units::Percent;

const CLASS: &str = "/sys/class/backlight";
/// The values of `bl_power`.
const ON: u32 = 0;
const OFF: u32 = 4;

/// The device's folder, once it is there and open to us.
pub fn find(name: &str) -> Result<PathBuf> {
    let folder = Path::new(CLASS).join(name);
    if !folder.exists() {
        let others = sysfs::entries(CLASS, "");
        let others: Vec<_> = others.iter().filter_map(|path| path.file_name()?.to_str()).collect();
        let found = if others.is_empty() { "none".to_owned() } else { others.join(", ") };
        let cause = format!("there is no backlight device {name} (found: {found})");
        let remedy = "load the overlay made for this board file, and the backlight's driver";
        return Err(Error::new(ErrorKind::Missing, cause).with_remedy(remedy));
    }
    sysfs::writable(&folder.join("brightness"))?;
    sysfs::writable(&folder.join("bl_power")).map(|()| folder)
}

pub struct Device {
    brightness: Attribute,
    power: Attribute,
    scale: Scale,
    writes: Inotify,
    power_watch: WatchDescriptor,
}

struct Attribute {
    path: PathBuf,
    file: File,
    /// What we last wrote or read.
    known: Option<u32>,
}

#[derive(Clone, Copy)]
struct Scale {
    max: u32,
    is_linear: bool,
}

impl Device {
    pub fn open(folder: &Path, setup: &Setup) -> Result<Self> {
        let max = sysfs::read(folder.join("max_brightness")).and_then(|max| max.parse().ok());
        let max = max.filter(|&max| max > 0).ok_or_else(|| {
            Error::new(ErrorKind::Unsupported, format!("{} has no levels", folder.display()))
        })?;
        // Our own overlay's table has the curve and the lowest duty in it, whatever `scale` says.
        let is_linear = setup.board.backlight_device.is_some()
            && sysfs::read(folder.join("scale")).as_deref() == Some("linear");
        let cannot_watch = |errno: nix::Error| {
            Error::io(format!("cannot watch {}", folder.display()), &errno.into())
        };
        let writes =
            Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC).map_err(cannot_watch)?;
        let watch = |name| writes.add_watch(&folder.join(name), AddWatchFlags::IN_MODIFY);
        // The kernel announces every write to `brightness` on this file, in every mount of sysfs.
        watch("actual_brightness").map_err(cannot_watch)?;
        Ok(Self {
            power_watch: watch("bl_power").map_err(cannot_watch)?,
            brightness: Attribute::open(folder.join("brightness"))?,
            power: Attribute::open(folder.join("bl_power"))?,
            scale: Scale { max, is_linear },
            writes,
        })
    }
}

impl Attribute {
    fn open(path: PathBuf) -> Result<Self> {
        let file = File::options().read(true).write(true).open(&path);
        Ok(Self {
            file: file.map_err(|error| sysfs::cannot_open(&path, &error))?,
            path,
            known: None,
        })
    }

    fn read(&mut self) -> Result<u32> {
        let what = || format!("cannot read {}", self.path.display());
        let text = sysfs::reread(&self.file).map_err(|error| Error::io(what(), &error))?;
        let value =
            text.parse().map_err(|_| Error::failed(format!("{}: it holds {text}", what())))?;
        Ok(*self.known.insert(value))
    }

    fn write(&mut self, value: u32) -> Result {
        self.known = Some(value);
        let written = self.file.write_all_at(value.to_string().as_bytes(), 0);
        written
            .map_err(|e| Error::io(format!("cannot write {value} to {}", self.path.display()), &e))
    }

    fn has_changed(&mut self) -> bool {
        let known = self.known;
        self.read().is_ok_and(|value| Some(value) != known)
    }
}

impl Scale {
    /// Never 0. A duty is rounded up, so that it stays above the converter's lowest.
    fn level(self, share: Percent) -> u32 {
        let share = (share.0 / 100.0).clamp(0.0, 1.0);
        let level = match self.is_linear {
            true => (share * f64::from(self.max) - 1e-6).ceil(),
            false => 1.0 + (share * f64::from(self.max - 1)).round(),
        };
        (level as u32).clamp(1, self.max)
    }

    fn share(self, level: u32) -> Option<Percent> {
        let (steps, range) = match self.is_linear || self.max == 1 {
            true => (level, self.max),
            false => (level.saturating_sub(1), self.max - 1),
        };
        (level > 0).then(|| Percent(100.0 * f64::from(steps) / f64::from(range)))
    }
}

impl BacklightDevice for Device {
    fn is_linear(&self) -> bool {
        self.scale.is_linear
    }

    fn level(&mut self) -> Result<Option<Percent>> {
        Ok(self.scale.share(self.brightness.read()?))
    }

    fn set_level(&mut self, share: Option<Percent>) -> Result {
        self.brightness.write(share.map_or(0, |share| self.scale.level(share)))
    }

    fn is_powered(&mut self) -> Result<bool> {
        Ok(self.power.read()? == ON)
    }

    fn set_powered(&mut self, powered: bool) -> Result {
        self.power.write(if powered { ON } else { OFF })
    }

    fn was_written_by_another(&mut self) -> bool {
        let mut power_was_written = false;
        while let Ok(events) = self.writes.read_events() {
            power_was_written |= events.iter().any(|event| event.wd == self.power_watch);
        }
        // A modeset changes `bl_power` too, and is not a write.
        self.brightness.has_changed() | (power_was_written && self.power.has_changed())
    }

    fn waker(&self) -> Option<BorrowedFd<'_>> {
        Some(self.writes.as_fd())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_comes_back_as_itself_and_no_share_is_off() {
        for (max, is_linear) in [(1, false), (7, false), (101, false), (255, true), (4095, true)] {
            let scale = Scale { max, is_linear };
            assert!((1..=max).all(|level| scale.level(scale.share(level).unwrap()) == level));
            assert_eq!((scale.level(Percent(0.0)), scale.level(Percent::FULL)), (1, max));
            assert_eq!(scale.share(0), None);
        }
        assert_eq!(Scale { max: 7, is_linear: true }.level(Percent(15.0)), 2);
    }
}
