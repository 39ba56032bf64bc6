//! The legal mode nearest the typical values, at a given rate.
//!
//! The typical totals win wherever some legal clock gives the rate with them. Otherwise the clock
//! and both totals share the difference, by least squares of their ratios to the typical values,
//! which keeps the clock off its limits where the totals have room.

use std::ops::RangeInclusive;

use super::clocks::{Reach, forcing, outward, whole_khz};
use super::limits::Limits;
use super::link::{Mode, Unsolvable};
use super::range::Range;
use super::rates;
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

struct Goal<'a> {
    rate: f64,
    /// The rates that will do.
    window: RangeInclusive<f64>,
    reach: &'a Reach,
}

/// What the panel and the board both allow. Every end is a value that a mode can have.
struct Space<'a> {
    setup: &'a Setup,
    limits: &'a Limits<'a>,
    /// Horizontal figures and kilohertz come in multiples of this.
    links: f64,
    /// The least front porch, sync and back porch: in clocks of one link, and in lines.
    hleast: [u16; 3],
    vleast: [u16; 3],
    clock: Range,
    htotal: Range,
    vtotal: Range,
}

pub fn nearest(
    setup: &Setup,
    limits: &Limits,
    rate: Frequency,
    reaches: &[Reach],
    warnings: &mut Vec<String>,
) -> Result<Mode, Unsolvable> {
    let (model, table) = (&setup.panel.model, limits.table);
    let window = rates::window(table, rate, limits.stereo).ok_or_else(|| {
        let listed = rates::listed(std::slice::from_ref(table));
        let usual = limits.usual_rate();
        let stated = if table.rates.is_empty() { format!(" ({usual})") } else { String::new() };
        Unsolvable(format!("the {model} takes {listed}{stated}, not {rate}"))
    })?;
    let space = Space::new(setup, limits);
    let goal = |reach| Goal { rate: rate.hz(), window: window.clone(), reach };
    let best = reaches.iter().find_map(|reach| space.best(&goal(reach))).ok_or_else(|| {
        let conflict = space.conflict(rate.hz());
        let forced = forcing(setup).map_or(String::new(), |why| format!("; {why}"));
        Unsolvable(format!("no mode gives {rate} on the {model}: {conflict}{forced}"))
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
        let (transmitter, pixels) = (&setup.board.transmitter, setup.panel.pixels);
        let links = f64::from(setup.panel.lvds.links);
        let within = |range: Range, min: f64, max: f64, step: f64| Range {
            min: (range.min.max(min) / step).ceil() * step,
            typ: (range.typ / step).round() * step,
            max: (range.max.min(max) / step).floor() * step,
        };
        let total = |range: Range, active: u16, least: [u16; 3], step: f64| {
            let blanking = f64::from(least.iter().sum::<u16>()) * step;
            within(range, f64::from(active) + blanking, u16::MAX.into(), step)
        };
        let least = transmitter.least_blanking;
        let hback = least.hsync_and_back.div_ceil(setup.panel.lvds.links).saturating_sub(1);
        let [hleast, vleast] = [[1, 1, hback], [least.vfront, 1, least.vback]]
            .map(|parts| parts.map(|part| u16::from(part).max(1)));
        let link = Range::new(&transmitter.clock, |clock| clock.hz() * links);
        let pixel = Range::new(&transmitter.pixel_clock, Frequency::hz);
        let lowest = link.min.max(pixel.min).max(1.0);
        let highest = link.max.min(pixel.max).min(f64::from(i32::MAX) * 1e3);
        Self {
            setup,
            limits,
            links,
            hleast,
            vleast,
            clock: within(limits.clock, lowest, highest, 1e3 * links),
            htotal: total(limits.htotal, pixels.width, hleast, links),
            vtotal: total(limits.vtotal, pixels.height, vleast, 1.0),
        }
    }

    fn best(&self, goal: &Goal) -> Option<Candidate> {
        let beats = |candidate: &Candidate| {
            beat(self.setup, Frequency::from_hz(candidate.clock / candidate.htotal)).is_some()
        };
        let made = |candidate: &Candidate| goal.reach.makes(whole_khz(candidate.clock));
        let typical = self.clocks(goal, self.htotal.typ, self.vtotal.typ).find(made);
        if typical.is_some_and(|candidate| !beats(&candidate)) {
            return typical;
        }
        let mut ranked: Vec<_> = self.others(goal).into_iter().map(|c| (self.cost(c), c)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let ranked = || ranked.iter().map(|(_, candidate)| *candidate);
        let quiet = ranked().filter(|candidate| !beats(candidate)).find(made);
        quiet.or(typical).or_else(|| ranked().find(made))
    }

    fn legal(&self, goal: &Goal, candidate: &Candidate) -> bool {
        let Candidate { clock, htotal, vtotal } = *candidate;
        // The mode names whole kilohertz, and a PLL may give a fraction more.
        let suits = |hz| self.clock.contains(hz) && goal.window.contains(&(hz / (htotal * vtotal)));
        self.htotal.contains(htotal)
            && self.vtotal.contains(vtotal)
            && suits(clock)
            && suits(whole_khz(clock))
    }

    /// These totals with each legal clock, the nearest to the rate first.
    fn clocks(&self, goal: &Goal, htotal: f64, vtotal: f64) -> impl Iterator<Item = Candidate> {
        let ideal = (goal.rate * htotal * vtotal).max(self.clock.min).min(self.clock.max);
        let (listed, tries): (&[f64], _) = match goal.reach {
            Reach::Any => (&[], 2),
            Reach::Imx8m => (&[], 12),
            Reach::Only(clocks) => (clocks, 0),
        };
        let clocks = outward(ideal, 1e3 * self.links).take(tries).chain(listed.iter().copied());
        let candidates = clocks.map(move |clock| Candidate { clock, htotal, vtotal });
        candidates.filter(move |candidate| self.legal(goal, candidate))
    }

    /// For each count of lines, the legal candidates that could cost least.
    fn others(&self, goal: &Goal) -> Vec<Candidate> {
        // Where the sheet sets no limit, twice the typical count is as far as is sensible.
        let most = self.vtotal.max.min(2.0 * self.vtotal.typ.max(self.vtotal.min));
        let lines = (self.vtotal.min as u32..=most as u32).map(f64::from);
        let Reach::Only(clocks) = goal.reach else {
            let totals = lines.flat_map(|v| self.htotals(goal.rate, v).map(move |h| (h, v)));
            return totals.flat_map(|(htotal, vtotal)| self.clocks(goal, htotal, vtotal)).collect();
        };
        let with = |clock: f64, vtotal: f64| {
            let htotal = (clock / (goal.rate * vtotal * self.links)).round() * self.links;
            Candidate { clock, htotal, vtotal }
        };
        let clocks = clocks.iter().filter(|&&clock| self.clock.contains(clock));
        let candidates = clocks.flat_map(|&clock| lines.clone().map(move |v| with(clock, v)));
        candidates.filter(|candidate| self.legal(goal, candidate)).collect()
    }

    /// The line lengths around the one that costs least with this many lines.
    fn htotals(&self, rate: f64, vtotal: f64) -> impl Iterator<Item = f64> {
        let at = |clock: f64| clock / (rate * vtotal);
        let ideal = (self.htotal.typ * at(self.clock.typ)).sqrt();
        let ideal = ideal.max(at(self.clock.min)).min(at(self.clock.max));
        outward(ideal.max(self.htotal.min).min(self.htotal.max), self.links).take(3)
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
        let longest = self.setup.board.transmitter.longest_porch.unwrap_or(u16::MAX);
        let hblank = cap(share(clocks, H_SHARES, self.hleast, sync_low), longest);
        let hblank = hblank.map(|clocks| clocks * links);
        let lines = candidate.vtotal as u16 - panel.pixels.height;
        let vblank = cap(share(lines, V_SHARES, self.vleast, sync_low), longest);
        Mode::new(panel.pixels, (candidate.clock / 1e3) as u32, hblank, vblank)
    }

    /// Which limits rule the rate out.
    fn conflict(&self, rate: f64) -> String {
        let (limits, board) = (self.limits, &self.setup.board);
        let table = limits.table;
        if self.clock.min > self.clock.max {
            let (link, pixel) = (&board.transmitter.clock, &board.transmitter.pixel_clock);
            return format!(
                "its clock is {}, and the board {} sends {link} on each link, and as a \
                 pixel clock {pixel}",
                table.clock, board.name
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
            let pll = board.transmitter.pll.as_ref();
            let made =
                pll.map_or(String::new(), |_| format!(" that the board {} makes", board.name));
            format!(
                "no whole totals (htotal {}, vtotal {}) come within {} Hz of it on any clock of \
                 {}{made}",
                table.htotal,
                table.vtotal,
                rates::TOLERANCE,
                table.clock
            )
        }
    }
}

/// Splits a blanking so that each part has its least, for which there must be room.
fn share(blanking: u16, shares: [u32; 3], least: [u16; 3], shortest_sync: bool) -> [u16; 3] {
    let whole: u32 = shares.iter().sum();
    let part = |share: u32| (u32::from(blanking) * share / whole) as u16;
    let front = part(shares[0]).clamp(least[0], blanking - least[1] - least[2]);
    let sync = if shortest_sync { 0 } else { part(shares[1]) };
    let sync = sync.clamp(least[1], blanking - front - least[2]);
    [front, sync, blanking - front - sync]
}

/// Moves whatever a porch has beyond `longest` into the sync.
fn cap([front, sync, back]: [u16; 3], longest: u16) -> [u16; 3] {
    let [short_front, short_back] = [front, back].map(|porch| porch.min(longest));
    [short_front, sync + (front - short_front) + (back - short_back), short_back]
}
