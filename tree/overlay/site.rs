//! Where in a given tree the panel goes, and what must make way for it.

use super::binding::unserved;
use super::refusal::Refusal;
use crate::board::Hookup;
use crate::circuit::{Circuit, Socket, sockets};
use crate::devicetree::{
    Backlight, Claim, Node, OutputNode, Regulator, Resource, TransmitterNode, Tree, Use, matching,
};
use crate::kernel::{Kernel, Linux};
use paneld_model::profile::{Board, Line, Overlay, Setup, Wire};

pub struct Site<'a> {
    pub tree: &'a Tree,
    pub linux: Linux,
    pub board: &'a Board,
    pub claims: Vec<Claim<'a>>,
    /// `None` where the board file joins the panel by its own source, or the tree has no such node.
    pub transmitter: Option<TransmitterNode<'a>>,
    /// The transmitter's outputs that the panel takes.
    pub outputs: Vec<OutputNode<'a>>,
    /// Each line that the panel uses, by what it is for.
    pub lines: Vec<(String, Resource<'a>)>,
    pub pwm: Option<Resource<'a>>,
    /// The regulator that the board file names for VCC.
    pub vcc: Option<Node<'a>>,
    /// The panels on those outputs.
    pub old_panels: Vec<Node<'a>>,
    /// Those, and the backlights and regulators whose job the overlay or the daemon takes over.
    pub replaced: Vec<Node<'a>>,
    /// What the board file and the transmitter's description ask to have switched off.
    pub disabled: Vec<Node<'a>>,
    /// A backlight of the tree that stays in use.
    pub backlight: Option<Node<'a>>,
    /// The panel of an overlay of ours that the tree already has.
    pub own_panel: Option<Node<'a>>,
}

/// The indices of the transmitter's outputs that the panel takes. `usual` has their usual labels.
pub fn channels(setup: &Setup, board: &Overlay, usual: &[&str]) -> Result<Vec<usize>, Refusal> {
    let by_label = board.endpoints.first().and_then(|first| usual.iter().position(|l| l == first));
    let first = board.channel.map(usize::from).or(by_label).unwrap_or(0);
    let on_first = setup.board.transmitter.tree.as_ref().is_some_and(|t| t.both_links_on_first);
    let outputs = setup.board.transmitter.tree.as_ref().map_or(&[][..], |tree| &tree.outputs);
    let name = &setup.board.name;
    match (setup.panel.lvds.links, first) {
        (1, 1) if outputs.get(1).is_some_and(|second| second.second_link_only) => {
            Err(Refusal(format!(
                "the transmitter of the board {name} has its second output only for a second link; write \
             `overlay.channel: 0`"
            )))
        }
        (1, first) if first < usual.len() => Ok(vec![first]),
        (1, _) => {
            Err(Refusal(format!("the transmitter of the board {name} has no second channel")))
        }
        (_, 0) if on_first => Ok(vec![0]),
        (_, 0) if usual.len() == 2 => Ok(vec![0, 1]),
        (_, 0) => Err(Refusal(format!("the transmitter of the board {name} has one output only"))),
        _ => Err(Refusal(format!(
            "the {} needs both channels, and the board {name} names the second alone; write \
             `overlay.channel: 0` if both are wired",
            setup.panel.model
        ))),
    }
}

/// The controller and the offset of a line.
pub fn locate<'a>(tree: &'a Tree, board: &Overlay, wire: &Wire) -> Option<(Node<'a>, u32)> {
    let listed = board.locate(wire).and_then(|(gpio, at)| Some((tree.labelled(&gpio.label)?, at)));
    let chip = wire.chip.as_ref().map(|chip| tree.chip("gpio-controller", chip));
    listed.or_else(|| chip?.zip(wire.offset)).or_else(|| {
        let name = wire.name.as_deref()?;
        let mut controllers = tree.nodes().filter(|&node| chip.is_none_or(|c| c == Some(node)));
        controllers.find_map(|node| {
            Some((node, node.strings("gpio-line-names").position(|known| known == name)? as u32))
        })
    })
}

