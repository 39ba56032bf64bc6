//! What becomes of the tree's own panel, backlight and regulators.

use super::relink::{target, target_of};
use super::site::Site;
use super::source::Source;
use crate::devicetree::{Node, Regulator, pin_groups};
use paneld_model::profile::{Line, Overlay, Setup};
use paneld_model::units::Span;

/// The pin groups of the nodes that are switched off, which our panel's node must claim instead.
pub fn pin_groups_to_keep(site: &Site, board: &Overlay) -> Vec<String> {
    let pwms = board.pwm.as_ref().and_then(|pwm| site.tree.labelled(pwm.pins.as_ref()?));
    let mut groups = Vec::new();
    for group in site.replaced.iter().flat_map(|&node| pin_groups(node)) {
        if Some(group) != pwms && !groups.contains(&target_of(group)) {
            groups.push(target_of(group));
        }
    }
    groups
}

/// The board file has it under `overlay.disable`.
pub fn is_listed(board: &Overlay, node: Node) -> bool {
    board.disable.iter().any(|name| node.tree().named(name) == Some(node))
}

pub fn switch_off(out: &mut Source, site: &Site, board: &Overlay) {
    let nodes = site.replaced.iter().chain(&site.disabled);
    let mut nodes = nodes.filter(|&&node| !is_listed(board, node)).peekable();
    if nodes.peek().is_some() {
        out.heading("What the new panel replaces.");
        nodes.for_each(|&node| out.status(&target_of(node), "disabled"));
    }
    // An overlay cannot delete a link. Led back to itself, the old end points at nothing of ours.
    let old_ends = site.outputs.iter().filter_map(|output| {
        let old = output.endpoint?.follow("remote-endpoint")?;
        Some(old).filter(|&old| !old.enabled() || site.goes(old))
    });
    for (index, old) in old_ends.enumerate() {
        let inside = old.lineage().take_while(|&node| node != old.device());
        let mut path: Vec<_> = inside.map(Node::full_name).collect();
        path.reverse();
        let label = format!("panel_unused{index}");
        out.node(&format!("&{}", target_of(old.device())), |out| out.nested(&path, &label, &label));
    }
    let parents = supplies_to_keep_on(site);
    if !parents.is_empty() {
        out.heading("These fed what is switched off above, and have no consumer left to ask.");
        parents.iter().for_each(|&node| keep_on(out, &target_of(node)));
    }
}

/// Linux switches off a regulator that nobody asks for, and our rails may hang from one.
fn supplies_to_keep_on<'a>(site: &Site<'a>) -> Vec<Node<'a>> {
    let mut found = Vec::new();
    for &node in site.replaced.iter().filter(|node| !site.old_panels.contains(node)) {
        let property = if node.has("vin-supply") { "vin-supply" } else { "power-supply" };
        let chain = Regulator::chain(node, property);
        let nearest = chain.iter().find(|supply| supply.is_switched() || supply.always_on);
        let nearest = nearest.filter(|supply| !supply.always_on).map(|supply| supply.node);
        // The old panel's own supply is VCC, and comes up with the new panel.
        let is_vcc = |node| {
            Some(node) == site.vcc
                || site.old_panels.iter().any(|old| old.follow("power-supply") == Some(node))
        };
        found.extend(nearest.filter(|&n| !site.goes(n) && !is_vcc(n) && !found.contains(&n)));
    }
    found
}

fn keep_on(out: &mut Source, regulator: &str) {
    out.node(&format!("&{regulator}"), |out| out.flag("regulator-always-on"));
}

/// VCC, where the board file names one of the tree's regulators for it.
pub struct TreeSupply {
    target: String,
    treatment: Treatment,
}

enum Treatment {
    /// The board file says that VCC is always on, and the overlay makes that true.
    KeepOn,
    AsItIs,
    /// Only a `regulator-fixed` has a least time off.
    Delayed {
        fixed: bool,
    },
}

impl TreeSupply {
    pub fn new(setup: &Setup, site: Option<&Site>, warnings: &mut Vec<String>) -> Option<Self> {
        let wire = setup.board.lines.get(Line::Vcc)?;
        let name = wire.regulator.as_ref()?;
        let found = site.and_then(|site| Some((site, Regulator::new(site.tree.named(name)?))));
        let unkept = "the kernel cannot keep the panel's vcc_to_lvds and vcc_off";
        let treatment = match found {
            Some((_, supply)) if wire.tied.is_some() && !supply.is_switched() => Treatment::AsItIs,
            _ if wire.tied.is_some() => Treatment::KeepOn,
            Some((_, supply)) if !supply.is_switched() => {
                warnings.push(format!("{name} is always on, so {unkept}"));
                Treatment::AsItIs
            }
            Some((site, supply)) => {
                let others = site.other_consumers(supply.node);
                let others: Vec<_> = others.into_iter().map(Node::path).collect();
                if supply.boot_on && site.logo_route(setup).is_none() {
                    warnings.push(format!(
                        "{name} is `regulator-boot-on`, so from boot to the first modeset the \
                         panel is powered without LVDS, which breaks any maximum of vcc_to_lvds"
                    ));
                }
                if !others.is_empty() {
                    let remedy = "; `delays: true` under `lines.vcc` would give it our delays";
                    warnings.push(format!(
                        "{name} also feeds {}, which can hold it on, so {unkept}{}",
                        others.join(", "),
                        if wire.delays { "" } else { remedy }
                    ));
                }
                match others.is_empty() || wire.delays {
                    true => Treatment::Delayed { fixed: supply.fixed },
                    false => Treatment::AsItIs,
                }
            }
            None if wire.delays => Treatment::Delayed { fixed: false },
            None => {
                warnings.push(format!(
                    "only `--base` shows whether other devices share {name}, so it gets no delays \
                     and {unkept}"
                ));
                Treatment::AsItIs
            }
        };
        if matches!(treatment, Treatment::Delayed { fixed: false }) {
            warnings.push(format!(
                "only a `regulator-fixed` has a least time off, so with {name} the daemon keeps \
                 vcc_off and another program's modeset may not"
            ));
        }
        Some(Self { target: target(name), treatment })
    }

    pub fn has_delays(&self) -> bool {
        matches!(self.treatment, Treatment::Delayed { .. })
    }

    pub fn has_time_off(&self) -> bool {
        matches!(self.treatment, Treatment::Delayed { fixed: true })
    }

    pub fn write_panel(&self, out: &mut Source) {
        out.cells("power-supply", format!("&{}", self.target));
    }

    /// `name` is the one by which the daemon finds VCC in sysfs.
    pub fn write(&self, out: &mut Source, name: &str, (startup, off_on): (Span, Span)) {
        let microseconds = |span: Span| span.as_ns().unsigned_abs().div_ceil(1000);
        match self.treatment {
            Treatment::AsItIs => {}
            Treatment::KeepOn => keep_on(out, &self.target),
            Treatment::Delayed { fixed } => out.node(&format!("&{}", self.target), |out| {
                out.string("regulator-name", name);
                out.cells("regulator-enable-ramp-delay", microseconds(startup));
                if fixed {
                    out.cells("startup-delay-us", microseconds(startup));
                    out.cells("off-on-delay-us", microseconds(off_on));
                }
            }),
        }
    }
}
