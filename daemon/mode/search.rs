//! The legal mode nearest the typical values, at a given rate.
//!
//! The typical totals win wherever some legal clock gives the rate with them. Otherwise the clock
//! and both totals share the difference, by least squares of their ratios to the typical values,
//! which keeps the clock off its limits where the totals have room.

use std::ops::RangeInclusive;

use super::limits::{Limits, Range};
use super::{Mode, Unsolvable, rates};
use crate::profile::{Bounds, Setup};
use crate::units::{Frequency, trimmed};

/// Blanking is shared out as in television's 1080p60: front porch, sync, back porch.
const H_SHARES: [u32; 3] = [88, 44, 148];
const V_SHARES: [u32; 3] = [4, 5, 36];

/// The clock in hertz and the totals, as DRM counts.
#[derive(Clone, Copy)]
struct Candidate {
    clock: f64,
    htotal: f64,
    vtotal: f64,
}

/// What the panel and the board both allow. Every end is a value that a mode can have.
struct Space<'a> {
    setup: &'a Setup,
    limits: &'a Limits<'a>,
    /// Horizontal figures and kilohertz come in multiples of this.
    links: f64,
    clock: Range,
    htotal: Range,
    vtotal: Range,
}

pub fn nearest(
    setup: &Setup,
    limits: &Limits,
    rate: Frequency,
    warnings: &mut Vec<String>,
) -> Result<Mode, Unsolvable> {
    let (model, table) = (&setup.panel.model, limits.table);
    let window = rates::window(table, rate, limits.stereo).ok_or_else(|| {
        let listed = rates::listed(std::slice::from_ref(table));
        let usual = rates::usual(limits);
        let stated = if table.rates.is_empty() { format!(" ({usual})") } else { String::new() };
        Unsolvable(format!("the {model} takes {listed}{stated}, not {rate}"))
    })?;
    let space = Space::new(setup, limits);
    let best = space.best(rate.hz(), &window).ok_or_else(|| {
        let conflict = space.conflict(rate.hz());
        Unsolvable(format!("no mode gives {rate} on the {model}: {conflict}"))
    })?;
    let mode = space.mode(best);
    if setup.panel.lvds.sync_low {
        warnings.push(format!(
            "the {model} wants Hsync and Vsync held low, which KMS cannot do; they are the \
             shortest positive pulses"
        ));
    }
    warnings.extend(limits.unvouched(&mode));
    Ok(mode)
}

/// The harmonic of `line_rate` that falls in a CCFL inverter's band, and that band.
pub fn beat(setup: &Setup, line_rate: Frequency) -> Option<(u32, &Bounds<Frequency>)> {
    let band = setup.backlight()?.inverter.as_ref()?;
    // A lone figure is a free-running oscillator's, so allow it the usual 5 %.
    let usual = band.usual()?.hz();
    let low = band.min.map_or(usual * 0.95, Frequency::hz);
    let high = band.max.map_or(usual * 1.05, Frequency::hz);
    let harmonic = (low / line_rate.hz()).ceil();
    (harmonic * line_rate.hz() <= high).then_some((harmonic as u32, band))
}

impl<'a> Space<'a> {
    fn new(setup: &'a Setup, limits: &'a Limits) -> Self {
        let links = f64::from(setup.panel.lvds.links);
        let sent = Range::new(&setup.board.transmitter.clock, |clock| clock.hz() * links);
        let within = |range: Range, min: f64, max: f64, step: f64| Range {
            min: (range.min.max(min) / step).ceil() * step,
            typ: (range.typ / step).round() * step,
            max: (range.max.min(max) / step).floor() * step,
        };
        // Each porch and each sync takes at least one clock, or one line.
        let total = |range: Range, active: u16, step: f64| {
            within(range, f64::from(active) + 3.0 * step, u16::MAX.into(), step)
        };
        let most = f64::from(i32::MAX) * 1e3;
        Self {
            setup,
            limits,
            links,
            clock: within(limits.clock, sent.min.max(1.0), sent.max.min(most), 1e3 * links),
            htotal: total(limits.htotal, setup.panel.pixels.width, links),
            vtotal: total(limits.vtotal, setup.panel.pixels.height, 1.0),
        }
    }

    fn best(&self, rate: f64, window: &RangeInclusive<f64>) -> Option<Candidate> {
        let legal = |candidate: &Candidate| {
            self.clock.contains(candidate.clock)
                && self.htotal.contains(candidate.htotal)
                && self.vtotal.contains(candidate.vtotal)
                && window.contains(&(candidate.clock / (candidate.htotal * candidate.vtotal)))
        };
        let beats = |candidate: &Candidate| {
            beat(self.setup, Frequency::from_hz(candidate.clock / candidate.htotal)).is_some()
        };
        let typical = self.clocks(rate, self.htotal.typ, self.vtotal.typ).find(legal);
        if typical.is_some_and(|candidate| !beats(&candidate)) {
            return typical;
        }
        let lines = (self.vtotal.min as u32..=self.vtotal.max as u32).map(f64::from);
        let candidates = lines.flat_map(|vtotal| {
            let widths = self.htotals(rate, vtotal);
            widths.filter_map(move |htotal| self.clocks(rate, htotal, vtotal).find(legal))
        });
        let ranked =
            candidates.map(|candidate| (beats(&candidate), self.cost(candidate), candidate));
        let (beats, _, best) = ranked.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
        Some(if beats { typical.unwrap_or(best) } else { best })
    }

