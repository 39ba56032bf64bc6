//! A board's LVDS transmitter and its limits.

use schemars::JsonSchema;
use serde::Deserialize;

use super::dsi::DsiInput;
use super::kernels::Kernels;
use super::nodes::TransmitterNodes;
use crate::profile::{Bounds, Findings, Mapping, SpreadSpectrum};
use crate::units::{Frequency, Span};

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Transmitter {
    /// Its name in the device tree, which gives every other key its value.
    pub compatible: Option<String>,
    /// What people call it.
    pub name: Option<String>,
    /// The kernels whose driver this describes.
    #[serde(default)]
    pub linux: Kernels,
    /// Its kernel's dialect was read from the source, and has never been booted.
    #[serde(default)]
    pub untried: bool,
    /// The most links that it drives. Needed without `compatible`.
    #[serde(default)]
    pub links: u8,
    /// The fewest data pairs that its driver sets up.
    pub least_lanes: Option<u8>,
    /// The bit mappings that it sends. Needed without `compatible`.
    #[serde(default)]
    pub mappings: Vec<Mapping>,
    /// The clock on each link.
    #[serde(default)]
    pub clock: Bounds<Frequency>,
    /// The pixel clock, which counts both links.
    #[serde(default)]
    pub pixel_clock: Bounds<Frequency>,
    /// Where the pixel clock comes from. Default: a source that makes any clock.
    pub pll: Option<Pll>,
    /// The driver runs each link at this clock, whatever the mode. Write `null` for a kernel that
    /// has had that removed.
    pub forced_clock: Option<Frequency>,
    /// Which clocks it really makes cannot be worked out, only measured.
    #[serde(default)]
    pub unknown_clocks: bool,
    /// The driver sends the tree's mode, whichever a program asks for.
    #[serde(default)]
    pub only_trees_mode: bool,
    /// Its input, if it is a DSI bridge.
    pub dsi: Option<DsiInput>,
    /// The clock generator's setting, where it spreads.
    pub spread_spectrum: Option<SpreadSpectrum>,
    /// The driver rounds the active width up to a multiple of this.
    pub width_multiple: Option<u16>,
    #[serde(default)]
    pub least_blanking: Blanking,
    /// The longest porch that it sends as asked, in clocks of one link or in lines.
    pub longest_porch: Option<u16>,
    /// The driver can put the even pixels on its first link.
    #[serde(default)]
    pub swaps_links: bool,
    /// The driver starts LVDS before it has switched the panel's supply on.
    #[serde(default)]
    pub starts_early: bool,
    /// The driver stops LVDS only after it has switched the panel's supply off.
    #[serde(default)]
    pub stops_late: bool,
    /// A picture of another pitch or format makes the driver stop the link and start it again.
    #[serde(default)]
    pub restarts_for_format: bool,
    /// Its lanes are driven from the driver's probe on, with or without a picture.
    #[serde(default)]
    pub drives_idle_lanes: bool,
    /// The clocks' names in debugfs, for `panelctl doctor`.
    #[serde(default)]
    pub clock_names: ClockNames,
    #[serde(default)]
    pub commit: Commit,
    /// The kernel options that it needs, without `CONFIG_`.
    #[serde(default)]
    pub kernel: Vec<String>,
    /// Those that the same SoC's PWM needs.
    #[serde(default)]
    pub kernel_for_pwm: Vec<String>,
    /// How it appears in a device tree.
    pub tree: Option<TransmitterNodes>,
}

/// The longest that starting or stopping the link may take.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Commit {
    /// The vertical blanks that the driver waits for. Default: 2.
    pub frames: u8,
    /// What it takes besides, before the link moves. Default: 1 ms.
    pub plus: Span,
    /// What it may take after the link has moved, besides those frames. Default: nothing.
    pub after: Span,
    /// What the driver sleeps for each link's PHY as it starts, one after the other. Default: nothing.
    pub each_link: Span,
    /// How far the kernel's timer may run over each of those sleeps. Default: nothing.
    pub overrun: Span,
}

impl Default for Commit {
    fn default() -> Self {
        let [after, each_link, overrun] = [Span::ZERO; 3];
        Self { frames: 2, plus: Span::from_ms(1), after, each_link, overrun }
    }
}

/// Of several names, the one that is running counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct ClockNames {
    pub pixel: Vec<String>,
    /// The serial clock, at 7 times a link's.
    pub bit: Vec<String>,
}

