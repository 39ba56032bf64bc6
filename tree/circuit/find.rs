//! Which of a tree's nodes are LVDS panels, and which one is meant.

use super::socket::{Family, Socket, sockets};
use super::{Circuit, Driver, graph};
use crate::devicetree::{Node, PanelNode, Tree};
use crate::kernel::Linux;

#[derive(Debug, thiserror::Error)]
pub enum NoPanel {
    #[error("it has no panel. {}", next_step(.outputs))]
    AtAll { outputs: Vec<String> },
    #[error(
        "it has no enabled LVDS panel; `--node` takes one of its others: {}. {}",
        .others.join(", "),
        next_step(.outputs)
    )]
    OnlyOthers { others: Vec<String>, outputs: Vec<String> },
    #[error("it has no panel at {wanted}; its panels are {}", .known.join(", "))]
    NoSuchNode { wanted: String, known: Vec<String> },
}

fn next_step(outputs: &[String]) -> String {
    if outputs.is_empty() {
        return "It has no LVDS transmitter that paneld knows: if an overlay adds one, audit that \
                overlay with this tree as `--base`, or audit /sys/firmware/fdt on the board"
            .to_owned();
    }
    format!(
        "Its LVDS outputs are {}: `panelctl board` and then `panelctl overlay --base` put a panel \
         on one. If an overlay has the panel, audit that with this tree as `--base`",
        outputs.join(", ")
    )
}

impl<'a> Circuit<'a> {
    /// Every LVDS panel that the tree means to light, those with the least switched off first.
    pub fn all(tree: &'a Tree, linux: Linux) -> Vec<Self> {
        let mut all = Self::candidates(tree, linux);
        all.retain(Self::is_meant);
        all
    }

    /// The panel at `node`, which is a path or a label. Else the best of `all` that is `width`
    /// pixels wide, or failing that of any width, and with it the paths of the others.
    pub fn find(
        tree: &'a Tree,
        linux: Linux,
        node: Option<&str>,
        width: Option<u16>,
    ) -> Result<(Self, Vec<String>), NoPanel> {
        let mut all = Self::candidates(tree, linux);
        let paths = |all: &[Self]| all.iter().map(|circuit| circuit.panel.path()).collect();
        let outputs = || sockets(tree, linux).iter().map(Socket::name).collect();
        if all.is_empty() {
            return Err(NoPanel::AtAll { outputs: outputs() });
        }
        let known: Vec<String> = paths(&all);
        if let Some(wanted) = node {
            let node = tree.named(wanted.trim_start_matches('&'));
            let is_named = |it: &Self| Some(it.panel) == node || it.panel.path() == wanted;
            let found = all.into_iter().find(is_named).map(|circuit| (circuit, Vec::new()));
            return found.ok_or(NoPanel::NoSuchNode { wanted: wanted.to_owned(), known });
        }
        all.retain(Self::is_meant);
        if all.is_empty() {
            return Err(NoPanel::OnlyOthers { others: known, outputs: outputs() });
        }
        let fits = |it: &Self| width.is_some() && it.mode().map(|mode| mode.hdisplay) == width;
        let chosen = all.remove(all.iter().position(fits).unwrap_or(0));
        Ok((chosen, paths(&all)))
    }

    /// The enabled LVDS panel on this output, or the timing in its channel.
    pub fn on(socket: Socket<'a>, linux: Linux) -> Option<Self> {
        let enabled = graph::downstream(&socket).filter(|(_, panel)| panel.enabled());
        let panel = enabled.map(|(_, panel)| panel).or_else(|| channel_with_mode(&socket))?;
        let circuit = Self::new(panel, Some(socket), linux);
        (circuit.is_lvds() && circuit.bridges.is_empty()).then_some(circuit)
    }

    /// With `node` taken as the panel. A channel that leads on to an enabled panel gives that one.
    pub fn of(node: Node<'a>, linux: Linux) -> Self {
        let sockets = sockets(node.tree(), linux);
        let channel = sockets.iter().find(|socket| socket.output.channel == Some(node));
        let beyond = channel.and_then(graph::downstream).map(|(_, panel)| panel);
        let panel = beyond.filter(|panel| panel.enabled()).unwrap_or(node);
        Self::new(panel, graph::socket_of(panel, &sockets), linux)
    }

    /// Panels of any interface, enabled or not.
    fn candidates(tree: &'a Tree, linux: Linux) -> Vec<Self> {
        let sockets = sockets(tree, linux);
        let ends = sockets.iter().filter_map(graph::downstream).map(|(_, panel)| panel);
        let shaped = tree.nodes().filter(|&node| graph::looks_like_panel(node));
        let mut panels: Vec<Node> = Vec::new();
        for node in ends.chain(sockets.iter().filter_map(channel_with_mode)).chain(shaped) {
            if !panels.contains(&node) {
                panels.push(node);
            }
        }
        let circuit = |panel| Self::new(panel, graph::socket_of(panel, &sockets), linux);
        let mut all: Vec<Self> = panels.into_iter().map(circuit).collect();
        all.sort_by_key(|it| {
            let runs = it.sender.is_some_and(Node::enabled)
                && it.socket.is_none_or(|socket| socket.device().enabled());
            (!it.panel.enabled(), !runs, it.sender.is_none(), !it.bridges.is_empty())
        });
        all
    }

    /// Somebody has enabled one end of it. A tree may describe many panels that are not fitted.
    fn is_meant(&self) -> bool {
        let output_waits = self.socket.is_some_and(|socket| {
            let leads_here = graph::downstream(&socket).is_some_and(|(_, end)| end == self.panel);
            leads_here && socket.device().enabled() && channel_with_mode(&socket).is_none()
        });
        let half_enabled = self.driver == Driver::Channel
            && (!self.panel.is_off() || self.sender.is_some_and(Node::enabled));
        self.is_lvds() && (self.panel.enabled() || output_waits || half_enabled)
    }

    /// Its own node says so, or its transmitter does.
    pub fn is_lvds(&self) -> bool {
        let says_so =
            self.entry.is_some() || self.driver == Driver::Lvds || self.panel.has("data-mapping");
        match self.socket {
            Some(socket) if socket.transmitter.described.parallel_too => says_so,
            Some(_) => true,
            None => says_so || PanelNode { node: self.panel }.is_lvds(),
        }
    }
}

/// An i.MX LDB's channel that has no enabled device behind it, and a mode of its own.
fn channel_with_mode<'a>(socket: &Socket<'a>) -> Option<Node<'a>> {
    let channel = socket.output.channel.filter(|_| socket.family() == Some(Family::ImxLdb))?;
    let timed = ["display-timings", "panel-timing"].iter().any(|it| channel.child(it).is_some());
    let has_mode = timed || channel.has("edid") || channel.has("ddc-i2c-bus");
    (has_mode && socket.output.sink().is_none()).then_some(channel)
}
