//! What serves a transmitter and is no part of its node: a DSI host's clocks, and LVDS's pads.

use super::refusal::Refusal;
use super::relink::target_of;
use super::site::Site;
use super::source::Source;
use crate::circuit::{BURST_CLOCK, ESCAPE_CLOCK, Socket};
use crate::devicetree::{Node, pin_groups};
use paneld_model::profile::{Overlay, Setup};

const PADS_LABEL: &str = "panel_lvds_pads";

pub fn write(
    out: &mut Source,
    setup: &Setup,
    board: &Overlay,
    site: Option<&Site>,
) -> Result<(), Refusal> {
    let described = setup.board.transmitter.tree.as_ref();
    let has_own_source = board.nodes.is_some() || board.source.is_some();
    match site.and_then(|site| Some((site, site.socket(setup)?))) {
        Some((site, socket)) => {
            dsi_host(out, site, socket);
            pads(out, setup, socket);
        }
        None if described.is_some_and(|it| it.pads.is_some())
            && !board.needs_base
            && !has_own_source =>
        {
            return Err(Refusal(format!(
                "the board {} needs its pads muxed for LVDS, and only its tree shows which; write \
                 `overlay.needs_base: true`, and give the tree with `--base`",
                setup.board.name
            )));
        }
        None => {}
    }
    Ok(())
}

/// Even a fixed clock that suits this mode would not suit another rate, or 3D.
fn dsi_host(out: &mut Source, site: &Site, socket: Socket) {
    let Some(dsi) = socket.dsi(site.linux).filter(|dsi| dsi.is_samsung()) else { return };
    let (host, (escape, hz)) = (dsi.host_node(), ESCAPE_CLOCK);
    let is_fixed = host.cell(BURST_CLOCK) > Some(0);
    if !is_fixed && host.has(escape) {
        return;
    }
    out.node(&format!("&{}", target_of(host)), |out| {
        if is_fixed {
            out.comment(&["The DSI clock follows the mode, as the bridge's driver assumes."]);
            out.cells(BURST_CLOCK, 0);
        }
        if !host.has(escape) {
            out.cells(escape, hz);
        }
    });
}

/// The new group takes the place of the transmitter's own, which is that of parallel RGB.
fn pads(out: &mut Source, setup: &Setup, socket: Socket) {
    let node = socket.transmitter.node;
    let Some(pads) = &socket.transmitter.described.pads else { return };
    let Some((controller, pins)) = socket.transmitter.pads(setup.panel.lvds.lanes) else { return };
    let muxes =
        |user: Node| pin_groups(user).any(|it| it.string("function") == Some(&pads.function));
    if node.tree().enabled_nodes().chain([node]).any(muxes) {
        return;
    }
    out.node(&format!("&{}", target_of(controller)), |out| {
        out.node(&format!("{PADS_LABEL}: panel-lvds-pins"), |out| {
            out.strings("pins", &pins.iter().map(String::as_str).collect::<Vec<_>>());
            out.string("function", &pads.function);
        });
    });
    out.node(&format!("&{}", target_of(node)), |out| {
        out.string("pinctrl-names", "default");
        out.cells("pinctrl-0", format!("&{PADS_LABEL}"));
    });
}
