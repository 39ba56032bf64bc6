//! The board's lines as the device tree names them, and the muxing that makes them GPIOs.

use std::collections::BTreeSet;

use super::refusal::Refusal;
use super::relink::target_of;
use super::site::{Site, wires};
use super::source::Source;
use crate::devicetree::{Node, PinController};
use paneld_model::mode::Link;
use paneld_model::profile::{
    GpioController, Level, Line, Overlay, Pinmux, PinmuxKind, Setup, Wire,
};

pub struct Pin<'a> {
    /// What it is for.
    line: String,
    /// It is an input.
    read: bool,
    pub controller: &'a GpioController,
    offset: u32,
    pub inverted: bool,
}

#[derive(Clone, Copy)]
enum Pull {
    Down,
    Up,
    None,
}

impl<'a> Pin<'a> {
    pub fn find(setup: &Setup, board: &'a Overlay, line: Line) -> Result<Self, Refusal> {
        let pin = Self::on(setup, board, line.to_string(), setup.wire(line).as_ref())?;
        Ok(Self { read: line == Line::Status, ..pin })
    }

    fn on(
        setup: &Setup,
        board: &'a Overlay,
        line: String,
        wire: Option<&Wire>,
    ) -> Result<Self, Refusal> {
        let pin = wire.and_then(|wire| {
            let (controller, offset) = board.locate(wire)?;
            Some(Self {
                line: line.clone(),
                read: false,
                controller,
                offset,
                inverted: wire.inverted,
            })
        });
        pin.ok_or_else(|| {
            let chips: BTreeSet<_> =
                board.gpio.iter().filter_map(|gpio| gpio.chip.as_deref()).collect();
            let chips = Vec::from_iter(chips);
            let hint = match wire.and_then(|wire| wire.chip.as_deref()) {
                Some(chip) if !chips.is_empty() && !chips.contains(&chip) => {
                    format!("; no chip is called `{chip}`, and there are: {}", chips.join(", "))
                }
                _ => String::new(),
            };
            Refusal(format!(
                "{line} is on no controller under `overlay.gpio` of the board {}, nor in any tree \
                 given with `--base`; correct its `chip` or `name`, or list its controller there \
                 with its `label`, and its `chip` or its lines' `names`{hint}",
                setup.board.name
            ))
        })
    }

    pub fn specifier(&self) -> String {
        self.controller.specifier(self.offset, self.inverted)
    }

    pub fn reference(&self) -> String {
        format!("&{} {}", self.controller.label, self.specifier())
    }

    /// An output that nobody drives must leave the panel's pin low. The converter's status has
    /// the board's own resistor.
    fn pull(&self) -> Pull {
        match (self.read, self.inverted) {
            (true, _) => Pull::None,
            (_, false) => Pull::Down,
            (_, true) => Pull::Up,
        }
    }

    /// The pin as this kind of controller names it.
    fn entry(&self, pinmux: &Pinmux, site: Option<&Site>) -> Result<String, Refusal> {
        let Self { line, controller, offset, .. } = self;
        let (label, pull) = (&controller.label, self.pull() as usize);
        let pad = |settings: [u32; 3]| {
            let listed = controller.pads.get(&offset.to_string()).cloned();
            let known = || Some(pinmux.soc?.pad(controller.bank()?, *offset)?.cells());
            let cells = listed.or_else(known).ok_or_else(|| {
                Refusal(format!(
                    "{line} is on {label} line {offset}, whose pad is not known; if the SoC has \
                     that line, add the five numbers of its macro in the SoC's pinfunc.h to `pads` \
                     under `overlay.gpio`"
                ))
            })?;
            let cells: Vec<_> = cells.split_whitespace().collect();
            Ok(format!("{} {:#x}", cells.join(" "), settings[pull]))
        };
        let bank = || {
            controller.bank().ok_or_else(|| {
                Refusal(format!("{line} is on {label}, which is no bank of the SoC (`gpioN`)"))
            })
        };
        match pinmux.kind {
            PinmuxKind::Imx5 => pad([0xc4, 0xe4, 0x4]),
            PinmuxKind::Imx6 => pad([0x130b0, 0x1b0b0, 0x100b0]),
            PinmuxKind::Imx8m => pad([0x100, 0x140, 0x80]),
            PinmuxKind::Imx9 => pad([0x51e, 0x31e, 0x11e]),
            PinmuxKind::Rockchip => {
                let (name, property) = PULLS[pull];
                // Without symbols, the tree's node for that pull is found by what it holds.
                let only_pulls = |node: &Node| {
                    node.has(property)
                        && node.properties().all(|(key, _)| {
                            key == property || key.ends_with("phandle") || key == "name"
                        })
                };
                let controller = site.and_then(|site| PinController::find(site.tree));
                let found = controller.and_then(|pins| pins.node.children().find(only_pulls));
                let config = found.map_or(format!("pcfg_pull_{name}"), target_of);
                Ok(format!("{} {offset} 0 &{config}", bank()?))
            }
            PinmuxKind::Renesas => Ok(format!("GP_{}_{offset}", bank()?)),
        }
    }
}

