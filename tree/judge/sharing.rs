//! The lines and PWM channels that the circuit needs, and who else holds them. Linux gives
//! each to whichever driver asks first, and the other's probe fails.

use super::pads::is_applied;
use super::{Fault, Gravity, Judge, Topic};
use crate::devicetree::{Backlight, Claim, Gpio, Node, Resource, Use};
use crate::stock::Remedy;

/// The lines of a GPIO controller that does not state `ngpios`, by a part of its `compatible`.
const WIDTHS: [(&[&str], u32); 5] = [
    (&["tegra20-gpio"], 224),
    (&["tegra30-gpio", "tegra210-gpio"], 256),
    (&["fsl,imx", "rockchip,gpio-bank", "renesas,gpio-", "atmel,at91"], 32),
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

/// The other user's node, with the property by which it holds the thing.
pub fn give_up(claim: &Claim) -> Remedy {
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
        // An ST bank's `ngpios` counts only the lines that the package has, wherever they are.
        let width = if controller.has("st,bank-name") {
            Some(16)
        } else if is_among(&["allwinner,"]) {
            // Banks A to K. Those from L on have a controller of their own, which counts from 0.
            Some(11 * 32)
        } else {
            controller.cell("ngpios").or(usual)
        };
        for (property, _) in node.properties().filter(|(name, _)| name.contains("gpio")) {
            if let [_, _, line @ (32..), _] = node.cells(property)[..]
                && node.follow(property) == Some(controller)
                && is_among(&["allwinner,"])
            {
                let advice = "count the line from the start of its own bank";
                let what = format!("asks for line {line} of a bank, which has 32 at most");
                self.dark(Topic::Line, &what, Remedy::advise(&node.path(), property, advice));
            }
        }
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
}
