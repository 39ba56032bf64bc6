//! The board file's text.

use super::outputs::{self, NoOutput};
use super::takeover::{self, Disabled, Takeover};
use super::yaml::{Yaml, scalar, wire};
use crate::circuit::{self, Circuit, Socket};
use crate::devicetree::{Node, Specifier, Tree};
use crate::kernel::{Kernel, Linux, Vendor};
use crate::overlay::{is_from_our_overlay, unserved};
use paneld_model::profile::BLANK;
use paneld_model::units::{Frequency, Span};

pub struct BoardFile {
    pub text: String,
    /// Nothing is left to fill in.
    pub complete: bool,
    /// What `--output` takes for each LVDS output of the tree.
    pub outputs: Vec<String>,
    pub warnings: Vec<String>,
}

/// `output` is the label or the path of an output, its transmitter or its panel.
pub fn board_file(tree: &Tree, output: Option<&str>) -> Result<BoardFile, NoOutput> {
    board_file_for(tree, output, &Kernel::of(tree, None))
}

/// The same, for a kernel that is known.
pub fn board_file_for(
    tree: &Tree,
    output: Option<&str>,
    kernel: &Kernel,
) -> Result<BoardFile, NoOutput> {
    let (sockets, linux) = (circuit::sockets(tree, kernel.linux), kernel.linux);
    let socket = outputs::choose(tree, &sockets, output, linux)?;
    let circuit = Circuit::on(socket, linux);
    let mut disabled = takeover::in_the_way(&socket, circuit.as_ref());
    let old = circuit.map(|circuit| Takeover::new(circuit, &mut disabled));
    let circuit = old.as_ref().map(|old| &old.hookup.circuit);

    let mut warnings = match &old {
        Some(old) => [old.hookup.doubts.clone(), shared_lines(&old.hookup.circuit)].concat(),
        None => panels_elsewhere(tree, linux),
    };
    warnings
        .extend(unserved(socket.transmitter).map(|why| format!("`overlay` will refuse: {why}")));

    let mut out = Yaml::default();
    warnings.iter().for_each(|warning| out.comment("#", &format!("Mind: {warning}.")));
    out.opening(&socket, &sockets, circuit);
    out.kernel(kernel);
    out.transmitter(&socket, circuit);
    out.bridge(&socket, linux);
    match &old {
        Some(old) => out.wiring(old, &socket),
        None => out.blanks(tree),
    }
    out.overlay(&socket, old.as_ref(), &disabled);
    out.line("\nassumed:");
    for (path, reason) in std::mem::take(&mut out.assumed) {
        out.line(&format!("  {path}: {reason}"));
    }
    let outputs = sockets.iter().map(Socket::name).collect();
    Ok(BoardFile { text: out.text, complete: old.is_some(), outputs, warnings })
}

/// The connector that the user has in mind is probably the one that the tree uses.
fn panels_elsewhere(tree: &Tree, linux: Linux) -> Vec<String> {
    let place = |circuit: &Circuit| {
        let way = match (circuit.bridges.last(), circuit.socket, circuit.sender) {
            (Some(bridge), ..) => format!("behind the bridge {}", bridge.path()),
            (None, Some(socket), _) => format!("on the output {}", socket.name()),
            (None, None, Some(sender)) => format!(
                "on {} (`{}`), a transmitter that paneld does not know",
                sender.path(),
                sender.string("compatible").unwrap_or_default()
            ),
            (None, None, None) => "joined to no transmitter".to_owned(),
        };
        format!(
            "the tree's panel {} is {way}; this file does not describe its wiring",
            circuit.panel.path()
        )
    };
    Circuit::all(tree, linux).iter().filter(|circuit| circuit.panel.enabled()).map(place).collect()
}

fn shared_lines(circuit: &Circuit) -> Vec<String> {
    let lines = circuit.lines();
    let shared = lines.iter().enumerate().filter_map(|(place, (node, line))| {
        let at = (line.controller, line.offset);
        let (first, _) = lines[..place].iter().find(|(_, it)| (it.controller, it.offset) == at)?;
        let (first, second, chip) = (first.path(), node.path(), line.controller.short_name());
        Some(format!(
            "{first} and {second} both have {chip} line {}; keep one use of it",
            line.offset
        ))
    });
    shared.collect()
}

impl Yaml {
    fn opening(&mut self, socket: &Socket, sockets: &[Socket], old: Option<&Circuit>) {
        let root = socket.transmitter.node.lineage().last().unwrap_or(socket.transmitter.node);
        let source = match old {
            Some(old) => format!("The wiring is that of its panel, {}.", old.panel.path()),
            None => format!("It has no LVDS panel there: replace each {BLANK} from the schematic."),
        };
        let name = socket.name();
        self.comment(
            "#",
            &format!("Made by `panelctl board` for the tree's output {name}. {source}"),
        );
        let others: Vec<_> =
            sockets.iter().map(Socket::name).filter(|other| *other != name).collect();
        if !others.is_empty() {
            self.comment("#", &format!("`--output` chooses another: {}.", others.join(", ")));
        }
        if old.is_some_and(|old| is_from_our_overlay(old.panel)) {
            let caution = "That panel comes from a paneld overlay, which does not show the lines \
                           that the daemon drives. Start from the board's own .dtb if you can.";
            self.comment("#", caution);
        }
        let compatible = root.string("compatible").and_then(|name| name.rsplit(',').next());
        self.line("version: 1");
        self.line(&format!(
            "name: {}",
            scalar(compatible.filter(|n| !n.trim().is_empty()).unwrap_or("board"))
        ));
        if let Some(model) = root.string("model") {
            self.line(&format!("description: {}", scalar(model)));
        }
        match socket.keeps_order() {
            true => self.line("vcc: kernel"),
            false => self.remarked("vcc: daemon", "this driver lets LVDS outlast the kernel's VCC"),
        }
    }

