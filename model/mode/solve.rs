//! The solver's entry points: which table, which rate, and which clocks are within reach.

use super::clocks::Reach;
use super::limits::Limits;
use super::link::{Link, Mode, Unsolvable};
use super::{exact, mapping, rates, search};
use crate::profile::{Panel, Setup, Timing, Transmitter};
use crate::units::Frequency;

/// The 2D link at `rate`, or else at the configured rate, or else at the panel's typical one.
/// It keeps to the clocks that the overlay for the configured rate leaves within reach.
pub fn solve(setup: &Setup, rate: Option<Frequency>) -> Result<Link, Unsolvable> {
    match rate {
        Some(_) => switch(setup, &setup.panel.timing, rate, false),
        None => solve_for_overlay(setup, None),
    }
}

/// Like `solve`, for an overlay that is yet to be made and so may set the PLL to suit.
pub fn solve_for_overlay(setup: &Setup, rate: Option<Frequency>) -> Result<Link, Unsolvable> {
    let rate = rate.or(setup.config.rate);
    link(setup, &setup.panel.timing, rate, false, &Reach::choices(setup))
}

/// The 3D link at `rate`, or else at the panel's highest 3D rate.
pub fn solve_stereo(setup: &Setup, rate: Option<Frequency>) -> Result<Link, Unsolvable> {
    let (model, tables) = (&setup.panel.model, tables(&setup.panel, true));
    let usual = |table: &Timing| Limits::new(&setup.panel, table, true).usual_rate().hz();
    let table = match rate {
        Some(rate) => tables.iter().find(|table| rates::window(table, rate, true).is_some()),
        None => tables.iter().max_by(|a, b| usual(a).total_cmp(&usual(b))),
    };
    match (table, rate) {
        (Some(table), _) => switch(setup, table, rate, true),
        (None, Some(rate)) if !tables.is_empty() => {
            let listed = rates::listed(tables);
            Err(Unsolvable(format!("the {model} takes {listed} in 3D, not {rate}")))
        }
        (None, _) => Err(Unsolvable(format!("the {model} has no 3D mode"))),
    }
}

/// Each of the panel's 2D (or 3D) limits that `mode` breaks, as a sentence.
pub fn breaches(panel: &Panel, mode: &Mode, stereo: bool) -> Vec<String> {
    let each = tables(panel, stereo).iter().map(|t| Limits::new(panel, t, stereo).breaches(mode));
    each.min_by_key(Vec::len).unwrap_or_else(|| vec![format!("the {} has no 3D mode", panel.model)])
}

fn tables(panel: &Panel, stereo: bool) -> &[Timing] {
    match stereo {
        true => panel.stereo.as_ref().map_or(&[], |stereo| &stereo.timings),
        false => std::slice::from_ref(&panel.timing),
    }
}

/// A link for a board that has booted with the configured overlay.
fn switch(
    setup: &Setup,
    table: &Timing,
    rate: Option<Frequency>,
    stereo: bool,
) -> Result<Link, Unsolvable> {
    let unhindered = link(setup, table, rate, stereo, &Reach::choices(setup))?;
    let remedy = |wanted| match stereo {
        true => "3D at that rate needs another board".to_owned(),
        false => format!("configure `rate: {wanted}`, make the overlay again and reboot"),
    };
    if setup.board.transmitter.only_trees_mode {
        let booted = solve_for_overlay(setup, None)?.mode;
        if booted != unhindered.mode {
            let (board, remedy) =
                (&setup.board.name, remedy(rate.unwrap_or(unhindered.mode.rate())));
            return Err(Unsolvable(format!(
                "the driver of the board {board} sends only its tree's mode, {booted}; {remedy}"
            )));
        }
    }
    if setup.board.transmitter.pll.is_none() || setup.board.transmitter.forced_clock.is_some() {
        return Ok(unhindered);
    }
    let booted = solve_for_overlay(setup, None)?.mode;
    let reach = Reach::under_overlay(setup, &booted);
    let Some(reach) = reach.filter(|reach| !reach.makes(unhindered.mode.clock().hz())) else {
        return Ok(unhindered);
    };
    link(setup, table, rate, stereo, &[reach]).map_err(|_| {
        let wanted = rate.unwrap_or(unhindered.mode.rate());
        let remedy = remedy(wanted);
        Unsolvable(format!(
            "the configured overlay sets the PLL for a pixel clock of {}, from which no mode within \
             the {}'s limits gives {wanted}; {remedy}",
            booted.clock(),
            setup.panel.model
        ))
    })
}

fn link(
    setup: &Setup,
    table: &Timing,
    rate: Option<Frequency>,
    stereo: bool,
    reaches: &[Reach],
) -> Result<Link, Unsolvable> {
    check_width(setup)?;
    let mut warnings = setup.waived_rules();
    let mapping = mapping::choose(setup, &mut warnings)?;
    let limits = Limits::new(&setup.panel, table, stereo);
    let stated = exact::mode(&setup.panel, table)
        .filter(|mode| rate.is_none_or(|rate| rates::matches(mode.rate(), rate)));
    let mode = match stated {
        Some(mode) => exact::keep(setup, table, mode, reaches.last(), &mut warnings)?,
        None => {
            let rate = rate.unwrap_or_else(|| limits.usual_rate());
            search::nearest(setup, &limits, rate, reaches, &mut warnings)?
        }
    };
    warnings.extend(search::beat(setup, mode.line_rate()).map(|(harmonic, band)| {
        let times = if harmonic > 1 { format!("{harmonic} times ") } else { String::new() };
        format!(
            "{times}the line rate of {} lies in the inverter's band, {band}, which can show as \
             moving lines; another frame rate avoids it",
            mode.line_rate()
        )
    }));
    if setup.board.transmitter.unknown_clocks {
        warnings.push(format!(
            "which clocks the board {} really makes is not known; with the panel lit, have \
             `panelctl doctor` measure that it gives {}",
            setup.board.name,
            mode.clock()
        ));
    }
    if setup.board.transmitter.drives_idle_lanes {
        warnings.push(format!("the board {} {}", setup.board.name, Transmitter::IDLE_LANES));
    }
    let sellvds = setup.panel.lvds.sellvds.map(|pin| pin.level(mapping));
    Ok(Link { mode, mapping, sellvds, stereo, warnings })
}

fn check_width(setup: &Setup) -> Result<(), Unsolvable> {
    let width = u32::from(setup.panel.pixels.width);
    let sent = width.next_multiple_of(setup.board.transmitter.width_multiple.unwrap_or(1).into());
    if sent == width {
        return Ok(());
    }
    Err(Unsolvable(format!(
        "the board {} cannot drive the {}: its driver rounds {width} active pixels up to {sent}, \
         which is not the panel's width; use another board",
        setup.board.name, setup.panel.model
    )))
}
