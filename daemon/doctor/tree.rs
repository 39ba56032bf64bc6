//! What a device tree says of the panel, against what the setup's overlay would say.

use super::finding::{Finding, Outcome, fault, ok, unknown, warning};
use super::live;
use crate::hardware::linux::kms;
use paneld_model::mode::{self, Link, Mode};
use paneld_model::profile::{Level, Line, Setup};
use paneld_model::sequence::Signal;
use paneld_tree::circuit::Circuit;
use paneld_tree::devicetree::{Regulator, Tree};
use paneld_tree::judge::{self, Gravity};
use paneld_tree::overlay::{REGULATOR_NAME, delays};

const REMAKE: &str = "make the overlay again with `panelctl overlay --config FILE`, install it and \
                      reboot, or correct the configuration";

/// The judge's findings on the way to each panel of the tree, whoever wrote it.
pub fn examine_alone(tree: &Tree) -> Vec<Finding> {
    let linux = live::linux(tree);
    match Circuit::find(tree, linux, None, None) {
        Ok(_) => Circuit::all(tree, linux).iter().flat_map(path).collect(),
        Err(none) => {
            let next = "put a panel in the tree that the bootloader loads";
            vec![fault(format!("in the live device tree, {none}"), next).of("path")]
        }
    }
}

fn path(circuit: &Circuit) -> Vec<Finding> {
    let faults = judge::path(circuit).into_iter().filter_map(|finding| finding.fault);
    let outcome = |found: judge::Fault| {
        let audit = "`panelctl audit /proc/device-tree` says what was checked";
        let remedy = found.remedy.map_or(audit.to_owned(), |remedy| remedy.to_string());
        match found.gravity {
            Gravity::Dark | Gravity::Limit => fault(found.sentence, remedy),
            Gravity::Unknown => unknown(found.sentence, remedy),
            Gravity::Caution => warning(found.sentence, remedy),
        }
    };
    let mut outcomes: Vec<_> = faults.map(outcome).collect();
    if outcomes.is_empty() {
        outcomes.push(ok(format!(
            "sound as far as {}, for Linux {}",
            circuit.panel.path(),
            circuit.linux
        )));
    }
    outcomes.into_iter().map(|outcome| outcome.of("path")).collect()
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
        let others = tree.map_or(Vec::new(), |tree| Circuit::all(tree, live::linux(tree)));
        return [outcome.of("overlay")].into_iter().chain(others.iter().flat_map(path)).collect();
    };
    let mut findings = vec![ok(format!("loaded, as {}", panel.circuit.panel.path())).of("overlay")];
    findings.extend(panel.vendor().map(|outcome| outcome.of("kernel")));
    findings.extend(path(&panel.circuit));
    findings.push(panel.timing(link).of("timing"));
    findings.extend(panel.conflicts(link));
    findings.extend(panel.regulator().map(|outcome| outcome.of("regulator")));
    let backlight = match (panel.circuit.own_backlight().is_some(), setup.kernel_converter()) {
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

/// The circuit whose panel has the driver that our overlay would give it.
struct Described<'a> {
    circuit: Circuit<'a>,
    setup: &'a Setup,
}

impl<'a> Described<'a> {
    fn find(tree: &'a Tree, setup: &'a Setup) -> Option<Self> {
        let driver =
            setup.board.transmitter.tree.as_ref().map(|tree| tree.panel).unwrap_or_default();
        let is_ours =
            |it: &Circuit| it.panel.is_compatible(driver.compatible()) && it.panel.enabled();
        let mut circuits = Circuit::all(tree, live::linux(tree));
        circuits.retain(is_ours);
        let circuit = circuits.swap_remove(kms::our_circuit(&circuits, setup)?);
        Some(Self { circuit: circuit.on_board(&setup.board), setup })
    }

    fn conflicts(&self, link: &Link) -> Vec<Finding> {
        let mut findings = vec![self.mapping(link).of("mapping"), self.links().of("links")];
        findings.push(self.vcc_owner().of("VCC owner"));
        findings.extend(self.sellvds(link).map(|outcome| outcome.of("SELLVDS level")));
        findings.extend(self.pll(link).map(|outcome| outcome.of("PLL")));
        findings
    }

    /// The board file describes another vendor's driver than the one that runs.
    fn vendor(&self) -> Option<Outcome> {
        let (described, running) = (&self.setup.board.transmitter, self.circuit.socket?.facts);
        let differs =
            described.compatible.is_some() && described.linux.vendor != running.linux.vendor;
        differs.then(|| {
            let (stated, linux) = (self.setup.linux(), self.circuit.linux);
            fault(
                format!("the board file is for Linux {stated}, and {linux} has another driver"),
                format!("write `linux: {linux}` in the board file, and make the overlay again"),
            )
        })
    }

    fn timing(&self, link: &Link) -> Outcome {
        let Some(mode) = self.circuit.mode() else {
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
        let found = self.circuit.mapping().map_or("none", |(mapping, _)| mapping);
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
        let dual = self.circuit.links() == 2;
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
        let lines = self.setup.lines().filter_map(|line| match line {
            Line::Vcc => Some(Signal::Vcc),
            Line::Vbl => Some(Signal::Vbl),
            Line::Declared(name) => Some(Signal::Declared(name)),
            _ => None,
        });
        let wiring = self.circuit.wiring(&lines.collect::<Vec<_>>(), Some(&self.setup.board));
        let carrying =
            |signal| self.circuit.supply.iter().find(|it| wiring.signal(it.node) == signal);
        carrying(Some(Signal::Vcc)).or(carrying(None)).copied().filter(|it| it.is_switched())
    }

    fn uses_trees_regulator(&self) -> bool {
        self.setup.board.lines.get(Line::Vcc).is_some_and(|wire| wire.regulator.is_some())
    }

    fn vcc_owner(&self) -> Outcome {
        let wired = self.setup.wired(Line::Vcc);
        if self.uses_trees_regulator()
            && !self.circuit.supply.is_empty()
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
        let found = if self.circuit.enable.is_some() { Level::High } else { Level::Low };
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
        let mode = self.circuit.mode()?;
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
