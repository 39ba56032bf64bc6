//! The board's lines as the device tree names them, and the muxing that makes them GPIOs.

use super::Refusal;
use super::source::Source;
use crate::profile::{GpioController, Line, Overlay, Pinmux, PinmuxKind, Setup};

pub struct Pin<'a> {
    line: Line,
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
        let wire = setup.board.lines.gpio(line);
        let pin = wire.and_then(|wire| {
            let (controller, offset) = board.locate(wire)?;
            Some(Self { line, controller, offset, inverted: wire.inverted })
        });
        pin.ok_or_else(|| {
            Refusal(format!(
                "{line} is on no controller under `overlay.gpio` of the board {}; list its \
                 controller there with its `label`, and its `chip` or its lines' `names`",
                setup.board.name
            ))
        })
    }

    /// Offset and flags, of which 1 is active low.
    pub fn specifier(&self) -> String {
        format!("{} {}", self.offset, u8::from(self.inverted))
    }

    pub fn reference(&self) -> String {
        format!("&{} {}", self.controller.label, self.specifier())
    }

    /// An output that nobody drives must leave the panel's pin low. The converter's status has
    /// the board's own resistor.
    fn pull(&self) -> Pull {
        match (self.line, self.inverted) {
            (Line::Status, _) => Pull::None,
            (_, false) => Pull::Down,
            (_, true) => Pull::Up,
        }
    }

    /// The pin as this kind of controller names it.
    fn entry(&self, kind: PinmuxKind) -> Result<String, Refusal> {
        let Self { line, controller: GpioController { label, pads, .. }, offset, .. } = self;
        let pull = self.pull() as usize;
        let pad = |settings: [u32; 3]| {
            let cells = pads.get(&offset.to_string()).ok_or_else(|| {
                Refusal(format!(
                    "{line} is on {label} line {offset}, which has no entry in `pads` under \
                     `overlay.gpio`; add the five numbers of its macro in the SoC's pinfunc.h"
                ))
            })?;
            let cells: Vec<_> = cells.split_whitespace().collect();
            Ok(format!("{} {:#x}", cells.join(" "), settings[pull]))
        };
        let bank = || {
            label.strip_prefix("gpio").and_then(|bank| bank.parse::<u8>().ok()).ok_or_else(|| {
                Refusal(format!("{line} is on {label}, which is no bank of the SoC (`gpioN`)"))
            })
        };
        match kind {
            PinmuxKind::Imx6 => pad([0x130b0, 0x1b0b0, 0x100b0]),
            PinmuxKind::Imx8m => pad([0x100, 0x140, 0x80]),
            PinmuxKind::Rockchip => {
                Ok(format!("{} {offset} 0 &pcfg_pull_{}", bank()?, ["down", "up", "none"][pull]))
            }
            PinmuxKind::Renesas => Ok(format!("GP_{}_{offset}", bank()?)),
        }
    }
}

/// Every line in use, as one group that the panel's node claims.
pub struct Pins<'a> {
    pinmux: Option<&'a Pinmux>,
    entries: Vec<(Pin<'a>, String)>,
}

impl<'a> Pins<'a> {
    pub fn new(setup: &Setup, board: &'a Overlay) -> Result<Self, Refusal> {
        let mut entries = Vec::new();
        if let Some(pinmux) = &board.pinmux {
            for &line in Line::ALL.iter().filter(|&&line| setup.wired(line)) {
                let pin = Pin::find(setup, board, line)?;
                if !pin.controller.expander {
                    let entry = pin.entry(pinmux.kind)?;
                    entries.push((pin, entry));
                }
            }
        }
        Ok(Self { pinmux: board.pinmux.as_ref().filter(|_| !entries.is_empty()), entries })
    }

    pub fn write_panel(&self, out: &mut Source) {
        if self.pinmux.is_some() {
            out.string("pinctrl-names", "default");
            out.cells("pinctrl-0", "&panel_pins");
        }
    }

    pub fn write_group(&self, out: &mut Source) {
        let Some(pinmux) = self.pinmux else { return };
        let group = |out: &mut Source| {
            out.node("panel_pins: panel-lvds-grp", |out| match pinmux.kind {
                PinmuxKind::Imx6 | PinmuxKind::Imx8m => out.rows("fsl,pins", &self.rows()),
                PinmuxKind::Rockchip => out.rows("rockchip,pins", &self.rows()),
                PinmuxKind::Renesas => self.write_biases(out),
            });
        };
        out.node(&format!("&{}", pinmux.label), |out| match pinmux.nested {
            true => out.node("panel-lvds", group),
            false => group(out),
        });
    }

    fn rows(&self) -> Vec<(String, String)> {
        let remark = |pin: &Pin| format!("{}: {} {}", pin.line, pin.controller.label, pin.offset);
        self.entries.iter().map(|(pin, entry)| (entry.clone(), remark(pin))).collect()
    }

    /// Renesas pins become GPIOs when they are requested, and need only their pulls.
    fn write_biases(&self, out: &mut Source) {
        for (pin, name) in &self.entries {
            out.node(&pin.line.key().replace('_', "-"), |out| {
                out.string("pins", name);
                out.flag(["bias-pull-down", "bias-pull-up", "bias-disable"][pin.pull() as usize]);
            });
        }
    }
}
