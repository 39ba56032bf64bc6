//! Puts the overlay's parts in order.

use super::existing::{self, TreeSupply};
use super::link::Joint;
use super::pins::Pins;
use super::refusal::Refusal;
use super::site::{Site, wires};
use super::source::Source;
use super::supply::{REGULATOR_NAME, Supply, delays};
use super::{clocks, complete, panel, serving};
use crate::circuit::pwm_pin_state;
use crate::devicetree::{Node, pin_groups};
use crate::kernel::Kernel;
use crate::stock::keeps_time_off_in_panel;
use paneld_model::mode::Link;
use paneld_model::profile::{Device, Line, Overlay, PanelDriver, Setup, Wire};
use paneld_model::units::Span;

pub struct Dtso {
    pub text: String,
    pub warnings: Vec<String>,
}

impl Dtso {
    /// Ends the opening comment with the kernel that it was written for, and the evidence.
    pub fn name_kernel(&mut self, kernel: &Kernel, evidence: &str) {
        let mut comment = Source::default();
        comment.comment(&[format!("For {kernel}."), format!("Evidence: {evidence}.")]);
        let lines = self.text.split_inclusive('\n').take_while(|line| line.starts_with("//"));
        self.text.insert_str(lines.map(str::len).sum(), &comment.finish());
    }
}

/// The overlay for the tree that the board file describes. If that file has `needs_base`, the
/// result only shows that the panel's rules can be kept, and is not to be loaded.
pub fn overlay(setup: &Setup, link: &Link) -> Result<Dtso, Refusal> {
    let board = setup.board.overlay.as_ref().ok_or_else(|| {
        Refusal(format!(
            "the board {} has no `overlay` section to describe its device tree; give the tree \
             with `--base`, or start a board file from it with `panelctl board`",
            setup.board.name
        ))
    })?;
    match board.needs_base {
        true => compose(setup, &complete::with_stand_ins(setup, board), link, None),
        false => compose(setup, board, link, None),
    }
}

pub fn compose(
    setup: &Setup,
    board: &Overlay,
    link: &Link,
    site: Option<&Site>,
) -> Result<Dtso, Refusal> {
    let mut warnings = link.warnings.clone();
    let joint = Joint::new(setup, board, site)?;
    let supply = Supply::new(setup, board, link, site.is_some(), &mut warnings)?;
    let tree_supply = TreeSupply::new(setup, site, &mut warnings);
    let kept = site.map_or(Vec::new(), |site| existing::pin_groups_to_keep(site, board));
    let pins = Pins::new(setup, board, link, site, kept)?;
    let order = panel::pixel_order(setup, &mut warnings);
    warnings.extend(untried(setup));
    if let Some(site) = site {
        warnings.extend(pwm_without_pins(setup, board, site));
        warnings.extend(not_in_tree(setup, site));
        warnings.extend(site.old_panels.iter().filter_map(|&panel| behind_a_chip(panel)));
        warnings.extend(site.logo_route(setup).map(logo));
        let unlisted =
            site.phy_sharers().into_iter().filter(|&node| !existing::is_listed(board, node));
        warnings.extend(
            unlisted.map(|node| format!("{} has the same PHY, and is disabled", node.path())),
        );
    }

    let mut out = Source::default();
    out.comment(&opening(setup, board, link, &warnings));
    out.verbatim("/dts-v1/;\n/plugin/;");
    out.root(site.map_or(Vec::new(), Site::taken_names), |out| {
        supply.write_regulator(out, site.is_some_and(|site| site.logo_route(setup).is_some()));
        out.node("panel-lvds", |out| {
            panel::write_identity(out, setup, link);
            supply.write_panel(out);
            if !supply.feeds_panel() {
                tree_supply.iter().for_each(|supply| supply.write_panel(out));
            }
            let switched = setup.kernel_vcc() && setup.wired(Line::Vcc);
            if panel::driver(setup) == PanelDriver::SimplePanel && switched {
                let (startup, off_on) = delays(setup);
                let regulator_waits = tree_supply.as_ref().is_none_or(TreeSupply::has_delays);
                let after_on = if regulator_waits { Span::ZERO } else { startup };
                let regulator_rests = tree_supply.as_ref().is_none_or(TreeSupply::has_time_off)
                    && !keeps_time_off_in_panel(setup);
                let after_off = if regulator_rests { Span::ZERO } else { off_on };
                panel::write_vendor_delays(out, after_on, after_off);
            }
            pins.write_panel(out);
            panel::write_timing(out, setup, &link.mode);
            panel::write_ports(out, &joint.endpoints, order);
        });
    });
    supply.write_hog(&mut out);
    tree_supply.iter().for_each(|supply| supply.write(&mut out, REGULATOR_NAME, delays(setup)));
    pins.write_group(&mut out);
    site.iter().for_each(|site| existing::switch_off(&mut out, site, board));
    joint.write(&mut out, link.data_mapping(&setup.panel))?;
    serving::write(&mut out, setup, board, site)?;
    clocks::write(&mut out, setup, board, (&joint, site), &link.mode)?;
    let pwm = board.pwm.as_ref().filter(|_| setup.dimmer().is_some());
    let i2c = board.i2c.as_ref().filter(|_| setup.panel.pins.i2c && setup.board.i2c.is_some());
    pwm.iter().for_each(|pwm| enable(&mut out, pwm, pwm_pin_state(setup.linux()), site));
    i2c.iter().for_each(|bus| enable(&mut out, bus, "default", site));
    Ok(Dtso { text: out.finish(), warnings })
}

