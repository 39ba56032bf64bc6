//! The rails and pins that the kernel switches: a chain of fixed regulators, the panel's enable
//! line, and hogs. `stock::plan` has put them in order and judged them.

use super::backlight::Lamp;
use super::pins::Pin;
use super::refusal::Refusal;
use super::relink::target;
use super::source::Source;
use crate::stock::{self, Plan, Regulator};
use paneld_model::mode::Link;
use paneld_model::profile::{Line, Overlay, Setup};
use paneld_model::sequence::Signal;
use paneld_model::units::Span;

/// The name of VCC's regulator, by which the daemon finds it in sysfs.
pub const REGULATOR_NAME: &str = "panel-vcc";

/// That regulator's wait after switching on, and its least time off.
pub fn delays(setup: &Setup) -> (Span, Span) {
    let drivers = Plan::draft(setup, None).drivers;
    let vcc = drivers.regulators().find(|regulator| regulator.signal == Some(Signal::Vcc));
    vcc.map(|vcc| (vcc.startup, vcc.off_on)).unwrap_or_default()
}

pub struct Supply<'a> {
    plan: Plan,
    pins: Vec<(Signal, Pin<'a>)>,
    lamp: Option<Lamp<'a>>,
    /// VCC, where that is one of the tree's own regulators.
    trees_vcc: Option<String>,
}

impl<'a> Supply<'a> {
    pub fn new(
        setup: &'a Setup,
        board: &'a Overlay,
        link: &Link,
        has_tree: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Refusal> {
        let mut plan =
            stock::plan(setup, link.sellvds).map_err(|error| Refusal(error.to_string()))?;
        warnings.append(&mut plan.warnings);
        let mut pins = Vec::new();
        for signal in plan.drivers.signals().iter().chain(plan.low.iter().copied()) {
            if let Some(line) = signal.line().filter(|&line| setup.wire(line).is_some()) {
                pins.push((signal, Pin::find(setup, board, line)?));
            }
        }
        let trees_vcc = setup.board.lines.get(Line::Vcc).and_then(|wire| wire.regulator.as_deref());
        let lamp = Lamp::new(setup, board, &plan.drivers, has_tree)?;
        Ok(Self { plan, pins, lamp, trees_vcc: trees_vcc.map(target) })
    }

    /// Whether the panel's `power-supply` is a regulator that is written here.
    pub fn feeds_panel(&self) -> bool {
        self.plan.drivers.panel.supply.first().is_some_and(|own| self.pin(own.signal).is_some())
    }

    /// The nodes that stand beside the panel's. `is_lit` says that the bootloader leaves the panel on.
    pub fn write_regulator(&self, out: &mut Source, is_lit: bool) {
        let drivers = &self.plan.drivers;
        // A child that is on at boot would hold its parent on for ever.
        let on_at_boot = is_lit && drivers.panel.supply.len() == 1;
        self.write_chain(out, &drivers.panel.supply, on_at_boot);
        self.write_chain(out, drivers.backlight_supply(), false);
        if let Some(lamp) = &self.lamp {
            lamp.write(out, |out| {
                self.write_supply(out, "power-supply", drivers.backlight_supply())
            });
        }
    }

    pub fn write_panel(&self, out: &mut Source) {
        let panel = &self.plan.drivers.panel;
        if self.feeds_panel() {
            self.write_supply(out, "power-supply", &panel.supply);
        }
        if let Some((signal, pin)) = self.pin(panel.enable) {
            out.comment(&[format!("{signal}: up after VCC, and down before it.")]);
            out.cells("enable-gpios", pin.reference());
        }
        if let Some(lamp) = &self.lamp {
            out.cells("backlight", format!("&{}", lamp.label()));
        }
    }

    /// As an active-low enable line, a low pin would stand high while VCC is off.
    pub fn write_hog(&self, out: &mut Source) {
        for (signal, pin) in self.plan.low.iter().filter_map(|&signal| self.pin(Some(signal))) {
            out.node(&format!("&{}", pin.controller.label), |out| {
                out.node(&format!("{}-hog", name(*signal)), |out| {
                    out.flag("gpio-hog");
                    out.cells("gpios", pin.specifier());
                    out.flag("output-low");
                    out.string("line-name", &name(*signal));
                });
            });
        }
    }

    /// In the order in which they switch on.
    fn write_chain(&self, out: &mut Source, chain: &[Regulator], on_at_boot: bool) {
        for (place, regulator) in chain.iter().enumerate().rev() {
            let Some((signal, pin)) = self.pin(regulator.signal) else { continue };
            out.node(&format!("{}: regulator-{}", label(*signal), name(*signal)), |out| {
                out.string("compatible", "regulator-fixed");
                out.string("regulator-name", &name(*signal));
                out.cells("gpio", pin.reference());
                if !pin.inverted {
                    out.flag("enable-active-high");
                }
                if on_at_boot {
                    out.comment(&[
                        "Or its probe would cut the rail under the logo's running link.",
                    ]);
                    out.flag("regulator-boot-on");
                }
                if place + 1 < chain.len() {
                    out.comment(&["This sets the order of the switches, whatever feeds them."]);
                    self.write_supply(out, "vin-supply", &chain[place + 1..]);
                }
                out.comment(&["The rail's rise, and the panel's least wait after it."]);
                out.cells("startup-delay-us", microseconds(regulator.startup));
                if regulator.off_on > Span::ZERO || *signal == Signal::Vcc {
                    out.comment(&["The rail's fall, and the panel's least time off."]);
                    out.cells("off-on-delay-us", microseconds(regulator.off_on));
                }
            });
        }
    }

    fn pin(&self, signal: Option<Signal>) -> Option<&(Signal, Pin<'a>)> {
        self.pins.iter().find(|(known, _)| Some(*known) == signal)
    }

    fn write_supply(&self, out: &mut Source, property: &str, chain: &[Regulator]) {
        if let Some(signal) = chain.first().and_then(|regulator| regulator.signal) {
            let trees = self.trees_vcc.clone().filter(|_| signal == Signal::Vcc);
            out.cells(property, format!("&{}", trees.unwrap_or_else(|| label(signal))));
        }
    }
}

fn name(signal: Signal) -> String {
    format!("panel-{}", signal.key().replace('_', "-"))
}

/// A profile may call a signal `pins` or `in0`, which the overlay's other labels end in.
fn label(signal: Signal) -> String {
    let own = if signal.is_declared() { "switch_" } else { "" };
    format!("panel_{own}{}", signal.key())
}

fn microseconds(span: Span) -> u64 {
    span.as_ns().unsigned_abs().div_ceil(1000)
}
