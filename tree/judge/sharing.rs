//! The lines, pads and PWM channels that the circuit needs, and who else holds them. Linux gives
//! each to whichever driver asks first, and the other's probe fails.

use super::{Fault, Gravity, Judge, Topic};
use crate::circuit::{Socket, pwm_pin_state};
use crate::devicetree::{Backlight, Claim, Gpio, Node, PinController, Resource, Use, pin_groups};
use crate::stock::Remedy;

/// The lines of a GPIO controller that does not state `ngpios`, by a part of its `compatible`.
const WIDTHS: [(&[&str], u32); 5] = [
    (&["tegra20-gpio"], 224),
    (&["tegra30-gpio", "tegra210-gpio"], 256),
    (&["fsl,imx", "rockchip,gpio-bank", "renesas,gpio-"], 32),
    (&["ca9535", "ca9539", "ca9555", "ca6416", "cal6416", "pcf8575"], 16),
    (&["ca9534", "ca9538", "ca9554", "ca9557", "ca6408", "pcf8574"], 8),
];

/// The claims that keep a line or a PWM channel from whoever wants it, but for those of `ours`.
/// A pad that is muxed as a GPIO keeps nobody from its line.
pub fn holders<'c, 'a>(
    claims: &'c [Claim<'a>],
    resource: Resource<'a>,
    ours: &[Node<'a>],
) -> Vec<&'c Claim<'a>> {
    let holds = |claim: &&Claim<'a>| match claim.how {
        Use::Signal(_) => !ours.contains(&claim.by),
        Use::Pad { as_gpio, .. } => !as_gpio && is_applied(claim),
    };
    claims.iter().filter(|claim| claim.resource == resource).filter(holds).collect()
}

/// Linux muxes a device's first state before its probe, if that has one of two names.
fn muxes_at_probe(device: Node) -> bool {
    device.has("compatible") && matches!(device.string("pinctrl-names"), Some("default" | "init"))
}

/// A group with `pins` and no `function` only sets their pull, and takes none.
fn is_applied(claim: &Claim) -> bool {
    let Use::Pad { group, .. } = claim.how else { return false };
    let muxes = |node: Node| {
        ["function", "fsl,pins", "rockchip,pins", "pinmux"].iter().any(|name| node.has(name))
    };
    muxes_at_probe(claim.by) && (muxes(group) || group.children().any(muxes))
}

/// The other user's node, with the property by which it holds the thing.
fn give_up(claim: &Claim) -> Remedy {
    let property = match claim.how {
        Use::Signal(property) => property,
        Use::Pad { .. } => "pinctrl-0",
    };
    let advice = "see the schematic for whose it is, and take it from the other";
    Remedy::advise(&claim.by.path(), property, advice)
}

