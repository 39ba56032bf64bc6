//! Both ends of each link, from the controller to the panel.
//!
//! Drivers follow a link towards the panel, by each port's `reg`. A few also follow the one that
//! feeds them backwards.

use super::{Fault, Gravity, Judge, Topic};
use crate::circuit::{Driver, Family, Hop, Socket, sockets};
use crate::devicetree::{Node, OutputNode};
use crate::stock::Remedy;

/// The makers of the SoCs whose own DSI hosts and mixers need no more than their status and links.
const SOCS: [&str; 9] = [
    "fsl,",
    "allwinner,",
    "rockchip,",
    "renesas,",
    "st,stm32",
    "brcm,",
    "samsung,",
    "nvidia,",
    "ti,am",
];

fn link(from: Node, to: Node) -> Remedy {
    Remedy::set(from, "remote-endpoint", to.specifier(&[]))
}

fn endpoints(device: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    device.ports().flat_map(Node::children)
}

/// The number in a name such as `ports/port@1`.
fn unit(name: &str) -> Option<u32> {
    name.rsplit_once('@')?.1.parse().ok()
}

impl<'a> Judge<'_, 'a> {
    pub(super) fn graph(&mut self) {
        let circuit = self.circuit;
        for &bridge in &circuit.bridges {
            self.unknown(
                bridge,
                "is a bridge between the transmitter and the panel, whose driver we do not know",
            );
        }
        let Some(socket) = circuit.socket else { return self.no_socket() };
        self.feed(socket);
        self.other_inputs(socket);
        if circuit.driver != Driver::Channel && circuit.bridges.is_empty() {
            self.outputs(socket);
        }
    }

    fn no_socket(&mut self) {
        let (panel, tree) = (self.circuit.panel, self.circuit.panel.tree());
        let is_overlay = tree.nodes().any(Node::is_external);
        // Older bindings name the panel in a property, or put it inside the transmitter.
        let names_panel = |node: &Node| {
            node.properties()
                .any(|(name, _)| name.ends_with("panel") && node.follow(name) == Some(panel))
        };
        let holder = panel.parent().filter(|parent| parent.has("reg") && !parent.has("ranges"));
        let pointing = tree.nodes().find(|end| endpoints(panel).any(|own| end.points_at(own)));
        let sender = self.circuit.sender.or(pointing.map(Node::device));
        match sender.or_else(|| tree.nodes().find(names_panel)).or(holder) {
            _ if is_overlay => {
                self.unknown(
                    panel,
                    "has its transmitter outside this overlay; give the tree with `--base`",
                );
            }
            Some(sender) => {
                let name = sender.lineage().find_map(|node| node.string("compatible"));
                let what = format!(
                    "({}) is a transmitter whose driver we do not know in Linux {}",
                    name.unwrap_or("?"),
                    self.circuit.linux
                );
                self.unknown(sender, &what);
                for end in endpoints(panel) {
                    let far = end.follow("remote-endpoint");
                    far.into_iter().for_each(|far| self.pair(far, end));
                }
            }
            None => self.unjoined(),
        }
    }

    fn unjoined(&mut self) {
        let panel = self.circuit.panel;
        let waits = |socket: &Socket| socket.device().enabled() && socket.output.sink().is_none();
        let free: Vec<Socket> =
            sockets(panel.tree(), self.circuit.linux).into_iter().filter(waits).collect();
        let advice = "join its `port` to the output that it is wired to, with `remote-endpoint` at both ends";
        let remedy = match (&free[..], &endpoints(panel).collect::<Vec<_>>()[..]) {
            ([only], &[end]) => join(only.output, only.device(), end),
            _ => Remedy::advise(&panel.path(), "remote-endpoint", advice),
        };
        let fault = Fault::new(
            Gravity::Dark,
            format!("{} is joined to no transmitter", panel.path()),
            Some(remedy),
        );
        self.add(Topic::Graph, fault).concerning(free.iter().map(Socket::device).chain([panel]));
    }

    /// `source` is the end that the drivers start from.
    fn pair(&mut self, source: Node<'a>, sink: Node<'a>) {
        let all = [source.device(), sink.device(), source, sink];
        if !source.points_at(sink) {
            let rival =
                source.follow("remote-endpoint").filter(|it| it.points_at(source) && it.enabled());
            let (what, remedy) = match rival {
                Some(rival) => (
                    format!(
                        "leads to {}, and not to {}",
                        rival.device().path(),
                        sink.device().path()
                    ),
                    Remedy::advise(
                        &source.path(),
                        "remote-endpoint",
                        "disable the one that is not fitted",
                    ),
                ),
                None => (format!("does not lead to {}", sink.device().path()), link(source, sink)),
            };
            self.dark(Topic::Graph, &what, remedy).concerning(all);
        } else if !sink.points_at(source) {
            let what = format!(
                "does not lead back to {}, which the binding demands, though these drivers do not look",
                source.device().path()
            );
            self.find(Gravity::Limit, Topic::Graph, &what, link(sink, source)).concerning(all);
        }
    }

    fn feed(&mut self, socket: Socket<'a>) {
        let feed = &self.circuit.feed;
        let looks_back =
            !matches!(socket.family(), Some(Family::FslLdb | Family::Rcar | Family::Codec));
        for (index, &Hop { near, far }) in feed.iter().enumerate() {
            if index == 0 && looks_back && far.points_at(near) && !near.points_at(far) {
                let what = format!(
                    "does not lead back to {}, where its driver looks",
                    far.device().path()
                );
                self.dark(Topic::Graph, &what, link(near, far))
                    .concerning([near.device(), far.device()]);
            } else {
                self.pair(far, near);
            }
            let device = far.device();
            let is_socs = device
                .strings("compatible")
                .any(|name| SOCS.iter().any(|soc| name.starts_with(soc)));
            let dsi = if index == 0 { socket.dsi(self.circuit.linux) } else { None };
            let is_known = is_socs || dsi.is_some_and(|dsi| dsi.host.is_some());
            if feed[index].input_beyond().is_some() && !is_known {
                self.unknown(
                    device,
                    "is a bridge before the transmitter, whose driver we do not know",
                );
            }
        }
        let starved = match feed.last() {
            None if socket.transmitter.described.makes_pixels => None,
            None => Some(socket.device()),
            Some(hop) => hop.input_beyond().map(Node::device),
        };
        if let Some(device) = starved.filter(|_| !self.is_sketch) {
            let advice = "join its input port to the display controller, with `remote-endpoint` at both ends";
            let remedy = Remedy::advise(&device.path(), "remote-endpoint", advice);
            self.dark(Topic::Graph, "gets its pixels from no display controller", remedy);
        }
    }

    /// `drm_of_find_possible_crtcs` finds no controller at all if any one input leads nowhere.
    fn other_inputs(&mut self, socket: Socket<'a>) {
        if !matches!(socket.family(), Some(Family::ImxLdb | Family::Rockchip)) {
            return;
        }
        let used = self.circuit.feed.first().map(|hop| hop.near);
        let ports = socket.transmitter.input_ports(socket.output);
        for near in ports.into_iter().flat_map(Node::children) {
            if Some(near) == used || near.has("remote-endpoint") {
                continue;
            }
            let Some(far) = near.tree().nodes().find(|far| far.points_at(near)) else { continue };
            let what = format!(
                "does not lead back to {}, so its driver finds no controller at all",
                far.device().path()
            );
            self.dark(Topic::Graph, &what, link(near, far))
                .concerning([near.device(), far.device()]);
        }
    }

    fn outputs(&mut self, socket: Socket<'a>) {
        let (panel, outputs) = (self.circuit.panel, socket.transmitter.outputs());
        let mut joined: Vec<Node> = Vec::new();
        for output in &outputs {
            let (Some(source), Some(port)) = (output.endpoint, output.port) else { continue };
            let named = source.follow("remote-endpoint").filter(|remote| remote.device() == panel);
            let is_end = |node: &Node| endpoints(panel).any(|end| end == *node);
            let naming =
                endpoints(panel).find(|end| end.points_at(source) && !joined.contains(end));
            // A link to the panel's node or its port, and not to the endpoint, leads Linux astray.
            let meant = named.and_then(|_| endpoints(panel).find(|end| !joined.contains(end)));
            let Some(sink) = named.filter(is_end).or(naming).or(meant) else {
                if named.is_some() {
                    let remedy = Remedy::advise(
                        &panel.path(),
                        "port",
                        "give it `port { endpoint { }; }`, and name that",
                    );
                    self.dark(Topic::Graph, "has no endpoint for the transmitter's link", remedy)
                        .concerning([source]);
                    return;
                }
                continue;
            };
            joined.push(sink);
            self.pair(source, sink);
            self.numbered(port, unit(&output.described.port));
        }
        for end in endpoints(panel).filter(|end| !joined.contains(end)) {
            let Some(source) = end.follow("remote-endpoint") else { continue };
            if !joined.is_empty() {
                continue;
            } else if source.parent() != socket.output.port {
                let wanted = socket.output.described.port.rsplit('/').next().unwrap_or_default();
                let sentence = format!(
                    "{} is joined to {}, and the driver looks on {wanted}",
                    panel.path(),
                    source.path()
                );
                let remedy = join(socket.output, socket.device(), end);
                self.add(Topic::Graph, Fault::new(Gravity::Dark, sentence, Some(remedy)))
                    .concerning(source.lineage().take(2).chain([socket.device(), panel]));
            } else if matches!(socket.family(), Some(Family::Rockchip | Family::RockchipVendor)) {
                self.pair(source, end);
            } else {
                self.numbered(source, Some(0));
            }
        }
        if joined.is_empty() && panel.remotes().next().is_none() {
            self.unjoined();
        }
    }

    pub(super) fn numbered(&mut self, node: Node<'a>, wanted: Option<u32>) {
        if let Some(wanted) = wanted.filter(|&wanted| node.cell("reg").unwrap_or(0) != wanted) {
            let what = format!("is not number {wanted}, where the driver looks");
            self.dark(Topic::Graph, &what, Remedy::set(node, "reg", format!("<{wanted}>")))
                .concerning([node.device()]);
        }
    }
}

/// Links a panel's endpoint to an output, whose port and endpoint are made if they are missing.
fn join(output: OutputNode, device: Node, end: Node) -> Remedy {
    if let Some(source) = output.endpoint {
        return link(source, end).and(link(end, source));
    }
    let port = output
        .port
        .map_or_else(|| format!("{}/{}", device.path(), output.described.port), Node::path);
    let (source, number) = (format!("{port}/endpoint"), unit(&output.described.port).unwrap_or(0));
    let advice =
        format!("give `{}` an endpoint, joined both ways to {}", output.described.port, end.path());
    Remedy::advise(&device.path(), "remote-endpoint", advice)
        .editing(&port, "reg", Some(format!("<{number}>")))
        .editing(&source, "remote-endpoint", Some(end.specifier(&[])))
        .editing(&end.path(), "remote-endpoint", Some(format!("<&{{{source}}}>")))
}
