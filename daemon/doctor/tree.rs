//! What a device tree says of the panel, against what the setup's overlay would say.

use super::finding::{Finding, Outcome, fault, ok, unknown, warning};
use paneld_model::mode::{self, Link, Mode};
use paneld_model::profile::{Level, Line, Pixels, Setup};
use paneld_tree::devicetree::{Node, PanelNode, Regulator, Timing, Tree};
use paneld_tree::overlay::{REGULATOR_NAME, delays};

const REMAKE: &str = "make the overlay again with `panelctl overlay --config FILE`, install it and \
                      reboot, or correct the configuration";

/// The properties that doctor reads.
pub fn is_wanted(name: &str) -> bool {
    const NAMES: &str = "backlight clock-frequency compatible enable-gpios gpio gpios label \
        off-on-delay-us phandle power-supply pwms regulator-always-on regulator-name \
        regulator-enable-ramp-delay vin-supply remote-endpoint \
        rockchip,output startup-delay-us status fsl,data-width fsl,dual-channel";
    const ENDINGS: [&str; 5] = ["data-mapping", "-pixels", "active", "-porch", "sync-len"];
    NAMES.split(' ').any(|known| known == name) || ENDINGS.iter().any(|end| name.ends_with(end))
}

pub fn examine(tree: Option<&Tree>, setup: &Setup, link: &Link) -> Vec<Finding> {
    let Some(panel) = tree.and_then(|tree| Described::find(tree, setup)) else {
        let message = match tree {
            Some(_) => "the live device tree has no enabled `panel-lvds` node",
            None => "this system has no device tree",
        };
        let load = "load the overlay that `panelctl overlay` prints, and check the bootloader's \
                    messages; `panelctl overlay --base` says why one does not apply";
        let outcome = match setup.kernel_vcc() || setup.board.overlay.is_some() {
            true => fault(message, load),
            false => unknown(message, "check the transmitter's mapping and link count yourself"),
        };
        return vec![outcome.of("overlay")];
    };
    let mut findings = vec![ok(format!("loaded, as {}", panel.node.path())).of("overlay")];
    findings.push(panel.timing(link).of("timing"));
    findings.extend(panel.conflicts(link));
    findings.extend(panel.regulator().map(|outcome| outcome.of("regulator")));
    let backlight = match (panel.node.has("backlight"), setup.kernel_converter()) {
        (true, false) => {
            Some("the panel's node has a `backlight`, which the kernel lights out of turn")
        }
        (false, true) => {
            Some("the board file says `converter: kernel`, and the panel's node has no `backlight`")
        }
        _ => None,
    };
    findings.extend(backlight.map(|message| fault(message, REMAKE).of("backlight")));
    findings
}

/// The checks whose failure makes it wrong to light the panel.
pub fn conflicts(tree: &Tree, setup: &Setup, link: &Link) -> Vec<Finding> {
    Described::find(tree, setup).map_or(Vec::new(), |panel| panel.conflicts(link))
}

/// A `panel-lvds` node.
struct Described<'a> {
    node: Node<'a>,
    setup: &'a Setup,
}

impl<'a> Described<'a> {
    /// Of several, the one with our label, or else our size.
    fn find(tree: &'a Tree, setup: &'a Setup) -> Option<Self> {
        let driver = setup.board.transmitter.tree.as_ref().map(|tree| tree.panel);
        let is_panel = |node: &Node| {
            node.is_compatible(driver.unwrap_or_default().compatible()) && node.enabled()
        };
        let panels = tree.nodes().filter(is_panel).map(|node| Self { node, setup });
        panels.min_by_key(|panel| {
            let width = panel.mode().map(|mode| mode.hdisplay);
            let label = panel.node.string("label");
            (label != Some(&setup.panel.model), width != Some(setup.panel.pixels.width))
        })
    }

    fn conflicts(&self, link: &Link) -> Vec<Finding> {
        let mut findings = vec![self.mapping(link).of("mapping"), self.links().of("links")];
        findings.push(self.vcc_owner().of("VCC owner"));
        findings.extend(self.sellvds(link).map(|outcome| outcome.of("SELLVDS level")));
        findings.extend(self.pll(link).map(|outcome| outcome.of("PLL")));
        findings
    }

