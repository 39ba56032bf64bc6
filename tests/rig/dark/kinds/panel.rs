//! `panel-lvds.c`, `panel-simple.c`, `of_display_timing.c`, and the checks on any DRM mode.

use super::{Kind, in_profile, open};
use crate::dark::edit::{Edit, cells};
use crate::dark::way::{Way, name};

pub const TIMING: [&str; 9] = [
    "clock-frequency",
    "hactive",
    "hfront-porch",
    "hsync-len",
    "hback-porch",
    "vactive",
    "vfront-porch",
    "vsync-len",
    "vback-porch",
];

pub const KINDS: &[Kind] = &[
    in_profile("panel with no size", |way| {
        way.without(way.lvds_panel()?, way.pick(&["width-mm", "height-mm"])?)
    }),
    in_profile("panel with no mapping", |way| way.without(way.lvds_panel()?, "data-mapping")),
    in_profile("mapping misspelt", |way| {
        let word = way.pick(&["vesa-18", "spwg", "VESA-24", "jeida"])?;
        Some(Edit::at(way.lvds_panel()?, &format!("data-mapping = \"{word}\";")))
    }),
    open("panel with no timing", |way| {
        Some(Edit::at(way.lvds_panel()?, "/delete-node/ panel-timing;"))
    }),
    open("timing under display-timings", |way| {
        let timing = timing(way)?;
        let line = |name| format!("{name} = <{}>; ", cells(&way.tree.cells(timing, name)));
        let moved = format!("display-timings {{ timing0 {{ {} }}; }};", TIMING.map(line).concat());
        Some(Edit::at(way.lvds_panel()?, &format!("/delete-node/ panel-timing; {moved}")))
    }),
    open("timing with a figure missing", |way| {
        Some(way.without(timing(way)?, way.pick(&TIMING)?)?.or(way.panel?))
    }),
    open("timing with two cells for a range", |way| {
        in_timing(way, &format!("{} = <4 40>;", way.pick(&["hfront-porch", "vback-porch"])?))
    }),
    open("clock in megahertz", |way| in_timing(way, "clock-frequency = <71>;")),
    open("timing with no pixels", |way| {
        in_timing(way, &format!("{} = <0>;", way.pick(&["hactive", "vactive"])?))
    }),
    open("rotation that is no right angle", |way| {
        Some(Edit::at(way.panel?, &format!("rotation = <{}>;", way.pick(&[1, 45, 360])?)))
    }),
    open("panel's DDC bus disabled", |way| {
        let panel = way.simple_panel().filter(|panel| !way.is(panel, "panel-lvds"))?;
        let is_idle_bus =
            |node: &&String| name(node).starts_with("i2c@") && !way.tree.enabled(node);
        let bus = way.tree.nodes.keys().find(is_idle_bus)?;
        Some(Edit::at(panel, &format!("ddc-i2c-bus = <&{{{bus}}}>;")).or(bus))
    }),
    // `panel-lvds` asserts it, and nothing releases it.
    open("panel held in reset", |way| {
        let line = way.line(way.lvds_panel()?, "enable-gpios")?;
        let reset = format!("reset-gpios = <&{{{}}} {}>;", line.chip, cells(&line.cells));
        Some(way.without(line.user, line.property)?.and(line.user, &reset))
    }),
];

fn timing<'a>(way: &Way<'a>) -> Option<&'a str> {
    way.child(way.lvds_panel()?, "panel-timing")
}

pub fn in_timing(way: &Way, body: &str) -> Option<Edit> {
    Some(Edit::at(timing(way)?, body).or(way.panel?))
}
