//! What Rockchip's own `rockchip-lvds` and `simple-panel` demand.
//!
//! The driver makes one DRM card of every enabled transmitter, so a fault in the other one leaves
//! ours dark too. With two links the second transmitter has no connector and only follows the first.

use paneld_model::mode::Mode;
use paneld_model::units::Frequency;

use super::{Gravity, Judge, Topic};
use crate::circuit::{EVEN, Family, ODD, Socket, dual_flag, sockets};
use crate::devicetree::Node;
use crate::kernel::Version;
use crate::stock::Remedy;

const DISABLED: &str = "\"disabled\"";

impl<'a> Judge<'_, 'a> {
    pub(super) fn rockchips_own(&mut self, socket: Socket<'a>) {
        let node = socket.transmitter.node;
        for transmitter in [node].into_iter().chain(self.circuit.companion()) {
            if !self.is_sketch {
                self.named(transmitter, "phy", "phy");
            }
        }
        self.enabled_input(socket);
        self.other_transmitter(socket);
        if self.circuit.links() == 2 {
            self.second_link(socket);
        }
        self.shared_phys(socket);
        if let Some(route) = socket.logo_route() {
            self.logo(route);
        }
    }

    /// A DSI host has the same PHY, under mainline's driver too.
    pub(super) fn shared_phys(&mut self, socket: Socket<'a>) {
        for output in socket.transmitter.outputs().into_iter().take(self.circuit.links().into()) {
            let node = output.holder;
            for other in output.phy_sharers() {
                let what = format!("has the PHY of {} too, which serves one of them", node.path());
                let remedy = Remedy::advise(&other.path(), "status", "disable it");
                self.dark(Topic::Output, &what, remedy).concerning([node]);
            }
        }
    }

    /// Unlike mainline's, this driver takes no CRTC from a disabled endpoint.
    fn enabled_input(&mut self, socket: Socket<'a>) {
        if let Some((near, _)) = socket.transmitter.best_input(socket.output)
            && near.is_off()
        {
            let what = "is disabled, as every input of the transmitter is, so no CRTC feeds it";
            self.dark(Topic::Graph, what, Remedy::set(near, "status", "\"okay\""))
                .concerning([socket.transmitter.node]);
        }
    }

    fn other_transmitter(&mut self, socket: Socket<'a>) {
        let (ours, linux) = (socket.transmitter.node, self.circuit.linux);
        let mut others = sockets(ours.tree(), linux);
        others.retain(|other| {
            let node = other.transmitter.node;
            let is_apart = node != ours && Some(node) != self.circuit.companion();
            other.family() == Some(Family::RockchipVendor) && is_apart && node.enabled()
        });
        for other in others {
            let node = other.transmitter.node;
            let leads_ours = other.transmitter.outputs().iter().any(|it| it.holder == ours);
            if let Some(flag) = dual_flag(node, linux).filter(|_| leads_ours) {
                let what = format!("has `{flag}`, so {} gets no connector", ours.path());
                self.dark(Topic::Output, &what, Remedy::remove(node, flag)).concerning([ours]);
            } else if other.output.sink().is_none() {
                let what = "is enabled and has no panel, so there is no DRM card";
                self.dark(Topic::Probe, what, Remedy::set(node, "status", DISABLED));
            }
        }
    }

    fn second_link(&mut self, socket: Socket<'a>) {
        let node = socket.transmitter.node;
        if socket.transmitter.described.both_links_on_first {
            if node.has("rockchip,data-swap") {
                let what = "has `rockchip,data-swap`, so its first link has the even pixels";
                let advice = "check that the cable crosses the links";
                let remedy = Remedy::advise(&node.path(), "rockchip,data-swap", advice);
                self.find(Gravity::Caution, Topic::Links, what, remedy);
            }
            return;
        }
        let is_numbered = |second: &Node| self.is_sketch || second.alias("lvds") == Some(1);
        if self.circuit.companion().filter(is_numbered).is_none() {
            let flag = dual_flag(node, self.circuit.linux).unwrap_or_default();
            let what = format!("has `{flag}`, and waits for ever for a second transmitter");
            let advice = "two links need `lvds0` to have it, and the alias `lvds1` for the other";
            self.dark(Topic::Links, &what, Remedy::advise(&node.path(), flag, advice));
            return;
        }
        let marked = |marks: [&str; 2]| {
            let ports = self.circuit.paired_ports();
            ports.is_some_and(|[a, b]| {
                a.has(marks[0]) && b.has(marks[1]) || a.has(marks[1]) && b.has(marks[0])
            })
        };
        let panel = self.circuit.panel;
        if marked(["dual-lvds-left-pixels", "dual-lvds-right-pixels"]) {
            self.unknown(panel, "gets half of each line on each link, as two panels would");
        } else if !marked([ODD, EVEN]) {
            let what = "has no ports marked odd and even, so the first link gets the even pixels";
            let advice = format!("join two ports, and mark one `{ODD}` and the other `{EVEN}`");
            let remedy = Remedy::advise(&panel.path(), ODD, advice);
            self.find(Gravity::Limit, Topic::Links, what, remedy);
        }
    }

    /// A fixed regulator takes its line low as it probes, unless it is marked as on.
    fn logo(&mut self, route: Node<'a>) {
        for supply in self.circuit.supply.iter().filter(|it| it.fixed && it.is_switched()) {
            if !supply.boot_on {
                let what = format!(
                    "goes off at its probe, while the logo of {} is still being sent",
                    route.path()
                );
                let remedy = Remedy::set(supply.node, "regulator-boot-on", "");
                self.find(Gravity::Caution, Topic::Light, &what, remedy).concerning([route]);
            }
        }
    }

    /// The driver retunes no PLL that the whole SoC runs from, and divides it to the clock below.
    pub(super) fn video_port_clocks(&mut self, socket: Socket<'a>, mode: &Mode) {
        for port in socket.video_ports() {
            let Some(source) = port.fixed_source() else { continue };
            let sent = source.hz() / (source.hz() / mode.clock().hz()).ceil();
            let advice = format!(
                "give video port {} the VPLL, or state a whole division of {source}",
                port.number
            );
            let remedy = Remedy::advise(&port.controller.path(), "assigned-clock-parents", advice);
            self.other_clock(mode, Frequency::from_hz(sent), remedy);
        }
    }

    pub(super) fn simple_panel(&mut self) {
        let node = self.circuit.panel;
        let reads_both = self.circuit.linux.version >= Version(5, 10);
        match self.circuit.timing_node().filter(|it| reads_both || it.parent() != Some(node)) {
            Some(timing) => self.timing(timing),
            None if node.lineage().any(Node::is_external) => {}
            None => self.no_timing(node, "display-timings/timing0"),
        }
        if node.has("power-invert") {
            self.unknown(node, "has `power-invert`, whose supply is on while the panel is off");
        }
    }
}
