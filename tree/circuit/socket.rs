//! The LVDS outputs of a tree, among the transmitters that we know.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use paneld_model::profile::{Linux, Transmitter, Vendor, known_transmitters, transmitter_in};

use crate::devicetree::{Node, OutputNode, TransmitterNode, Tree};

#[derive(Clone, Copy, Debug)]
pub struct Socket<'a> {
    pub facts: &'a Transmitter,
    pub transmitter: TransmitterNode<'a>,
    pub output: OutputNode<'a>,
    /// Which of the transmitter's outputs it is.
    pub channel: usize,
}

/// The Linux driver of a transmitter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    FslLdb,
    ImxLdb,
    /// NXP's own, for the i.MX8MP and i.MX93.
    NxpLdb,
    Rockchip,
    /// Rockchip's own, from 4.19 on.
    RockchipVendor,
    Rcar,
    Sn65dsi8x,
    Tc358775,
    Lt9211,
    Tidss,
    Codec,
    Tcon,
    Stm,
}

/// What we know of the transmitter that this node is, as that kernel drives it.
pub fn described(node: Node, linux: Linux) -> Option<&'static Transmitter> {
    known_names(node).find_map(|name| transmitter_in(name, linux))
}

/// Whether we know it in any kernel.
pub fn is_transmitter(node: Node) -> bool {
    known_names(node).next().is_some()
}

fn known_names(node: Node<'_>) -> impl Iterator<Item = &str> {
    static KNOWN: LazyLock<BTreeSet<String>> =
        LazyLock::new(|| known_transmitters().into_iter().collect());
    node.strings("compatible").filter(|name| KNOWN.contains(*name))
}

/// Every output of every transmitter that we know in that kernel, enabled or not.
pub fn sockets(tree: &Tree, linux: Linux) -> Vec<Socket<'_>> {
    let mut found = Vec::new();
    for (node, facts) in tree.nodes().filter_map(|node| Some((node, described(node, linux)?))) {
        let Some(described) = &facts.tree else { continue };
        let transmitter = TransmitterNode { node, described };
        // A companion is a transmitter in its own right too, and is listed as that.
        let own = transmitter.outputs().into_iter().filter(|output| output.holder == node);
        let own = own.filter(|output| !output.described.second_link_only);
        let socket = |(channel, output)| Socket { facts, transmitter, output, channel };
        found.extend(own.enumerate().map(socket));
    }
    found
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

    /// The node that has its ports: the channel, or else the transmitter.
    pub fn device(&self) -> Node<'a> {
        self.output.channel.unwrap_or(self.transmitter.node)
    }

    /// The endpoint that it points at, enabled or not.
    pub fn remote(&self) -> Option<Node<'a>> {
        self.output.endpoint?.follow("remote-endpoint")
    }

    /// Whether the driver keeps LVDS inside the time that the kernel has the panel's supply on.
    pub fn keeps_order(&self) -> bool {
        let switch = self.transmitter.described.in_order_with.as_ref();
        !(self.facts.stops_late || self.facts.starts_early)
            || switch.is_some_and(|property| self.transmitter.node.has(property))
    }

    /// Told by the kernel option that builds the driver.
    pub fn family(&self) -> Option<Family> {
        self.facts.kernel.iter().find_map(|option| match option.as_str() {
            "DRM_FSL_LDB" => Some(Family::FslLdb),
            "DRM_IMX_LDB" => Some(Family::ImxLdb),
            "DRM_FSL_IMX_LVDS_BRIDGE" => Some(Family::NxpLdb),
            "ROCKCHIP_LVDS" if self.facts.linux.vendor == Vendor::Rockchip => {
                Some(Family::RockchipVendor)
            }
            "ROCKCHIP_LVDS" => Some(Family::Rockchip),
            "DRM_RCAR_LVDS" => Some(Family::Rcar),
            "DRM_TI_SN65DSI83" => Some(Family::Sn65dsi8x),
            "DRM_TOSHIBA_TC358775" => Some(Family::Tc358775),
            "DRM_LONTIUM_LT9211" => Some(Family::Lt9211),
            "DRM_TIDSS" => Some(Family::Tidss),
            "DRM_LVDS_CODEC" => Some(Family::Codec),
            "DRM_SUN4I" => Some(Family::Tcon),
            "DRM_STM_LVDS" => Some(Family::Stm),
            _ => None,
        })
    }
}
