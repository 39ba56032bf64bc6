//! The LVDS outputs of a tree, among the transmitters that we know.

use crate::devicetree::{Node, OutputNode, PanelNode, TransmitterNode, Tree};
use paneld_model::profile::{Transmitter, known_transmitters, transmitter_for};

#[derive(Clone, Debug, thiserror::Error)]
pub enum NoOutput {
    #[error("it is an overlay; give the board's .dtb")]
    IsOverlay,
    #[error(
        "it has no LVDS transmitter that paneld knows. {} A bridge chip that the tree lacks needs \
         its node first; docs/transmitters.md has the known transmitters, and how to add one",
        if .0.is_empty() { "Nothing in it looks like a display.".to_owned() }
        else { format!("Its display nodes are: {}.", .0.join(", ")) }
    )]
    Unknown(Vec<String>),
    #[error("`{name}` is none of its LVDS outputs, which are {}", known.join(", "))]
    NotAnOutput { name: String, known: Vec<String> },
}

#[derive(Clone, Copy)]
pub struct Socket<'a> {
    pub facts: &'a Transmitter,
    pub transmitter: TransmitterNode<'a>,
    pub output: OutputNode<'a>,
    /// Which of the transmitter's outputs it is.
    pub channel: usize,
}

/// Each known transmitter's node, with its description.
pub fn transmitters(tree: &Tree) -> Vec<(Node<'_>, Transmitter)> {
    let known = known_transmitters();
    let described = |node: Node| {
        let mut names = node.strings("compatible");
        transmitter_for(names.find(|name| known.iter().any(|known| known == name))?)
    };
    tree.nodes().filter_map(|node| Some((node, described(node)?))).collect()
}

pub fn sockets<'a>(transmitters: &'a [(Node<'a>, Transmitter)]) -> Vec<Socket<'a>> {
    let mut found = Vec::new();
    for (node, facts) in transmitters {
        let Some(described) = &facts.tree else { continue };
        let transmitter = TransmitterNode { node: *node, described };
        // A companion is a transmitter in its own right too, and is listed as that.
        let own = transmitter.outputs().into_iter().filter(|output| output.holder == *node);
        found.extend(own.enumerate().map(|(channel, output)| Socket {
            facts,
            transmitter,
            output,
            channel,
        }));
    }
    found
}

/// The one that `name` leads to; or else the first that has a panel, or that is enabled, or
/// that is the SoC's own.
pub fn choose<'a>(
    tree: &'a Tree,
    sockets: &[Socket<'a>],
    name: Option<&str>,
) -> Result<Socket<'a>, NoOutput> {
    if tree.is_overlay() {
        return Err(NoOutput::IsOverlay);
    }
    let is_named = |socket: &&Socket| {
        let Some(name) = name else { return true };
        let place = socket.output.endpoint.or(socket.output.port).or(socket.output.channel);
        let mut nodes =
            place.unwrap_or(socket.transmitter.node).lineage().chain(socket.output.sink());
        socket.name() == name
            || nodes.any(|node| node.parent().is_some() && tree.named(name) == Some(node))
    };
    let rank = |socket: &&Socket| {
        let TransmitterNode { node, described } = socket.transmitter;
        let is_bridge_chip = described.label.is_none();
        (socket.panel().is_none(), !socket.output.in_use(), !node.enabled(), is_bridge_chip)
    };
    match (sockets.iter().filter(is_named).min_by_key(rank), name) {
        (Some(socket), _) => Ok(*socket),
        (None, Some(name)) if !sockets.is_empty() => Err(NoOutput::NotAnOutput {
            name: name.to_owned(),
            known: sockets.iter().map(Socket::name).collect(),
        }),
        _ => Err(NoOutput::Unknown(display_nodes(tree))),
    }
}

impl<'a> Socket<'a> {
    /// What `--output` takes for it.
    pub fn name(&self) -> String {
        let OutputNode { channel, port, endpoint, .. } = self.output;
        let several = self.transmitter.described.outputs.iter().filter(|o| o.companion.is_none());
        let labelled = endpoint.filter(|endpoint| endpoint.label().is_some());
        let own = channel.or(labelled).or(port).filter(|_| several.count() > 1);
        own.unwrap_or(self.transmitter.node).short_name()
    }

    /// The LVDS panel on it.
    pub fn panel(&self) -> Option<PanelNode<'a>> {
        let parallel_too = self.transmitter.described.parallel_too;
        self.output.panel().filter(|panel| !parallel_too || panel.node.is_compatible("panel-lvds"))
    }

    /// Whether the driver keeps LVDS inside the time that the kernel has the panel's supply on.
    pub fn keeps_order(&self) -> bool {
        let switch = self.transmitter.described.in_order_with.as_ref();
        !(self.facts.stops_late || self.facts.starts_early)
            || switch.is_some_and(|property| self.transmitter.node.has(property))
    }
}

fn display_nodes(tree: &Tree) -> Vec<String> {
    const WORDS: [&str; 11] =
        ["lvds", "ldb", "dsi", "hdmi", "dpi", "edp", "lcd", "panel", "display", "vop", "tcon"];
    let described = tree.nodes().filter_map(|node| {
        let compatible = node.string("compatible")?;
        let mut parts = compatible.split([',', '-']).chain(node.name().split('-'));
        let is_display = parts.any(|part| WORDS.iter().any(|word| part.starts_with(word)));
        let is_part =
            node.has("#phy-cells") || node.has("regulator-name") || node.has("#iommu-cells");
        let state = if node.enabled() { "" } else { ", disabled" };
        (is_display && !is_part).then(|| format!("{} ({compatible}{state})", node.short_name()))
    });
    described.collect()
}
