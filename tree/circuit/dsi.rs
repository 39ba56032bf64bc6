//! The DSI link that feeds a bridge, and the clock that its host gives it.
//!
//! Most bridges make their LVDS clock by dividing the DSI clock, and assume that this is just
//! enough for the mode. A host that runs faster so gives the panel a faster clock and, since the
//! controller still decides when each line starts, more clocks in a line.

use paneld_model::mode::Mode;
use paneld_model::profile::{DsiInput, LvdsClock};
use paneld_model::units::{Frequency, Span};

use super::{Family, Hop, Socket, graph};
use crate::devicetree::{Node, Specifier};
use crate::kernel::{Linux, Vendor};
use crate::quirks::Quirk;

/// Fixes the rate of each lane of a Samsung host, as in the i.MX8M. At 0 it follows the mode.
pub const BURST_CLOCK: &str = "samsung,burst-clock-frequency";
/// That host does not probe without it. Every board in Linux's own tree has 10 to 20 MHz.
pub const ESCAPE_CLOCK: (&str, u32) = ("samsung,esc-clock-frequency", 10_000_000);
/// These bridges take RGB888 whatever the panel's depth.
const BITS_PER_PIXEL: f64 = 24.0;

#[derive(Clone, Copy, Debug)]
pub struct Dsi<'a> {
    pub input: DsiInput,
    /// Its near end is the bridge's.
    pub hop: Hop<'a>,
    /// `None` unless the tree lists 1 to 4 where the bridge's driver looks.
    pub lanes: Option<u8>,
    /// `None` where we do not know its driver.
    pub host: Option<Host>,
}

/// What a DSI host's driver does.
#[derive(Clone, Copy, Debug)]
pub struct Host {
    pub lanes: u8,
    /// The bits a second on each lane that it never exceeds.
    pub ceiling: Option<f64>,
    pub rate: LaneRate,
}

/// How a host chooses the bits a second on each lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LaneRate {
    /// So many times what the mode needs.
    Times(f64),
    Fixed(f64),
    /// The nearest division, upwards, of a PLL that firmware usually runs at this rate.
    DivisionOf(f64),
}

impl Host {
    fn of(node: Node, input: DsiInput, linux: Linux) -> Option<Self> {
        let plain = Self { lanes: 4, ceiling: None, rate: LaneRate::Times(1.0) };
        let with = |rate| Some(Self { rate, ..plain });
        node.strings("compatible").find_map(|name| match name {
            "fsl,imx8mm-mipi-dsim" | "fsl,imx8mp-mipi-dsim"
                if !Quirk::NoSamsungHost.is_in(linux) =>
            {
                let fixed = node.cell(BURST_CLOCK).filter(|&hz| hz > 0);
                with(fixed.map_or(plain.rate, |hz| LaneRate::Fixed(hz.into())))
            }
            "st,stm32-dsi" => {
                let rate = LaneRate::Times(if input.burst { 1.2 } else { 1.0 });
                Some(Self { lanes: 2, ceiling: Some(1e9), rate })
            }
            "brcm,bcm2711-dsi1" => with(LaneRate::DivisionOf(3e9)),
            "brcm,bcm2835-dsi1" => with(LaneRate::DivisionOf(2e9)),
            "fsl,imx8mq-nwl-dsi" | "fsl,imx93-mipi-dsi" | "renesas,rzg2l-mipi-dsi" => Some(plain),
            _ if name.starts_with("rockchip,") && name.ends_with("-mipi-dsi") => {
                with(LaneRate::Times(1.25))
            }
            _ if name.starts_with("mediatek,") && name.ends_with("-dsi") => Some(plain),
            _ => None,
        })
    }
}

impl<'a> Socket<'a> {
    /// `None` unless it is a DSI bridge that is joined to a host.
    pub fn dsi(&self, linux: Linux) -> Option<Dsi<'a>> {
        let (input, hop) = (self.facts.dsi?, *graph::feed(self).first()?);
        let falls_back = self.family() == Some(Family::Tc358775)
            && (!hop.near.has("data-lanes") || Quirk::OlderTc358775.is_in(linux));
        let listing = if falls_back { hop.far } else { hop.near };
        let lanes = u8::try_from(listing.cells("data-lanes").len()).ok();
        // Vendors have drivers of their own for their hosts.
        let host = match linux.vendor {
            Vendor::Mainline => Host::of(hop.far.device(), input, linux),
            _ => None,
        };
        Some(Dsi { input, hop, lanes: lanes.filter(|lanes| (1..=4).contains(lanes)), host })
    }

    /// How long a `gpio-delay` holds up the driver as it enables the chip.
    pub fn enable_delay(&self) -> Span {
        let lines = Specifier::list(self.transmitter.node, "enable-gpios", "#gpio-cells");
        let delayed = lines.first().filter(|line| line.controller.is_compatible("gpio-delay"));
        let rise = delayed.and_then(|line| line.cells.get(1));
        rise.map_or(Span::ZERO, |&us| Span::from_us(us.into()))
    }
}

impl<'a> Dsi<'a> {
    pub fn host_node(&self) -> Node<'a> {
        self.hop.far.device()
    }

    pub fn is_samsung(&self) -> bool {
        self.host.is_some()
            && self.host_node().strings("compatible").any(|it| it.ends_with("-dsim"))
    }

    /// The fastest DSI clock that both ends take.
    pub fn fastest(&self) -> Frequency {
        let hosts = self.host.and_then(|host| host.ceiling).map_or(f64::MAX, |bits| bits / 2.0);
        Frequency::from_hz(self.input.fastest.hz().min(hosts))
    }

    /// The pixels a second that the lanes carry at a DSI clock.
    pub fn carries(&self, clock: Frequency) -> Option<Frequency> {
        Some(Frequency::from_hz(2.0 * clock.hz() * f64::from(self.lanes?) / BITS_PER_PIXEL))
    }

    /// The slowest DSI clock that carries the mode.
    pub fn needed(&self, mode: &Mode) -> Option<Frequency> {
        Some(Frequency::from_hz(mode.clock().hz() * BITS_PER_PIXEL / f64::from(self.lanes?) / 2.0))
    }

    /// The DSI clock that the host sends for the mode.
    pub fn sent(&self, mode: &Mode) -> Option<Frequency> {
        let (host, needed) = (self.host?, 2.0 * self.needed(mode)?.hz());
        let bits = match host.rate {
            LaneRate::Times(factor) => needed * factor,
            LaneRate::Fixed(bits) => bits,
            LaneRate::DivisionOf(pll) => pll / (pll / needed).floor().max(1.0),
        };
        Some(Frequency::from_hz(bits.min(host.ceiling.unwrap_or(bits)) / 2.0))
    }

    /// The pixel clock that leaves the bridge.
    pub fn pixel_clock(&self, mode: &Mode) -> Option<Frequency> {
        match self.input.lvds_clock {
            LvdsClock::Divided => self.carries(self.sent(mode)?),
            LvdsClock::DividedForFourLanes => {
                Self { lanes: Some(4), ..*self }.carries(self.sent(mode)?)
            }
            LvdsClock::Recovered => Some(mode.clock()),
        }
    }
}
