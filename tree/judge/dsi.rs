//! A DSI bridge's input: its lanes, its host, and the LVDS clock that comes of the two.

use paneld_model::mode::Mode;
use paneld_model::profile::LvdsClock;
use paneld_model::units::{Frequency, trimmed};

use super::{Gravity, Judge, Topic};
use crate::circuit::{BURST_CLOCK, Dsi, ESCAPE_CLOCK, Family, Hop, LaneRate, Socket};
use crate::quirks::Quirk;
use crate::stock::Remedy;

impl<'a> Judge<'_, 'a> {
    /// What the drivers at both ends demand as they probe.
    pub(super) fn dsi_bridge(&mut self, socket: Socket<'a>) {
        let bridge = socket.transmitter.node;
        if bridge.has("ti,dsi-lanes") {
            let what = "is for an out-of-tree driver (`ti,dsi-lanes`), which takes its timing from \
                        its own node and is not modelled";
            return self.unknown(bridge, what);
        }
        self.require(bridge, "reg", None);
        let is_sn65 = socket.family() == Some(Family::Sn65dsi8x);
        if let Some(address) = bridge.cell("reg").filter(|at| is_sn65 && ![0x2c, 0x2d].contains(at))
        {
            let remedy = Remedy::advise(
                &bridge.path(),
                "reg",
                "write 0x2c if its ADDR pin is low, and else 0x2d",
            );
            self.dark(
                Topic::Probe,
                &format!("is at {address:#x}, where that chip never answers"),
                remedy,
            );
        }
        if socket.family() == Some(Family::Tc358775) && !bridge.has("reset-gpio") {
            self.require(bridge, "reset-gpios", None);
        }
        let is_older_toshiba = socket.family() == Some(Family::Tc358775)
            && Quirk::OlderTc358775.is_in(self.circuit.linux);
        if is_older_toshiba && !bridge.has("stby-gpio") {
            self.require(bridge, "stby-gpios", None);
        }
        let Some(dsi) = socket.dsi(self.circuit.linux) else { return };
        if dsi.is_samsung() {
            let (name, hz) = ESCAPE_CLOCK;
            self.require(dsi.host_node(), name, Some(format!("<{hz}>")));
        }
        let Hop { near, far } = dsi.hop;
        let (listing, other) = if is_older_toshiba { (far, near) } else { (near, far) };
        let Some(lanes) = dsi.lanes else {
            let listed: Vec<_> = other.cells("data-lanes").iter().map(u32::to_string).collect();
            let value = (1..=4).contains(&listed.len()).then(|| format!("<{}>", listed.join(" ")));
            let advice = "list the lanes that are wired, as in <1 2 3 4>";
            let what = "has no `data-lanes` of 1 to 4, so the bridge's driver fails";
            let remedy = Remedy::set_or(listing, "data-lanes", value, advice);
            return self.dark(Topic::Probe, what, remedy).concerning([bridge]);
        };
        if let Some(host) = dsi.host.filter(|host| lanes > host.lanes) {
            let path = dsi.host_node().path();
            let what = format!("has {lanes} DSI lanes, and {path} refuses over {}", host.lanes);
            let remedy =
                Remedy::advise(&near.path(), "data-lanes", "list only those that are wired");
            self.dark(Topic::Probe, &what, remedy).concerning([bridge, dsi.host_node()]);
        }
    }

    pub(super) fn dsi_clock(&mut self, socket: Socket<'a>, mode: &Mode) {
        let Some(dsi) = socket.dsi(self.circuit.linux) else { return };
        let Some((lanes, needed)) = dsi.lanes.zip(dsi.needed(mode)) else { return };
        let (bridge, fastest) = (socket.transmitter.node, dsi.fastest());
        let more_lanes = |advice| Remedy::advise(&dsi.hop.near.path(), "data-lanes", advice);
        if needed > fastest {
            let what = format!(
                "has {lanes} DSI lanes, which would need a clock of {needed} for {} of pixels, and \
                 the limit is {fastest}",
                mode.clock()
            );
            let remedy = more_lanes("use more lanes if they are wired, or else a slower mode");
            return self.dark(Topic::Clock, &what, remedy).concerning([bridge]);
        }
        if dsi.input.lvds_clock == LvdsClock::DividedForFourLanes && lanes != 4 {
            let what = format!(
                "has {lanes} DSI lanes, and the bridge's driver divides their clock as for four, so \
                 the LVDS clock is {} times the mode's",
                trimmed(4.0 / f64::from(lanes), 2)
            );
            let remedy = more_lanes("use four lanes");
            return self.find(Gravity::Limit, Topic::Clock, &what, remedy).concerning([bridge]);
        }
        match (dsi.host, dsi.sent(mode), dsi.pixel_clock(mode)) {
            (Some(host), Some(sent), Some(pixels)) => {
                self.hosts_clock(dsi, host.rate, mode, [sent, pixels]);
            }
            _ if dsi.input.lvds_clock == LvdsClock::Recovered => {}
            _ => {
                let what = format!(
                    "is a DSI host whose driver we do not know, and the LVDS clock is right only if \
                     its own is {needed}"
                );
                self.unknown(dsi.host_node(), &what);
            }
        }
    }

    fn hosts_clock(
        &mut self,
        dsi: Dsi<'a>,
        rate: LaneRate,
        mode: &Mode,
        [sent, pixels]: [Frequency; 2],
    ) {
        let (host, fastest) = (dsi.host_node(), dsi.input.fastest);
        let remedy = self.hosts_remedy(dsi, rate);
        let carried = dsi.carries(sent).map_or(0.0, Frequency::hz);
        if let LaneRate::DivisionOf(pll) = rate {
            if (pixels.hz() / mode.clock().hz() - 1.0).abs() >= 0.005 {
                let what = format!(
                    "rounds its clock up to a division of a PLL that firmware usually sets to {}, \
                     which makes the panel's clock {pixels} and not {}",
                    Frequency::from_hz(pll),
                    mode.clock()
                );
                self.find(Gravity::Caution, Topic::Clock, &what, remedy);
            }
        } else if carried < mode.line_rate().hz() * f64::from(mode.hdisplay) {
            let what = format!("has a DSI clock of {sent}, too slow for the pixels of a line");
            self.dark(Topic::Pll, &what, remedy);
        } else if sent > fastest {
            let what = format!("has a DSI clock of {sent}, and the bridge takes {fastest}");
            self.find(Gravity::Limit, Topic::Pll, &what, remedy)
                .concerning([dsi.hop.near.device()]);
        } else {
            // A line lasts as long as the controller makes it.
            let links = f64::from(self.circuit.links());
            let htotal = (pixels.hz() / mode.line_rate().hz() / links).round() * links;
            let clock_khz = (pixels.hz() / 1e3).round() as u32;
            let real = Mode { clock_khz, htotal: htotal as u16, ..*mode };
            self.other_mode(mode, &real, remedy).concerning([host, dsi.hop.near.device()]);
        }
    }

    fn hosts_remedy(&self, dsi: Dsi<'a>, rate: LaneRate) -> Remedy {
        let advice = match rate {
            LaneRate::Fixed(_) => {
                let mut remedy = Remedy::set(dsi.host_node(), BURST_CLOCK, "<0>");
                remedy.advice += ", with which it follows the mode";
                return remedy;
            }
            LaneRate::Times(factor) => format!(
                "it adds {} % to the DSI clock, so lower the mode's clock and totals to suit; in a \
                 board file that is `transmitter.pixel_clock.max`",
                trimmed((factor - 1.0) * 100.0, 0)
            ),
            LaneRate::DivisionOf(pll) => format!(
                "choose such a clock; in a board file that is `transmitter.pll: {{ kind: divider, \
                 inputs: [{}], step: {} }}`",
                Frequency::from_hz(pll),
                24 / dsi.lanes.unwrap_or(4)
            ),
        };
        Remedy::advise(&dsi.host_node().path(), "clock-frequency", advice)
    }
}