    /// The line lengths around the one that costs least with this many lines.
    fn htotals(&self, rate: f64, vtotal: f64) -> impl Iterator<Item = f64> {
        let at = |clock: f64| clock / (rate * vtotal);
        let ideal = (self.htotal.typ * at(self.clock.typ)).sqrt();
        let ideal = ideal.max(at(self.clock.min)).min(at(self.clock.max));
        let ideal = ideal.max(self.htotal.min).min(self.htotal.max);
        let nearest = (ideal / self.links).round();
        [-1.0, 0.0, 1.0].into_iter().map(move |step| (nearest + step) * self.links)
    }

    /// These totals with the clocks on either side of the rate, the nearer first.
    fn clocks(&self, rate: f64, htotal: f64, vtotal: f64) -> impl Iterator<Item = Candidate> {
        let step = 1e3 * self.links;
        let ideal = (rate * htotal * vtotal).max(self.clock.min).min(self.clock.max) / step;
        let (near, far) = (ideal.round(), ideal.floor() + ideal.ceil() - ideal.round());
        [near, far].into_iter().map(move |steps| Candidate { clock: steps * step, htotal, vtotal })
    }

    fn cost(&self, candidate: Candidate) -> f64 {
        let Candidate { clock, htotal, vtotal } = candidate;
        let ratios = [clock / self.clock.typ, htotal / self.htotal.typ, vtotal / self.vtotal.typ];
        ratios.into_iter().map(|ratio| ratio.ln().powi(2)).sum()
    }

    fn mode(&self, candidate: Candidate) -> Mode {
        let panel = &self.setup.panel;
        let (links, sync_low) = (u16::from(panel.lvds.links), panel.lvds.sync_low);
        let clocks = (candidate.htotal as u16 - panel.pixels.width) / links;
        let hblank = share(clocks, H_SHARES, sync_low).map(|clocks| clocks * links);
        let vblank = share(candidate.vtotal as u16 - panel.pixels.height, V_SHARES, sync_low);
        Mode::new(panel, (candidate.clock / 1e3) as u32, hblank, vblank)
    }

    /// Which limits rule the rate out.
    fn conflict(&self, rate: f64) -> String {
        let (limits, board) = (self.limits, &self.setup.board);
        let table = limits.table;
        if self.clock.min > self.clock.max {
            let sent = &board.transmitter.clock;
            let (low, name) = (limits.show_clock(limits.clock.typ), &board.name);
            return format!(
                "its clock is {} (typically {low}), and the board {name} sends {sent} on each link",
                table.clock
            );
        }
        for (key, range, row) in
            [("htotal", self.htotal, &table.htotal), ("vtotal", self.vtotal, &table.vtotal)]
        {
            if range.min > range.max {
                return format!("{key} is {row}, which leaves no room for two porches and a sync");
            }
        }
        let sum = |clock: f64, own: f64, htotal: f64, vtotal: f64, (end, size): (&str, &str)| {
            let whose = match (clock - own).abs() < 1e3 * self.links {
                true => "its".to_owned(),
                false => format!("the board {}'s", board.name),
            };
            format!(
                "{whose} {end} clock over the {size} totals is {} / ({} x {vtotal}) = {} Hz",
                Frequency::from_hz(clock / limits.scale()),
                htotal / limits.scale(),
                trimmed(clock / (htotal * vtotal), 1),
            )
        };
        let (clock, h, v) = (self.clock, self.htotal, self.vtotal);
        if rate < clock.min / (h.max * v.max) {
            sum(clock.min, limits.clock.min, h.max, v.max, ("lowest", "largest"))
        } else if rate > clock.max / (h.min * v.min) {
            sum(clock.max, limits.clock.max, h.min, v.min, ("highest", "smallest"))
        } else {
            format!(
                "no whole totals (htotal {}, vtotal {}) come within {} Hz of it on a clock of {}",
                table.htotal,
                table.vtotal,
                rates::TOLERANCE,
                table.clock
            )
        }
    }
}

/// Splits a blanking of at least 3 so that no part is empty.
fn share(blanking: u16, shares: [u32; 3], shortest_sync: bool) -> [u16; 3] {
    let whole: u32 = shares.iter().sum();
    let part = |share: u32| (u32::from(blanking) * share / whole).max(1) as u16;
    let (front, sync) = (part(shares[0]), if shortest_sync { 1 } else { part(shares[1]) });
    [front, sync, blanking - front - sync]
}
