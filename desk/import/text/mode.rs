//! One mode in a listing.

use crate::import::error::Error;
use crate::import::found::Found;
use crate::import::video::{Axis, Video, level};
use paneld_model::units::Frequency;

/// How each tool spells an interlaced or a doubled mode.
const NOT_PROGRESSIVE: [&str; 4] = ["interlace", "interlaced", "doublescan", "dblscan"];

#[derive(Default)]
pub struct Mode {
    /// Such as `an X modeline`.
    pub kind: &'static str,
    pub name: Option<String>,
    pub preferred: bool,
    /// The output is showing it.
    pub current: bool,
    pub found: Found,
}

pub enum Clock {
    Stated(Frequency),
    /// Only the frame rate is given.
    Rate(f64),
}

impl Clock {
    /// No listing has thousands separators, so a comma can only be a decimal one.
    pub fn megahertz(number: &str) -> Result<Self, Error> {
        Ok(Self::Stated(format!("{} MHz", number.replace(',', ".")).parse()?))
    }

    pub fn kilohertz(khz: u32) -> Self {
        Self::Stated(Frequency::from_hz(f64::from(khz) * 1e3))
    }
}

impl Mode {
    /// From the eight numbers of a modeline, and flags as X or `modetest` spell them.
    pub fn from_edges(
        kind: &'static str,
        clock: Clock,
        edges: &[u32],
        flags: &str,
    ) -> Result<Self, Error> {
        let (&[horizontal, vertical], []) = edges.as_chunks() else { return Err(Error::Modeline) };
        let flags: Vec<&str> =
            flags.split(|c: char| c.is_whitespace() || ",;\"'()".contains(c)).collect();
        if let Some(flag) = NOT_PROGRESSIVE.into_iter().find(|flag| flags.contains(flag)) {
            return Err(Error::NotProgressive(flag));
        }
        let axis = |edges, sync: &str| {
            let sign = flags.iter().find_map(|flag| flag.strip_suffix(sync));
            Axis::from_edges(edges, sign.map(|sign| level(sign == "+" || sign == "p")))
        };
        Ok(Self {
            preferred: flags.iter().any(|flag| flag.trim_start_matches('+') == "preferred"),
            current: flags.contains(&"*current"),
            ..Self::new(kind, clock, axis(horizontal, "hsync")?, axis(vertical, "vsync")?)?
        })
    }

    pub fn new(
        kind: &'static str,
        clock: Clock,
        horizontal: Axis,
        vertical: Axis,
    ) -> Result<Self, Error> {
        let mut found =
            Found { video: Video { horizontal, vertical, ..Video::default() }, ..Found::default() };
        match clock {
            Clock::Stated(clock) => found.video.clock = clock,
            Clock::Rate(rate) => found.assume_clock(if rate > 0.0 { rate } else { 60.0 }),
        }
        found.video = found.video.checked()?;
        Ok(Self { kind, found, ..Self::default() })
    }

    pub fn named(self, name: Option<&str>) -> Self {
        Self { name: name.map(str::to_owned), ..self }
    }
}
