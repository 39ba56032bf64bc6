//! Which patterns are measured, and where.

use std::fmt;

use paneld_model::patterns::Pattern;
use paneld_model::profile::{CrosstalkBox, Optical, Xy};

pub const WHITE: Pattern = Pattern::Solid([255; 3]);
const GREY: Pattern = Pattern::Solid([128; 3]);
/// In the order of `Chromaticity::colours`.
pub const COLOURS: [Pattern; 4] =
    [Pattern::Solid([255, 0, 0]), Pattern::Solid([0, 255, 0]), Pattern::Solid([0, 0, 255]), WHITE];
/// White and white, white and black, black and white, black and black; the left eye is first.
pub const STEREO: [Pattern; 4] = [
    Pattern::Stereo { left: 255, right: 255 },
    Pattern::Stereo { left: 255, right: 0 },
    Pattern::Stereo { left: 0, right: 255 },
    Pattern::Stereo { left: 0, right: 0 },
];

/// A place for the meter, in eighths of the active area from its top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    /// The datasheets' own, and ours.
    symbol: &'static str,
    name: &'static str,
    eighths: (u8, u8),
}

impl Point {
    pub const CENTRE: Self = Self::new("5", "centre", 4, 4);
    pub const CORNERS: [Self; 4] = [
        Self::new("1", "top-left", 2, 2),
        Self::new("2", "top-right", 6, 2),
        Self::new("3", "bottom-left", 2, 6),
        Self::new("4", "bottom-right", 6, 6),
    ];
    /// Around the crosstalk box.
    pub const SIDES: [Self; 4] = [
        Self::new("U", "up", 4, 1),
        Self::new("D", "down", 4, 7),
        Self::new("L", "left", 1, 4),
        Self::new("R", "right", 7, 4),
    ];

    const fn new(symbol: &'static str, name: &'static str, across: u8, down: u8) -> Self {
        Self { symbol, name, eighths: (across, down) }
    }

    fn all() -> impl Iterator<Item = Self> {
        [Self::CENTRE].into_iter().chain(Self::CORNERS).chain(Self::SIDES)
    }

    pub fn names() -> String {
        Self::all().map(|point| point.name).collect::<Vec<_>>().join(", ")
    }

    pub fn named(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace([' ', '_'], "-").replace("center", "centre");
        let text = text.strip_suffix(".0").or(text.strip_suffix(",0")).unwrap_or(&text);
        Self::all().find(|point| text == point.name || text.eq_ignore_ascii_case(point.symbol))
    }

    /// Its place in an area of this size.
    pub fn within(self, width: f64, height: f64) -> (f64, f64) {
        (width * f64::from(self.eighths.0) / 8.0, height * f64::from(self.eighths.1) / 8.0)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

/// What is shown, and where it is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub pattern: Pattern,
    pub point: Point,
}

impl Step {
    pub fn centre(pattern: Pattern) -> Self {
        Self { pattern, point: Point::CENTRE }
    }

    pub fn is_3d(self) -> bool {
        STEREO.contains(&self.pattern)
    }

    pub fn wants_colour(self) -> bool {
        self.point == Point::CENTRE && COLOURS.contains(&self.pattern)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.pattern, self.point)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// In cd/m².
    pub luminance: Option<f64>,
    pub colour: Option<Xy>,
}

pub type Readings = Vec<(Step, Reading)>;

/// Every reading that the limits need, in an order that moves the meter to each point once.
pub fn steps(limits: &Optical) -> Vec<Step> {
    let mut steps = vec![Step::centre(WHITE)];
    if limits.contrast.usual().is_some() {
        steps.push(Step::centre(Pattern::BLACK));
    }
    if limits.chromaticity.is_some() {
        steps.extend(COLOURS[..3].iter().copied().map(Step::centre));
    }
    if limits.white_variation.usual().is_some() {
        steps.extend(Point::CORNERS.map(|point| Step { pattern: WHITE, point }));
    }
    if limits.crosstalk.usual().is_some() {
        steps.extend(Point::SIDES.into_iter().flat_map(|point| crosstalk_steps(limits, point)));
    }
    if limits.stereo.is_some() {
        steps.extend(STEREO.map(Step::centre));
    }
    steps
}

/// Without the box, and with it.
pub fn crosstalk_steps(limits: &Optical, point: Point) -> [Step; 2] {
    let level = if limits.crosstalk_box == CrosstalkBox::White { 255 } else { 0 };
    [GREY, Pattern::Crosstalk(level)].map(|pattern| Step { pattern, point })
}
