//! What each transmitter's own probe demands, and what makes it send LVDS at all.

use paneld_model::profile::Transmitter;

use super::{Fault, Gravity, Judge, Topic};
use crate::circuit::{Driver, EVEN, Family, MAPPINGS, ODD, Socket};
use crate::devicetree::{Node, matching, pin_groups};
use crate::stock::Remedy;

impl<'a> Judge<'_, 'a> {
    pub(super) fn transmitter(&mut self) {
        let Some(socket) = self.circuit.socket else { return };
        let node = socket.transmitter.node;
        if self.is_sketch {
            let sentence = "no node has `clocks`, so the tree is taken for an excerpt, and what a \
                            SoC's own tree provides is not demanded of it";
            self.add(Topic::Path, Fault::new(Gravity::Caution, sentence, None));
        }
        let patterns = &socket.transmitter.described.also_enable;
        if !self.is_sketch
            && !patterns.is_empty()
            && matching(node.tree(), patterns).next().is_none()
        {
            let advice = format!("add the SoC's {} node", patterns.join(", "));
            self.dark(
                Topic::Probe,
                "belongs to no DRM card",
                Remedy::advise(&node.path(), "compatible", advice),
            );
        }
        if socket.facts.drives_idle_lanes {
            let sentence = format!("{} {}", node.path(), Transmitter::IDLE_LANES);
            self.add(Topic::IdleLanes, Fault::new(Gravity::Caution, sentence, None))
                .concerning([node]);
        }
        match socket.family() {
            Some(Family::FslLdb) => {
                self.named(node, "clock", "ldb");
                self.pixel_order();
            }
            Some(Family::ImxLdb) => self.imx_ldb(socket),
            Some(Family::NxpLdb) => self.nxp_ldb(socket),
            Some(Family::Rockchip) => self.rockchip(socket),
            Some(Family::RockchipVendor) => self.rockchips_own(socket),
            Some(Family::Sn65dsi8x | Family::Lt9211) => self.dsi_bridge(socket),
            Some(Family::Tc358775) => {
                self.dsi_bridge(socket);
                self.odd_pixels_first(Gravity::Limit, "and the driver cannot swap the two");
            }
            Some(Family::Tidss) => self.oldi(socket),
            Some(Family::Tcon) => self.tcon(node),
            Some(Family::Rcar) => {
                self.of_soc(node, "clocks");
                self.of_soc(node, "resets");
            }
            Some(Family::Stm) => {
                self.named(node, "clock", "pclk");
                self.named(node, "clock", "ref");
            }
            Some(Family::Codec) | None => {}
        }
    }

    /// A property that the SoC's own tree provides.
    pub(super) fn of_soc(&mut self, node: Node<'a>, property: &str) {
        if !self.is_sketch {
            self.require(node, property, None);
        }
    }

    /// The driver asks for a clock, a reset or a PHY by this name.
    pub(super) fn named(&mut self, node: Node<'a>, kind: &str, name: &str) {
        let (list, names) = (format!("{kind}s"), format!("{kind}-names"));
        self.of_soc(node, &list);
        if node.has(&list) && !node.strings(&names).any(|own| own == name) {
            let width = node.follow(&list).and_then(|it| it.cell(&format!("#{kind}-cells")));
            let is_only = width.is_some_and(|width| node.cells(&list).len() == width as usize + 1);
            let value = (is_only && kind != "reset").then(|| format!("\"{name}\""));
            let remedy =
                Remedy::set_or(node, &names, value, &format!("add it to `{list}` and `{names}`"));
            self.dark(
                Topic::Probe,
                &format!("has no {kind} called \"{name}\", so its driver fails"),
                remedy,
            );
        }
    }

    /// `fsl-ldb` sends the odd pixels on its first link, and demands that the panel's ports say so.
    fn pixel_order(&mut self) {
        let Some([first, second]) = self.circuit.paired_ports() else { return };
        let (Some(socket), panel) = (self.circuit.socket, first.device()) else { return };
        if panel != second.device() {
            let advice = "leave one of them joined: the driver takes two links for one panel's";
            let remedy = Remedy::advise(&socket.transmitter.node.path(), "remote-endpoint", advice);
            self.dark(Topic::Links, "leads to two devices", remedy)
                .concerning([panel, second.device()]);
            return;
        }
        let only = |port: Node, mark, other| port.has(mark) && !port.has(other);
        let ends = socket.transmitter.outputs().into_iter().filter_map(|output| {
            Some((output.endpoint?, output.endpoint?.follow("remote-endpoint")?))
        });
        if let [(out0, in0), (out1, in1)] = ends.collect::<Vec<_>>()[..]
            && only(first, EVEN, ODD)
            && only(second, ODD, EVEN)
        {
            let advice =
                "join the port with the odd pixels to the LDB's port@1, and the other to port@2";
            let crossed = [(out0, in1), (in1, out0), (out1, in0), (in0, out1)];
            let remedy = crossed.into_iter().fold(
                Remedy::advise(&panel.path(), "remote-endpoint", advice),
                |remedy, (from, to)| {
                    remedy.editing(&from.path(), "remote-endpoint", Some(to.specifier(&[])))
                },
            );
            self.dark(
                Topic::Links,
                "has its even pixels on the first link, which fsl-ldb refuses",
                remedy,
            )
            .concerning([first, second, socket.transmitter.node]);
            return;
        }
        for (port, mark, other) in [(first, ODD, EVEN), (second, EVEN, ODD)] {
            let added = (!port.has(mark)).then(|| Remedy::set(port, mark, ""));
            let removed = port.has(other).then(|| Remedy::remove(port, other));
            if let Some(remedy) = added.into_iter().chain(removed).reduce(Remedy::and) {
                let what = format!("is not marked `{mark}` alone, so fsl-ldb fails");
                self.dark(Topic::Links, &what, remedy).concerning([panel]);
            }
        }
    }

    fn imx_ldb(&mut self, socket: Socket<'a>) {
        self.of_soc(socket.transmitter.node, "gpr");
        self.named(socket.transmitter.node, "clock", "di0_sel");
        let ldb = socket.transmitter.node;
        let used = ldb.children().filter(|it| !it.is_off()).filter_map(|it| it.cell("reg"));
        for channel in used.chain(ldb.has("fsl,dual-channel").then_some(1)).filter(|&it| it < 2) {
            self.named(ldb, "clock", &format!("di{channel}"));
            self.named(ldb, "clock", &format!("di{channel}_pll"));
        }
        self.ldb_channels(socket);
    }

    pub(super) fn ldb_channels(&mut self, socket: Socket<'a>) {
        let (ldb, own) = (socket.transmitter.node, socket.output.channel);
        let is_dual = ldb.has("fsl,dual-channel");
        for child in ldb.children() {
            let number = child
                .full_name()
                .strip_prefix("lvds-channel@")
                .and_then(|it| it.parse::<u32>().ok());
            if !matches!(child.cell("reg"), Some(0 | 1)) {
                let value = number.filter(|&number| number < 2).map(|number| format!("<{number}>"));
                let remedy = Remedy::set_or(child, "reg", value, "move it out of the LDB's node");
                self.dark(
                    Topic::Probe,
                    "has no `reg` of 0 or 1, so the LDB's driver fails",
                    remedy,
                )
                .concerning([ldb]);
            } else if is_dual && child.cell("reg") == Some(1) {
                if Some(child) == own {
                    let what =
                        "has `fsl,dual-channel`, so its driver ignores the panel's channel 1";
                    let advice =
                        "remove `fsl,dual-channel`, or for two links move the panel to channel 0";
                    self.dark(
                        Topic::Output,
                        what,
                        Remedy::advise(&ldb.path(), "fsl,dual-channel", advice),
                    )
                    .concerning([child]);
                }
            } else if !child.is_off() || Some(child) == own {
                self.channel_format(socket, child);
            }
        }
    }

    /// One enabled channel with no usable format fails the whole LDB.
    fn channel_format(&mut self, socket: Socket<'a>, channel: Node<'a>) {
        let is_ours = Some(channel) == socket.output.channel;
        let outputs = socket.transmitter.outputs();
        let has_sink = outputs.iter().any(|it| it.channel == Some(channel) && it.sink().is_some());
        let has_panel = if is_ours { self.circuit.driver != Driver::Channel } else { has_sink };
        let (word, width) = (channel.string("fsl,data-mapping"), channel.cell("fsl,data-width"));
        let what = match (word.map(str::to_lowercase).as_deref(), width) {
            (Some("spwg"), Some(18 | 24)) | (Some("jeida"), Some(24)) => return,
            (None, _) if has_panel || self.negotiates_mapping(socket) => return,
            (None, _) => "has neither a panel nor `fsl,data-mapping`, so the LDB's driver fails",
            _ => "has a `fsl,data-mapping` and `fsl,data-width` that the LDB's driver refuses",
        };
        let spelt = match (word.map(str::to_lowercase), width) {
            (Some(_), Some(18)) => Some("jeida-18"),
            (Some(word), Some(24)) if word.contains("vesa") || word.contains("spwg") => {
                Some("vesa-24")
            }
            (Some(word), _) if word.contains("jeida") && !word.contains("18") => Some("jeida-24"),
            _ => None,
        };
        let meant = self.known.mapping.or(self.circuit.asked_mapping()).filter(|_| is_ours);
        let remedy = match meant.or(spelt) {
            Some(mapping) => Remedy::channel_mapping(channel, mapping),
            None if !is_ours && word.is_none() => Remedy::set(channel, "status", "\"disabled\""),
            None => {
                let advice = "write \"spwg\" with a width of 18 or 24, or \"jeida\" with 24";
                Remedy::advise(&channel.path(), "fsl,data-mapping", advice)
            }
        };
        self.dark(Topic::Probe, what, remedy);
    }

    fn rockchip(&mut self, socket: Socket<'a>) {
        let (node, panel) = (socket.transmitter.node, self.circuit.panel);
        self.of_soc(node, "rockchip,grf");
        match node.is_compatible("rockchip,px30-lvds") {
            true => self.named(node, "phy", "dphy"),
            false => self.named(node, "clock", "pclk_lvds"),
        }
        self.shared_phys(socket);
        let output = node.string("rockchip,output").unwrap_or("rgb");
        let can_be_dual = socket.facts.links == 2;
        if !(output.starts_with("lvds") || can_be_dual && output.starts_with("duallvds")) {
            let profile = self.known.profile.or(self.circuit.entry.as_deref());
            let is_dual = profile.map_or(panel.ports().count() == 2, |it| it.lvds.links == 2);
            let value = if is_dual && can_be_dual { "\"duallvds\"" } else { "\"lvds\"" };
            let what = match node.has("rockchip,output") {
                true => format!("sends no LVDS with `rockchip,output = \"{output}\"`"),
                false => {
                    "has no `rockchip,output`, so it sends parallel RGB and no LVDS".to_owned()
                }
            };
            self.dark(Topic::Output, &what, Remedy::set(node, "rockchip,output", value));
        }
        let is_unknown = panel.string("data-mapping").is_some_and(|name| !MAPPINGS.contains(&name));
        if is_unknown && self.circuit.driver != Driver::Lvds {
            let value = self.circuit.asked_mapping().map(|name| format!("\"{name}\""));
            let remedy = Remedy::set_or(panel, "data-mapping", value, "correct `data-mapping`");
            self.dark(Topic::Probe, "has a `data-mapping` that rockchip-lvds refuses", remedy);
        }
    }

    /// For a driver that sends the odd pixels on its first link.
    pub(super) fn odd_pixels_first(&mut self, gravity: Gravity, outcome: &str) {
        let Some([first, second]) = self.circuit.paired_ports() else { return };
        if first.has(EVEN) && second.has(ODD) {
            let panel = self.circuit.panel.path();
            let advice = "cross the two links, in the cable and in the graph";
            let what = format!("has its even pixels on the first link, {outcome}");
            self.find(
                gravity,
                Topic::Links,
                &what,
                Remedy::advise(&panel, "remote-endpoint", advice),
            );
        }
    }

    fn tcon(&mut self, node: Node<'a>) {
        let panel = self.circuit.panel;
        if self.circuit.driver == Driver::Lvds {
            self.named(node, "reset", "lvds");
            if node.is_compatible("allwinner,sun8i-a33-tcon") {
                self.named(node, "clock", "lvds-alt");
            }
            return;
        }
        let is_parallel =
            |group: Node| group.string("function").is_some_and(|it| it.starts_with("lcd"));
        if pin_groups(node).chain(pin_groups(panel)).any(is_parallel) {
            return self.unknown(node, "sends parallel RGB to an LVDS panel, so there must be an encoder that the tree does not show");
        }
        let advice =
            "make `compatible` \"panel-lvds\", with `panel-timing`, `data-mapping` and the size";
        let what = "is no \"panel-lvds\", so Allwinner's driver sends it parallel RGB";
        self.dark(Topic::Output, what, Remedy::advise(&panel.path(), "compatible", advice))
            .concerning([node]);
    }
}
