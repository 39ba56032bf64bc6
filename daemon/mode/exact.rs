//! A timing that the profile states outright. It is never altered, only remarked on.

use super::{Mode, Unsolvable};
use crate::profile::{Level, Panel, Setup, Timing};
use crate::units::Frequency;

/// The rates of television, cinema and monitors. A mode within 4 % of one passes unremarked.
const COMMON_RATES: [f64; 12] =
    [24.0, 25.0, 30.0, 48.0, 50.0, 60.0, 70.0, 75.0, 85.0, 100.0, 120.0, 144.0];

pub fn mode(panel: &Panel, table: &Timing) -> Option<Mode> {
    let exact = table.exact?;
    let scale = table.scale(panel.lvds.links);
    let clock_khz = (exact.clock.hz() * f64::from(scale) / 1e3).round() as u32;
    // The profile's check has kept the scaled total within 16 bits.
    let hblank = [exact.hfront, exact.hsync, exact.hback].map(|clocks| clocks * scale as u16);
    Some(Mode {
        hsync_active: exact.hsync_active.unwrap_or(Level::High),
        vsync_active: exact.vsync_active.unwrap_or(Level::High),
        ..Mode::new(panel, clock_khz, hblank, [exact.vfront, exact.vsync, exact.vback])
    })
}

/// `mode` as it is, if the board can send it.
pub fn keep(setup: &Setup, mode: Mode, warnings: &mut Vec<String>) -> Result<Mode, Unsolvable> {
    let links = setup.panel.lvds.links;
    let per_link = Frequency::from_hz(mode.clock().hz() / f64::from(links));
    let sent = &setup.board.transmitter.clock;
    if !sent.contains(per_link) {
        let hint = match links {
            1 => "; a panel this fast usually has two links, so check `lvds.links`",
            _ => "",
        };
        return Err(Unsolvable(format!(
            "the exact timing needs {per_link} on each link, and the board {} sends {sent}{hint}",
            setup.board.name
        )));
    }
    warnings.extend(oddities(&mode, links));
    Ok(mode)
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
