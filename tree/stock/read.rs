//! From a panel's node in anyone's tree to the drivers that will run it.

use super::drivers::{
    BacklightDriver, Control, Drivers, LinkDriver, PanelDriver, PanelKind, Regulator, SimpleDelays,
};
use super::remedy::Remedy;
use super::supplies::Supplies;
use super::wiring::{Evidence, Source, Switch, Wiring, wire};
use crate::devicetree::{self, Backlight, Gpio, Node, PanelNode};
use paneld_model::profile::{self, Board, File, Interval, Level, Panel, Transmitter};
use paneld_model::sequence::Signal;

pub struct Reading {
    pub drivers: Drivers,
    pub sources: Vec<Source>,
    /// The signals that the tree drives upside down, going by the board file.
    pub inverted: Vec<(Signal, Remedy)>,
    /// The level of SELLVDS while the panel runs, where the tree sets it.
    pub sellvds: Option<Level>,
    /// What could not be modelled, and why.
    pub warnings: Vec<String>,
}

/// `signals` are those to look for.
pub fn read(panel: PanelNode, signals: &[Signal], board: Option<&Board>) -> Reading {
    let backlight = panel.backlight();
    let (backlight_supply, blon) = match &backlight {
        Some(Backlight::Pwm(pwm)) => (pwm.supply.clone(), pwm.enable),
        Some(Backlight::Gpio { enable, .. }) => (Vec::new(), *enable),
        Some(Backlight::Other(_)) | None => (Vec::new(), None),
    };
    let lamp = backlight.as_ref().map(Backlight::node);
    let consumers = [Some(panel.node), lamp].into_iter().flatten().collect();
    let supplies = Supplies { panel: panel.supply(), backlight: backlight_supply, consumers };

    let enables = [Some(panel.node).zip(panel.enable()), lamp.zip(blon)].into_iter().flatten();
    let lines = enables.chain(hogs(panel.node)).map(|(node, gpio)| (node, Some(gpio)));
    let switches = supplies.all().map(|regulator| (regulator.node, regulator.gpio)).chain(lines);
    let mut wiring = Wiring::new(switches.collect(), signals, board);
    place_the_rest(&mut wiring, panel, lamp.filter(|_| blon.is_some()), &supplies);

    let mut reader = Reader { wiring, supplies, board, warnings: Vec::new() };
    let drivers = reader.drivers(panel, backlight.as_ref());
    reader.finish(panel, drivers)
}

/// The catalogue's profile for a panel, which is also its entry in `panel-simple`'s table.
pub fn catalogued(panel: PanelNode) -> Option<File<Panel>> {
    let mut names = panel.node.strings("compatible").filter(|name| name.contains(','));
    let (compatible, text) = names.find_map(profile::catalogued)?;
    File::parse(compatible, text).ok()
}

fn hogs(anywhere: Node<'_>) -> impl Iterator<Item = (Node<'_>, Gpio<'_>)> {
    let outputs = |node: &Node| node.has("output-high") || node.has("output-low");
    let hogs = anywhere.tree().nodes().filter(|node| node.has("gpio-hog") && node.enabled());
    hogs.filter(outputs)
        .filter_map(|hog| Some((hog, Gpio::new(hog.parent()?, &hog.cells("gpios"))?)))
}

/// Gives the signals that are still missing to the switches where the bindings put them.
fn place_the_rest(
    wiring: &mut Wiring,
    panel: PanelNode,
    enabled_lamp: Option<Node>,
    supplies: &Supplies,
) {
    let free = |wiring: &Wiring, chain: &[devicetree::Regulator]| {
        let free = chain.iter().enumerate().filter(|(_, r)| wiring.signal(r.node).is_none());
        let mut free = free.filter(|&(_, &regulator)| supplies.control(regulator) != Control::Wire);
        free.next().map(|(place, _)| place)
    };
    if let Some(lamp) = enabled_lamp {
        wiring.give(lamp, Signal::Blon, Evidence::Place);
    }
    let vcc = free(wiring, &supplies.panel).map(|place| supplies.panel[place]);
    // Where the supply has no switch the enable line is it, unless the panel has a pin for that.
    let is_pin = |signal: &Signal| *signal != Signal::Vcc && !Signal::CONVERTER.contains(signal);
    let has_switch = vcc.is_some_and(|vcc| vcc.is_switched() || vcc.gpio.is_some());
    if !has_switch && !wiring.missing().iter().any(is_pin) {
        wiring.give(panel.node, Signal::Vcc, Evidence::Place);
    }
    if let Some(vcc) = vcc {
        wiring.give(vcc.node, Signal::Vcc, Evidence::Place);
    }
    if let Some(supply) = free(wiring, &supplies.backlight).map(|place| supplies.backlight[place]) {
        wiring.give(supply.node, Signal::Vbl, Evidence::Place);
        // A lamp that has no other switch lights with its supply.
        if supplies.control(supply) == Control::Switched {
            wiring.give(supply.node, Signal::Blon, Evidence::Place);
        }
    }
}

