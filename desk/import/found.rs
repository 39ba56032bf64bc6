//! What a source says of a panel.

use std::fmt::Display;

use super::error::Error;
use super::sequence::Sequence;
use super::video::{Axis, LONGEST_TOTAL, Video};
use paneld_model::profile::{Bounds, Level, Mapping, Parity, Size};
use paneld_model::units::{Frequency, Length, Percent};

/// All the timings of one file, the best first.
pub struct Reading {
    /// Such as `an EDID`.
    pub kind: &'static str,
    /// Why the first timing is first.
    pub preference: &'static str,
    pub timings: Vec<Result<Found, Error>>,
    pub warnings: Vec<String>,
}

/// One timing in a source, with whatever the source says of its panel. `None` means that it
/// does not say.
#[derive(Clone, Debug, Default)]
pub struct Found {
    /// Where in the source it is.
    pub place: String,
    pub video: Video,
    pub clock: Bounds<Frequency>,
    pub htotal: Bounds<u32>,
    pub vtotal: Bounds<u32>,
    pub rates: Bounds<Frequency>,
    pub model: Option<String>,
    pub maker: Option<String>,
    pub size: Option<Size>,
    /// The source is a TV's firmware.
    pub in_tv: bool,
    pub links: Option<u8>,
    pub lanes: Option<u8>,
    pub mapping: Option<Mapping>,
    /// The level of SELLVDS that selects `mapping`, on a panel with that pin.
    pub sellvds: Option<Level>,
    pub first_pins: Option<Parity>,
    pub sequence: Sequence,
    pub pwm: Option<Frequency>,
    pub lowest_duty: Option<Percent>,
    /// Values above that are our reading of the source: the profile's path, and the reason.
    pub assumed: Vec<(&'static str, String)>,
    pub cautions: Vec<String>,
    /// Lines for the board file, since they describe the wiring and not the panel.
    pub board: Vec<String>,
    pub warnings: Vec<String>,
}

impl Found {
    /// For a source that has the totals and no clock.
    pub fn assume_clock(&mut self, rate: f64) {
        let khz = (rate * self.video.clocks_per_frame() / 1e3).round();
        self.video.clock = Frequency::from_hz(khz * 1e3);
        let reason = format!("not in the source; this one gives {rate} Hz");
        self.assumed.push(("timing.exact.clock", reason));
    }

    /// An axis as firmware states it, with the front porch left as the remainder.
    pub fn axis_within(
        &mut self,
        name: &str,
        [active, total, sync, back]: [u32; 4],
    ) -> Result<Axis, Error> {
        let blank = total.checked_sub(active).ok_or_else(|| {
            Error::malformed(name, format!("be above the active size of {active}, and is {total}"))
        })?;
        if sync.saturating_add(back) > blank {
            self.warnings.push(format!(
                "a sync of {sync} and a back porch of {back} do not fit in `{name}`, {total}; they \
                 are cut short"
            ));
        }
        let sync = sync.min(blank);
        let back = back.min(blank - sync);
        Ok(Axis { active, front: blank - sync - back, sync, back, sync_active: None })
    }

    /// Takes the ends of the clock in hertz and of the two totals. An end of 0 is no limit.
    pub fn limit(&mut self, clock: [f64; 2], htotal: [u32; 2], vtotal: [u32; 2]) {
        let Video { clock: typical, horizontal, vertical } = self.video;
        self.clock = self.bounds("the clock", clock.map(Frequency::from_hz), typical);
        // A profile's totals leave some blanking and fit a DRM mode.
        let fit = |axis: Axis, end: u32| match end {
            0 => 0,
            _ => end.max(axis.active + 1).min(LONGEST_TOTAL),
        };
        let totals = [("htotal", horizontal, htotal), ("vtotal", vertical, vtotal)];
        [self.htotal, self.vtotal] = totals.map(|(name, axis, ends)| match ends[0] == ends[1] {
            true if ends[0] == axis.total() => Bounds::default(),
            _ => self.bounds(name, ends.map(|end| fit(axis, end)), axis.total()),
        });
    }

    /// A single value sets no limits.
    pub fn bounds<T>(&mut self, name: &str, ends: [T; 2], typ: T) -> Bounds<T>
    where
        T: Copy + Default + Display + PartialOrd,
    {
        let [min, max] = ends.map(|end| Some(end).filter(|end| *end > T::default()));
        let bounds = Bounds { min, typ: Some(typ), max, ..Bounds::default() };
        if !bounds.contains(typ) {
            self.warnings.push(format!(
                "{name} is {typ}, outside its own range of {bounds}; the range is left out"
            ));
        }
        if min == max || !bounds.contains(typ) { Bounds::default() } else { bounds }
    }

    pub fn set_size(&mut self, width_mm: u32, height_mm: u32) {
        let [width, height] = [width_mm, height_mm].map(|mm| Length(mm.into()));
        self.size = (width_mm > 0 && height_mm > 0).then_some(Size { width, height }).or(self.size);
    }

    /// `bits` counts one colour.
    pub fn set_depth(&mut self, bits: u32, origin: &str) {
        match bits {
            6 | 8 | 10 => self.lanes = Some(bits as u8 / 2),
            _ => self
                .warnings
                .push(format!("`{origin}` gives {bits} bits a colour, and LVDS has 6, 8 or 10")),
        }
    }

    pub fn set_pwm(&mut self, hz: f64, origin: &str) {
        match hz {
            1.0..=1e7 => self.pwm = Some(Frequency::from_hz(hz)),
            _ => {
                self.warnings.push(format!("`{origin}` gives a PWM of {hz} Hz, which is left out"))
            }
        }
    }

    pub fn invert_pwm(&mut self, origin: &str) {
        self.for_board("pwm: { inverted: true }", &format!("the PWM is inverted (`{origin}`)"));
    }

    /// A fact that belongs in the board file, and without which the picture is wrong.
    pub fn for_board(&mut self, line: &str, fact: &str) {
        self.warnings
            .push(format!("{fact}; if your board is wired alike, its file needs `{line}`"));
        self.board.push(line.to_owned());
    }

    /// A setting that reorders the link, which no profile can do.
    pub fn swap(&mut self, origin: &str, swaps: Swap) {
        let remedy = match swaps {
            Swap::Links => "swaps the odd and even links; set `lvds.first_pins` from the datasheet",
            Swap::Colours => "swaps two colours; paneld cannot, so the cable or the picture must",
            Swap::Polarity => "swaps the wires of each pair; paneld cannot, so the cable must",
            Swap::Lanes => "reorders the lanes; paneld cannot, so the cable must",
            Swap::Bits => "reverses the order of the bits; a profile cannot",
        };
        self.warnings.push(format!("`{origin}` {remedy}"));
    }

    /// One link serves up to WXGA, whose fastest usual clock is 85.5 MHz.
    pub fn likely_links(&self) -> u8 {
        let (width, height) = (self.video.horizontal.active, self.video.vertical.active);
        let large = width * height > 1366 * 800 || self.video.clock.hz() > 85.5e6;
        if large && width % 2 == 0 { 2 } else { 1 }
    }

    /// Few panels of 26 inches and more were made for anything else.
    pub fn is_tv(&self) -> bool {
        self.in_tv || self.size.is_some_and(|size| size.width.0.hypot(size.height.0) > 650.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Swap {
    Links,
    Colours,
    Polarity,
    Lanes,
    Bits,
}
