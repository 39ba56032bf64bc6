//! The panel's own node: its name, its timing and its ports.

use super::source::Source;
use crate::circuit::BUS_FORMATS;
use paneld_model::mode::{Link, Mode};
use paneld_model::profile::{Level, PanelDriver, Parity, Setup};
use paneld_model::units::Span;

pub fn driver(setup: &Setup) -> PanelDriver {
    setup.board.transmitter.tree.as_ref().map_or_else(PanelDriver::default, |tree| tree.panel)
}

/// The binding wants a model's name first. Under the maker's own prefix, `panel-simple` might know
/// that name and drive the panel by its own table in place of ours.
fn compatible(model: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '-' };
    format!("paneld,{}", model.chars().map(plain).collect::<String>())
}

pub fn write_identity(out: &mut Source, setup: &Setup, link: &Link) {
    // The driver insists on a size, and takes 0 for unknown.
    let size = setup.panel.size.map_or([0.0; 2], |size| [size.width.0, size.height.0]);
    let mapping = link.data_mapping(&setup.panel);
    out.strings("compatible", &[&compatible(&setup.panel.model), driver(setup).compatible()]);
    out.string("label", &setup.panel.model);
    out.cells("width-mm", size[0].round() as u32);
    out.cells("height-mm", size[1].round() as u32);
    out.string("data-mapping", mapping);
    let format = BUS_FORMATS.iter().find(|(name, _)| *name == mapping);
    if let (PanelDriver::SimplePanel, Some((_, format))) = (driver(setup), format) {
        out.cells("bus-format", format!("{format:#x}"));
        out.cells("bpc", if mapping == "jeida-18" { 6 } else { 8 });
    }
    if let Some(degrees) = setup.board.display.rotation {
        out.cells("rotation", degrees);
    }
}

/// The vendor's `simple-panel` sleeps after it has switched its supply on, and after it has
/// switched it off. The second sleep holds up the commit, so a regulator's own is better.
pub fn write_vendor_delays(out: &mut Source, after_on: Span, after_off: Span) {
    for (property, wait) in [("prepare-delay-ms", after_on), ("unprepare-delay-ms", after_off)] {
        if wait > Span::ZERO {
            out.cells(property, wait.as_ms().ceil());
        }
    }
}

pub fn write_timing(out: &mut Source, setup: &Setup, mode: &Mode) {
    match driver(setup) {
        PanelDriver::PanelLvds => out.node("panel-timing", |out| write_figures(out, mode)),
        PanelDriver::SimplePanel => out.node("display-timings", |out| {
            out.cells("native-mode", "&panel_timing");
            out.node("panel_timing: timing0", |out| write_figures(out, mode));
        }),
    }
}

fn write_figures(out: &mut Source, mode: &Mode) {
    out.cells("clock-frequency", mode.clock().hz());
    for (axis, active, [front, sync, back], polarity) in [
        ('h', mode.hdisplay, mode.hblank(), mode.hsync_active),
        ('v', mode.vdisplay, mode.vblank(), mode.vsync_active),
    ] {
        out.cells(&format!("{axis}active"), active);
        out.cells(&format!("{axis}front-porch"), front);
        out.cells(&format!("{axis}sync-len"), sync);
        out.cells(&format!("{axis}back-porch"), back);
        out.cells(&format!("{axis}sync-active"), u8::from(polarity == Level::High));
    }
    out.cells("de-active", 1);
}

/// The pixel on each of the transmitter's links; `None` for a single link.
pub fn pixel_order(setup: &Setup, warnings: &mut Vec<String>) -> Option<[&'static str; 2]> {
    let lvds = &setup.panel.lvds;
    if lvds.links == 1 {
        return None;
    }
    if lvds.first_pins == Some(Parity::Even) {
        if setup.board.transmitter.swaps_links {
            return Some(["even", "odd"]);
        }
        warnings.push(format!(
            "the {} takes even pixels on its lower-numbered pins, and this transmitter cannot \
             swap its links: the cable must take the first link to the higher-numbered pins",
            setup.panel.model
        ));
    }
    Some(["odd", "even"])
}

pub fn write_ports(out: &mut Source, endpoints: &[String], order: Option<[&str; 2]>) {
    let endpoint = |out: &mut Source, index: usize| {
        out.nested(&["endpoint"], &format!("panel_in{index}"), &endpoints[index]);
    };
    let Some(order) = order.filter(|_| endpoints.len() == 2) else {
        return out.node("port", |out| endpoint(out, 0));
    };
    out.node("ports", |out| {
        out.numbered_children();
        for (index, pixels) in order.into_iter().enumerate() {
            out.numbered(&format!("port@{index}"), |out| {
                out.flag(&format!("dual-lvds-{pixels}-pixels"));
                endpoint(out, index);
            });
        }
    });
}
