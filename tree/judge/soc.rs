//! What the SoC's own devices demand, where a board's tree or an overlay may have spoilt it.

use super::{Judge, Topic};
use crate::circuit::{Family, Role};
use crate::devicetree::{Backlight, Node, pin_groups};
use crate::stock::Remedy;

/// Parts of the `compatible` of the display controllers that do not probe without an interrupt.
const INTERRUPTED: [&str; 5] = ["-lcdif", "-ipu", "-vop", "-ltdc", "-tcon"];
/// The i.MX pin controllers whose `fsl,pins` has five cells for a pad and one for its settings.
const SIX_CELLS: [&str; 4] = ["fsl,imx53-", "fsl,imx6", "fsl,imx8m", "fsl,imx93-"];

fn names_any(node: Node, parts: &[&str]) -> bool {
    node.strings("compatible").any(|name| parts.iter().any(|part| name.contains(part)))
}

/// The mixer or backend that an Allwinner TCON takes its picture from. Of several, it is the one
/// with the TCON's own number, which is that of the endpoints that lead here.
pub(super) fn engine_of(tcon: Node<'_>) -> Option<Node<'_>> {
    let inputs: Vec<Node> = tcon.ports().find(|it| it.cell("reg") == Some(0))?.children().collect();
    let number = inputs.first()?.follow("remote-endpoint")?.cell("reg");
    let own = inputs.iter().find(|input| inputs.len() == 1 || input.cell("reg") == number)?;
    Some(own.follow("remote-endpoint")?.device())
}

impl<'a> Judge<'_, 'a> {
    pub(super) fn soc(&mut self, needed: &[Node<'a>]) {
        // A tree with no interrupts at all only outlines its SoC.
        if !self.circuit.panel.tree().nodes().any(|node| node.has("interrupts")) {
            return;
        }
        let parts = self.circuit.parts().into_iter();
        let engines =
            parts.filter(|part| matches!(part.role, Role::Controller | Role::Transmitter));
        for node in engines.map(|part| part.node).filter(|&node| names_any(node, &INTERRUPTED)) {
            if !node.has("interrupts-extended") {
                self.require(node, "interrupts", None);
            }
            if node.is_compatible("fsl,imx8mp-lcdif") || node.is_compatible("fsl,imx93-lcdif") {
                ["pix", "axi", "disp_axi"].iter().for_each(|it| self.named(node, "clock", it));
            }
        }
        for &node in needed {
            if node.is_compatible("fsl,imx-display-subsystem") {
                self.require(node, "ports", None);
            } else if names_any(node, &["-display-engine"]) {
                self.require(node, "allwinner,pipelines", None);
            }
        }
        if let Some(tcon) = self.circuit.sender
            && self.circuit.family() == Some(Family::Tcon)
        {
            self.require(tcon, "clock-output-names", None);
        }
        if let Some(Backlight::Pwm(lamp)) = self.circuit.own_backlight()
            && let Some(pwm) = &lamp.pwm
        {
            self.pwm_controller(pwm.controller);
        }
    }

    fn pwm_controller(&mut self, pwm: Node<'a>) {
        if !pwm.has("reg") || !pwm.has("#pwm-cells") {
            return;
        }
        self.require(pwm, "compatible", None);
        if pwm.is_compatible("fsl,imx27-pwm") {
            ["ipg", "per"].iter().for_each(|name| self.named(pwm, "clock", name));
        }
        let is_imx_iomuxc =
            |node: Node| names_any(node, &SIX_CELLS) && names_any(node, &["-iomuxc"]);
        if !pwm.tree().nodes().any(is_imx_iomuxc) {
            return;
        }
        for group in pin_groups(pwm).filter(|group| !group.is_external()) {
            let cells = group.cells("fsl,pins").len();
            if cells == 0 || cells % 6 != 0 {
                let what = format!(
                    "has {cells} cells in `fsl,pins`, not six for each pad, so the pad of {} is \
                     never muxed",
                    pwm.path()
                );
                let advice = "give each pad its macro and then its settings";
                self.dark(Topic::Pad, &what, Remedy::advise(&group.path(), "fsl,pins", advice))
                    .concerning([pwm]);
            }
        }
    }
}
