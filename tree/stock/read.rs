//! From a circuit to the drivers that will run it.

use paneld_model::profile::{Board, Interval, Level};
use paneld_model::sequence::Signal;
use paneld_model::units::Span;
use serde::Serialize;

use super::drivers::{
    BacklightDriver, Control, Drivers, LinkDriver, PanelDriver, PanelKind, Regulator, SimpleDelays,
    VendorDelays,
};
use super::remedy::Remedy;
use super::supplies::Supplies;
use crate::circuit::{Circuit, Driver, Evidence, Switch, Wiring, wire};
use crate::devicetree::{self, Backlight, Node};
use crate::kernel::Vendor;
use crate::quirks;

pub struct Model {
    pub drivers: Drivers,
    pub sources: Vec<Source>,
    /// The signals that the tree drives upside down, going by the board file.
    pub inverted: Vec<(Signal, Remedy)>,
    /// The level of SELLVDS while the panel runs, where the tree sets it.
    pub sellvds: Option<Level>,
    /// The signals whose edges the model lacks for a reason of their own, each with that reason.
    pub gaps: Vec<(Signal, String)>,
    pub warnings: Vec<String>,
}

/// Where a signal was found.
#[derive(Clone, Debug, Serialize)]
pub struct Source {
    pub signal: Signal,
    pub node: String,
    pub found_by: Evidence,
}

/// `signals` are those to look for.
pub fn model(circuit: &Circuit, signals: &[Signal], board: Option<&Board>) -> Model {
    let mut wiring = circuit.wiring(signals, board);
    // A backlight that the panel does not name is not switched with it.
    let is_apart = |node: Node| {
        let lamp = circuit.backlight.iter().map(Backlight::node);
        let its =
            lamp.chain(circuit.backlight_supply().iter().map(|it| it.node)).any(|it| it == node);
        its && circuit.own_backlight().is_none() && circuit.supply.iter().all(|it| it.node != node)
    };
    wiring.switches.retain(|switch| {
        !is_apart(switch.node) && switch.signal.is_some_and(|(signal, _)| signals.contains(&signal))
    });
    let reader = Reader { circuit, wiring, supplies: Supplies::new(circuit), board };
    reader.model()
}

struct Reader<'c, 'a> {
    circuit: &'c Circuit<'a>,
    wiring: Wiring<'a>,
    supplies: Supplies<'a>,
    board: Option<&'c Board>,
}

