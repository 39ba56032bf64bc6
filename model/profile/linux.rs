//! A kernel's name, as in `6.12` and `nxp-6.6`.
//!
//! A `compatible` does not name a driver: vendors use mainline's strings for drivers with other
//! bindings, and mainline's own drivers change. So what we know of a driver belongs to a kernel.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Linux {
    pub vendor: Vendor,
    pub version: Version,
    pub patch: Option<u16>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Vendor {
    #[default]
    Mainline,
    Nxp,
    Rockchip,
}

/// Major and minor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Version(pub u16, pub u16);

#[derive(Clone, Debug, thiserror::Error)]
#[error("a kernel is a version, such as 6.1, 6.12 or 6.18, or nxp-6.6 or rockchip-5.10")]
pub struct NoSuchKernel;

impl Vendor {
    /// The kernel that is taken where only its vendor is known: the one that has been booted.
    pub fn usual(self) -> Linux {
        self.at(match self {
            Self::Mainline => Version(6, 12),
            Self::Nxp => Version(6, 6),
            Self::Rockchip => Version(6, 1),
        })
    }

    pub fn at(self, version: Version) -> Linux {
        Linux { vendor: self, version, patch: None }
    }
}

impl Linux {
    /// Whether we know what its display drivers do.
    pub fn is_modelled(self) -> bool {
        let known = match self.vendor {
            Vendor::Mainline => Version(5, 10)..=Version(6, 18),
            Vendor::Nxp => Version(5, 10)..=Version(6, 12),
            Vendor::Rockchip => Version(4, 19)..=Version(6, 1),
        };
        known.contains(&self.version)
    }
}

impl Default for Linux {
    fn default() -> Self {
        Vendor::Mainline.usual()
    }
}

impl FromStr for Linux {
    type Err = NoSuchKernel;

    fn from_str(name: &str) -> Result<Self, NoSuchKernel> {
        let name = name.to_ascii_lowercase();
        let (vendor, number) = match name.split_once('-') {
            Some(("nxp", number)) => (Vendor::Nxp, number),
            Some(("rockchip", number)) => (Vendor::Rockchip, number),
            _ => (Vendor::Mainline, name.as_str()),
        };
        let parts: Result<Vec<u16>, _> = number.split('.').map(str::parse).collect();
        match parts.as_deref() {
            Ok(&[major, minor, ref patch @ ..]) if patch.len() <= 1 => {
                Ok(Self { vendor, version: Version(major, minor), patch: patch.first().copied() })
            }
            _ => Err(NoSuchKernel),
        }
    }
}

impl TryFrom<String> for Linux {
    type Error = NoSuchKernel;

    fn try_from(name: String) -> Result<Self, NoSuchKernel> {
        name.parse()
    }
}

impl TryFrom<String> for Version {
    type Error = &'static str;

    fn try_from(number: String) -> Result<Self, Self::Error> {
        let parts = number.split_once('.');
        let version = parts.and_then(|(major, minor)| major.parse().ok().zip(minor.parse().ok()));
        version
            .map(|(major, minor)| Self(major, minor))
            .ok_or("a version is two numbers, as in 6.1")
    }
}

impl fmt::Display for Linux {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let vendor = match self.vendor {
            Vendor::Mainline => "",
            Vendor::Nxp => "nxp-",
            Vendor::Rockchip => "rockchip-",
        };
        let patch = self.patch.map_or(String::new(), |patch| format!(".{patch}"));
        write!(f, "{vendor}{}{patch}", self.version)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0, self.1)
    }
}

/// An editor takes `6.12` for a number.
#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only tells the schema how a kernel or a version is written")]
pub(super) enum KernelName {
    Name(String),
    Number(f64),
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_reads_back_and_versions_are_ordered_as_numbers() {
        for name in ["6.1", "6.10", "6.18.6", "nxp-6.6", "rockchip-5.10"] {
            assert_eq!(name.parse::<Linux>().unwrap().to_string(), name);
        }
        for name in ["", "6", "nxp", "ti-6.6", "6.x", "6.1.2.3"] {
            assert!(name.parse::<Linux>().is_err(), "{name}");
        }
        assert!(Version(6, 6) < Version(6, 12));
    }
}
