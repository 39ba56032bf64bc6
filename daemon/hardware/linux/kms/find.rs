//! Finds the card and connector through sysfs, which opens no device.

use std::path::{Path, PathBuf};

use crate::hardware::linux::sysfs;
use crate::hardware::{Error, ErrorKind, Result};
use paneld_model::profile::DisplayPort;

#[derive(Clone, Debug)]
pub struct Port {
    /// Such as `/dev/dri/card0`.
    pub card: PathBuf,
    /// Such as `LVDS-1`.
    pub connector: String,
    /// The connector's folder in sysfs.
    pub folder: PathBuf,
    /// The display controller's device name.
    pub device: String,
    pub driver: String,
    /// The path of the panel's regulator in the device tree, where that is known.
    pub supply: Option<String>,
}

impl Port {
    /// The same for the same hardware, whatever number the card has.
    pub fn identity(&self) -> String {
        format!("{}-{}", self.device, self.connector)
    }

    /// Whether it is the connector that DRM's calls know by this type and number. A driver may give
    /// one a name of its own, as Rockchip's does `LVDS-DUAL`; the usual name is then not in sysfs.
    pub fn is(&self, kind: &str, number: u32) -> bool {
        let usual = format!("{kind}-{number}");
        let is_renamed = self.number().is_none() && self.connector.starts_with(kind);
        let sibling = format!("{}-{usual}", sysfs::file_name(&self.card));
        self.connector == usual || is_renamed && !self.folder.with_file_name(sibling).exists()
    }

    fn number(&self) -> Option<u32> {
        self.connector.rsplit_once('-')?.1.parse().ok()
    }

    /// The `fb` device in sysfs, where the kernel emulates one on this card.
    pub fn console(&self) -> Option<PathBuf> {
        sysfs::entries(self.folder.join("device/device/graphics"), "fb").into_iter().next()
    }

    /// A kernel without `CONFIG_FB_DEVICE` has the console and no `fb` device. It then tells only
    /// that some card has one.
    pub fn has_console(&self) -> bool {
        let is_framebuffer = |console: &PathBuf| {
            sysfs::read(console.join("name"))
                .is_some_and(|name| name.ends_with("frame buffer device"))
        };
        if Path::new("/proc/fb").exists() {
            return self.console().is_some();
        }
        sysfs::entries("/sys/class/vtconsole", "vtcon").iter().any(is_framebuffer)
    }

    fn read(folder: PathBuf) -> Option<Self> {
        let name = sysfs::file_name(&folder);
        let (card, connector) = name.split_once('-')?;
        let device = Path::new("/sys/class/drm").join(card).join("device");
        Some(Self {
            card: Path::new("/dev/dri").join(card),
            connector: connector.to_owned(),
            folder,
            supply: None,
            driver: sysfs::link_name(device.join("driver")).unwrap_or_default(),
            device: sysfs::link_name(device)?,
        })
    }

    fn fits(&self, wiring: &DisplayPort) -> bool {
        let device = wiring.device.as_ref().is_none_or(|name| {
            [&self.device, &self.driver, &sysfs::file_name(&self.card)].contains(&name)
                || sysfs::same_file(name, &self.card)
        });
        device
            && match &wiring.connector {
                Some(name) => self.connector.eq_ignore_ascii_case(name),
                None => self.connector.starts_with("LVDS-"),
            }
    }
}

pub fn find(wiring: &DisplayPort) -> Result<Port> {
    let ports: Vec<Port> =
        sysfs::entries("/sys/class/drm", "card").into_iter().filter_map(Port::read).collect();
    ports.iter().find(|port| port.fits(wiring)).cloned().ok_or_else(|| {
        let wanted = wiring.connector.as_deref().unwrap_or("LVDS");
        let on = wiring.device.as_ref().map_or(String::new(), |name| format!(" on `{name}`"));
        let found: Vec<_> =
            ports.iter().map(|port| format!("{} on {}", port.connector, port.device)).collect();
        let cause = format!("no DRM connector {wanted}{on}; there are: {}", sysfs::listed(&found));
        Error::new(ErrorKind::Missing, cause).with_remedy(
            "load the overlay that `panelctl overlay` prints, and see `panelctl doctor`",
        )
    })
}
