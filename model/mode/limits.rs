//! One timing table, and a DRM mode's figures held against it.

use super::link::Mode;
use super::range::Range;
use super::{exact, rates};
use crate::profile::{Panel, Per, Timing};
use crate::units::{Frequency, trimmed};

pub struct Limits<'a> {
    pub panel: &'a Panel,
    pub table: &'a Timing,
    pub stereo: bool,
    /// The clock in hertz. This and the totals count as DRM does.
    pub clock: Range,
    pub htotal: Range,
    pub vtotal: Range,
}

impl<'a> Limits<'a> {
    pub fn new(panel: &'a Panel, table: &'a Timing, stereo: bool) -> Self {
        let scale = f64::from(table.scale(panel.lvds.links));
        let mut clock = Range::new(&table.clock, |clock| clock.hz() * scale);
        let mut htotal = Range::new(&table.htotal, |total| f64::from(total) * scale);
        let mut vtotal = Range::new(&table.vtotal, f64::from);
        if let Some(mode) = exact::mode(panel, table) {
            [clock.typ, htotal.typ, vtotal.typ] = figures(&mode);
        }
        Self { panel, table, stereo, clock, htotal, vtotal }
    }

    /// The listed rate nearest to what the typical clock and totals give.
    pub fn usual_rate(&self) -> Frequency {
        let natural = self.clock.typ / (self.htotal.typ * self.vtotal.typ);
        let typical = self.table.rates.iter().map(|entry| match entry.typ {
            Some(typ) => typ.hz(),
            None => {
                let range = Range::new(entry, Frequency::hz);
                natural.round().clamp(range.min, range.max)
            }
        });
        let nearest = typical.min_by(|a, b| (a - natural).abs().total_cmp(&(b - natural).abs()));
        Frequency::from_hz(nearest.unwrap_or(natural))
    }

    pub fn breaches(&self, mode: &Mode) -> Vec<String> {
        let (model, pixels, table) = (&self.panel.model, self.panel.pixels, self.table);
        if exact::mode(self.panel, table).is_some_and(|stated| {
            figures(&stated) == figures(mode)
                && (stated.hdisplay, stated.vdisplay) == (mode.hdisplay, mode.vdisplay)
        }) {
            return Vec::new();
        }
        let mut found = Vec::new();
        let mut breach = |what: String, limits: String| {
            found.push(format!("{what}; the {model} takes {limits}"));
        };
        if (mode.hdisplay, mode.vdisplay) != (pixels.width, pixels.height) {
            let what = format!("the picture is {}x{}", mode.hdisplay, mode.vdisplay);
            breach(what, format!("{}x{}", pixels.width, pixels.height));
        }
        let [clock, htotal, vtotal] = figures(mode);
        if !self.clock.contains(clock) {
            breach(format!("the clock is {}", self.show_clock(clock)), table.clock.to_string());
        }
        if !self.htotal.contains(htotal) {
            breach(format!("htotal is {}", self.show_htotal(htotal)), table.htotal.to_string());
        } else if !mode.htotal.is_multiple_of(self.panel.lvds.links.into()) {
            breach(format!("htotal is {htotal}"), "an even total on its two links".to_owned());
        }
        if !self.vtotal.contains(vtotal) {
            breach(format!("vtotal is {vtotal}"), table.vtotal.to_string());
        }
        if !rates::allows(table, mode.rate(), self.stereo) {
            let listed = rates::listed(std::slice::from_ref(table));
            breach(format!("the frame rate is {}", mode.rate()), listed);
        }
        found
    }

    /// A warning for each figure that is legal only because the profile has no limit for it.
    pub fn unvouched(&self, mode: &Mode) -> Vec<String> {
        let rows = [("clock", self.clock), ("htotal", self.htotal), ("vtotal", self.vtotal)];
        let strays = rows.into_iter().zip(figures(mode)).filter_map(|((key, range), value)| {
            let side = range.unbounded_side(value)?;
            let percent = trimmed((value / range.typ - 1.0).abs() * 100.0, 1);
            Some(format!(
                "{key} is {percent} % from its typical value, and the profile gives no `{side}` \
                 for it; check that against the datasheet"
            ))
        });
        strays.collect()
    }

    /// A DRM clock, counted as the table counts.
    pub fn show_clock(&self, hz: f64) -> String {
        format!("{}{}", Frequency::from_hz(hz / self.scale()), self.per_link())
    }

    pub fn show_htotal(&self, total: f64) -> String {
        format!("{}{}", trimmed(total / self.scale(), 1), self.per_link())
    }

    pub fn scale(&self) -> f64 {
        self.table.scale(self.panel.lvds.links).into()
    }

    fn per_link(&self) -> &'static str {
        if self.panel.lvds.links == 2 && self.table.per == Per::Link { " per link" } else { "" }
    }
}

fn figures(mode: &Mode) -> [f64; 3] {
    [mode.clock().hz(), mode.htotal.into(), mode.vtotal.into()]
}