    /// The limits that the board's own wiring sets a bridge, for the commands that have no tree.
    fn bridge(&mut self, socket: &Socket, linux: Linux) {
        if let Some(dsi) = socket.dsi(linux)
            && let Some((lanes, most)) = dsi.lanes.zip(dsi.carries(dsi.fastest()))
            && lanes < 4
        {
            let most = Frequency::from_hz((most.hz() / 1e3).floor() * 1e3);
            self.remarked(
                &format!("  pixel_clock: {{ max: {most} }}"),
                &format!("on {lanes} DSI lanes"),
            );
        }
        let held = socket.enable_delay();
        if held > Span::ZERO {
            let line = format!("  commit: {{ plus: {} }}", socket.facts.commit.plus + held);
            self.remarked(&line, &format!("the tree delays its enable line by {held}"));
        }
    }

    fn kernel(&mut self, kernel: &Kernel) {
        self.line("");
        self.comment("#", &format!("{kernel}."));
        self.line(&format!("linux: {}", kernel.linux));
        if kernel.is_guess && kernel.linux.vendor != Vendor::Mainline {
            self.assumed.push(("linux", "a tree does not show the version; see `uname -r`"));
        }
    }

    fn transmitter(&mut self, socket: &Socket, old: Option<&Circuit>) {
        let (facts, found) = (socket.facts, socket.transmitter);
        let compatible = scalar(facts.compatible.as_deref().unwrap_or_default());
        self.line("\ntransmitter:");
        self.remarked(
            &format!("  compatible: {compatible}"),
            facts.name.as_deref().unwrap_or_default(),
        );
        if let Some(clock) = facts.forced_clock {
            let unless = "write null if your kernel has had the forcing removed";
            self.remarked(&format!("  forced_clock: {clock}"), unless);
        }
        if found.outputs().len() < found.described.outputs.len() {
            self.remarked("  links: 1", "the tree pairs no second transmitter with it");
        }
        if socket.keeps_order() && facts.stops_late {
            self.remarked("  starts_early: false", "the kernel switches the chip with the panel");
            self.line("  stops_late: false");
        }
        if found.described.wired_mapping {
            let mappings = match old.and_then(Circuit::mapping) {
                Some((name, _)) if name.starts_with("vesa") => "vesa",
                Some(_) => "jeida",
                None => "vesa, jeida",
            };
            self.line(&format!("  mappings: [{mappings}]"));
            self.assumed
                .push(("transmitter.mappings", "the encoder's wiring decides; see the schematic"));
        }
        let inputs = pll_inputs(found.node, &found.described.pll_inputs);
        if !inputs.is_empty() {
            self.line(&format!("  pll: {{ inputs: [{}] }}", inputs.join(", ")));
        }
        if found.described.clocks.is_some() && found.clock_controller().is_none() {
            self.remarked("  pll: null", "its clocks do not come from the SoC's usual controller");
            self.line("  tree: { clocks: null }");
        }
        self.video_ports(socket);
        let rotation = old.and_then(|old| old.panel.cell("rotation"));
        if let Some(degrees) = rotation.filter(|degrees| [90, 180, 270].contains(degrees)) {
            self.line(&format!("\ndisplay: {{ rotation: {degrees} }}"));
        }
    }

    /// An RK356x's output is fed by one of two ports, each with a clock of its own.
    fn video_ports(&mut self, socket: &Socket) {
        let [port] = socket.video_ports()[..] else { return };
        let clock = format!("  clock_names: {{ pixel: [{}] }}", port.clock_name());
        self.remarked(&clock, "the video port that feeds this output");
        if let Some(source) = port.fixed_source() {
            let pll = format!("  pll: {{ kind: divider, inputs: [{source}] }}");
            self.remarked(&pll, "the tree gives that port a PLL of the whole SoC's");
            self.line("  unknown_clocks: false");
        }
    }

    fn overlay(&mut self, socket: &Socket, old: Option<&Takeover>, disabled: &Disabled) {
        self.line("\noverlay:\n  needs_base: true");
        self.line(&format!("  transmitter: {}", scalar(&socket.transmitter.node.short_name())));
        if socket.channel > 0 {
            self.line(&format!("  channel: {}", socket.channel));
        }
        if let Some(line) = old.and_then(|old| old.hookup.enable()) {
            self.remarked(&format!("  enable: {}", wire(line)), "the old panel's enable line");
        }
        if !disabled.is_empty() {
            self.line("  disable:");
        }
        for (node, reason) in disabled {
            self.remarked(&format!("    - {}", scalar(&node.short_name())), reason);
        }
    }
}

/// The rates of those of the node's `clocks` that have these names and are fixed.
fn pll_inputs(node: Node, names: &[String]) -> Vec<String> {
    let clocks = Specifier::list(node, "clocks", "#clock-cells");
    let named =
        node.strings("clock-names").zip(clocks).filter(|(name, _)| names.iter().any(|n| n == name));
    let rates = named.filter_map(|(_, clock)| clock.controller.cell("clock-frequency"));
    rates.filter(|&hz| hz > 0).map(|hz| Frequency::from_hz(hz.into()).to_string()).collect()
}
