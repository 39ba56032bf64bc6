//! Fills in a board's `overlay` section with what its tree can tell: the GPIO controllers, the pin
//! controller, the PWM and the I2C adapter.

use super::relink::target_of;
use super::site::{locate, wires};
use crate::devicetree::{Node, PinController, Tree};
use paneld_model::profile::{Device, GpioController, Overlay, Pinmux, Setup, Wire};

pub fn from_tree(setup: &Setup, board: &Overlay, tree: &Tree) -> Overlay {
    let (mut full, pins) = (board.clone(), PinController::find(tree));
    let found = wires(setup);
    let found = found.iter().filter_map(|(_, wire)| {
        let (node, offset) = locate(tree, board, wire)?;
        let listed = board.locate(wire).map(|(listed, _)| listed.clone());
        let bank = pins.and_then(|pins| pins.bank(node));
        let expander = listed.as_ref().map_or(bank.is_none(), |listed| listed.expander);
        let listed = listed.unwrap_or_else(|| entry_for(wire, offset));
        Some(GpioController {
            label: node.label().map_or_else(|| target_of(node), str::to_owned),
            cells: node.cell("#gpio-cells").and_then(|cells| cells.try_into().ok()),
            bank: listed.bank().or(bank),
            expander,
            ..listed
        })
    });
    // No line is on these, and a refusal lists them.
    let others = tree.chip_names("gpio-controller").into_iter();
    let others =
        others.map(|chip| GpioController { chip: Some(chip), ..GpioController::default() });
    full.gpio = found.chain(board.gpio.iter().cloned()).chain(others).collect();

    // A board file with source of its own and no `pinmux` does its own muxing.
    if let Some(pins) = pins.filter(|_| board.pinmux.is_some() || board.nodes.is_none()) {
        let stated = board.pinmux.as_ref();
        if stated.is_none_or(|stated| stated.kind == pins.kind) {
            let (label, nested) = (target_of(pins.node), pins.nested());
            full.pinmux = Some(Pinmux { kind: pins.kind, label, nested, soc: pins.soc });
        }
    }
    if let Some(node) = setup.dimmer().and_then(|(pwm, _)| tree.chip("#pwm-cells", &pwm.chip)) {
        let cells = node.cell("#pwm-cells").and_then(|cells| cells.try_into().ok());
        full.pwm = Some(Device { cells, ..device(board.pwm.as_ref(), node) });
    }
    let adapter = setup.board.i2c.as_ref().and_then(|i2c| tree.chip("reg", &i2c.adapter));
    if let Some(node) = adapter {
        full.i2c = Some(device(board.i2c.as_ref(), node));
    }
    full
}

/// With no tree, a stand-in for each controller, so that all else can still be checked.
pub fn with_stand_ins(setup: &Setup, board: &Overlay) -> Overlay {
    let mut full = board.clone();
    let unknown = wires(setup).into_iter().filter(|(_, wire)| board.locate(wire).is_none());
    full.gpio.extend(unknown.map(|(_, wire)| entry_for(&wire, 0)));
    full.pwm.get_or_insert_default().label.get_or_insert("pwm".to_owned());
    full
}

/// An entry under which `Overlay::locate` finds this one wire.
fn entry_for(wire: &Wire, offset: u32) -> GpioController {
    let name = wire.name.iter().filter(|_| wire.chip.is_none() || wire.offset.is_none());
    let names = name.flat_map(|name| [vec![String::new(); offset as usize], vec![name.clone()]]);
    GpioController {
        label: "gpio".to_owned(),
        chip: wire.chip.clone(),
        names: names.flatten().collect(),
        expander: true,
        ..GpioController::default()
    }
}

/// What is inherited for another controller than the board's own does not apply to it.
fn device(stated: Option<&Device>, node: Node) -> Device {
    let named = |label: &String| node.tree().labelled(label);
    let applies =
        |stated: &&Device| stated.label.as_ref().and_then(named).is_none_or(|n| n == node);
    Device { label: Some(target_of(node)), ..stated.filter(applies).cloned().unwrap_or_default() }
}
