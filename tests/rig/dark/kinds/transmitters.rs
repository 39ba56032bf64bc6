//! What each transmitter's own driver demands, and its controller's.

use super::panel::{TIMING, in_timing};
use super::{Kind, certain, in_profile, open, unsound};
use crate::boards::tree::parent;
use crate::dark::edit::Edit;
use crate::dark::way::{Way, device};

const ODD: &str = "dual-lvds-odd-pixels";
const EVEN: &str = "dual-lvds-even-pixels";

pub const KINDS: &[Kind] = &[
    // fsl-ldb.c
    in_profile("two links with no order", |way| {
        let [odd, even] = ldb_links(way)?;
        Some(way.without(odd, ODD)?.with(way.without(even, EVEN)?).or(way.panel?))
    }),
    open("two links with the even one first", |way| {
        let [odd, even] = ldb_links(way)?;
        let swapped = way.without(odd, ODD)?.and(odd, &format!("{EVEN};"));
        let swapped = swapped.with(way.without(even, EVEN)?.and(even, &format!("{ODD};")));
        Some(swapped.or(way.panel?).or(way.outputs[0]).or(way.outputs[1]))
    }),
    open("two links that are both odd", |way| {
        let [_, even] = ldb_links(way)?;
        Some(way.without(even, EVEN)?.and(even, &format!("{ODD};")).or(way.panel?))
    }),
    certain("second link not joined", |way| {
        let [_, second] = way.outputs[..] else { return None };
        Some(way.without(second, "remote-endpoint")?.or(device(second)))
    }),
    open("LDB's clock misnamed", |way| {
        Some(Edit::at(way.transmitter_of(&["imx8mp-ldb"])?, r#"clock-names = "pix";"#))
    }),
    certain("PLL at the wrong rate", |way| {
        let (ldb, ccm) = (way.transmitter_of(&["imx8mp-ldb"])?, way.any("imx8mp-ccm")?);
        // MEDIA_LDB from VIDEO_PLL1_OUT, and VIDEO_PLL1 itself.
        let clocks = format!(
            "assigned-clocks = <&{{{ccm}}} 174>, <&{{{ccm}}} 20>; \
             assigned-clock-parents = <&{{{ccm}}} 40>; assigned-clock-rates = <0>, <{}>;",
            way.pick(&[361_267_200, 594_000_000, 650_000_000])?
        );
        Some(Edit::at(ldb, &clocks))
    }),
    // imx-ldb.c
    open("LDB with no gpr", |way| way.without(parent(way.channel()?)?, "gpr")),
    open("channel with no reg", |way| {
        let channels = way.children(parent(way.channel()?)?);
        way.without(way.pick(&channels)?, "reg")
    }),
    open("channel's mapping with no width", |way| {
        let channel = way.channel().filter(|node| way.tree.has(node, "fsl,data-mapping"))?;
        way.without(channel, "fsl,data-width")
    }),
    open("channel's mapping misspelt", |way| {
        Some(Edit::at(way.channel()?, r#"fsl,data-mapping = "vesa"; fsl,data-width = <24>;"#))
    }),
    open("channel with no mapping and no panel", |way| {
        way.without(channel_alone(way)?, "fsl,data-mapping")
    }),
    open("channel's timing with a figure missing", |way| {
        let (channel, timings) = (channel_alone(way)?, way.channel_timings()?);
        let entry = way.pick(&way.children(timings))?;
        Some(way.without(entry, way.pick(&TIMING)?)?.or(timings).or(channel))
    }),
    open("two channels as one, with the panel on the second", |way| {
        let channel = way.channel().filter(|channel| channel.ends_with("@1"))?;
        Some(Edit::at(parent(channel)?, "fsl,dual-channel;"))
    }),
    // The card is made only once every output has found its panel.
    open("other channel's panel cannot probe", |way| {
        let channel = way.channel()?;
        let is_beside =
            |other: &Way| other.sender != channel && other.transmitter() == way.transmitter();
        let other = Way::all("", way.tree).into_iter().find(is_beside)?;
        Some(Edit::at(other.panel?, "rotation = <45>;").or(other.sender))
    }),
    // rockchip_lvds.c
    certain("Rockchip's output not chosen", |way| way.without(way.sender, "rockchip,output")),
    open("Rockchip's output misspelt", |way| {
        Some(Edit::at(way.transmitter_of(&["rockchip"])?, r#"rockchip,output = "LVDS";"#))
    }),
    open("Rockchip's transmitter with no GRF", |way| way.without(way.sender, "rockchip,grf")),
    open("mapping that Rockchip's driver refuses", |way| {
        way.transmitter_of(&["rockchip"])?;
        Some(Edit::at(way.panel?, r#"data-mapping = "vesa-18";"#))
    }),
    certain("PHY disabled", |way| way.follow(way.sender, "phys").map(Edit::disable)),
    // rcar_lvds.c and rcar_du_kms.c
    certain("second transmitter disabled", |way| {
        let second = device(way.outputs.get(1)?);
        (second != way.sender).then(|| Edit::disable(second))
    }),
    unsound("second transmitter not named", |way| {
        way.outputs.get(1)?;
        way.without(way.sender, "renesas,companion")
    }),
    certain("controller's compositor disabled", |way| {
        way.follow(device(way.inputs(way.sender).first()?), "renesas,vsps").map(Edit::disable)
    }),
    // ti-sn65dsi83.c and samsung-dsim.c
    open("DSI bridge with no lanes", |way| {
        let bridge = way.transmitter_of(&["sn65dsi8"])?;
        let end = way.tree.remote(way.inputs(bridge).first()?)?;
        Some(way.without(end, "data-lanes")?.or(bridge))
    }),
    open("clock beyond the DSI bridge's range", |way| {
        let bridge = way.transmitter_of(&["sn65dsi8"])?;
        let clock = way.pick(&[20_000_000, 160_000_000])?;
        Some(in_timing(way, &format!("clock-frequency = <{clock}>;"))?.or(bridge))
    }),
    open("DSI host with no escape clock", |way| {
        let host = device(way.inputs(way.sender).first()?);
        way.without(host, "samsung,esc-clock-frequency").filter(|_| way.is(host, "mipi-dsim"))
    }),
    // sun4i_tcon.c
    open("TCON with a panel that is not panel-lvds", |way| {
        way.transmitter_of(&["allwinner"])?;
        Some(Edit::at(way.panel?, r#"compatible = "lg,lb070wv8";"#))
    }),
    open("TCON with no LVDS reset", |way| {
        Some(Edit::at(way.transmitter_of(&["allwinner"])?, r#"reset-names = "lcd";"#))
    }),
];

/// The panel's two ports, behind `fsl-ldb`.
fn ldb_links<'a>(way: &Way<'a>) -> Option<[&'a str; 2]> {
    way.transmitter_of(&["imx8mp-ldb"])?;
    let [first, second] = way.outputs[..] else { return None };
    Some([parent(way.tree.remote(first)?)?, parent(way.tree.remote(second)?)?])
}

/// A channel that has its own timing in place of a panel.
fn channel_alone<'a>(way: &Way<'a>) -> Option<&'a str> {
    way.channel().filter(|_| way.panel.is_none())
}