impl<'a> Judge<'_, 'a> {
    pub(super) fn sharing(&mut self, needed: &[Node<'a>]) {
        let claims = self.circuit.panel.tree().claims();
        let lines = self.circuit.lines();
        for &(node, line) in &lines {
            let uses = lines.iter().filter(|(by, other)| *by == node && other.is_line(line));
            self.line_exists(node, line);
            self.line(&claims, node, line, uses.count() > 1);
        }
        if let Some(Backlight::Pwm(lamp)) = &self.circuit.backlight
            && let Some(pwm) = lamp.pwm
        {
            let resource = Resource::Pwm(pwm.controller, pwm.channel);
            for other in holders(&claims, resource, &[lamp.node]) {
                let what = format!("takes {resource}, which is also {}'s", lamp.node.path());
                self.dark(Topic::Pwm, &what, give_up(other))
                    .concerning([lamp.node, pwm.controller]);
            }
            self.pwm_pad(&claims, lamp.node, pwm.controller);
        }
        for &node in needed {
            self.pads(&claims, node);
        }
        self.lvds_pads();
    }

    fn line_exists(&mut self, node: Node<'a>, Gpio { controller, offset, .. }: Gpio<'a>) {
        let is_among = |parts: &[&str]| {
            controller
                .strings("compatible")
                .any(|name| parts.iter().any(|part| name.contains(part)))
        };
        let usual = WIDTHS.iter().find(|(parts, _)| is_among(parts)).map(|(_, width)| *width);
        let width = controller.cell("ngpios").or(usual).filter(|_| !controller.has("st,bank-name"));
        if let Some(width) = width.filter(|&width| offset >= width) {
            let what =
                format!("asks for line {offset} of {}, which has {width}", controller.path());
            let mut names = node.properties().map(|(name, _)| name);
            let property =
                names.find(|name| name.contains("gpio") && node.follow(name) == Some(controller));
            let advice = "count the line from the start of its own bank";
            self.dark(
                Topic::Line,
                &what,
                Remedy::advise(&node.path(), property.unwrap_or("gpios"), advice),
            );
        }
    }

    fn line(&mut self, claims: &[Claim<'a>], node: Node<'a>, line: Gpio<'a>, twice: bool) {
        let resource = Resource::Line(line.controller, line.offset);
        let is_fixed = |node: Node| node.is_compatible("regulator-fixed");
        let ours = if twice { Vec::new() } else { vec![node] };
        for other in holders(claims, resource, &ours).into_iter().take(4) {
            let path = node.path();
            // Two of the circuit's own drivers would each name the other.
            let reverse = |fault: &Fault| fault.nodes == [path.clone(), other.by.path()];
            if self
                .findings
                .iter()
                .any(|it| it.key == "line" && it.fault.as_ref().is_some_and(reverse))
            {
                continue;
            }
            let (gravity, topic, what) = match other.how {
                Use::Pad { group, .. } => (
                    Gravity::Dark,
                    Topic::Pad,
                    format!(
                        "muxes the pad of {resource} to another function in {}, which cuts {path} off",
                        group.full_name()
                    ),
                ),
                // Only fixed regulators may share a line, which is then on while either is.
                Use::Signal(_) if is_fixed(node) && is_fixed(other.by) => {
                    if self.circuit.regulators().any(|own| own.node == other.by) {
                        continue;
                    }
                    (
                        Gravity::Caution,
                        Topic::Line,
                        format!("shares {resource} with {path}, and can hold it on"),
                    )
                }
                // It is reported from the side of the driver that fails.
                Use::Signal(_)
                    if is_fixed(node)
                        && self.circuit.lines().iter().any(|(by, _)| *by == other.by) =>
                {
                    continue;
                }
                Use::Signal(_) if is_fixed(node) => (
                    Gravity::Limit,
                    Topic::Line,
                    format!("takes {resource}, which is also the switch of {path}"),
                ),
                Use::Signal(_) => (
                    Gravity::Dark,
                    Topic::Line,
                    format!("takes {resource}, which is also {path}'s"),
                ),
            };
            self.find(gravity, topic, &what, give_up(other)).concerning([node]);
        }
    }

    /// `pin_request` refuses a pad that another device has, even for the same function.
    pub(super) fn pads(&mut self, claims: &[Claim<'a>], node: Node<'a>) {
        self.named_groups(node);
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

    fn pwm_pad(&mut self, claims: &[Claim<'a>], lamp: Node<'a>, pwm: Node<'a>) {
        if !self.circuit.is_modelled() || pwm.is_external() {
            return;
        }
        if pwm.has("pinctrl-0") {
            return self.state_name(pwm);
        }
        let Some(controller) = PinController::find(pwm.tree()) else { return };
        let is_own = pwm.parent().is_some_and(|bus| bus.name() != "i2c");
        let may_mux = |claim: &Claim<'a>| {
            [lamp, self.circuit.panel, controller.node].contains(&claim.by)
                && matches!(claim.how, Use::Pad { as_gpio: false, .. })
        };
        if is_own && pwm.has("reg") && !lamp.has("pinctrl-0") && !claims.iter().any(may_mux) {
            let remedy =
                Remedy::advise(&pwm.path(), "pinctrl-0", "add its pin group as `pinctrl-0`");
            let what = "has no pad muxed for it, unless the bootloader does that";
            self.find(Gravity::Caution, Topic::Pad, what, remedy);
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
    fn lvds_pads(&mut self) {
        let circuit = self.circuit;
        let Some(Socket { transmitter, .. }) = circuit.socket else { return };
        let Some(pads) = &transmitter.described.pads else { return };
        if self.is_sketch || !circuit.is_modelled() {
            return;
        }
        let (tcon, function) = (transmitter.node, pads.function.as_str());
        let is_lvds = |group: &Node| group.string("function") == Some(function);
        let mut users = tcon.tree().enabled_nodes();
        if let Some(user) = users.find(|&user| pin_groups(user).any(|group| is_lvds(&group))) {
            return self.state_name(user);
        } else if !circuit.panel.is_compatible("panel-lvds") {
            return;
        }
        let advice =
            format!("add a pin group with `function = \"{function}\"`, as its `pinctrl-0`");
        let advised = Remedy::advise(&tcon.path(), "pinctrl-0", advice);
        let pairs = if circuit.asked_mapping() == Some("jeida-18") { 3 } else { 4 };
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
