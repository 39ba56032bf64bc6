//! Which kernel runs a tree. Every judgement is made for one, and says why that one was taken.

use std::fmt;

use paneld_model::profile::Setup;
pub use paneld_model::profile::{Linux, NoSuchKernel, Vendor, Version};

use crate::devicetree::{Node, Tree};

/// The kernel that was taken, and why, as a clause.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub linux: Linux,
    pub why: String,
    /// Nobody has said which version it is, and a tree shows only its vendor.
    pub is_guess: bool,
}

impl Kernel {
    /// The one that is `named`, or else the vendor's whose signs the tree has, or else the default.
    pub fn of(tree: &Tree, named: Option<Linux>) -> Self {
        match (named, sign(tree)) {
            (Some(linux), _) => Self::stated(linux, "as asked", Some(tree)),
            (None, Some((linux, sign))) => {
                Self::guessed(linux, format!("since {sign}; the version is a guess"))
            }
            (None, None) => Self::guessed(
                Linux::default(),
                "the default, since the tree has no vendor's signs".to_owned(),
            ),
        }
    }

    /// As `of`, but the board file's word goes before the tree's signs.
    pub fn for_board(setup: &Setup, tree: Option<&Tree>, named: Option<Linux>) -> Self {
        let usual = setup.linux();
        match (named, setup.board.linux, tree) {
            (Some(linux), ..) => Self::stated(linux, "as asked", tree),
            (None, Some(linux), _) => Self::from_board(linux, tree),
            (None, None, Some(tree)) if sign(tree).is_some() => Self::of(tree, None),
            _ if usual.vendor != Vendor::Mainline => {
                Self::guessed(usual, "since only that vendor drives the transmitter".to_owned())
            }
            _ => Self::guessed(usual, "the default, since the board file names none".to_owned()),
        }
    }

    pub fn from_board(linux: Linux, tree: Option<&Tree>) -> Self {
        Self::stated(linux, "as the board file says", tree)
    }

    /// For the live tree. `release` is what `uname -r` prints.
    pub fn running(tree: &Tree, release: &str) -> Self {
        let number = release.split(|c: char| !c.is_ascii_digit() && c != '.').next();
        let Some(running) = number.and_then(|number| number.parse::<Linux>().ok()) else {
            return Self::of(tree, None);
        };
        let (vendor, why) = match sign(tree) {
            Some((linux, sign)) if linux.vendor != Vendor::Mainline => {
                (linux.vendor, format!("the running kernel, and the vendor's since {sign}"))
            }
            _ => (Vendor::Mainline, "the running kernel".to_owned()),
        };
        Self { linux: Linux { vendor, ..running }, why, is_guess: false }
    }

    fn stated(linux: Linux, by: &str, tree: Option<&Tree>) -> Self {
        let why = match tree.and_then(sign) {
            Some((shown, sign)) if shown.vendor != linux.vendor => format!("{by}, although {sign}"),
            _ => by.to_owned(),
        };
        Self { linux, why, is_guess: false }
    }

    fn guessed(linux: Linux, why: String) -> Self {
        Self { linux, why, is_guess: true }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Linux {}, {}", self.linux, self.why)
    }
}

/// A sign that shows a version goes before one that shows only the vendor.
fn sign(tree: &Tree) -> Option<(Linux, String)> {
    tree.nodes().filter_map(vendors_sign).min_by_key(|(linux, _)| *linux == linux.vendor.usual())
}

/// Something in this node that only a vendor's driver reads, and the likeliest kernel to have it.
fn vendors_sign(node: Node) -> Option<(Linux, String)> {
    let is_any = |node: Node, names: &[&str]| names.iter().any(|name| node.is_compatible(name));
    let parent_is = |names| node.parent().is_some_and(|parent| is_any(parent, names));
    let nxp = Vendor::Nxp.usual();
    let (linux, what) = match node.name() {
        "lvds-channel" if parent_is(&["fsl,imx8mp-ldb", "fsl,imx93-ldb"]) => {
            (nxp, "a channel of NXP's own LDB driver")
        }
        "route" if parent_is(&["rockchip,display-subsystem"]) => {
            (Vendor::Rockchip.usual(), "for Rockchip's own display driver")
        }
        "oldi-transmitters" => {
            (Vendor::Mainline.at(Version(6, 18)), "for a driver that is newer than 6.12")
        }
        _ => match node.string("compatible")? {
            "fsl,imx8mp-ldb-nxp" | "fsl,imx93-ldb-nxp" => {
                (Vendor::Nxp.at(Version(6, 12)), "for NXP's own LDB driver")
            }
            "fsl,mxc_sdc_fb" => (nxp, "for NXP's framebuffer driver"),
            name => rockchips_sign(node, name)?,
        },
    };
    Some((linux, format!("{} is {what}", node.path())))
}

/// The transmitter's own shape says more than a panel's node, which is often copied from elsewhere.
fn rockchips_sign(node: Node, compatible: &str) -> Option<(Linux, &'static str)> {
    let anywhere = |test: fn(Node) -> bool| node.tree().nodes().any(test);
    let on_rockchip = node
        .tree()
        .root()
        .is_some_and(|root| root.strings("compatible").any(|name| name.starts_with("rockchip,")));
    let has_routes = || anywhere(|it| it.name() == "route-lvds");
    let has_known_binding = |it: Node| has_rockchips_binding(it) || has_mainlines_binding(it);
    let (version, what) = match compatible {
        "rockchip,rk3288-video-phy" | "rockchip,px30-video-phy" | "rockchip,rk3568-video-phy" => {
            (Version(4, 19), "for a PHY driver that Rockchip's kernels build only until 4.19")
        }
        _ if has_rockchips_binding(node) => (Version(6, 1), "for Rockchip's own LVDS driver"),
        "rockchip,rk3288-lvds" | "rockchip,px30-lvds" if node.has("reg") && has_routes() => {
            (Version(4, 4), "for the LVDS driver of Rockchip's 4.4 kernel")
        }
        "simple-panel" if !on_rockchip || anywhere(has_known_binding) => return None,
        "simple-panel" if node.has("rockchip,output") => {
            (Version(4, 4), "for Rockchip's 4.4 kernel, which reads its `rockchip,output`")
        }
        "simple-panel" => (Version(6, 1), "Rockchip's `simple-panel`"),
        _ => return None,
    };
    Some((Vendor::Rockchip.at(version), what))
}

fn is_rockchip_lvds(node: Node) -> bool {
    node.strings("compatible").any(|name| name.starts_with("rockchip,") && name.ends_with("-lvds"))
}

/// A transmitter as Rockchip's kernels describe it from 4.19 on.
pub fn has_rockchips_binding(node: Node) -> bool {
    let is_theirs = node.is_compatible("rockchip,rk3568-lvds") && !has_mainlines_binding(node);
    is_theirs || is_rockchip_lvds(node) && node.string("phy-names") == Some("phy")
}

/// A Rockchip transmitter with what only mainline's driver reads, or the one of Rockchip's 4.4.
pub fn has_mainlines_binding(node: Node) -> bool {
    is_rockchip_lvds(node) && (node.has("rockchip,grf") || node.string("phy-names") == Some("dphy"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_running_kernel_gives_its_version() {
        let kernel = Kernel::running(&Tree::default(), "6.1.0-28-armmp");
        assert_eq!(kernel.linux.to_string(), "6.1.0");
    }
}
