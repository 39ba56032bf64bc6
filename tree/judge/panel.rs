//! What `panel-lvds`, `panel-simple` and the timing's parser demand.

use paneld_model::mode::Mode;
use paneld_model::profile::catalogue;
use paneld_model::text::nearest;

use super::{Gravity, Judge, Topic, misspelt};
use crate::circuit::{Driver, MAPPINGS};
use crate::devicetree::{Node, Regulator};
use crate::kernel::Vendor;
use crate::stock::Remedy;

const GENERIC: [&str; 5] = ["panel-lvds", "panel-dpi", "panel-dsi", "edp-panel", "simple-panel"];
const TIMING: [&str; 9] = [
    "hactive",
    "hfront-porch",
    "hsync-len",
    "hback-porch",
    "vactive",
    "vfront-porch",
    "vsync-len",
    "vback-porch",
    "clock-frequency",
];

/// A mode as a timing node states it.
pub fn timing_properties(mode: &Mode) -> [(&'static str, u32); 9] {
    let ([hfront, hsync, hback], [vfront, vsync, vback]) = (mode.hblank(), mode.vblank());
    let sizes = [mode.hdisplay, hfront, hsync, hback, mode.vdisplay, vfront, vsync, vback];
    let value = |at: usize| sizes.get(at).map_or(mode.clock_khz * 1000, |&size| size.into());
    std::array::from_fn(|at| (TIMING[at], value(at)))
}

impl<'a> Judge<'_, 'a> {
    /// Any needed node that is a panel.
    pub(super) fn panel(&mut self, node: Node<'a>) {
        if node.cell("rotation").is_some_and(|degrees| ![0, 90, 180, 270].contains(&degrees)) {
            let remedy = Remedy::advise(&node.path(), "rotation", "write 0, 90, 180 or 270");
            self.dark(Topic::Probe, "has a `rotation` that its driver refuses", remedy);
        }
        if !node.is_compatible("panel-lvds") {
            return;
        }
        let is_ours = node == self.circuit.panel;
        let profile = self.known.profile.or(self.circuit.entry.as_deref()).filter(|_| is_ours);
        let size = profile.and_then(|profile| profile.size);
        for (property, length) in
            [("width-mm", size.map(|size| size.width)), ("height-mm", size.map(|size| size.height))]
        {
            // To DRM, 0 is a size that is not known.
            let millimetres = length.map_or(0.0, |length| length.0);
            self.require(node, property, Some(format!("<{millimetres:.0}>")));
        }

        let stated = node.string("data-mapping");
        let overruled = self.circuit.mapping().filter(|(_, by)| *by != node).map(|(name, _)| name);
        let meant = self.known.mapping.or(overruled).filter(|_| is_ours);
        let meant = meant.or_else(|| respelt(stated?)).map(|name| format!("\"{name}\""));
        self.require(node, "data-mapping", meant.clone());
        if node.has("data-mapping") && !MAPPINGS.contains(&stated.unwrap_or_default()) {
            let what = format!("has the unknown `data-mapping` \"{}\"", stated.unwrap_or_default());
            let advice = "write \"vesa-24\", \"jeida-24\" or \"jeida-18\", as the datasheet shows";
            self.dark(Topic::Probe, &what, Remedy::set_or(node, "data-mapping", meant, advice));
        }
        self.panel_timing(node);
    }

    fn panel_timing(&mut self, node: Node<'a>) {
        match node.child("panel-timing") {
            Some(timing) => self.timing(timing),
            None if node.lineage().any(Node::is_external) => {}
            None => self.no_timing(node, "panel-timing"),
        }
    }

    /// `name` is the timing's path from `node`. One that stands under another name is copied.
    pub(super) fn no_timing(&mut self, node: Node<'a>, name: &str) {
        let path = format!("{}/{name}", node.path());
        let native = node.child("display-timings").and_then(|list| list.follow("native-mode"));
        let mut below = node.children().flat_map(|child| child.children().chain([child]));
        let misplaced = native.or_else(|| below.find(|child| child.has("hactive")));
        let values: Vec<(&str, Vec<u32>)> = match (misplaced, self.known.mode) {
            (Some(timing), _) => {
                let names = timing.properties().map(|(name, _)| name);
                let own = names.filter(|name| !name.ends_with("phandle") && *name != "name");
                own.map(|name| (name, timing.cells(name))).collect()
            }
            (None, Some(mode)) if node == self.circuit.panel => {
                timing_properties(&mode).map(|(name, value)| (name, vec![value])).into()
            }
            _ => Vec::new(),
        };
        let property = name.split('/').next().unwrap_or(name);
        let advice = match misplaced {
            Some(timing) => format!("move the timing from {} to `{name}`", timing.full_name()),
            None => format!("add `{name}`, with the clock, and each axis's size, porches and sync"),
        };
        let mut remedy = Remedy::advise(&node.path(), property, advice);
        for (property, cells) in values {
            let cells: Vec<String> = cells.iter().map(u32::to_string).collect();
            let value =
                if cells.is_empty() { String::new() } else { format!("<{}>", cells.join(" ")) };
            remedy = remedy.editing(&path, property, Some(value));
        }
        self.dark(Topic::Probe, &format!("has no `{property}`, where its driver looks"), remedy);
    }

    /// `of_parse_display_timing`, and then `drm_mode_validate_basic`.
    pub(super) fn timing(&mut self, timing: Node<'a>) {
        let is_ours = Some(timing) == self.circuit.timing_node();
        let solved = self.known.mode.filter(|_| is_ours).map(|mode| timing_properties(&mode));
        let typical = |name| timing.cells(name).get(timing.cells(name).len() / 2).copied();
        for (index, name) in TIMING.into_iter().enumerate() {
            let known = solved.map(|values| format!("<{}>", values[index].1));
            self.require(timing, name, known.clone());
            let count = timing.property(name).map(<[u8]>::len);
            let is_size = name.ends_with("active");
            let what = match typical(name) {
                _ if !matches!(count, None | Some(4 | 12)) => {
                    format!("has neither one figure nor three in `{name}`, so its driver fails")
                }
                Some(0) if is_size => format!("has `{name}` 0, and DRM refuses the mode"),
                _ => continue,
            };
            self.dark(
                Topic::Probe,
                &what,
                Remedy::set_or(timing, name, known, "write the datasheet's"),
            );
        }
        let Some(clock) = typical("clock-frequency").filter(|&hz| hz < 1_000_000) else { return };
        let total = |names: &[&'static str]| -> f64 {
            names.iter().map(|name| f64::from(typical(name).unwrap_or(0))).sum()
        };
        let frame = total(&TIMING[..4]) * total(&TIMING[4..8]);
        let mut scaled = [1000, 1_000_000].into_iter().filter_map(|unit| clock.checked_mul(unit));
        let meant = scaled.find(|&hz| (24.0..=150.0).contains(&(f64::from(hz) / frame)));
        let value = meant.or(solved.map(|values| values[8].1)).map(|hz| format!("<{hz}>"));
        let remedy = Remedy::set_or(timing, "clock-frequency", value, "write it in hertz");
        self.dark(Topic::Clock, &format!("has a clock of {clock} Hz"), remedy);
    }

    pub(super) fn own_panel(&mut self) {
        let (node, driver) = (self.circuit.panel, self.circuit.driver);
        let is_rockchips =
            self.circuit.linux.vendor == Vendor::Rockchip && self.circuit.is_modelled();
        match driver {
            Driver::Vendor if is_rockchips => self.simple_panel(),
            Driver::Simple | Driver::Dpi if is_rockchips => {
                self.unknown(
                    node,
                    "is left to the table of Rockchip's panel-simple, which we do not have",
                );
            }
            Driver::Channel => return self.channel_timing(),
            Driver::Lvds => self.reset(),
            Driver::Dpi => self.panel_timing(node),
            Driver::Simple => self.ignored_timing(),
            Driver::Vendor | Driver::Unknown => return self.no_driver(),
        }
        self.unread_supply();
        self.size_in_pixels();
    }

    fn no_driver(&mut self) {
        let (node, linux) = (self.circuit.panel, self.circuit.linux);
        if !linux.is_modelled() || node.is_external() {
            return;
        }
        let is_described = node.child("panel-timing").is_some() && node.has("data-mapping");
        let models = node.strings("compatible").filter(|name| name.contains(','));
        let names: Vec<_> =
            models.chain(["panel-lvds"]).map(|name| format!("\"{name}\"")).collect();
        let generic = is_described.then(|| names.join(", "));
        let advice = "make it \"panel-lvds\", with `panel-timing`, `data-mapping` and the size";
        let Some(name) = node.string("compatible") else {
            let remedy = Remedy::set_or(node, "compatible", generic, advice);
            self.dark(Topic::Probe, "has no `compatible`, so no driver starts", remedy);
            return;
        };
        let vendors = (self.circuit.driver == Driver::Vendor).then_some(name);
        if let Some(name) = vendors.or(misspelt(node, &GENERIC)) {
            let what = format!("is for \"{name}\", which no driver of Linux {linux} takes");
            self.dark(Topic::Probe, &what, Remedy::set_or(node, "compatible", generic, advice));
            return;
        }
        let near = nearest(name, catalogue().iter().map(|(compatible, _)| *compatible));
        let hint = match near {
            _ if is_described => {
                "; if your kernel has none, add \"panel-lvds\" after it".to_owned()
            }
            Some(near) => format!("; the nearest is {near}"),
            None => String::new(),
        };
        let what =
            format!("is a {name}, which is not among the LVDS panels whose driver we know{hint}");
        self.unknown(node, &what);
    }

    /// `of_get_display_timings` gives up on the whole list for one bad entry.
    fn channel_timing(&mut self) {
        let channel = self.circuit.panel;
        match channel.child("display-timings").filter(|list| list.children().next().is_some()) {
            Some(list) => list.children().for_each(|timing| self.timing(timing)),
            None if channel.has("edid") || channel.has("ddc-i2c-bus") => {
                self.unknown(channel, "takes its timing from an EDID, which is not judged here");
            }
            None => self.no_timing(channel, "display-timings/timing0"),
        }
    }

    fn reset(&mut self) {
        let (node, Some(line)) = (self.circuit.panel, self.circuit.reset) else { return };
        let property = if node.has("reset-gpios") { "reset-gpios" } else { "reset-gpio" };
        // As an enable line with the other polarity, it is released while the panel runs.
        let mut cells = node.cells(property).split_off(1);
        cells.last_mut().into_iter().for_each(|flags| *flags ^= 1);
        let remedy = match self.circuit.enable {
            None => Remedy::remove(node, property).and(Remedy::set(
                node,
                "enable-gpios",
                line.controller.specifier(&cells),
            )),
            Some(_) => Remedy::advise(
                &node.path(),
                property,
                "remove it, and release the line with a GPIO hog",
            ),
        };
        let what = format!("has `{property}`, which panel-lvds asserts and never releases");
        self.dark(Topic::Light, &what, remedy);
    }

    fn ignored_timing(&mut self) {
        let (stated, sent) = (self.circuit.stated_mode(), self.circuit.mode());
        let figures = |mode: Mode| timing_properties(&mode);
        if stated.is_some() && stated.map(figures) != sent.map(figures) {
            let advice = "to use it, make `compatible` \"panel-lvds\"";
            let remedy = Remedy::advise(&self.circuit.panel.path(), "compatible", advice);
            let what = "has a `panel-timing` outside panel-simple's table, which ignores it";
            self.find(Gravity::Caution, Topic::Clock, what, remedy);
        }
    }

    /// The stock drivers ask only for `power-supply`.
    fn unread_supply(&mut self) {
        let node = self.circuit.panel;
        let others =
            node.properties().map(|(name, _)| name).filter(|name| name.ends_with("supply"));
        for property in others.filter(|_| !node.has("power-supply")) {
            let Some(supply) = node.follow(property).map(Regulator::new) else { continue };
            if supply.is_switched() && supply.node.consumers().all(|user| user == node) {
                let what =
                    format!("has `{property}`, which its driver ignores, so that supply stays off");
                let remedy = Remedy::set(node, "power-supply", supply.node.specifier(&[]));
                self.dark(Topic::Light, &what, remedy).concerning([supply.node]);
                return;
            }
        }
    }

    fn size_in_pixels(&mut self) {
        let (node, Some(mode)) = (self.circuit.panel, self.circuit.mode()) else { return };
        let pixels = [mode.hdisplay, mode.vdisplay].map(|count| Some(u32::from(count)));
        if [node.cell("width-mm"), node.cell("height-mm")] == pixels {
            let remedy = Remedy::advise(&node.path(), "width-mm", "write the picture's size in mm");
            let what = "has its pixel count for its size, so programs will scale for 25 dpi";
            self.find(Gravity::Caution, Topic::Probe, what, remedy);
        }
    }
}

/// The mapping that a word such as `SPWG_24` can only mean.
fn respelt(word: &str) -> Option<&'static str> {
    let word = word.to_lowercase();
    let is_vesa = word.contains("vesa") || word.contains("spwg");
    match (is_vesa, word.contains("jeida")) {
        (true, _) | (_, true) if word.contains("18") => Some("jeida-18"),
        (true, false) => Some("vesa-24"),
        (false, true) if word.contains("24") => Some("jeida-24"),
        _ => None,
    }
}
