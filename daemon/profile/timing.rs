//! A datasheet's timing table.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Bounds, Findings, Level, Panel};
use crate::units::Frequency;

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Timing {
    /// Whether the clock and horizontal figures count one link or the whole panel.
    pub per: Per,
    #[serde(default)]
    pub clock: Bounds<Frequency>,
    #[serde(default)]
    pub htotal: Bounds<u32>,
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
    pub hfront: u16,
    pub hsync: u16,
    pub hback: u16,
    pub vfront: u16,
    pub vsync: u16,
    pub vback: u16,
    pub hsync_active: Option<Level>,
    pub vsync_active: Option<Level>,
}

impl Timing {
    /// What turns this table's clock and horizontal figures into a DRM mode's.
    pub fn scale(&self, links: u8) -> u32 {
        match self.per {
            Per::Link => links.into(),
            Per::Panel => 1,
        }
    }

    pub(super) fn check(&self, path: &str, panel: &Panel, findings: &mut Findings) {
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
        let scale = self.scale(panel.lvds.links);
        let active = (u32::from(panel.pixels.width) / scale, u32::from(panel.pixels.height));
        match self.exact {
            Some(exact) => self.check_exact(path, exact, active, scale, findings),
            None => self.check_complete(path, findings),
        }
        if findings.is_empty() {
            self.check_totals(path, panel, active, findings);
        }
        if findings.is_empty() {
            self.check_rates(path, findings);
        }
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
        (width, height): (u32, u32),
        scale: u32,
        findings: &mut Findings,
    ) {
        let sum = |parts: [u16; 3]| parts.into_iter().map(u32::from).sum::<u32>();
        let htotal = width + sum([exact.hfront, exact.hsync, exact.hback]);
        let vtotal = height + sum([exact.vfront, exact.vsync, exact.vback]);
        let mut outside = |what: String, limits: String| {
            let message = format!("the exact timing's {what} is outside the limits, {limits}");
            findings.add(format!("{path}.exact"), message);
        };
        if !self.clock.contains(exact.clock) {
            outside(format!("clock of {}", exact.clock), self.clock.to_string());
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
    fn check_totals(&self, path: &str, panel: &Panel, active: (u32, u32), findings: &mut Findings) {
        let dual = panel.lvds.links == 2;
        let width = u32::from(panel.pixels.width);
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
                    format!("{key} {total} is more than a DRM mode holds; the limit is 32767")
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

    /// At least one listed rate must follow from the clock and the totals. Not every one: real
    /// sheets list rates that their own limits rule out.
    fn check_rates(&self, path: &str, findings: &mut Findings) {
        let ends = |limits: &Bounds<u32>| {
            Some((f64::from(limits.min.or(limits.typ)?), f64::from(limits.max.or(limits.typ)?)))
        };
        let hz = |limits: &Bounds<Frequency>| {
            Some((limits.min.or(limits.typ)?.hz(), limits.max.or(limits.typ)?.hz()))
        };
        let (Some(clock), Some(h), Some(v)) =
            (hz(&self.clock), ends(&self.htotal), ends(&self.vtotal))
        else {
            return;
        };
        // Typical values are rounded, and seldom multiply out exactly.
        let (lowest, highest) = (clock.0 / (h.1 * v.1), clock.1 / (h.0 * v.0));
        let reaches = |factor: f64| {
            self.rates.iter().any(|rate| {
                hz(rate).is_none_or(|(min, max)| {
                    min <= highest * factor * 1.02 && max >= lowest * factor * 0.98
                })
            })
        };
        if self.rates.is_empty() || reaches(1.0) {
            return;
        }
        let remedy = match (reaches(0.5), reaches(2.0)) {
            (true, _) => "the clock seems to count both links while htotal counts one: halve it",
            (_, true) => "the clock seems to count one link while htotal counts both: double it",
            _ => "check the clock's unit and the totals against the datasheet",
        };
        let message = format!(
            "clock / (htotal x vtotal) gives {lowest:.1} to {highest:.1} Hz, which is none of \
             `rates`; {remedy}"
        );
        findings.add(format!("{path}.clock"), message);
    }
}