/// Each GPIO line in use, by what it is for.
pub fn wires(setup: &Setup) -> Vec<(String, Wire)> {
    let wires = setup.lines().filter_map(|line| Some((line.to_string(), setup.wire(line)?)));
    wires
        .chain(setup.enable_line().cloned().map(|wire| ("the enable line".to_owned(), wire)))
        .collect()
}

impl<'a> Site<'a> {
    pub fn new(setup: &'a Setup, board: &Overlay, tree: &'a Tree) -> Result<Self, Refusal> {
        let transmitter = find_transmitter(setup, board, tree)?;
        if let Some(why) = transmitter.and_then(unserved) {
            return Err(Refusal(why));
        }
        let outputs = transmitter.map(|found| taken_outputs(setup, board, found)).transpose()?;
        let line = |(purpose, wire)| {
            locate(tree, board, &wire).map(|(node, at)| (purpose, Resource::Line(node, at)))
        };
        let pwm = setup.dimmer().and_then(|(pwm, _)| {
            Some(Resource::Pwm(tree.chip("#pwm-cells", &pwm.chip)?, pwm.channel))
        });
        let vcc = setup.board.lines.get(Line::Vcc).and_then(|wire| wire.regulator.as_ref());
        let mut site = Self {
            tree,
            linux: Kernel::for_board(setup, Some(tree), None).linux,
            board: &setup.board,
            claims: tree.claims(),
            transmitter,
            outputs: outputs.unwrap_or_default(),
            lines: wires(setup).into_iter().filter_map(line).collect(),
            pwm,
            vcc: vcc.and_then(|name| tree.named(name)),
            old_panels: Vec::new(),
            replaced: Vec::new(),
            disabled: Vec::new(),
            backlight: None,
            own_panel: tree.enabled_nodes().find(|&node| is_from_our_overlay(node)),
        };
        if let Some(transmitter) = transmitter.filter(|_| site.own_panel.is_none()) {
            site.disabled = board.disable.iter().filter_map(|name| tree.named(name)).collect();
            site.disabled.extend(matching(tree, &transmitter.described.also_disable));
            site.disabled.extend(site.phy_sharers());
            site.make_way(setup, transmitter);
        }
        Ok(site)
    }

    /// The first output that the panel takes.
    pub fn socket(&self, setup: &'a Setup) -> Option<Socket<'a>> {
        let (transmitter, output) = (self.transmitter?, *self.outputs.first()?);
        let channel = transmitter.described.outputs.iter().position(|it| it == output.described)?;
        Some(Socket { facts: &setup.board.transmitter, transmitter, output, channel })
    }

    /// The other users of the PHYs that the panel takes.
    pub fn phy_sharers(&self) -> Vec<Node<'a>> {
        let mut all: Vec<_> = self.outputs.iter().flat_map(|it| it.phy_sharers()).collect();
        all.dedup();
        all
    }

