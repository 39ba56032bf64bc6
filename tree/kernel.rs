//! Which kernel runs a tree.
//!
//! A `compatible` does not name a driver: vendors use mainline's strings for drivers with other
//! bindings, and mainline's own drivers change. So every judgement is made for one kernel.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::devicetree::{Node, Tree};

/// Major and minor.
type Version = (u16, u16);

/// The source that the judge was written from.
const READ: Version = (6, 12);
/// The mainline versions whose differences from that one we know.
const MODELLED: RangeInclusive<Version> = (6, 1)..=(6, 18);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vendor {
    Mainline,
    Nxp,
    Rockchip,
}

/// A kernel's name, as in `6.12` and `nxp-6.6`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Linux {
    pub vendor: Vendor,
    /// A tree shows its vendor, and not its version.
    version: Option<Version>,
    patch: Option<u16>,
}

/// The kernel that was taken, and why, as a clause.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub linux: Linux,
    pub why: String,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("a kernel is a version, such as 6.1, 6.12 or 6.18, or nxp-6.6 or rockchip-5.10")]
pub struct NoSuchKernel;

impl Kernel {
    /// The one that is `named`, or else the vendor's whose signs the tree has, or else the default.
    pub fn of(tree: &Tree, named: Option<Linux>) -> Self {
        let sign = tree.nodes().find_map(vendors_sign);
        match (named, sign) {
            (Some(linux), Some((vendor, sign))) if linux.vendor != vendor => {
                Self { linux, why: format!("as asked, although {sign}") }
            }
            (Some(linux), _) => Self { linux, why: "as asked".to_owned() },
            (None, Some((vendor, sign))) => Self {
                linux: Linux { vendor, version: None, patch: None },
                why: format!("since {sign}"),
            },
            (None, None) => Self {
                linux: Linux::default(),
                why: "the default, since the tree has no vendor's signs".to_owned(),
            },
        }
    }

    /// For the live tree. `release` is what `uname -r` prints.
    pub fn running(tree: &Tree, release: &str) -> Self {
        let guessed = Self::of(tree, None);
        let number = release.split(|c: char| !c.is_ascii_digit() && c != '.').next();
        let Some(running) = number.and_then(|number| number.parse::<Linux>().ok()) else {
            return guessed;
        };
        let why = match guessed.linux.vendor {
            Vendor::Mainline => "the running kernel".to_owned(),
            _ => format!("the running kernel, and the vendor's {}", guessed.why),
        };
        Self { linux: Linux { vendor: guessed.linux.vendor, ..running }, why }
    }
}

/// Something in this node that only a vendor's driver reads.
fn vendors_sign(node: Node) -> Option<(Vendor, String)> {
    let is_any = |node: Node, names: &[&str]| names.iter().any(|name| node.is_compatible(name));
    let parent_is = |names| node.parent().is_some_and(|parent| is_any(parent, names));
    let on_rockchip = || {
        let mut names = node.tree().root().into_iter().flat_map(|root| root.strings("compatible"));
        names.any(|name| name.starts_with("rockchip,"))
    };
    let (vendor, what) = match node.name() {
        "lvds-channel" if parent_is(&["fsl,imx8mp-ldb", "fsl,imx93-ldb"]) => {
            (Vendor::Nxp, "a channel of NXP's own LDB driver")
        }
        "route" if parent_is(&["rockchip,display-subsystem"]) => {
            (Vendor::Rockchip, "for Rockchip's own display driver")
        }
        _ => match node.string("compatible")? {
            "fsl,imx8mp-ldb-nxp" | "fsl,imx93-ldb-nxp" => (Vendor::Nxp, "for NXP's own LDB driver"),
            "fsl,mxc_sdc_fb" => (Vendor::Nxp, "for NXP's framebuffer driver"),
            "rockchip,rk3568-lvds" => (Vendor::Rockchip, "for Rockchip's own LVDS driver"),
            "simple-panel" if on_rockchip() => (Vendor::Rockchip, "Rockchip's `simple-panel`"),
            _ => return None,
        },
    };
    Some((vendor, format!("{} is {what}", node.path())))
}

impl Linux {
    /// Whether we know what its display drivers do.
    pub fn is_modelled(self) -> bool {
        self.vendor == Vendor::Mainline && MODELLED.contains(&self.version())
    }

    fn version(self) -> Version {
        self.version.unwrap_or(READ)
    }

    /// `pwm-backlight` raises its supply before its PWM, and disables the PWM at every level 0.
    pub fn has_older_backlight(self) -> bool {
        self.version() < (6, 3)
    }

    /// `panel-simple` lets `data-mapping` overrule its table.
    pub fn simple_reads_mapping(self) -> bool {
        self.version() >= (6, 7)
    }

    /// The panel is prepared before the CRTC starts and unprepared after it stops.
    pub fn prepares_around_crtc(self) -> bool {
        self.version() == (6, 17) || self.version() == (6, 18) && self.patch <= Some(5)
    }
}

impl Default for Linux {
    fn default() -> Self {
        Self { vendor: Vendor::Mainline, version: Some(READ), patch: None }
    }
}

impl FromStr for Linux {
    type Err = NoSuchKernel;

    fn from_str(name: &str) -> Result<Self, NoSuchKernel> {
        let (vendor, number) = match name.split_once('-') {
            Some(("nxp", number)) => (Vendor::Nxp, number),
            Some(("rockchip", number)) => (Vendor::Rockchip, number),
            _ => (Vendor::Mainline, name),
        };
        let parts: Result<Vec<u16>, _> = number.split('.').map(str::parse).collect();
        match parts.as_deref() {
            Ok(&[major, minor, ref patch @ ..]) if patch.len() <= 1 => {
                Ok(Self { vendor, version: Some((major, minor)), patch: patch.first().copied() })
            }
            _ => Err(NoSuchKernel),
        }
    }
}

impl fmt::Display for Linux {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let vendor = match self.vendor {
            Vendor::Mainline => None,
            Vendor::Nxp => Some("nxp".to_owned()),
            Vendor::Rockchip => Some("rockchip".to_owned()),
        };
        let patch = self.patch.map_or(String::new(), |patch| format!(".{patch}"));
        let number = self.version.map(|(major, minor)| format!("{major}.{minor}{patch}"));
        f.write_str(&vendor.into_iter().chain(number).collect::<Vec<_>>().join("-"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_reads_back_and_only_mainlines_recent_versions_are_modelled() {
        for (name, modelled) in
            [("6.1", true), ("6.18.6", true), ("5.15", false), ("nxp-6.6", false)]
        {
            let linux: Linux = name.parse().unwrap();
            assert_eq!((linux.to_string(), linux.is_modelled()), (name.to_owned(), modelled));
        }
        for name in ["", "6", "ti-6.6", "6.x", "6.1.2.3"] {
            assert!(name.parse::<Linux>().is_err(), "{name}");
        }
    }

    #[test]
    fn the_running_kernel_gives_its_version() {
        let kernel = Kernel::running(&Tree::default(), "6.1.0-28-armmp");
        assert_eq!(kernel.linux.to_string(), "6.1.0");
    }
}
