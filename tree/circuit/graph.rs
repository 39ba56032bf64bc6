//! Follows the graph from a transmitter: on to the glass, and back to the display controller.
//!
//! A link counts here if either of its ends names the other, and whatever is disabled, so that
//! the judge can say what is wrong with it.

use super::socket::{Socket, is_transmitter};
use super::{Driver, catalogue_entry};
use crate::devicetree::{Node, PanelNode};
use crate::kernel::Linux;

/// Longer than any real chain of bridges, and an end to a graph that runs in a circle.
const LONGEST_PIPELINE: usize = 8;

/// One link on the way from the controller, by its two endpoints.
#[derive(Clone, Copy, Debug)]
pub struct Hop<'a> {
    /// The end that is nearer to the panel.
    pub near: Node<'a>,
    pub far: Node<'a>,
}

/// The bridges behind an output, and the panel in which they end.
pub fn downstream<'a>(socket: &Socket<'a>) -> Option<(Vec<Node<'a>>, Node<'a>)> {
    let (mut bridges, mut device) = (Vec::new(), socket.remote()?.device());
    while let Some(next) = onward(device).filter(|_| bridges.len() < LONGEST_PIPELINE) {
        bridges.push(std::mem::replace(&mut device, next));
    }
    // A panel's name need not say what it is, but it has no registers and passes nothing on.
    let is_joined = socket.remote()? != device;
    let plain = is_joined
        && !device.has("reg")
        && !device.has("clocks")
        && outlets(device).next().is_none();
    let is_jack = device.strings("compatible").any(|name| name.ends_with("-connector"));
    let is_panel = looks_like_panel(device) || plain && !is_jack && device.parent().is_some();
    (is_panel && !is_transmitter(device)).then_some((bridges, device))
}

/// By its `compatible` or its shape, without the graph's word.
pub fn looks_like_panel(node: Node) -> bool {
    let shaped = PanelNode::is_shaped(node) && !is_transmitter(node);
    shaped && onward(node).is_none() || catalogue_entry(node, Linux::default()).is_some()
}

/// The ports that may be outputs. A panel's second link is marked.
fn outlets(device: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let is_marked = |port: &Node| port.properties().any(|(name, _)| name.ends_with("-pixels"));
    device.ports().filter(move |port| port.cell("reg") > Some(0) && !is_marked(port))
}

/// The device to which a bridge passes its pixels.
fn onward(device: Node<'_>) -> Option<Node<'_>> {
    if Driver::of(device, Linux::default()) != Driver::Unknown {
        return None;
    }
    let source = device.remotes().next().map(Node::device);
    let ends = outlets(device).flat_map(Node::children);
    let mut next = ends.filter_map(|end| end.follow("remote-endpoint")).map(Node::device);
    next.find(|&next| Some(next) != source && next.lineage().all(|node| !is_transmitter(node)))
}

/// The output that is meant for `panel`: one that is joined to it both ways, if there is one.
pub fn socket_of<'a>(panel: Node<'a>, sockets: &[Socket<'a>]) -> Option<Socket<'a>> {
    let rank = |socket: &Socket<'a>| {
        let leads_here = downstream(socket).is_some_and(|(_, end)| end == panel);
        let named = panel.remotes().any(|end| Some(end) == socket.output.endpoint);
        let named_inside = |node: Node| {
            let mut places = panel.remotes().chain(panel.parent());
            places.any(|end| end.lineage().any(|above| above == node))
        };
        let ties = [
            panel == socket.device(),
            leads_here && named,
            leads_here && socket.device().enabled(),
            named,
            leads_here,
            named_inside(socket.device()),
            named_inside(socket.transmitter.node),
        ];
        ties.into_iter().position(|holds| holds)
    };
    let ranked = sockets.iter().filter_map(|socket| Some((rank(socket)?, *socket)));
    ranked.min_by_key(|(rank, _)| *rank).map(|(_, socket)| socket)
}

/// From the transmitter back to the controller, by the soundest link where there are several.
pub fn feed<'a>(socket: &Socket<'a>) -> Vec<Hop<'a>> {
    let mut ports = socket.transmitter.input_ports(socket.output);
    let mut hops: Vec<Hop> = Vec::new();
    while hops.len() < LONGEST_PIPELINE {
        let candidates = ports.iter().flat_map(|port| port.children()).filter_map(hop_from);
        let flaws = |hop: &Hop| (hop.near.is_off(), !hop.far.enabled(), !hop.is_mutual());
        let towards_panel = |hop: &Hop| looks_like_panel(hop.far.device());
        let Some(hop) = candidates.filter(|hop| !towards_panel(hop)).min_by_key(flaws) else {
            break;
        };
        hops.push(hop);
        ports = hop.input_beyond().into_iter().collect();
    }
    hops
}

fn hop_from(near: Node<'_>) -> Option<Hop<'_>> {
    let named = near.follow("remote-endpoint");
    if named.is_some_and(|far| far.points_at(near)) {
        return named.map(|far| Hop { near, far });
    }
    let naming = near.tree().nodes().find(|far| far.points_at(near));
    naming.or(named).map(|far| Hop { near, far })
}

impl<'a> Hop<'a> {
    pub fn is_mutual(self) -> bool {
        self.near.points_at(self.far) && self.far.points_at(self.near)
    }

    /// The input of the far device, where that is a bridge or a DSI host.
    pub fn input_beyond(self) -> Option<Node<'a>> {
        // These have several ports too, and make the pixels themselves.
        const CONTROLLERS: [&str; 7] =
            ["renesas,du-", "-ipu", "-backend", "-mixer", "-vop", "-ltdc", "lcdif"];
        let device = self.far.device();
        let mut names = device.strings("compatible");
        let makes_pixels = names.any(|name| CONTROLLERS.iter().any(|part| name.contains(part)));
        let is_input =
            |port: &Node| port.cell("reg") == Some(0) && Some(*port) != self.far.parent();
        device.ports().find(is_input).filter(|_| !makes_pixels && !device.has("iommus"))
    }
}
