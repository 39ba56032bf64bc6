//! A timing that the profile states outright. It is only remarked on, unless the driver would
//! replace its clock.

use super::clocks::{Reach, forcing};
use super::link::{Mode, Unsolvable};
use crate::profile::{Level, Panel, Setup, Timing};
use crate::units::Frequency;

/// The rates of television, cinema and monitors. A mode within 4 % of one passes unremarked.
const COMMON_RATES: [f64; 12] =
    [24.0, 25.0, 30.0, 48.0, 50.0, 60.0, 70.0, 75.0, 85.0, 100.0, 120.0, 144.0];

/// How far from its own clock a panel is tried, where the profile gives no limit.
const UNSTATED_TOLERANCE: f64 = 0.1;

/// The 2D mode that a profile states outright.
pub fn exact_mode(panel: &Panel) -> Option<Mode> {
    mode(panel, &panel.timing)
}

pub fn mode(panel: &Panel, table: &Timing) -> Option<Mode> {
    let exact = table.exact?;
    let scale = table.scale(panel.lvds.links);
    let clock_khz = (exact.clock.hz() * f64::from(scale) / 1e3).round() as u32;
    // The profile's check has kept the scaled total within 16 bits.
    let hblank = [exact.hfront, exact.hsync, exact.hback].map(|clocks| clocks * scale as u16);
    Some(Mode {
        hsync_active: exact.hsync_active.unwrap_or(Level::High),
        vsync_active: exact.vsync_active.unwrap_or(Level::High),
        ..Mode::new(panel.pixels, clock_khz, hblank, [exact.vfront, exact.vsync, exact.vback])
    })
}

/// `mode` as it is, if the board can send it.
pub fn keep(
    setup: &Setup,
    table: &Timing,
    mode: Mode,
    reach: Option<&Reach>,
    warnings: &mut Vec<String>,
) -> Result<Mode, Unsolvable> {
    let mode = forced(setup, table, mode, warnings)?;
    let (links, clock, board) = (setup.panel.lvds.links, mode.clock(), &setup.board.name);
    let transmitter = &setup.board.transmitter;
    let refuse = |needs: String, sends: String| {
        Err(Unsolvable(format!("the exact timing has {needs}, and the board {board} {sends}")))
    };
    let per_link = Frequency::from_hz(clock.hz() / f64::from(links));
    if !transmitter.clock.contains(per_link) {
        let hint = if links == 1 { "; check `lvds.links`" } else { "" };
        return refuse(
            format!("{per_link} on each link"),
            format!("sends {}{hint}", transmitter.clock),
        );
    }
    if !transmitter.pixel_clock.contains(clock) {
        let sends = format!("sends {}", transmitter.pixel_clock);
        return refuse(format!("a pixel clock of {clock}"), sends);
    }
    let (least, [_, hsync, hback], [vfront, _, vback]) =
        (transmitter.least_blanking, mode.hblank(), mode.vblank());
    for (part, length, least) in [
        ("a horizontal sync and back porch", hsync + hback, least.hsync_and_back),
        ("a vertical front porch", vfront, least.vfront),
        ("a vertical back porch", vback, least.vback),
    ] {
        if length < least.into() {
            return refuse(format!("{part} of {length}"), format!("needs at least {least}"));
        }
    }
    let [hfront, hback] = [mode.hblank()[0], hback].map(|pixels| pixels / u16::from(links));
    let longest = hfront.max(hback).max(vfront).max(vback);
    if let Some(most) = transmitter.longest_porch.filter(|&most| longest > most) {
        let sends = format!("sends {most} at most; move the rest into the sync");
        return refuse(format!("a porch of {longest}"), sends);
    }
    if let Some(reach) = reach.filter(|reach| !reach.makes(clock.hz())) {
        let nearest = reach.nearest(clock.hz()).map(Frequency::from_hz);
        let scale = f64::from(table.scale(links));
        let fits =
            nearest.is_none_or(|hz| table.clock.contains(Frequency::from_hz(hz.hz() / scale)));
        let nearest = nearest.map_or("far from it".to_owned(), |clock| clock.to_string());
        // Where the bit clock is divided down separately, the nearest pixel clock would not match.
        let separate = transmitter.pll.as_ref().is_some_and(|pll| pll.step > Some(1));
        if separate || matches!(reach, Reach::Imx8m) {
            let sends = format!("cannot set its PLL for that; the nearest clock is {nearest}");
            return refuse(format!("a pixel clock of {clock}"), sends);
        }
        if !fits {
            let sends = format!("would send {nearest}, which is outside the panel's limits");
            return refuse(format!("a pixel clock of {clock}"), sends);
        }
        warnings.push(format!("the board {board} cannot make {clock}; its nearest is {nearest}"));
    }
    warnings.extend(oddities(&mode, links));
    Ok(mode)
}

/// With the clock that the driver forces, so that the PLL is set for what is really asked of it.
fn forced(
    setup: &Setup,
    table: &Timing,
    mode: Mode,
    warnings: &mut Vec<String>,
) -> Result<Mode, Unsolvable> {
    let (links, asked) = (setup.panel.lvds.links, mode.clock());
    let (Some(sent), Some(why)) = (setup.board.transmitter.forced(asked, links), forcing(setup))
    else {
        return Ok(mode);
    };
    let real = Mode { clock_khz: (sent.hz() / 1e3).round() as u32, ..mode };
    if real == mode {
        return Ok(mode);
    }
    let in_table = Frequency::from_hz(sent.hz() / f64::from(table.scale(links)));
    let limit = if sent > asked { table.clock.max } else { table.clock.min };
    let is_near = (sent.hz() / asked.hz() - 1.0).abs() <= UNSTATED_TOLERANCE;
    if !table.clock.contains(in_table) || limit.is_none() && !is_near {
        let model = &setup.panel.model;
        return Err(Unsolvable(format!(
            "the exact timing has a pixel clock of {asked}, and the {model} is not known to take \
             {sent}: {why}"
        )));
    }
    warnings.push(format!("the clock is {sent} in place of {asked}: {why}"));
    Ok(real)
}

fn oddities(mode: &Mode, links: u8) -> Vec<String> {
    let mut found = Vec::new();
    for (axis, blank) in [("horizontal", mode.hblank()), ("vertical", mode.vblank())] {
        for (part, length) in ["front porch", "sync", "back porch"].into_iter().zip(blank) {
            if length == 0 {
                found.push(format!(
                    "the {axis} {part} is 0, which some display controllers cannot make"
                ));
            }
        }
    }
    if links == 2 && !mode.htotal.is_multiple_of(2) {
        found.push(format!(
            "htotal {} is odd, and two links carry pixels in pairs; lines may jitter or swap links",
            mode.htotal
        ));
    } else if links == 2 && mode.hblank().iter().any(|length| !length.is_multiple_of(2)) {
        let message = "a horizontal porch or sync is odd, and two links carry pixels in pairs";
        found.push(message.to_owned());
    }
    let rate = mode.rate();
    if !COMMON_RATES.iter().any(|common| (rate.hz() / common - 1.0).abs() <= 0.04) {
        found.push(format!(
            "{rate} is an unusual frame rate; check the clock and the totals against the datasheet"
        ));
    }
    found
}
