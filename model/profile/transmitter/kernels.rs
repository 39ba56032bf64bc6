//! The kernels that a transmitter's description is for, and how well each has been tried.

use schemars::JsonSchema;
use serde::Deserialize;

use super::limits::Transmitter;
use crate::profile::linux::{KernelName, Linux, Vendor, Version};

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Kernels {
    /// Whose driver it is. Default: mainline's.
    pub vendor: Vendor,
    /// The oldest version that it holds for. Default: any.
    #[schemars(with = "Option<KernelName>")]
    pub from: Option<Version>,
    /// The newest version that has been read.
    #[schemars(with = "Option<KernelName>")]
    pub to: Option<Version>,
    /// The versions that paneld's tests boot.
    #[schemars(with = "Vec<KernelName>")]
    pub tested: Vec<Version>,
    /// Those that have been booted apart from the tests.
    #[schemars(with = "Vec<KernelName>")]
    pub booted: Vec<Version>,
}

impl Kernels {
    /// The vendor's usual kernel, unless that is too old to have the driver.
    pub fn usual(&self) -> Linux {
        let usual = self.vendor.usual();
        self.vendor.at(self.from.map_or(usual.version, |from| from.max(usual.version)))
    }
}

impl Transmitter {
    /// A sentence that says how far this description has been tried on that kernel.
    pub fn evidence(&self, linux: Linux) -> String {
        let Kernels { vendor, to, tested, booted, .. } = &self.linux;
        let trial = if self.compatible.is_none() {
            "is as the board file describes it".to_owned()
        } else if *vendor != linux.vendor {
            "is taken to be mainline's, and has been neither read nor booted there".to_owned()
        } else if tested.contains(&linux.version) {
            "is booted in our tests, in QEMU".to_owned()
        } else if booted.contains(&linux.version) {
            "has been booted apart from our tests, in QEMU".to_owned()
        } else if let Some(newest) = to.filter(|newest| *newest < linux.version) {
            format!("is taken to be as in {}, the newest that has been read", vendor.at(newest))
        } else {
            "has only been read, and never booted".to_owned()
        };
        let name = self.name.as_deref().unwrap_or("transmitter");
        format!("the driver of the {name} in Linux {linux} {trial}")
    }
}
