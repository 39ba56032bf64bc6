//! Which of a tree's LVDS outputs the board file is for.

use paneld_model::profile::undriven;

use crate::circuit::{Circuit, Socket, is_transmitter};
use crate::devicetree::{TransmitterNode, Tree};
use crate::kernel::Linux;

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
    #[error("{0}")]
    Undriven(String),
    #[error("`{name}` is none of its LVDS outputs, which are {}", known.join(", "))]
    NotAnOutput { name: String, known: Vec<String> },
}

/// The panel that `board` describes where no output is named, and so the one that `import` takes.
pub fn usual_circuit(tree: &Tree, linux: Linux) -> Option<Circuit<'_>> {
    Circuit::all(tree, linux).into_iter().find_map(|meant| Circuit::on(meant.socket?, linux))
}

/// The one that `name` leads to; or else the first that has a panel, or that is enabled, or
/// that is the SoC's own.
pub fn choose<'a>(
    tree: &'a Tree,
    sockets: &[Socket<'a>],
    name: Option<&str>,
    linux: Linux,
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
    let usual = usual_circuit(tree, linux).and_then(|circuit| circuit.socket);
    let rank = |socket: &&Socket| {
        let TransmitterNode { node, described } = socket.transmitter;
        let is_bridge_chip = described.label.is_none();
        let is_usual = usual.is_some_and(|usual| usual.name() == socket.name());
        let has_panel = Circuit::on(**socket, linux).is_some();
        (!is_usual, !has_panel, !socket.output.in_use(), !node.enabled(), is_bridge_chip)
    };
    match (sockets.iter().filter(is_named).min_by_key(rank), name) {
        (Some(socket), _) => Ok(*socket),
        (None, Some(name)) if !sockets.is_empty() => Err(NoOutput::NotAnOutput {
            name: name.to_owned(),
            known: sockets.iter().map(Socket::name).collect(),
        }),
        _ => {
            let known = tree.nodes().find(|&node| is_transmitter(node));
            Err(match known.and_then(|node| node.string("compatible")) {
                Some(compatible) => NoOutput::Undriven(undriven(compatible, linux)),
                None => NoOutput::Unknown(display_nodes(tree)),
            })
        }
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