/// Each `Pull`, by name and as a pin controller's property.
const PULLS: [(&str, &str); 3] =
    [("down", "bias-pull-down"), ("up", "bias-pull-up"), ("none", "bias-disable")];

/// Every line in use, as one group that the panel's node claims.
pub struct Pins<'a> {
    pinmux: Option<&'a Pinmux>,
    entries: Vec<(Pin<'a>, String)>,
    /// The tree's own groups that the panel's node claims too, as what follows a `&`.
    kept: Vec<String>,
    enable: Option<String>,
}

impl<'a> Pins<'a> {
    pub fn new(
        setup: &Setup,
        board: &'a Overlay,
        link: &Link,
        site: Option<&Site>,
        kept: Vec<String>,
    ) -> Result<Self, Refusal> {
        let mut entries = Vec::new();
        let is_muxed = |name: &str| {
            site.is_some_and(|site| {
                site.lines.iter().any(|(of, line)| of == name && site.is_muxed(*line))
            })
        };
        if let Some(pinmux) = &board.pinmux {
            for (name, wire) in wires(setup).into_iter().filter(|(name, _)| !is_muxed(name)) {
                let read = name == Line::Status.to_string();
                let pin = Pin { read, ..Pin::on(setup, board, name, Some(&wire))? };
                if !pin.controller.expander {
                    let entry = pin.entry(pinmux, site)?;
                    entries.push((pin, entry));
                }
            }
        }
        let enable = |wire| Pin::on(setup, board, "`overlay.enable`".to_owned(), Some(wire));
        let enable = setup.enable_line().map(enable).transpose()?.map(|pin| pin.reference());
        let kernels_sellvds = setup.wired(Line::Sellvds) && !setup.owns(Line::Sellvds);
        if enable.is_some() && kernels_sellvds && link.sellvds == Some(Level::High) {
            let message = "the panel's driver has one enable line, and both SELLVDS and \
                           `overlay.enable` need it; write `vcc: daemon` in the board file";
            return Err(Refusal(message.to_owned()));
        }
        let pinmux = board.pinmux.as_ref().filter(|_| !entries.is_empty());
        Ok(Self { pinmux, entries, kept, enable })
    }

    pub fn write_panel(&self, out: &mut Source) {
        self.enable.iter().for_each(|line| out.cells("enable-gpios", line));
        let groups = self.pinmux.map(|_| "panel_pins").into_iter();
        let groups: Vec<&str> = groups.chain(self.kept.iter().map(String::as_str)).collect();
        if !groups.is_empty() {
            out.string("pinctrl-names", "default");
            out.cells("pinctrl-0", format!("&{}", groups.join(">, <&")));
        }
    }

    pub fn write_group(&self, out: &mut Source) {
        let Some(pinmux) = self.pinmux else { return };
        let group = |out: &mut Source| {
            out.node("panel_pins: panel-lvds-grp", |out| match pinmux.kind {
                PinmuxKind::Rockchip => out.rows("rockchip,pins", &self.rows()),
                PinmuxKind::Renesas => self.write_biases(out),
                _ => out.rows("fsl,pins", &self.rows()),
            });
        };
        out.node(&format!("&{}", pinmux.label), |out| {
            if pinmux.nested { out.node("panel-lvds", group) } else { group(out) }
        });
    }

    fn rows(&self) -> Vec<(String, String)> {
        let remark = |pin: &Pin| format!("{}: {} {}", pin.line, pin.controller.label, pin.offset);
        self.entries.iter().map(|(pin, entry)| (entry.clone(), remark(pin))).collect()
    }

    /// Renesas pins become GPIOs when they are requested, and need only their pulls.
    fn write_biases(&self, out: &mut Source) {
        for (pin, name) in &self.entries {
            out.node(&name.to_lowercase().replace('_', "-"), |out| {
                out.comment(&[&pin.line]);
                out.string("pins", name);
                out.flag(PULLS[pin.pull() as usize].1);
            });
        }
    }
}
