//! A transmitter's node: its outputs, what they lead to, and what feeds it.

use super::specifier::Specifier;
use super::tree::{Node, Tree};
use paneld_model::profile::{Companion, Output, TransmitterNodes};

/// Longer than any real chain of bridges, and an end to a graph that runs in a circle.
const LONGEST_PIPELINE: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct TransmitterNode<'a> {
    pub node: Node<'a>,
    pub described: &'a TransmitterNodes,
}

/// One of its outputs, as far as the tree has it.
#[derive(Clone, Copy, Debug)]
pub struct OutputNode<'a> {
    pub described: &'a Output,
    /// The transmitter or its companion.
    pub holder: Node<'a>,
    pub channel: Option<Node<'a>>,
    pub port: Option<Node<'a>>,
    pub endpoint: Option<Node<'a>>,
}

impl<'a> OutputNode<'a> {
    /// The endpoint of the enabled device that it is joined to.
    pub fn remote(self) -> Option<Node<'a>> {
        self.endpoint?.follow("remote-endpoint").filter(|remote| remote.enabled())
    }

    /// That device: a panel, or a bridge.
    pub fn sink(self) -> Option<Node<'a>> {
        self.remote().map(Node::device)
    }

    /// The enabled nodes that have one of its PHYs too, as a Rockchip's DSI host does.
    pub fn phy_sharers(self) -> Vec<Node<'a>> {
        let phys = |node| Specifier::list(node, "phys", "#phy-cells");
        let own = phys(self.holder);
        let others = self.holder.tree().nodes().filter(|&it| it != self.holder && it.has("phys"));
        others.filter(|&it| it.enabled() && phys(it).iter().any(|phy| own.contains(phy))).collect()
    }

    /// It has a device, or is an enabled channel, which needs none.
    pub fn in_use(self) -> bool {
        let joined = self.endpoint.is_some_and(|endpoint| endpoint.has("remote-endpoint"));
        let running = self.channel.unwrap_or(self.holder).enabled();
        running && if joined { self.sink().is_some() } else { self.channel.is_some() }
    }
}

/// The port or channel that a description calls `path`. Linux goes by `reg`, whatever the name.
fn numbered<'a>(nodes: impl Iterator<Item = Node<'a>>, path: &str) -> Option<Node<'a>> {
    let name = path.rsplit('/').next()?;
    let number = name.split_once('@').and_then(|(_, number)| number.parse().ok());
    let is_numbered = |node: &Node| number.is_some() && node.cell("reg") == number;
    nodes
        .filter(|node| is_numbered(node) || node.full_name() == name)
        .min_by_key(|node| !is_numbered(node))
}

