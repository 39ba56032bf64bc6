//! What Rockchip's own display driver reads besides the graph: the link count, the video port that
//! feeds an output, and the route by which it takes over the bootloader's logo.

use paneld_model::units::Frequency;

use super::{Family, Socket};
use crate::devicetree::{Node, Specifier};
use crate::kernel::{Linux, Vendor, Version};

/// CPLL and GPLL in the RK356x's clock binding. The driver retunes the other two for each mode.
const SHARED_PLLS: [u32; 2] = [3, 4];

/// One of the CRTCs of the RK356x's display controller.
#[derive(Clone, Copy, Debug)]
pub struct VideoPort<'a> {
    pub controller: Node<'a>,
    pub number: u32,
}

/// The property that asks this transmitter for two links, if it has one that `linux` reads.
pub fn dual_flag(transmitter: Node, linux: Linux) -> Option<&'static str> {
    let newer = (linux.version >= Version(6, 1)).then_some("rockchip,dual-channel");
    ["dual-channel"].into_iter().chain(newer).find(|flag| transmitter.has(flag))
}

/// The pin state in which a PWM's driver has its pad. Rockchip's own fails without this one.
pub fn pwm_pin_state(linux: Linux) -> &'static str {
    if linux.vendor == Vendor::Rockchip { "active" } else { "default" }
}

impl<'a> Socket<'a> {
    /// The enabled route to this output. Through it the kernel keeps the bootloader's picture.
    pub fn logo_route(&self) -> Option<Node<'a>> {
        let transmitter = self.transmitter.node;
        let leads_here = |route: &Node| {
            let end = route.follow("connect").and_then(|end| end.follow("remote-endpoint"));
            end.is_some_and(|end| end.device() == transmitter)
        };
        let is_route = |node: &Node| node.parent().is_some_and(|list| list.name() == "route");
        let mut routes = transmitter.tree().nodes().filter(is_route).filter(leads_here);
        routes.find(|it| it.enabled() && self.family() == Some(Family::RockchipVendor))
    }

    /// Those that the driver may choose from, or else the one that our overlay would enable.
    pub fn video_ports(&self) -> Vec<VideoPort<'a>> {
        let mut inputs = self.transmitter.inputs(self.output);
        inputs.retain(|(near, _)| !near.is_off());
        if inputs.is_empty() {
            inputs.extend(self.transmitter.best_input(self.output));
        }
        let port = |(_, far): (Node, Node<'a>)| {
            Some(VideoPort { controller: far.device(), number: far.parent()?.cell("reg")? })
        };
        let ports = inputs.into_iter().filter_map(port);
        ports.filter(|port| port.controller.is_compatible("rockchip,rk3568-vop")).collect()
    }
}

impl VideoPort<'_> {
    /// In debugfs.
    pub fn clock_name(self) -> String {
        format!("dclk_vop{}", self.number)
    }

    /// The rate that its clock is divided from, where the tree gives it a PLL of the whole SoC's.
    pub fn fixed_source(self) -> Option<Frequency> {
        let clocks = |node, property| Specifier::with_gaps(node, property, "#clock-cells");
        let name = format!("dclk_vp{}", self.number);
        let place = self.controller.strings("clock-names").position(|own| own == name)?;
        let clock = clocks(self.controller, "clocks").into_iter().nth(place)??;
        let assigned = |node, clock: &Specifier| {
            clocks(node, "assigned-clocks").iter().position(|it| it.as_ref() == Some(clock))
        };
        let parents = clocks(self.controller, "assigned-clock-parents");
        let pll = parents.into_iter().nth(assigned(self.controller, &clock)?)??;
        if pll.controller != clock.controller || !SHARED_PLLS.contains(pll.cells.first()?) {
            return None;
        }
        let rates = pll.controller.cells("assigned-clock-rates");
        let hz = rates.get(assigned(pll.controller, &pll)?).filter(|&&hz| hz > 0)?;
        Some(Frequency::from_hz((*hz).into()))
    }
}
