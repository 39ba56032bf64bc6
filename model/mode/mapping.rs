//! VESA or JEIDA: the one that the panel, the transmitter, the wiring and the user all allow.

use super::link::Unsolvable;
use crate::profile::{Level, Line, Mapping, Setup};

pub fn choose(setup: &Setup, warnings: &mut Vec<String>) -> Result<Mapping, Unsolvable> {
    let demands = demands(setup, warnings)?;
    let mapping = demands.first().map_or(Mapping::Vesa, |(mapping, _)| *mapping);
    if let Some((_, other)) = demands.iter().find(|(wanted, _)| *wanted != mapping) {
        return Err(Unsolvable(format!("no bit mapping suits: {}, but {other}", demands[0].1)));
    }
    let (model, lvds) = (&setup.panel.model, &setup.panel.lvds);
    if let Some(least) = setup.board.transmitter.least_lanes.filter(|&least| lvds.lanes < least) {
        return Err(Unsolvable(format!(
            "the {model} has {} lanes, and the driver of the board {} sets up {least} or more",
            lvds.lanes, setup.board.name
        )));
    }
    if lvds.lanes == 5 {
        warnings.push(format!(
            "the {model} has five lanes (10 bits) and is driven on four, at 8 bits; this assumes \
             that the fifth carries the two lowest bits, and that the board biases the idle pair"
        ));
    }
    if lvds.sellvds.is_some() && setup.board.lines.tied(Line::Sellvds) == Some(Level::High) {
        let message = "SELLVDS is tied high: its pull-up must be on a rail that falls with VCC";
        warnings.push(message.to_owned());
    }
    Ok(mapping)
}

/// Whatever insists on one mapping, with its reason.
fn demands(
    setup: &Setup,
    warnings: &mut Vec<String>,
) -> Result<Vec<(Mapping, String)>, Unsolvable> {
    let (model, lvds, board) = (&setup.panel.model, &setup.panel.lvds, &setup.board.name);
    let mut demands = Vec::new();
    if let Some(only) = lvds.mapping {
        demands.push((only, format!("the {model} takes {only} only")));
    }
    if let Some(pin) = lvds.sellvds.filter(|_| !setup.wired(Line::Sellvds)) {
        let (mapping, wiring) = match setup.board.lines.tied(Line::Sellvds) {
            Some(level) if level == pin.vesa => (Some(Mapping::Vesa), format!("ties it {level}")),
            Some(level) => (Some(Mapping::Jeida), format!("ties it {level}")),
            None => (pin.open, "leaves it open".to_owned()),
        };
        let mapping = mapping.ok_or_else(|| {
            Unsolvable(format!(
                "the board {board} leaves SELLVDS open, and the {model}'s profile does not say \
                 what that selects; add `lines.sellvds` to the board, or `open` to the profile"
            ))
        })?;
        let reason = format!("SELLVDS selects {mapping} because the board {board} {wiring}");
        demands.push((mapping, reason));
    }
    if lvds.lanes == 5 {
        let reason = "only JEIDA keeps the highest 8 of 10 bits on the four lanes that we drive";
        demands.push((Mapping::Jeida, reason.to_owned()));
    }
    // Three lanes carry six bits, which both mappings lay out alike.
    let sent = &setup.board.transmitter.mappings;
    if let Some(&only) = sent.first().filter(|&first| sent.iter().all(|other| other == first))
        && lvds.lanes > 3
    {
        // A guess at how an encoder is wired forbids nothing: a wrong mapping does no harm.
        let guessed = setup.board.assumed.contains_key("transmitter.mappings");
        match demands.iter().find(|(wanted, _)| guessed && *wanted != only) {
            Some((_, reason)) => warnings.push(format!(
                "{reason}, and the board {board} is taken to send {only} only; if that is right, \
                 the colours will be wrong"
            )),
            None => demands.push((only, format!("the board {board} sends {only} only"))),
        }
    }
    if let Some(wanted) = setup.config.mapping {
        demands.push((wanted, format!("`mapping` asks for {wanted}")));
    }
    Ok(demands)
}