    /// The route by which the kernel will take over the bootloader's logo on our output.
    pub fn logo_route(&self, setup: &'a Setup) -> Option<Node<'a>> {
        self.socket(setup)?.logo_route().filter(|&route| !self.goes(route))
    }

    fn make_way(&mut self, setup: &'a Setup, transmitter: TransmitterNode<'a>) {
        let old = self.old_circuits(setup, transmitter);
        self.old_panels = old.iter().map(|old| old.circuit.panel).collect();
        for panel in self.old_panels.clone() {
            // A timing in an LDB's channel has no node to switch off, and yields to any panel.
            if panel.parent() != Some(transmitter.node) || panel.has("compatible") {
                self.replace(panel);
            }
        }
        // A second transmitter would wait for ever for the old panel, and the whole card with it.
        // One that the first names as its companion has no such wait.
        let is_named =
            |it: &OutputNode| it.described.companion.iter().any(|it| it.property.is_some());
        let kept = transmitter.outputs().into_iter().filter(is_named).chain(self.outputs.clone());
        let ours: Vec<Node> = kept.map(|output| output.holder).collect();
        for Socket { transmitter: other, output, .. } in sockets(self.tree, self.linux) {
            let feeds_old = output.sink().is_some_and(|sink| self.old_panels.contains(&sink));
            if feeds_old && other.node.enabled() && !ours.contains(&other.node) {
                self.replace(other.node);
            }
        }

        let is_light = |node: &&Node| node.name().contains("backlight") || node.has("pwms");
        let named = old.iter().filter_map(|old| old.circuit.own_backlight().map(Backlight::node));
        let backlights: Vec<Node> =
            named.chain(self.disabled.iter().filter(is_light).copied()).collect();
        if let Some(device) = &setup.board.backlight_device {
            let labelled = device.label.as_ref().and_then(|label| self.tree.labelled(label));
            self.backlight = labelled.or(backlights.first().copied());
        }
        let mut chains = Vec::new();
        for node in backlights {
            // Another driver's backlight has no line or channel that we could take over.
            let is_stock = !matches!(Backlight::new(node), Backlight::Other(_));
            if is_stock && Some(node) != self.backlight && self.other_consumers(node).is_empty() {
                self.replace(node);
                chains.push(Regulator::chain(node, "power-supply"));
            }
        }
        for old in old {
            chains.extend(old.rails.into_iter().map(|rail| rail.chain));
            chains.push(old.circuit.supply);
        }
        chains.iter().for_each(|chain| self.take_over(chain));
    }

    /// What the outputs that we take have on them now.
    fn old_circuits(&self, setup: &'a Setup, transmitter: TransmitterNode<'a>) -> Vec<Hookup<'a>> {
        let dual = setup.panel.lvds.links == 2;
        let outputs = if dual { transmitter.outputs() } else { self.outputs.clone() };
        let circuit = |(channel, output): (usize, OutputNode<'a>)| {
            let socket = Socket { facts: &setup.board.transmitter, transmitter, output, channel };
            let parallel = output.sink().filter(|_| transmitter.described.parallel_too);
            Circuit::on(socket, self.linux).or(parallel.map(|panel| Circuit::of(panel, self.linux)))
        };
        outputs.into_iter().enumerate().filter_map(circuit).map(Hookup::new).collect()
    }

