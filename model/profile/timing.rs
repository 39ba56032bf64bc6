//! A datasheet's timing table.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Bounds, Findings, Level};
use crate::units::Frequency;

/// One link's share of each usual two-link size. No panel is made in these sizes.
const HALVED_SIZES: [(u16, u16); 11] = [
    (640, 1024),
    (700, 1050),
    (720, 900),
    (800, 900),
    (800, 1200),
    (840, 1050),
    (960, 720),
    (960, 1080),
    (960, 1200),
    (1024, 1152),
    (1280, 1080),
];
const FASTEST_LINK_HZ: f64 = 100e6;

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Timing {
    /// Whether the clock and horizontal figures count one link or the whole panel.
    pub per: Per,
    /// The pixel clock.
    #[serde(default)]
    pub clock: Bounds<Frequency>,
    /// Clocks in a line, active and blank.
    #[serde(default)]
    pub htotal: Bounds<u32>,
    /// Lines in a frame, active and blank.
    #[serde(default)]
    pub vtotal: Bounds<u32>,
    /// The allowed frame rates. An entry with only `typ` allows that rate alone.
    #[serde(default)]
    pub rates: Vec<Bounds<Frequency>>,
    /// A timing stated outright, which is used as it is.
    pub exact: Option<ExactTiming>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Per {
    /// As datasheets count: a dual-link panel 1920 pixels wide has 960 active clocks.
    Link,
    /// As DRM, EDID and the device tree count.
    #[serde(alias = "total")]
    Panel,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ExactTiming {
    pub clock: Frequency,
    /// The horizontal front porch, in clocks.
    pub hfront: u16,
    /// The horizontal sync's width, in clocks.
    pub hsync: u16,
    /// The horizontal back porch, in clocks.
    pub hback: u16,
    /// The vertical front porch, in lines.
    pub vfront: u16,
    /// The vertical sync's width, in lines.
    pub vsync: u16,
    /// The vertical back porch, in lines.
    pub vback: u16,
    /// The level during the pulse. Default: high.
    pub hsync_active: Option<Level>,
    /// The level during the pulse. Default: high.
    pub vsync_active: Option<Level>,
}

/// What a timing table must fit: the panel's pixels, and the links that carry them.
#[derive(Clone, Copy)]
pub(super) struct Raster {
    pub width: u16,
    pub height: u16,
    pub links: u8,
}

impl Timing {
    /// What turns this table's clock and horizontal figures into a DRM mode's.
    pub fn scale(&self, links: u8) -> u32 {
        match self.per {
            Per::Link => links.into(),
            Per::Panel => 1,
        }
    }

    pub(super) fn check(&self, path: &str, panel: Raster, findings: &mut Findings) {
        let at = |key: &str| format!("{path}.{key}");
        self.clock.check(&at("clock"), findings);
        self.htotal.check(&at("htotal"), findings);
        self.vtotal.check(&at("vtotal"), findings);
        for (index, rate) in self.rates.iter().enumerate() {
            let path = at(&format!("rates.{index}"));
            rate.check(&path, findings);
            if rate.usual().is_none() {
                findings.add(path, "a rate needs `min`, `typ` or `max`");
            }
        }
        let scale = self.scale(panel.links);
        let active = (u32::from(panel.width) / scale, u32::from(panel.height));
        match self.exact {
            Some(exact) => {
                self.check_exact(path, exact, self.totals(exact, panel), scale, findings)
            }
            None => self.check_complete(path, findings),
        }
        if findings.is_empty() {
            self.check_totals(path, panel, active, findings);
        }
        if findings.is_empty() && panel.links == 2 {
            self.check_typical_rate(path, findings);
        }
        if findings.is_empty() {
            self.check_rates(path, findings);
        }
    }

    /// A two-link panel's datasheet counts one link, and its figures are often given for both.
    /// Limits or `rates` would show that; an exact timing alone has nothing to contradict it.
    pub(super) fn doubt_links(&self, panel: Raster, doubts: &mut Findings) {
        let Raster { width, height, .. } = panel;
        if HALVED_SIZES.contains(&(width, height)) {
            let message = format!(
                "{width}x{height} looks like {}x{height} on two links, with one link's width given \
                 for both; if so, write that width, `links: 2` and `per: link`",
                2 * width
            );
            doubts.add("pixels.width", message);
        }
        let (path, clock, totals) = match self.exact {
            Some(exact) => {
                ("timing.exact.clock", Some(exact.clock), Some(self.totals(exact, panel)))
            }
            None => ("timing.clock", self.clock.typ, self.htotal.usual().zip(self.vtotal.usual())),
        };
        let (Some(clock), Some((htotal, vtotal)), []) = (clock, totals, &self.rates[..]) else {
            return;
        };
        let rate = clock.hz() / f64::from(htotal) / f64::from(vtotal);
        let two_links = panel.links == 2;
        let each_link = clock.hz() * f64::from(self.scale(panel.links)) / 2.0;
        let (counted, factor) = match rate {
            22.0..40.0 if two_links || width >= 1400 => ("one link of two", 2.0),
            95.0..155.0 if two_links && each_link > FASTEST_LINK_HZ => ("both links", 0.5),
            _ => return,
        };
        let message = format!(
            "the clock gives {rate:.1} Hz and seems to count {counted}, unlike the horizontal \
             figures; {}{} gives {:.1} Hz. If {rate:.1} Hz is meant, list it in `timing.rates`",
            Frequency::from_hz(clock.hz() * factor),
            if two_links { "" } else { " with `links: 2`" },
            rate * factor
        );
        doubts.add(path, message);
    }

    /// The clocks in a line and the lines in a frame, as this table counts.
    fn totals(&self, exact: ExactTiming, panel: Raster) -> (u32, u32) {
        let sum = |parts: [u16; 3]| parts.into_iter().map(u32::from).sum::<u32>();
        let width = u32::from(panel.width) / self.scale(panel.links);
        (
            width + sum([exact.hfront, exact.hsync, exact.hback]),
            u32::from(panel.height) + sum([exact.vfront, exact.vsync, exact.vback]),
        )
    }

    fn check_complete(&self, path: &str, findings: &mut Findings) {
        let stated = [
            ("clock", self.clock.usual().is_some(), "{ typ: 74.25 MHz }"),
            ("htotal", self.htotal.usual().is_some(), "{ min: 1050, typ: 1100, max: 1150 }"),
            ("vtotal", self.vtotal.usual().is_some(), "{ min: 1115, typ: 1125, max: 1135 }"),
        ];
        for (key, _, example) in stated.into_iter().filter(|(_, stated, _)| !stated) {
            let message = format!("`{key}` is missing; write `{key}: {example}`, or give `exact`");
            findings.add(path, message);
        }
    }

    fn check_exact(
        &self,
        path: &str,
        exact: ExactTiming,
        (htotal, vtotal): (u32, u32),
        scale: u32,
        findings: &mut Findings,
    ) {
        let mut outside = |what: String, limits: String| {
            let message = format!("the exact timing's {what} is outside the limits, {limits}");
            findings.add(format!("{path}.exact"), message);
        };
        if !self.clock.contains(exact.clock) {
            outside(format!("clock of {}", exact.clock), self.clock.to_string());
        }
        let hz = exact.clock.hz() / f64::from(htotal) / f64::from(vtotal);
        if !self.rates.is_empty() && !self.rates.iter().any(|rate| overlaps(rate, hz, hz)) {
            let rates: Vec<_> = self.rates.iter().map(ToString::to_string).collect();
            outside(format!("rate of {hz:.1} Hz"), rates.join(" or "));
        }
        for (key, total, limits, scale) in
            [("htotal", htotal, &self.htotal, scale), ("vtotal", vtotal, &self.vtotal, 1)]
        {
            if total * scale > u16::MAX.into() {
                outside(format!("{key} of {total}"), "at most 65535 in a DRM mode".to_owned());
            } else if !limits.contains(total) {
                outside(format!("{key} of {total}"), limits.to_string());
            }
        }
    }

    /// Totals must exceed the active area, and the commonest slip is to count the wrong way.
    fn check_totals(&self, path: &str, panel: Raster, active: (u32, u32), findings: &mut Findings) {
        let dual = panel.links == 2;
        let width = u32::from(panel.width);
        for (key, limits, active) in
            [("htotal", &self.htotal, active.0), ("vtotal", &self.vtotal, active.1)]
        {
            let horizontal = dual && key == "htotal";
            let columns = [("min", limits.min), ("typ", limits.typ), ("max", limits.max)];
            let fault = columns.into_iter().find_map(|(column, total)| {
                let total = total?;
                let message = if horizontal && self.per == Per::Panel && total <= width {
                    format!(
                        "htotal {total} is under the panel's {width} pixels, so it counts one \
                         link; write `per: link`, or double it to {}",
                        2 * total
                    )
                } else if total <= active {
                    format!("{key} {total} leaves no blanking; it must be above {active}")
                } else if total > 32_767 {
                    format!("{key} {total} is too large; the limit is 32767")
                } else if horizontal && self.per == Per::Link && column != "max" && total > width {
                    format!(
                        "htotal {total} is above the panel's {width} pixels, so it counts both \
                         links; write `per: panel`, or halve it to {} per link",
                        total / 2
                    )
                } else {
                    return None;
                };
                Some((format!("{path}.{key}.{column}"), message))
            });
            if let Some((path, message)) = fault {
                findings.add(path, message);
            }
        }
    }

    /// A typical rate of twice or half a listed one means that the clock and htotal count
    /// differently, however wide their limits are.
    fn check_typical_rate(&self, path: &str, findings: &mut Findings) {
        let (Some(clock), Some(htotal), Some(vtotal)) =
            (self.clock.typ, self.htotal.usual(), self.vtotal.usual())
        else {
            return;
        };
        let typical = clock.hz() / f64::from(htotal) / f64::from(vtotal);
        let listed = |hz: f64| self.rates.iter().any(|rate| overlaps(rate, hz, hz));
        let (remedy, factor) = match (listed(typical), listed(typical / 2.0), listed(typical * 2.0))
        {
            (false, true, _) => ("both links while htotal counts one: halve", 0.5),
            (false, _, true) => ("one link while htotal counts both: double", 2.0),
            _ => return,
        };
        let message = format!(
            "clock / (htotal x vtotal) is {typical:.1} Hz, which is none of `rates`; the clock \
             seems to count {remedy} it to {}",
            Frequency::from_hz(clock.hz() * factor)
        );
        findings.add(format!("{path}.clock.typ"), message);
    }

    /// At least one listed rate must follow from the clock and the totals. Not every one: real
    /// sheets list rates that their own limits rule out.
    fn check_rates(&self, path: &str, findings: &mut Findings) {
        let (Some(clock), Some(h), Some(v)) =
            (ends(&self.clock), ends(&self.htotal), ends(&self.vtotal))
        else {
            return;
        };
        let lowest = clock.0.hz() / f64::from(h.1) / f64::from(v.1);
        let highest = clock.1.hz() / f64::from(h.0) / f64::from(v.0);
        if !self.rates.is_empty() && !self.rates.iter().any(|rate| overlaps(rate, lowest, highest))
        {
            let message = format!(
                "clock / (htotal x vtotal) gives {lowest:.1} to {highest:.1} Hz, which is none of \
                 `rates`; check the clock's unit, and that it counts as many links as htotal does"
            );
            findings.add(format!("{path}.clock"), message);
        }
    }
}

/// The lowest and highest stated values, where there are both or a typical one.
fn ends<T: Copy>(limits: &Bounds<T>) -> Option<(T, T)> {
    Some((limits.min.or(limits.typ)?, limits.max.or(limits.typ)?))
}

/// With 2 % to spare, since typical values are rounded and seldom multiply out exactly.
fn overlaps(rate: &Bounds<Frequency>, lowest: f64, highest: f64) -> bool {
    ends(rate).is_none_or(|(min, max)| min.hz() <= highest * 1.02 && max.hz() >= lowest * 0.98)
}