    fn view(&self) -> PanelNode<'a> {
        PanelNode { node: self.node }
    }

    fn mode(&self) -> Option<Mode> {
        let vendors = || Timing::new(self.node.child("display-timings")?.children().next()?);
        let Timing { clock_hz, horizontal, vertical } = self.view().timing().or_else(vendors)?;
        let pixels = Pixels { width: horizontal.active, height: vertical.active };
        Some(Mode::new(pixels, clock_hz / 1000, horizontal.blank, vertical.blank))
    }

    fn timing(&self, link: &Link) -> Outcome {
        let Some(mode) = self.mode() else {
            return fault("the panel's node has no complete `panel-timing`", REMAKE);
        };
        let wanted = link.mode;
        let breaches = mode::breaches(&self.setup.panel, &mode, false);
        let differs = format!("the tree has {mode}, and the configuration {wanted}");
        if wanted
            == (Mode {
                hsync_active: wanted.hsync_active,
                vsync_active: wanted.vsync_active,
                ..mode
            })
        {
            ok(mode.to_string())
        } else if let Some(breach) = breaches.first() {
            fault(format!("in the tree {breach}"), REMAKE)
        } else if (mode.rate().hz() - wanted.rate().hz()).abs() > 0.01 {
            fault(differs, REMAKE)
        } else {
            warning(format!("{differs}; each change between them is a power cycle"), REMAKE)
        }
    }

    fn mapping(&self, link: &Link) -> Outcome {
        let found = self.view().data_mapping().map_or("none", |(mapping, _)| mapping);
        match link.data_mapping(&self.setup.panel) {
            wanted if wanted == found => ok(found),
            wanted => fault(
                format!(
                    "the device tree's bit mapping is {found}, and the configuration's {wanted}"
                ),
                REMAKE,
            ),
        }
    }

    fn links(&self) -> Outcome {
        let dual = self.view().is_dual_link();
        let name = |dual| if dual { "dual link" } else { "single link" };
        let model = &self.setup.panel.model;
        match dual == (self.setup.panel.lvds.links == 2) {
            true => ok(name(dual)),
            false => fault(
                format!("the device tree is {}, and the {model} {}", name(dual), name(!dual)),
                REMAKE,
            ),
        }
    }

    /// VCC's regulator, unless that is only a rail that is always there. VBL and the profile's
    /// own rails may be in the same chain.
    fn switched_supply(&self) -> Option<Regulator<'a>> {
        let chain = self.view().supply();
        let named =
            chain.iter().find(|link| link.node.string("regulator-name") == Some(REGULATOR_NAME));
        named.or(chain.first()).copied().filter(|supply| supply.is_switched())
    }

    fn uses_trees_regulator(&self) -> bool {
        self.setup.board.lines.get(Line::Vcc).is_some_and(|wire| wire.regulator.is_some())
    }

    fn vcc_owner(&self) -> Outcome {
        let wired = self.setup.wired(Line::Vcc);
        if self.uses_trees_regulator()
            && self.node.has("power-supply")
            && self.switched_supply().is_none()
        {
            return ok("nobody: its regulator is always on");
        }
        match (self.switched_supply().is_some(), self.setup.kernel_vcc()) {
            (true, true) => ok("the kernel"),
            (false, _) if !wired => ok("nobody: VCC is hard-wired"),
            (false, false) => ok("the daemon"),
            (true, false) => fault(
                "the device tree gives VCC to the kernel, and the board file says `vcc: daemon`",
                REMAKE,
            ),
            (false, true) => fault(
                "the board file says `vcc: kernel`, and the device tree gives the panel no \
                 switched supply, so LVDS would reach it unpowered",
                REMAKE,
            ),
        }
    }

    fn sellvds(&self, link: &Link) -> Option<Outcome> {
        let kernels = self.setup.wired(Line::Sellvds) && self.setup.kernel_vcc();
        let wanted = link.sellvds.filter(|_| kernels)?;
        let found = if self.node.has("enable-gpios") { Level::High } else { Level::Low };
        Some(match found == wanted {
            true => ok(found.to_string()),
            false => fault(
                format!(
                    "the device tree has SELLVDS {found}, and the {} needs it {wanted} for {}",
                    self.setup.panel.model, link.mapping
                ),
                REMAKE,
            ),
        })
    }

    /// An overlay sets the PLL for its own timing.
    fn pll(&self, link: &Link) -> Option<Outcome> {
        let mode = self.mode()?;
        let setting = |mode| mode::pll_setting(self.setup, mode);
        (setting(&mode) != setting(&link.mode)).then(|| {
            let (found, wanted) = (mode.clock(), link.mode.clock());
            let message = format!(
                "the overlay sets the PLL for a pixel clock of {found}, and the configuration \
                 needs {wanted}"
            );
            fault(message, REMAKE)
        })
    }

    fn regulator(&self) -> Option<Outcome> {
        let supply = self.switched_supply().filter(|_| self.setup.kernel_vcc())?;
        let (startup, off_on) = delays(self.setup);
        for (property, found, least) in [
            (supply.startup_property(), supply.startup, startup),
            ("off-on-delay-us", supply.off_on, off_on),
        ] {
            let message = format!("its {property} is {found}; the panel and the rail need {least}");
            if found < least && self.uses_trees_regulator() {
                let remedy = "a shared regulator or a PMIC's cannot have both delays; let only \
                              paneld switch the link, or give the panel a switch of its own";
                return Some(warning(message, remedy));
            } else if found < least {
                return Some(fault(message, REMAKE));
            }
        }
        Some(match supply.node.string("regulator-name").unwrap_or_default() {
            REGULATOR_NAME => ok(format!("waits {startup} after rising, stays off for {off_on}")),
            other => warning(
                format!(
                    "it is called `{other}`, so the daemon cannot see another program's power cycle"
                ),
                format!("write `regulator-name = \"{REGULATOR_NAME}\"`"),
            ),
        })
    }
}