    /// Replaces the regulators that are on our lines, and those that only pass on their rails.
    fn take_over(&mut self, chain: &[Regulator<'a>]) {
        let on_our_line = |supply: &Regulator| {
            let switch = supply.gpio.map(|gpio| Resource::Line(gpio.controller, gpio.offset));
            self.lines.iter().any(|(_, line)| Some(*line) == switch)
        };
        let last = chain.iter().rposition(|it| on_our_line(it) || Some(it.node) == self.vcc);
        let passes_on = |supply: &Regulator| supply.gpio.is_none() && !supply.always_on;
        let ours = chain.iter().take(last.map_or(0, |last| last + 1));
        let ours: Vec<_> =
            ours.filter(|it| it.fixed && (on_our_line(it) || passes_on(it))).collect();
        for supply in ours {
            if Some(supply.node) != self.vcc && self.other_consumers(supply.node).is_empty() {
                self.replace(supply.node);
            }
        }
    }

    fn replace(&mut self, node: Node<'a>) {
        if !self.replaced.contains(&node) {
            self.replaced.push(node);
        }
    }

    /// Whether the overlay switches off this node, or one above it.
    pub fn goes(&self, node: Node) -> bool {
        node.lineage().any(|node| self.replaced.contains(&node) || self.disabled.contains(&node))
    }

    /// Those that will still depend on a supply or a backlight.
    pub fn other_consumers(&self, node: Node<'a>) -> Vec<Node<'a>> {
        let is_panel = |user| self.old_panels.contains(&user) || Some(user) == self.own_panel;
        node.consumers().filter(|&user| !self.goes(user) && !is_panel(user)).collect()
    }

    /// The backlight that stays in use, and its supplies.
    pub fn kept(&self) -> Vec<Node<'a>> {
        let supplies =
            self.backlight.into_iter().flat_map(|it| Regulator::chain(it, "power-supply"));
        supplies.map(|supply| supply.node).chain(self.backlight).collect()
    }

    /// Whether a replaced node had this line, which shows that its pad works as it is.
    fn inherits(&self, line: Resource) -> bool {
        self.claims.iter().any(|claim| {
            let drives = matches!(claim.how, Use::Signal(_));
            claim.resource == line && drives && self.replaced.contains(&claim.by)
        })
    }

    /// Whether its pad is a GPIO without a group of ours: inherited, or made one by a group that
    /// we take over, that a kept backlight has, or that the pin controller itself applies.
    pub fn is_muxed(&self, line: Resource) -> bool {
        let by_group = |claim: &Claim| match claim.how {
            Use::Pad { group, as_gpio: true } => {
                self.replaced.contains(&claim.by)
                    || self.kept().contains(&claim.by)
                    || group.lineage().any(|node| node == claim.by)
            }
            _ => false,
        };
        self.inherits(line) || self.claims.iter().any(|c| c.resource == line && by_group(c))
    }

    /// The names that a new node under the root must avoid, or it would merge with an old one.
    pub fn taken_names(&self) -> Vec<String> {
        let root = self.tree.root().filter(|_| self.own_panel.is_none());
        root.into_iter().flat_map(Node::children).map(|node| node.full_name().to_owned()).collect()
    }
}

/// The first release named no model, and is known by the label of its endpoint.
pub fn is_from_our_overlay(node: Node) -> bool {
    let end = || node.tree().labelled("panel_in0").map(Node::device);
    node.has("data-mapping")
        && match node.string("compatible") {
            Some("panel-lvds") => {
                node.has("label") && node.name() == "panel-lvds" && end() == Some(node)
            }
            name => name.is_some_and(|name| name.starts_with("paneld,")),
        }
}

fn find_transmitter<'a>(
    setup: &'a Setup,
    board: &Overlay,
    tree: &'a Tree,
) -> Result<Option<TransmitterNode<'a>>, Refusal> {
    let transmitter = &setup.board.transmitter;
    let Some(described) = transmitter.tree.as_ref().filter(|_| board.nodes.is_none()) else {
        return Ok(None);
    };
    let compatible = transmitter.compatible.as_deref();
    let fits = |node: &Node| compatible.is_none_or(|compatible| node.is_compatible(compatible));
    let node = match &board.transmitter {
        Some(name) => tree.named(name),
        None => {
            let usual = described.label.as_ref().and_then(|label| tree.labelled(label));
            usual.filter(fits).or_else(|| compatible.and_then(|_| tree.nodes().find(fits)))
        }
    };
    match node {
        Some(node) if !fits(&node) => Err(Refusal(format!(
            "{} is no `{}`; correct `overlay.transmitter` in the board file",
            node.path(),
            compatible.unwrap_or_default()
        ))),
        _ => Ok(node.map(|node| TransmitterNode { node, described })),
    }
}

fn taken_outputs<'a>(
    setup: &Setup,
    board: &Overlay,
    transmitter: TransmitterNode<'a>,
) -> Result<Vec<OutputNode<'a>>, Refusal> {
    let outputs = transmitter.outputs();
    let first = board.endpoints.first().and_then(|label| transmitter.node.tree().labelled(label));
    let labels = outputs.iter().map(|output| match first {
        Some(named) if output.endpoint == Some(named) => board.endpoints[0].as_str(),
        _ => output.described.label.as_str(),
    });
    let channels = channels(setup, board, &labels.collect::<Vec<_>>())?;
    Ok(channels.into_iter().map(|index| outputs[index]).collect())
}
