//! Vendors' drivers that have mainline's `compatible` and another binding. An overlay in the
//! binding that we know would apply to their trees, and then light nothing.

use paneld_model::profile::PanelDriver;

use crate::devicetree::{Node, TransmitterNode};
use crate::kernel::{Kernel, Vendor, Version, has_mainlines_binding, has_rockchips_binding};

/// Why no overlay can be written from this description of the node.
pub fn unserved(transmitter: TransmitterNode) -> Option<String> {
    let TransmitterNode { node, described } = transmitter;
    let anywhere = |test: fn(&Node) -> bool| node.tree().nodes().find(test).map(Node::path);
    let channel = node.child("lvds-channel");
    let mut channels = described.outputs.iter().flat_map(|output| &output.channel);
    let knows_channels = channels.any(|name| name.starts_with("lvds-channel"));
    let framebuffer = anywhere(|it| it.is_compatible("fsl,mxc_sdc_fb") && it.enabled());

    let (sign, driver) = if let Some(channel) = channel.filter(|_| !knows_channels) {
        (channel.path(), "NXP's own LDB driver; name that kernel, as in `--linux nxp-6.6`")
    } else if let Some(ports) = node.child("ports").filter(|_| knows_channels && channel.is_none())
    {
        (ports.path(), "mainline's LDB driver; name that kernel, as in `--linux 6.12`")
    } else if described.phy.is_some() && channel.is_none() {
        (node.path(), "a driver that we do not know, since it has no `lvds-channel`")
    } else if let Some(framebuffer) = channel.and(framebuffer) {
        (framebuffer, "NXP's framebuffer driver (`fsl,mxc_sdc_fb`), and paneld needs a DRM driver")
    } else if node.is_compatible("ti,am625-dss") && transmitter.outputs().is_empty() {
        (node.path(), "a driver older than ours, since it has no `oldi-transmitters`")
    } else if node.has("ti,dsi-lanes") {
        (node.path(), "an out-of-tree driver (`ti,dsi-lanes`), which reads no panel's node")
    } else {
        (node.path(), other_rockchip_driver(transmitter)?)
    };
    Some(format!("{sign} is for {driver}"))
}

fn other_rockchip_driver(
    TransmitterNode { node, described }: TransmitterNode,
) -> Option<&'static str> {
    let is_4_4 = Kernel::of(node.tree(), None).linux == Vendor::Rockchip.at(Version(4, 4));
    match described.panel {
        _ if is_4_4 => Some("Rockchip's 4.4 kernel, whose binding paneld does not write"),
        PanelDriver::PanelLvds if has_rockchips_binding(node) => {
            Some("Rockchip's own driver; name that kernel, as in `--linux rockchip-6.1`")
        }
        PanelDriver::SimplePanel if has_mainlines_binding(node) => {
            Some("another driver than that of Rockchip's kernels from 4.19 to 6.1")
        }
        _ => None,
    }
}