impl<'a> TransmitterNode<'a> {
    /// It has fewer than its description where the tree names no companion.
    pub fn outputs(self) -> Vec<OutputNode<'a>> {
        let output = |described: &'a Output| {
            let holder = match &described.companion {
                Some(companion) => self.companion(companion)?,
                None => self.node,
            };
            let channel = match described.channel.as_ref().map(|path| (path, path.split_once('/')))
            {
                // A tree without the channels' own parent is for another driver.
                Some((_, Some((parent, name)))) => {
                    Some(numbered(holder.child(parent)?.children(), name))
                }
                Some((name, None)) => Some(numbered(holder.children(), name)),
                None => None,
            };
            let port = channel
                .unwrap_or(Some(holder))
                .and_then(|node| numbered(node.ports(), &described.port));
            // A second endpoint of the same port leads to another interface, such as DSI.
            let is_first = |node: &Node| node.name() == "endpoint" && node.cell("reg") <= Some(0);
            let endpoint = port.and_then(|port| port.children().find(is_first));
            Some(OutputNode { described, holder, channel: channel.flatten(), port, endpoint })
        };
        self.described.outputs.iter().map_while(output).collect()
    }

    fn companion(self, described: &Companion) -> Option<Node<'a>> {
        if let Some(property) = &described.property {
            return self.node.follow(property);
        }
        let kind = self.node.string("compatible")?;
        let mut both: Vec<_> =
            self.node.tree().nodes().filter(|it| it.is_compatible(kind)).collect();
        both.sort_by_key(|node| node.alias("lvds"));
        let [first, second] = both[..] else { return None };
        (first == self.node).then_some(second)
    }

    /// The input that needs the least enabled, and leaves other displays theirs.
    pub fn best_input(self, output: OutputNode<'a>) -> Option<(Node<'a>, Node<'a>)> {
        let displaced = output.phy_sharers();
        let depends_on = |end: Node<'a>| {
            let live = end.parent().into_iter().flat_map(Node::children).filter(|it| it.enabled());
            end.enabled() && live.count() == 1 && !displaced.contains(&end.device())
        };
        let is_taken =
            |far: Node<'a>| links(far.parent().into_iter()).iter().any(|it| depends_on(it.1));
        let flaws = |&(near, far): &(Node<'a>, Node<'a>)| {
            (near.is_off(), !far.enabled(), near.is_off() && is_taken(far))
        };
        self.inputs(output).into_iter().min_by_key(flaws)
    }

    /// What a companion needs enabled besides itself: its PHY, and its input from the port that
    /// feeds the first transmitter.
    pub fn companion_needs(self, first: OutputNode<'a>, second: OutputNode<'a>) -> Vec<Node<'a>> {
        let source = self.best_input(first).and_then(|(_, far)| far.parent());
        let input =
            links(second.holder.ports()).into_iter().find(|(_, far)| far.parent() == source);
        let phys = Specifier::list(second.holder, "phys", "#phy-cells");
        let needed = phys.iter().map(|phy| phy.controller).chain(input.map(|(near, _)| near));
        needed.filter(|node| node.is_off()).collect()
    }

    /// The endpoints by which pixels reach an output, each with its far end.
    pub fn inputs(self, output: OutputNode<'a>) -> Vec<(Node<'a>, Node<'a>)> {
        links(self.input_ports(output).into_iter())
    }

    /// Those of an output's ports that are no outputs.
    pub fn input_ports(self, output: OutputNode<'a>) -> Vec<Node<'a>> {
        if self.described.makes_pixels {
            return Vec::new();
        }
        let outputs = self.outputs();
        let is_input = |port: &Node| outputs.iter().all(|output| output.port != Some(*port));
        output.channel.unwrap_or(self.node).ports().filter(is_input).collect()
    }

    /// The pin controller and its pins for so many data pairs, where LVDS needs pads muxed.
    pub fn pads(self, pairs: u8) -> Option<(Node<'a>, &'a [String])> {
        let known = &self.described.pads.as_ref()?.pins;
        self.node.tree().nodes().find_map(|node| {
            let pins = known.get(node.string("compatible")?)?;
            let with_clock = 2 * (usize::from(pairs) + 1);
            Some((node, &pins[..pins.len().min(with_clock)]))
        })
    }

    /// The nodes that must be enabled for pixels to reach an output, and are not yet.
    pub fn still_disabled(self, output: OutputNode<'a>) -> Vec<Node<'a>> {
        let (mut needed, mut inputs) = (vec![self.node], Vec::from_iter(self.best_input(output)));
        for _ in 0..LONGEST_PIPELINE {
            let disabled = |(near, far): &&(Node, Node)| (near.is_off(), !far.enabled());
            let Some(&(near, far)) = inputs.iter().min_by_key(disabled) else { break };
            needed.extend([near, far, far.device()]);
            let own_port = far.parent();
            let first = |port: &Node| port.cell("reg") == Some(0) && Some(*port) != own_port;
            // Only a bridge or a DSI host has its input on port 0 and our link on a later one.
            let passes_on = own_port.and_then(|port| port.cell("reg")) == Some(1)
                && !far.device().has("iommus");
            inputs = links(far.device().ports().filter(first).filter(|_| passes_on));
        }
        for node in needed.clone().into_iter().chain(output.channel) {
            for (property, count) in [("phys", "#phy-cells"), ("iommus", "#iommu-cells")] {
                needed.extend(Specifier::list(node, property, count).iter().map(|s| s.controller));
            }
        }
        needed.extend(matching(self.node.tree(), &self.described.also_enable));
        let mut off: Vec<Node> = Vec::new();
        for node in needed.into_iter().flat_map(Node::lineage).filter(|&node| node.is_off()) {
            if node != self.node && Some(node) != output.channel && !off.contains(&node) {
                off.push(node);
            }
        }
        off
    }

    /// The SoC's clock controller, if it is the one that the description knows.
    pub fn clock_controller(self) -> Option<Node<'a>> {
        let compatible = &self.described.clocks.as_ref()?.compatible;
        self.node.tree().nodes().find(|node| node.is_compatible(compatible))
    }

    /// The enabled nodes that would retune the PLL behind `used`: other displays, and whatever is
    /// on the transmitter's other output.
    pub fn pll_sharers(self, used: &[OutputNode<'a>]) -> Vec<Node<'a>> {
        let patterns = self.clock_controller().and(self.described.clocks.as_ref());
        let patterns = patterns.map_or(&[][..], |clocks| &clocks.shared_with);
        let mut sharers: Vec<_> =
            matching(self.node.tree(), patterns).filter(|node| node.enabled()).collect();
        for other in self.outputs() {
            let is_used = used.iter().any(|used| used.described == other.described);
            let same_sink = other.sink().is_some() && used.iter().any(|o| o.sink() == other.sink());
            if !is_used && !same_sink && other.holder == self.node && other.in_use() {
                sharers.extend(other.sink().or(other.channel));
            }
        }
        sharers
    }
}

fn links<'a>(ports: impl Iterator<Item = Node<'a>>) -> Vec<(Node<'a>, Node<'a>)> {
    let ends = ports.flat_map(Node::children);
    ends.filter_map(|near| Some((near, near.follow("remote-endpoint")?))).collect()
}

pub fn matching<'a>(tree: &'a Tree, patterns: &'a [String]) -> impl Iterator<Item = Node<'a>> {
    tree.nodes().filter(|node| patterns.iter().any(|pattern| node.matches(pattern)))
}
