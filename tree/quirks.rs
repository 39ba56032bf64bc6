//! Where other versions of Linux differ from 6.12, from whose source the rest was written.

use std::ops::Range;

use paneld_model::profile::{Line, Linux, Setup, Vendor, Version};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// `regulator-fixed` does not read `off-on-delay-us`.
    NoOffOnDelay,
    /// That delay counts only from a fall that the same boot has seen.
    OffOnNotFromProbe,
    /// `panel-simple` drops its supply with the link, and not a second later.
    SimpleStopsAtOnce,
    /// `pwm-backlight` drives its enable line high when it probes, unless a fix was backported.
    BlonAtProbe,
    /// `pwm-backlight` raises its supply before its PWM, and disables the PWM at every level 0.
    OlderBacklight,
    /// imx8mp.dtsi has no node for the LDB.
    NoImx8mpLdbNode,
    /// `panel-simple` takes its mapping from its table, whatever `data-mapping` says.
    SimpleIgnoresMapping,
    /// The i.MX8M's DSI host has no driver, or one that cannot follow the mode's clock.
    NoSamsungHost,
    /// `tc358775` demands `stby-gpios`, and reads the lanes only from its host's endpoint.
    OlderTc358775,
    /// A DRM client other than fbdev can start a link.
    OtherClients,
    /// The panel is prepared before the CRTC starts, and unprepared after it stops.
    PreparesAroundCrtc,
}

/// Major, minor and patch.
type Release = (u16, u16, u16);

const FIRST: Release = (0, 0, 0);
const LAST: Release = (u16::MAX, 0, 0);

impl Quirk {
    /// docs/install.md says which of these were seen in a boot, and which are only recalled.
    fn releases(self) -> Range<Release> {
        match self {
            Self::NoOffOnDelay => FIRST..(5, 5, 0),
            Self::OffOnNotFromProbe => FIRST..(5, 13, 0),
            Self::SimpleStopsAtOnce => FIRST..(5, 14, 0),
            Self::BlonAtProbe => FIRST..(5, 15, 0),
            Self::OlderBacklight | Self::NoImx8mpLdbNode => FIRST..(6, 3, 0),
            Self::SimpleIgnoresMapping => FIRST..(6, 7, 0),
            Self::NoSamsungHost => FIRST..(6, 5, 0),
            Self::OlderTc358775 => FIRST..(6, 10, 0),
            Self::OtherClients => (6, 14, 0)..LAST,
            Self::PreparesAroundCrtc => (6, 17, 0)..(6, 18, 6),
        }
    }

    pub fn is_in(self, linux: Linux) -> bool {
        let Version(major, minor) = linux.version;
        self.releases().contains(&(major, minor, linux.patch.unwrap_or(0)))
    }
}

/// What the model of the drivers cannot show, for a panel whose VCC or BLON the kernel switches.
pub fn at_boot(linux: Linux, has_vcc: bool, has_blon: bool) -> Vec<String> {
    let cautions = [
        (
            has_vcc && Quirk::OffOnNotFromProbe.is_in(linux),
            "counts no `off-on-delay-us` from the boot, so a quick reboot can cut vcc_off short",
        ),
        (
            has_blon && Quirk::BlonAtProbe.is_in(linux),
            "drives BLON high as pwm-backlight probes, before there is a link, unless it has the \
             backported fix; measure that",
        ),
    ];
    let apply = cautions.into_iter().filter(|(applies, _)| *applies);
    apply.map(|(_, caution)| format!("Linux {linux} {caution}")).collect()
}

/// All that this kernel means for a setup, besides what `stock::plan` judges.
pub fn cautions(setup: &Setup, linux: Linux) -> Vec<String> {
    let mut all = lasting(setup, linux);
    if setup.wired(Line::Vcc) && !setup.kernel_vcc() && Quirk::OtherClients.is_in(linux) {
        all.push(format!(
            "Linux {linux} can start a link in spite of `fbdev_emulation=0`, so with `vcc: daemon` \
             boot it with an empty `drm_client_lib.active=` too"
        ));
    }
    let is_imx8mp = setup.board.transmitter.compatible.as_deref() == Some("fsl,imx8mp-ldb");
    if is_imx8mp && linux.vendor == Vendor::Mainline && Quirk::NoImx8mpLdbNode.is_in(linux) {
        all.push(format!(
            "the imx8mp.dtsi of Linux {linux} has no LDB node, so an overlay applies only to a \
             tree that adds one"
        ));
    }
    all
}

/// Those of `cautions` that still hold on a board that has booted.
pub fn lasting(setup: &Setup, linux: Linux) -> Vec<String> {
    let has_vcc = setup.kernel_vcc() && setup.wired(Line::Vcc);
    let has_blon = setup.kernel_converter() && setup.wired(Line::Blon);
    at_boot(linux, has_vcc, has_blon).into_iter().chain(unsupported(linux)).collect()
}

fn unsupported(linux: Linux) -> Option<String> {
    let doubt = format!("Linux {linux} is outside the versions whose display drivers we know");
    (!linux.is_modelled()).then_some(doubt)
}

#[cfg(test)]
mod tests {
    use paneld_model::profile::File;

    use super::*;
    use crate::stock;

    fn setup(board: &str) -> Setup {
        let board = File::parse("board", &format!("extends: {board}")).unwrap();
        Setup::new(File::shipped("V315H3-L02").unwrap(), Some(board), None).unwrap()
    }

    #[test]
    fn a_quirk_ends_with_the_release_that_mends_it() {
        let has = |name: &str| Quirk::PreparesAroundCrtc.is_in(name.parse().unwrap());
        assert_eq!(["6.16.9", "6.17", "6.18.5", "6.18.6"].map(has), [false, true, true, false]);
    }

    #[test]
    fn a_setup_is_warned_only_of_what_its_kernel_does_to_it() {
        for (board, word) in [
            ("imx6q-sabresd\nlinux: 5.10", Some("quick reboot")),
            ("imx6q-sabresd\nlinux: 5.14\nconverter: kernel", Some("drives BLON high")),
            ("imx8mp-evk\nlinux: 6.1", Some("no LDB node")),
            ("rig\nlinux: 6.14\nvcc: daemon", Some("drm_client_lib.active")),
            ("imx6q-sabresd\nlinux: 5.4\nvcc: daemon", Some("outside the versions")),
            ("imx6q-sabresd\nlinux: 5.15", None),
            ("rig\nlinux: 6.14", None),
            ("rig\nvcc: daemon", None),
        ] {
            let warnings = stock::check(&setup(board), None).unwrap();
            let is_right =
                word.map_or(warnings.is_empty(), |word| warnings.concat().contains(word));
            assert!(is_right, "{board}: {warnings:?}");
        }
    }

    #[test]
    fn a_kernel_with_no_least_time_off_is_not_given_vcc() {
        let refusal =
            stock::check(&setup("imx6q-sabresd\nlinux: 5.4"), None).unwrap_err().to_string();
        assert!(refusal.contains("vcc_off") && refusal.contains("`vcc: daemon`"), "{refusal}");
    }
}
