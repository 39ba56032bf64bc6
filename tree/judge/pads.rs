//! Whether the circuit's pads are muxed, and by nobody else.

use super::sharing::give_up;
use super::{Gravity, Judge, Topic};
use crate::circuit::{Socket, pwm_pin_state};
use crate::devicetree::{Claim, Node, PinController, Use, pin_groups};
use crate::stock::Remedy;

/// Linux muxes a device's first state before its probe, if that has one of two names.
fn muxes_at_probe(device: Node) -> bool {
    device.has("compatible") && matches!(device.string("pinctrl-names"), Some("default" | "init"))
}

/// A group with `pins` and no `function` only sets their pull, and takes none.
pub fn is_applied(claim: &Claim) -> bool {
    let Use::Pad { group, .. } = claim.how else { return false };
    let muxes = |node: Node| {
        ["function", "fsl,pins", "rockchip,pins", "pinmux"].iter().any(|name| node.has(name))
    };
    muxes_at_probe(claim.by) && (muxes(group) || group.children().any(muxes))
}

impl<'a> Judge<'_, 'a> {
    /// `pin_request` refuses a pad that another device has, even for the same function.
    pub(super) fn pads(&mut self, claims: &[Claim<'a>], node: Node<'a>) {
        self.named_groups(node);
        self.whole_groups(claims, node);
        for own in claims.iter().filter(|claim| claim.by == node && is_applied(claim)) {
            let rival =
                |it: &&Claim<'a>| it.resource == own.resource && it.by != node && is_applied(it);
            if let Some(other @ Claim { how: Use::Pad { group, .. }, .. }) =
                claims.iter().find(rival)
            {
                let what = format!(
                    "muxes {} in {}, as {} does",
                    own.resource,
                    group.full_name(),
                    node.path()
                );
                self.dark(Topic::Pad, &what, give_up(other)).concerning([node, *group]);
            }
        }
    }

    /// A group whose pads we cannot tell apart still has only one user.
    fn whole_groups(&mut self, claims: &[Claim<'a>], node: Node<'a>) {
        let takes_pads = |part: Node| {
            let mut names = part.properties().map(|(name, _)| name);
            names.any(|it| {
                it.ends_with("function") || ["atmel,pins", "pinctrl-single,pins"].contains(&it)
            })
        };
        for group in pin_groups(node).filter(|_| muxes_at_probe(node)) {
            let is_read = claims
                .iter()
                .any(|it| matches!(it.how, Use::Pad { group: own, .. } if own == group));
            if is_read
                || !group.children().chain([group]).any(|it| takes_pads(it) && !it.has("groups"))
            {
                continue;
            }
            let mut users = node
                .tree()
                .nodes()
                .filter(|&it| it != node && pin_groups(it).any(|own| own == group));
            if let Some(other) = users.find(|&it| muxes_at_probe(it) && it.enabled()) {
                let remedy = Remedy::advise(&other.path(), "pinctrl-0", "take the group from one");
                let what =
                    format!("muxes the group {}, as {} does", group.full_name(), node.path());
                self.dark(Topic::Pad, &what, remedy).concerning([node, group]);
            }
        }
    }

    /// Renesas's groups have names, and only its driver knows their pads.
    fn named_groups(&mut self, node: Node<'a>) {
        let names = |device: Node<'a>| {
            let groups = pin_groups(device).flat_map(|group| group.children().chain([group]));
            groups.filter(|group| group.has("function")).flat_map(|group| group.strings("groups"))
        };
        for name in names(node).filter(|_| muxes_at_probe(node)) {
            let others = node.tree().nodes().filter(|it| *it != node && muxes_at_probe(*it));
            let mut others = others.filter(|other| other.enabled());
            if let Some(other) = others.find(|other| names(*other).any(|theirs| theirs == name)) {
                let remedy = Remedy::advise(&other.path(), "pinctrl-0", "take the group from one");
                let what = format!("muxes the group {name}, as {} does", node.path());
                self.dark(Topic::Pad, &what, remedy).concerning([node]);
            }
        }
    }

    pub(super) fn pwm_pad(&mut self, claims: &[Claim<'a>], lamp: Node<'a>, pwm: Node<'a>) {
        if !self.circuit.is_modelled() || pwm.is_external() {
            return;
        }
        let Some(controller) = PinController::find(pwm.tree()) else { return self.state_name(pwm) };
        let pads = |user: Node<'a>| {
            claims.iter().filter(move |it| it.by == user && matches!(it.how, Use::Pad { .. }))
        };
        let has_function =
            |user| pads(user).any(|it| matches!(it.how, Use::Pad { as_gpio: false, .. }));
        if pwm.has("pinctrl-0") {
            if pads(pwm).any(is_applied) && !has_function(pwm) {
                let remedy =
                    Remedy::advise(&pwm.path(), "pinctrl-0", "give the pad its PWM function");
                self.dark(Topic::Pad, "has its pad muxed as a GPIO", remedy)
                    .concerning(pin_groups(pwm));
            }
            return self.state_name(pwm);
        }
        let is_on_chip = pwm.has("reg") && pwm.parent().is_some_and(|bus| bus.name() != "i2c");
        let is_named_for_it =
            |group: &Node| pwm.label().is_some_and(|label| group.name().contains(label));
        let below = pwm
            .tree()
            .nodes()
            .filter(|node| node.lineage().skip(1).any(|it| it == controller.node));
        let groups: Vec<Node> =
            below.filter(is_named_for_it).filter(|it| it.children().next().is_none()).collect();
        let is_used = |group: &Node| {
            pwm.tree().enabled_nodes().any(|user| pin_groups(user).any(|it| it == *group))
        };
        if !is_on_chip
            || groups.iter().any(is_used)
            || [lamp, self.circuit.panel].into_iter().any(has_function)
        {
            return;
        }
        if let [only] = groups[..] {
            let remedy = Remedy::set(pwm, "pinctrl-0", only.specifier(&[])).and(Remedy::set(
                pwm,
                "pinctrl-names",
                format!("\"{}\"", pwm_pin_state(self.circuit.linux)),
            ));
            self.dark(
                Topic::Pad,
                &format!("does not take its pin group {}", only.full_name()),
                remedy,
            );
        } else if !has_function(controller.node) {
            let remedy =
                Remedy::advise(&pwm.path(), "pinctrl-0", "add its pin group as `pinctrl-0`");
            self.find(
                Gravity::Caution,
                Topic::Pad,
                "has no pad muxed for it, unless the bootloader does that",
                remedy,
            );
        }
    }

    fn state_name(&mut self, node: Node<'a>) {
        let is_pwm = node.has("#pwm-cells");
        let state = if is_pwm { pwm_pin_state(self.circuit.linux) } else { "default" };
        let serves = |name| name == state || name == "init" && state == "default";
        let is_named = node.strings("pinctrl-names").any(serves);
        if node.has("pinctrl-0") && !is_named {
            let only = (!node.has("pinctrl-1")).then(|| format!("\"{state}\""));
            let advice = format!("call its first state \"{state}\"");
            let what = format!("has no pin state called \"{state}\", so its pads are never muxed");
            self.dark(Topic::Pad, &what, Remedy::set_or(node, "pinctrl-names", only, &advice));
        }
    }

    /// Allwinner's LVDS shares its pads with parallel RGB.
    pub(super) fn lvds_pads(&mut self) {
        let circuit = self.circuit;
        let Some(Socket { transmitter, .. }) = circuit.socket else { return };
        let Some(pads) = &transmitter.described.pads else { return };
        if self.is_sketch || !circuit.is_modelled() {
            return;
        }
        let (tcon, function) = (transmitter.node, pads.function.as_str());
        let is_lvds = |group: &Node| group.string("function") == Some(function);
        let mut users = tcon.tree().enabled_nodes();
        let pairs = if circuit.asked_mapping() == Some("jeida-18") { 3 } else { 4 };
        if let Some(user) = users.find(|&user| pin_groups(user).any(|group| is_lvds(&group))) {
            let groups: Vec<Node> = pin_groups(user).filter(is_lvds).collect();
            let muxed = groups.iter().flat_map(|group| group.strings("pins")).count();
            // The clock has a pair too.
            let needed = 2 * (usize::from(pairs) + 1);
            if muxed < needed {
                let what =
                    format!("muxes only {muxed} pads for LVDS, and the panel takes {needed}");
                let remedy = Remedy::advise(&groups[0].path(), "pins", "list every pair's pads");
                self.dark(Topic::Pad, &what, remedy).concerning([tcon]);
            }
            return self.state_name(user);
        } else if !circuit.panel.is_compatible("panel-lvds") {
            return;
        }
        let advice =
            format!("add a pin group with `function = \"{function}\"`, as its `pinctrl-0`");
        let advised = Remedy::advise(&tcon.path(), "pinctrl-0", advice);
        let remedy = match (tcon.tree().nodes().find(is_lvds), transmitter.pads(pairs)) {
            (Some(group), _) => Remedy::set(tcon, "pinctrl-0", group.specifier(&[])),
            (None, Some((controller, pins))) => {
                let group = format!("{}/lvds-pins", controller.path());
                let pins: Vec<_> = pins.iter().map(|pin| format!("\"{pin}\"")).collect();
                advised
                    .editing(&group, "pins", Some(pins.join(", ")))
                    .editing(&group, "function", Some(format!("\"{function}\"")))
                    .editing(&tcon.path(), "pinctrl-0", Some(format!("<&{{{group}}}>")))
            }
            (None, None) => advised,
        };
        let remedy = match remedy.edits.is_empty() {
            true => remedy,
            false => remedy.and(Remedy::set(tcon, "pinctrl-names", "\"default\"")),
        };
        self.dark(Topic::Pad, "has no pads muxed for LVDS", remedy);
    }
}