struct Reader<'a> {
    wiring: Wiring<'a>,
    supplies: Supplies<'a>,
    board: Option<&'a Board>,
    warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    fn drivers(&mut self, panel: PanelNode<'a>, backlight: Option<&Backlight<'a>>) -> Drivers {
        let hogs = self.wiring.switches.iter().filter(|switch| switch.node.has("gpio-hog"));
        let high = hogs.filter(|&&hog| self.level(hog) == Some(Level::High));
        let hogged = high.filter_map(|hog| Some((hog.signal?.0, hog.node.path()))).collect();
        Drivers {
            panel: PanelDriver {
                node: panel.node.path(),
                kind: self.kind(panel),
                supply: self.chain(&self.supplies.panel),
                enable: self.signal(panel.node),
            },
            backlight: backlight.map(|backlight| self.backlight(backlight)),
            link: self.link(panel),
            hogged,
        }
    }

    fn kind(&mut self, panel: PanelNode) -> PanelKind {
        // Where both drivers match, `panel-lvds` registers first.
        if panel.node.is_compatible("panel-lvds") {
            return PanelKind::Lvds;
        } else if panel.node.is_compatible("panel-dpi") {
            return PanelKind::Simple(SimpleDelays::default());
        }
        let Some(entry) = catalogued(panel) else {
            let name = panel.node.string("compatible").unwrap_or("a node with no `compatible`");
            self.warnings.push(format!(
                "no interval is checked: {name} is for neither panel-lvds nor one of \
                 panel-simple's LVDS panels"
            ));
            return PanelKind::Unknown;
        };
        // The catalogue marks as assumed each wait that the driver does not have.
        let delay = |wait: &Interval| wait.min.filter(|_| !wait.assumed).unwrap_or_default();
        PanelKind::Simple(SimpleDelays {
            prepare: delay(&entry.power.vcc_to_lvds),
            enable: delay(&entry.power.lvds_to_backlight),
            disable: delay(&entry.power.backlight_to_lvds_off),
            unprepare: delay(&entry.power.vcc_off),
        })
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

    fn backlight(&mut self, backlight: &Backlight<'a>) -> BacklightDriver {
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
            Backlight::Other(_) => {
                self.warnings.push(format!(
                    "the backlight is not checked: {node} is neither a pwm-backlight nor a \
                     gpio-backlight in this tree"
                ));
                BacklightDriver::Unknown
            }
        }
    }

    fn link(&mut self, panel: PanelNode) -> LinkDriver {
        let mut names = panel.transmitter().flat_map(|node| node.strings("compatible"));
        let known: Option<Transmitter> = names.find_map(profile::transmitter_for);
        let known = known.as_ref().or(self.board.map(|board| &board.transmitter));
        if known.is_none() {
            let doubt = "the transmitter is not one that we know, so its driver is taken to run \
                         LVDS inside the panel's supply, as a DRM bridge does";
            self.warnings.push(doubt.to_owned());
        }
        let link = LinkDriver::new(known);
        // An encoder chip with a power-down line is switched like any other bridge.
        match panel.transmitter().any(|node| node.has("powerdown-gpios")) {
            true => LinkDriver { starts_early: false, stops_late: false, ..link },
            false => link,
        }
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

    fn finish(mut self, panel: PanelNode, drivers: Drivers) -> Reading {
        let (mut sources, mut inverted, mut sellvds) = (Vec::new(), Vec::new(), None);
        for &switch in &self.wiring.switches {
            let Some((signal, found_by)) = switch.signal else { continue };
            let node = switch.node.path();
            if signal == Signal::Sellvds {
                sellvds = self.level(switch);
            }
            if self.is_inverted(switch) {
                inverted.push((signal, polarity_remedy(switch)));
            }
            let elsewhere = self.board.filter(|board| wire(board, signal).is_some());
            if let Some(board) =
                elsewhere.filter(|_| found_by != Evidence::Board && switch.gpio.is_some())
            {
                self.warnings.push(format!(
                    "{node} is taken for {signal}, though the board {} has that on another line",
                    board.name
                ));
            }
            sources.push(Source { signal, node, found_by });
        }
        for regulator in self.supplies.all() {
            let doubt = self.supplies.doubt(regulator);
            if let Some(doubt) =
                doubt.filter(|_| self.supplies.control(regulator) == Control::Unknown)
            {
                let path = regulator.node.path();
                self.warnings.push(format!("what depends on {path} is not checked: it {doubt}"));
            }
        }
        if drivers.panel.kind == PanelKind::Lvds && Gpio::named(panel.node, "reset").is_some() {
            let trap = "panel-lvds asserts `reset-gpios` when it probes, and never releases it";
            self.warnings.push(trap.to_owned());
        }
        if drivers.backlight.is_none() {
            let gap = "the backlight is not checked: the panel's node has no `backlight`, so the \
                       kernel does not switch one with the panel";
            self.warnings.push(gap.to_owned());
        }
        Reading { drivers, sources, inverted, sellvds, warnings: self.warnings }
    }
}

fn polarity_remedy(switch: Switch) -> Remedy {
    let (node, active_low) = (switch.node, switch.gpio.is_some_and(|gpio| gpio.active_low));
    if node.is_compatible("regulator-fixed") {
        let verb = if active_low { "add" } else { "remove" };
        let advice =
            format!("{verb} `enable-active-high`, which alone sets a regulator's polarity");
        return Remedy::advise(&node.path(), "enable-active-high", advice);
    }
    let property = if node.is_compatible("gpio-backlight") { "gpios" } else { "enable-gpios" };
    let flag = if active_low { "GPIO_ACTIVE_HIGH" } else { "GPIO_ACTIVE_LOW" };
    Remedy::advise(&node.path(), property, format!("make the flag of `{property}` {flag}"))
}