impl<'a> Reader<'_, 'a> {
    fn drivers(&self) -> Drivers {
        let circuit = self.circuit;
        let hogs = self.wiring.switches.iter().filter(|switch| switch.node.has("gpio-hog"));
        let high = hogs.filter(|&&hog| self.level(hog) == Some(Level::High));
        Drivers {
            panel: PanelDriver {
                node: circuit.panel.path(),
                kind: self.kind(),
                supply: self.chain(&circuit.supply),
                enable: self.signal(circuit.panel),
            },
            backlight: circuit.own_backlight().map(|backlight| self.backlight(backlight)),
            link: self.link(),
            hogged: high.filter_map(|hog| Some((hog.signal?.0, hog.node.path()))).collect(),
            pwm_rest: circuit.pwm_rest(),
            linux: circuit.linux,
        }
    }

    fn kind(&self) -> PanelKind {
        // The catalogue marks as assumed each wait that the driver does not have.
        let delay = |wait: &Interval| wait.min.filter(|_| !wait.assumed).unwrap_or_default();
        let is_rockchips = self.circuit.linux.vendor == Vendor::Rockchip;
        match (self.circuit.driver, &self.circuit.entry) {
            _ if !self.circuit.is_modelled() => PanelKind::Unknown,
            (Driver::Lvds | Driver::Channel, _) => PanelKind::Lvds,
            (Driver::Vendor, _) if is_rockchips => vendors_panel(self.circuit.panel),
            // That kernel's `panel-simple` has a table of its own.
            _ if is_rockchips => PanelKind::Unknown,
            (Driver::Dpi, _) => PanelKind::Simple(SimpleDelays::default()),
            (Driver::Simple, Some(entry)) => PanelKind::Simple(SimpleDelays {
                prepare: delay(&entry.power.vcc_to_lvds),
                enable: delay(&entry.power.lvds_to_backlight),
                disable: delay(&entry.power.backlight_to_lvds_off),
                unprepare: delay(&entry.power.vcc_off),
            }),
            _ => PanelKind::Unknown,
        }
    }

    fn chain(&self, chain: &[devicetree::Regulator<'a>]) -> Vec<Regulator> {
        let model = |&regulator: &devicetree::Regulator<'a>| Regulator {
            node: regulator.node.path(),
            signal: self.signal(regulator.node),
            control: self.supplies.control(regulator),
            startup: regulator.startup,
            startup_property: regulator.startup_property(),
            off_on: regulator.off_on,
        };
        chain.iter().map(model).collect()
    }

    fn backlight(&self, backlight: &Backlight<'a>) -> BacklightDriver {
        let (node, enable) = (backlight.node().path(), self.signal(backlight.node()));
        match backlight {
            Backlight::Pwm(pwm) => BacklightDriver::Pwm {
                node,
                supply: self.chain(&pwm.supply),
                enable,
                on_delay: pwm.on_delay,
                off_delay: pwm.off_delay,
            },
            Backlight::Gpio { .. } => BacklightDriver::Gpio { node, enable },
            Backlight::Other(_) => BacklightDriver::Unknown,
        }
    }

    fn link(&self) -> LinkDriver {
        let circuit = self.circuit;
        let known = circuit.socket.map(|socket| socket.facts);
        let mut link =
            LinkDriver::new(known.or(self.board.map(|board| &board.transmitter)), circuit.links());
        if circuit.socket.is_some_and(|socket| socket.keeps_order()) {
            (link.starts_early, link.stops_late) = (false, false);
        }
        link.start_delay = circuit.socket.map_or(Span::ZERO, |socket| socket.enable_delay());
        link.under(circuit.linux, circuit.mode().map(|mode| mode.rate()))
    }

    /// A signal that is driven upside down is reported once, and has no edges.
    fn signal(&self, node: Node) -> Option<Signal> {
        let switch = self.wiring.switches.iter().find(|switch| switch.node == node)?;
        self.wiring.signal(node).filter(|_| !self.is_inverted(*switch))
    }

    /// Whether the board inverts this line, if the board file has it.
    fn board_inverts(&self, switch: Switch) -> Option<bool> {
        let (signal, Evidence::Board) = switch.signal? else { return None };
        Some(wire(self.board?, signal)?.inverted)
    }

    fn is_inverted(&self, switch: Switch) -> bool {
        !switch.node.has("gpio-hog") && self.level(switch) == Some(Level::Low)
    }

    /// The level at the panel while the panel runs. With no board file to say that the board
    /// inverts a line, the tree is believed.
    fn level(&self, switch: Switch) -> Option<Level> {
        let active_low = switch.gpio?.active_low;
        let upright = self.board_inverts(switch).is_none_or(|inverts| inverts == active_low);
        Some(if upright != switch.node.has("output-low") { Level::High } else { Level::Low })
    }

    fn model(self) -> Model {
        let (mut sources, mut inverted, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for &switch in &self.wiring.switches {
            let Some((signal, found_by)) = switch.signal else { continue };
            let node = switch.node.path();
            if self.is_inverted(switch) {
                inverted.push((signal, polarity_remedy(switch)));
            }
            if let Some(board) = self.board.filter(|board| wire(board, signal).is_some())
                && found_by != Evidence::Board
                && switch.gpio.is_some()
            {
                warnings.push(format!(
                    "{node} is taken for {signal}, though the board {} has that on another line",
                    board.name
                ));
            }
            sources.push(Source { signal, node, found_by });
        }
        if let Some(route) = self.circuit.socket.and_then(|socket| socket.logo_route()) {
            warnings.push(format!(
                "{} takes over the bootloader's logo, so the first start is the bootloader's and \
                 is not judged",
                route.path()
            ));
        }
        let has = |signal| self.wiring.switch(signal).is_some_and(|it| it.gpio.is_some());
        warnings.extend(quirks::at_boot(self.circuit.linux, has(Signal::Vcc), has(Signal::Blon)));
        let sellvds = self.wiring.switch(Signal::Sellvds).and_then(|switch| self.level(switch));
        let mut gaps = self.gaps();
        gaps.extend(inverted.iter().map(|(signal, _)| (*signal, format!("{signal} is inverted"))));
        Model { drivers: self.drivers(), sources, inverted, sellvds, gaps, warnings }
    }

    fn gaps(&self) -> Vec<(Signal, String)> {
        let lamp = match self.circuit.own_backlight() {
            None => Some("the panel's node has no `backlight` for the kernel to switch".to_owned()),
            Some(Backlight::Other(node)) => {
                Some(format!("{} is neither a pwm-backlight nor a gpio-backlight", node.path()))
            }
            Some(_) => None,
        };
        let unknown =
            self.supplies.all().filter(|&it| self.supplies.control(it) == Control::Unknown);
        let rails = unknown.filter_map(|regulator| {
            let signal = self.wiring.signal(regulator.node)?;
            Some((signal, self.supplies.why_unknown(regulator)?))
        });
        let lamp =
            lamp.iter().flat_map(|why| Signal::CONVERTER.map(|signal| (signal, why.clone())));
        rails.chain(lamp).collect()
    }
}

fn vendors_panel(node: Node) -> PanelKind {
    // With this, it switches its supply on to put the panel off.
    if node.has("power-invert") {
        return PanelKind::Unknown;
    }
    let delay = |name| Span::from_ms(node.cell(&format!("{name}-delay-ms")).unwrap_or(0).into());
    PanelKind::Vendor(VendorDelays {
        prepare: delay("prepare"),
        reset: delay("reset") + delay("init"),
        enable: delay("enable"),
        disable: delay("disable"),
        unprepare: delay("unprepare"),
    })
}

fn polarity_remedy(switch: Switch) -> Remedy {
    let (node, active_low) = (switch.node, switch.gpio.is_some_and(|gpio| gpio.active_low));
    match node.is_compatible("regulator-fixed") {
        true if active_low => return Remedy::set(node, "enable-active-high", ""),
        true => return Remedy::remove(node, "enable-active-high"),
        false => {}
    }
    let stated =
        ["enable-gpios", "enable-gpio", "gpios", "gpio"].into_iter().find(|it| node.has(it));
    let property = stated.unwrap_or("enable-gpios");
    let flipped = switch.gpio.zip(node.cells(property).get(1..)).and_then(|(line, cells)| {
        let (flags, place) = cells.split_last()?;
        Some(line.controller.specifier(&[place, &[flags ^ 1]].concat()))
    });
    Remedy::set_or(node, property, flipped, "invert its flag")
}