fn opening(setup: &Setup, board: &Overlay, link: &Link, warnings: &[String]) -> Vec<String> {
    let tree = board.tree.as_ref().map_or(String::new(), |tree| format!(" ({tree})"));
    let sellvds = link.sellvds.map_or(String::new(), |level| format!(" with SELLVDS {level}"));
    let owners = match (setup.kernel_vcc(), setup.kernel_converter()) {
        (true, true) => "The kernel switches VCC and the backlight.",
        (true, false) => "The kernel switches VCC, and paneld the backlight.",
        (false, _) => {
            "paneld switches VCC and the backlight: boot with drm_kms_helper.fbdev_emulation=0."
        }
    };
    let mut paragraphs = vec![
        format!("{} on {}{tree}, made by `panelctl overlay`.", setup.panel.model, setup.board.name),
        format!("{}, {}{sellvds}.", link.mode, link.mapping),
        owners.to_owned(),
    ];
    paragraphs.extend(board.note.clone());
    paragraphs.extend(warnings.iter().map(|warning| format!("Mind: {warning}.")));
    paragraphs
}

fn untried(setup: &Setup) -> Option<String> {
    let transmitter = &setup.board.transmitter;
    let name = transmitter.name.as_deref().unwrap_or("transmitter");
    transmitter
        .untried
        .then(|| format!("overlays for the {name} are untried: none has been booted"))
}

/// A serializer's driver describes the far end of its cable as a panel inside its own node.
fn behind_a_chip(panel: Node) -> Option<String> {
    let on_i2c =
        |chip: &Node| chip.has("reg") && chip.parent().is_some_and(|it| it.name() == "i2c");
    let chip = panel.parent().filter(on_i2c)?.path();
    Some(format!(
        "the old panel is part of the chip {chip}, probably a serializer. The new one must be wired \
         straight to the transmitter, since nothing will set that chip up"
    ))
}

fn logo(route: Node) -> String {
    format!(
        "{} stays on, so the kernel takes over the bootloader's logo. The bootloader must then \
         light this panel and not the old one: give it the merged tree from `--dtb`, or switch its \
         logo off and list the route under `overlay.disable`",
        route.path()
    )
}

/// Such a chip may be real, as one on USB is, so it is not refused.
fn not_in_tree(setup: &Setup, site: &Site) -> Vec<String> {
    let mut lost = Vec::new();
    let listed =
        |wire: &Wire| setup.board.overlay.as_ref().is_some_and(|it| it.locate(wire).is_some());
    for (purpose, wire) in wires(setup) {
        if !listed(&wire) && site.lines.iter().all(|(found, _)| *found != purpose) {
            lost.push((purpose, "gpio-controller"));
        }
    }
    let own_source = setup.board.overlay.as_ref().is_some_and(|it| it.pwm.is_some());
    if setup.dimmer().is_some() && site.pwm.is_none() && !own_source {
        lost.push(("the PWM".to_owned(), "#pwm-cells"));
    }
    let say = |(purpose, property)| {
        let chips = site.tree.chip_names(property).join(", ");
        format!(
            "{purpose} is on none of the tree's controllers ({chips}), so it was not checked or set up"
        )
    };
    lost.into_iter().map(say).collect()
}

/// A PWM that the tree never used has probably no pad either.
fn pwm_without_pins(setup: &Setup, board: &Overlay, site: &Site) -> Option<String> {
    let node = site.tree.chip("#pwm-cells", &setup.dimmer()?.0.chip)?;
    let stated = board.pwm.as_ref().is_some_and(|pwm| pwm.pins.is_some() || pwm.source.is_some());
    (!stated && !node.enabled() && pin_groups(node).next().is_none()).then(|| {
        let name = node.short_name();
        format!("the tree gives {name} no pin; name its pin group under `overlay.pwm.pins`")
    })
}

fn enable(out: &mut Source, device: &Device, pin_state: &str, site: Option<&Site>) {
    device.source.iter().for_each(|source| out.verbatim(source));
    let Some(label) = &device.label else { return };
    let node = site.and_then(|site| site.tree.named(label.trim_matches(['{', '}'])));
    if device.pins.is_none() && node.is_some_and(Node::enabled) {
        return;
    }
    out.node(&format!("&{label}"), |out| {
        if let Some(pins) = &device.pins {
            out.string("pinctrl-names", pin_state);
            out.cells("pinctrl-0", format!("&{pins}"));
        }
        out.string("status", "okay");
    });
}
