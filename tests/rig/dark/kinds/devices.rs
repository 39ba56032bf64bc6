//! Nodes that never become devices, and links that lead nowhere: `drivers/of`.

use super::{Kind, certain, open, unsound};
use crate::boards::tree::parent;
use crate::dark::edit::Edit;
use crate::dark::way::{Way, device, name};

pub const KINDS: &[Kind] = &[
    certain("transmitter disabled", |way| Some(Edit::disable(way.transmitter()))),
    certain("channel disabled", |way| way.channel().map(Edit::disable)),
    certain("transmitter's bus disabled", |way| {
        parent(way.transmitter()).filter(|bus| !bus.is_empty()).map(Edit::disable)
    }),
    certain("transmitter's clock disabled", |way| {
        way.follow(way.transmitter(), "clocks").map(Edit::disable)
    }),
    certain("every controller disabled", |way| disable_all(way.inputs(way.sender))),
    certain("DSI host's controller disabled", |way| {
        way.transmitter_of(&["sn65dsi8"])?;
        disable_all(way.inputs(device(way.inputs(way.sender).first()?)))
    }),
    certain("display subsystem disabled", |way| {
        way.transmitter_of(&["imx6q-ldb", "imx53-ldb", "rockchip", "allwinner"])?;
        way.any("display-subsystem").or_else(|| way.any("display-engine")).map(Edit::disable)
    }),
    certain("panel disabled", |way| needed_panel(way).map(Edit::disable)),
    certain("status misspelt", |way| {
        let nodes = [Some(way.sender), way.backlight(), way.pwm()];
        let node = way.pick(&nodes.into_iter().flatten().collect::<Vec<_>>())?;
        let word = way.pick(&["enabled", "enable", "Okay", "on"])?;
        Some(Edit::at(node, &format!("status = \"{word}\";")))
    }),
    open("compatible missing", |way| {
        let nodes = [way.panel, way.backlight(), way.supply()];
        way.without(way.pick(&nodes.into_iter().flatten().collect::<Vec<_>>())?, "compatible")
    }),
    open("compatible misspelt", |way| {
        let backlight = way.pwm_backlight().map(|node| (node, "pwm_backlight"));
        let supply = way.supply().map(|node| (node, "fixed-regulator"));
        let (node, word) = way.pick(&backlight.into_iter().chain(supply).collect::<Vec<_>>())?;
        Some(Edit::at(node, &format!("compatible = \"{word}\";")))
    }),
    certain("no link from the transmitter", |way| {
        needed_panel(way)?;
        unlink(way, &way.outputs)
    }),
    certain("no link from the controller", |way| {
        // These find their controllers from their own end, or follow no graph.
        if way.transmitter_of(&["rockchip", "sn65dsi8", "allwinner"]).is_some() {
            return None;
        }
        // Either channel's link brings the whole LDB in.
        unlink(way, &way.inputs(way.transmitter()))
    }),
    certain("no link back to the controller", |way| {
        way.transmitter_of(&["imx6q-ldb", "rockchip", "sn65dsi8"])?;
        let ends = way.inputs(way.sender).into_iter().filter_map(|end| way.tree.remote(end));
        unlink(way, &ends.collect::<Vec<_>>())
    }),
    // One endpoint that leads nowhere is enough for `drm_of_find_possible_crtcs` to find none.
    certain("no link back to one of the controllers", |way| {
        way.transmitter_of(&["imx6q-ldb", "rockchip"])?;
        unlink(way, &[way.tree.remote(way.pick(&way.inputs(way.sender))?)?])
    }),
    unsound("no link back from the panel", |way| {
        unlink(way, &[way.tree.remote(way.outputs.first()?)?])
    }),
    open("link to the panel and not its endpoint", |way| {
        let (panel, end) = (needed_panel(way)?, way.outputs[0]);
        Some(Edit::at(end, &format!("remote-endpoint = <&{{{panel}}}>;")).or(way.sender))
    }),
    open("link to the wrong node", |way| {
        needed_panel(way)?;
        let (end, wrong) = (way.outputs[0], way.backlight()?);
        Some(Edit::at(end, &format!("remote-endpoint = <&{{{wrong}}}>;")).or(way.sender))
    }),
    open("output on the wrong port", |way| {
        needed_panel(way)?;
        let [end] = way.outputs[..] else { return None };
        let port = parent(end).filter(|port| name(port).starts_with("port@"))?;
        Some(Edit::at(port, "reg = <7>;").or(end).or(way.sender))
    }),
];

/// An i.MX's channel that loses its panel falls back on its own timing, if it has one.
fn needed_panel<'a>(way: &Way<'a>) -> Option<&'a str> {
    way.panel.filter(|_| way.channel_timings().is_none())
}

/// Disables the device of each endpoint.
fn disable_all(ends: Vec<&str>) -> Option<Edit> {
    ends.into_iter().map(device).map(Edit::disable).reduce(Edit::with)
}

fn unlink(way: &Way, ends: &[&str]) -> Option<Edit> {
    let unlinked = |end: &&str| Some(way.without(end, "remote-endpoint")?.or(device(end)));
    ends.iter().filter_map(unlinked).reduce(Edit::with)
}