/// The least that the display controller sends as asked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Blanking {
    /// Horizontal sync and back porch together, in pixels.
    pub hsync_and_back: u8,
    pub vfront: u8,
    pub vback: u8,
}

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pll {
    /// Needed unless `compatible` gives it.
    #[schemars(with = "Option<PllKind>")]
    pub kind: PllKind,
    /// The fixed clocks that feed it.
    #[serde(default)]
    pub inputs: Vec<Frequency>,
    /// For `divider`: the rates that the overlay may give one more input, its default first.
    #[serde(default)]
    pub settings: Vec<Frequency>,
    /// For `divider`: only multiples of this may divide.
    pub step: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum PllKind {
    /// The i.MX8M's fractional video PLL, which the overlay sets once.
    Imx8m,
    /// A whole divider of up to 256 behind a choice of inputs.
    Divider,
    /// The LVDS PLL of the R-Car D3 and E3 and the RZ/G2E, set anew for each mode.
    Rcar,
    /// One that makes any rate, which the overlay sets once to 7 times the pixel clock.
    Sevenfold,
}

impl Transmitter {
    /// What is said of a transmitter that `drives_idle_lanes`.
    pub const IDLE_LANES: &str = "drives its lanes from the driver's probe on, even while VCC is \
                                  off, which most panels forbid and no program can stop; measure \
                                  what reaches the unpowered panel";

    /// The pixel clock that a driver with a `forced_clock` puts in place of the mode's.
    pub fn forced(&self, asked: Frequency, links: u8) -> Option<Frequency> {
        // Up to this NXP's driver shares one link's clock between the two.
        const SLOW_HZ: f64 = 100e6;
        let links = if asked.hz() > SLOW_HZ { links } else { 1 };
        Some(Frequency::from_hz(self.forced_clock?.hz() * f64::from(links)))
    }

    pub(in crate::profile) fn check(&self, findings: &mut Findings) {
        if !(1..=2).contains(&self.links) {
            findings.add("transmitter.links", "`links` must be 1 or 2, or come from `compatible`");
        }
        if self.mappings.is_empty() {
            findings.add("transmitter.mappings", "`mappings` needs vesa, jeida or both");
        }
        self.clock.check("transmitter.clock", findings);
        self.pixel_clock.check("transmitter.pixel_clock", findings);
        if self.forced_clock.is_some_and(|clock| !(1e6..=1e9).contains(&clock.hz())) {
            findings.add("transmitter.forced_clock", "`forced_clock` is 1 MHz to 1 GHz, or null");
        }
        if self.width_multiple == Some(0) {
            findings.add("transmitter.width_multiple", "`width_multiple` must be at least 1");
        }
        let Commit { plus, after, each_link, overrun, .. } = self.commit;
        for (key, span) in
            [("plus", plus), ("after", after), ("each_link", each_link), ("overrun", overrun)]
        {
            if !(Span::ZERO..=Span::from_secs(1)).contains(&span) {
                findings.add(
                    format!("transmitter.commit.{key}"),
                    format!("`{key}` must be from 0 to 1 s"),
                );
            }
        }
        if self.tree.as_ref().is_some_and(|tree| !(1..=2).contains(&tree.outputs.len())) {
            findings.add("transmitter.tree", "`outputs` takes one output or two");
        }
        if let Some(pll) = &self.pll {
            pll.check(findings);
        }
    }
}

impl Pll {
    fn check(&self, findings: &mut Findings) {
        let needs_inputs = matches!(self.kind, PllKind::Divider | PllKind::Rcar);
        if needs_inputs && self.inputs.is_empty() && self.settings.is_empty() {
            let message = "`inputs` is missing; list the clocks that feed it, as in `[48 MHz]`";
            findings.add("transmitter.pll", message);
        }
        if self.step == Some(0) {
            findings.add("transmitter.pll.step", "`step` must be at least 1");
        }
        for (key, rates, most) in [("inputs", &self.inputs, 8), ("settings", &self.settings, 128)] {
            if rates.len() > most || rates.iter().any(|rate| !(1e6..=4e9).contains(&rate.hz())) {
                let message = format!("`{key}` takes up to {most} clocks of 1 MHz to 4 GHz");
                findings.add(format!("transmitter.pll.{key}"), message);
            }
        }
    }
}
