//! The datasheets' formulas, against the profile's limits.

use serde::Serialize;

use super::steps::{COLOURS, Point, Reading, Readings, STEREO, Step, WHITE, crosstalk_steps};
use paneld_model::patterns::Pattern;
use paneld_model::profile::{Bounds, Chromaticity, Optical, StereoOptical};
use paneld_model::units::trimmed;

/// A value that is exactly on its limit keeps it, whatever the binary fractions say.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Grade {
    Kept,
    Broken,
    /// The datasheet gives only a typical value.
    NoLimit,
    NotChecked,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub name: String,
    pub unit: &'static str,
    pub min: Option<f64>,
    pub typ: Option<f64>,
    pub max: Option<f64>,
    pub assumed: bool,
    pub measured: Option<f64>,
    pub verdict: Grade,
    /// Why there is no value.
    pub note: Option<String>,
}

/// Why a figure cannot be worked out.
#[derive(Clone, Copy, Debug, thiserror::Error)]
enum Gap {
    #[error("no reading of {0}")]
    NoReading(Step),
    #[error("no x and y of {0}")]
    NoColour(Step),
    #[error("{0} is below the meter's range")]
    BelowRange(Step),
    #[error("3d-ww is no brighter than 3d-bb")]
    NoSwing,
}

type Value = Result<f64, Gap>;

impl Finding {
    fn new<T: Copy>(
        name: &str,
        unit: &'static str,
        limits: &Bounds<T>,
        plain: fn(T) -> f64,
        value: Value,
    ) -> Self {
        let [min, typ, max] = [limits.min, limits.typ, limits.max].map(|limit| limit.map(plain));
        let verdict = match value {
            Err(_) => Grade::NotChecked,
            Ok(_) if min.is_none() && max.is_none() => Grade::NoLimit,
            Ok(value) if min.is_some_and(|min| value + ROUNDING < min) => Grade::Broken,
            Ok(value) if max.is_some_and(|max| value - ROUNDING > max) => Grade::Broken,
            Ok(_) => Grade::Kept,
        };
        let (name, measured) = (name.to_owned(), value.ok());
        let note = value.err().map(|gap| gap.to_string());
        Self { name, unit, min, typ, max, assumed: limits.assumed, measured, verdict, note }
    }

    pub fn has_limit(&self) -> bool {
        self.min.or(self.max).is_some()
    }

    pub fn show(&self, value: f64) -> String {
        let decimals = match value.abs() {
            100.0.. => 1,
            1.0.. => 3,
            _ => 4,
        };
        format!("{} {}", trimmed(value, decimals), self.unit).trim_end().to_owned()
    }

    pub fn limits(&self) -> Option<String> {
        let [min, max] = [self.min, self.max].map(|limit| limit.map(|value| self.show(value)));
        self.has_limit().then(|| Bounds { min, max, ..Bounds::default() }.to_string())
    }
}

/// One finding for each figure that the profile has.
pub fn judge(limits: &Optical, readings: &Readings) -> Vec<Finding> {
    let meter = Meter(readings);
    let white = meter.luminance(Step::centre(WHITE));
    let mut findings = vec![
        Finding::new("luminance", "cd/m²", &limits.luminance, |l| l.0, white),
        Finding::new("contrast", "", &limits.contrast, |ratio| ratio, meter.contrast()),
        Finding::new("white variation", "", &limits.white_variation, |r| r, meter.variation()),
    ];
    findings.extend(Point::SIDES.map(|point| {
        let value = meter.crosstalk(crosstalk_steps(limits, point));
        Finding::new(&format!("crosstalk, {point}"), "%", &limits.crosstalk, |p| p.0, value)
    }));
    findings.extend(limits.chromaticity.iter().flat_map(|limits| meter.colours(limits)));
    findings.extend(limits.stereo.iter().flat_map(|limits| meter.stereo(limits)));
    findings.retain(|finding| finding.has_limit() || finding.typ.is_some());
    findings
}

struct Meter<'a>(&'a Readings);

impl Meter<'_> {
    fn reading(&self, step: Step) -> Reading {
        self.0.iter().find(|(taken, _)| *taken == step).map(|entry| entry.1).unwrap_or_default()
    }

    fn luminance(&self, step: Step) -> Value {
        self.reading(step).luminance.ok_or(Gap::NoReading(step))
    }

    /// A meter that shows 0 is below its range, which proves no ratio.
    fn divisor(&self, step: Step) -> Value {
        let value = self.luminance(step)?;
        if value > 0.0 { Ok(value) } else { Err(Gap::BelowRange(step)) }
    }

    fn contrast(&self) -> Value {
        Ok(self.luminance(Step::centre(WHITE))? / self.divisor(Step::centre(Pattern::BLACK))?)
    }

    fn variation(&self) -> Value {
        let (mut least, mut most) = (f64::INFINITY, 0.0_f64);
        for point in Point::CORNERS.into_iter().chain([Point::CENTRE]) {
            let value = self.luminance(Step { pattern: WHITE, point })?;
            (least, most) = (least.min(value), most.max(value));
        }
        // A point that is dark under white is a failure, and not a want of range.
        Ok(if least > 0.0 { most / least } else { f64::INFINITY })
    }

    fn crosstalk(&self, [plain, boxed]: [Step; 2]) -> Value {
        let grey = self.divisor(plain)?;
        Ok(100.0 * (self.luminance(boxed)? - grey).abs() / grey)
    }

    fn colours(&self, limits: &Chromaticity) -> Vec<Finding> {
        let coordinate = |name: String, typ: f64, value: Value| {
            let [min, max] = [-1.0, 1.0].map(|side| limits.tolerance.map(|t| typ + side * t));
            let limits = Bounds { min, typ: Some(typ), max, ..Bounds::default() };
            Finding::new(&name, "", &limits, |value| value, value)
        };
        let colours = limits.colours().into_iter().zip(COLOURS.map(Step::centre));
        let findings = colours.flat_map(|((name, typical), step)| {
            let read = self.reading(step).colour.ok_or(Gap::NoColour(step));
            [
                coordinate(format!("{name} x"), typical.x, read.map(|xy| xy.x)),
                coordinate(format!("{name} y"), typical.y, read.map(|xy| xy.y)),
            ]
        });
        findings.collect()
    }

    fn stereo(&self, limits: &StereoOptical) -> [Finding; 3] {
        let [ww, wb, bw, bb] = STEREO.map(|pattern| self.luminance(Step::centre(pattern)));
        let leak = |a: Value, b: Value| match ww? - bb? {
            swing if swing > 0.0 => Ok(100.0 * (a? - b?).abs() / swing),
            _ => Err(Gap::NoSwing),
        };
        [
            Finding::new("3D luminance", "cd/m²", &limits.luminance, |l| l.0, ww),
            Finding::new("3D white crosstalk", "%", &limits.white_crosstalk, |p| p.0, leak(wb, bb)),
            Finding::new("3D dark crosstalk", "%", &limits.dark_crosstalk, |p| p.0, leak(ww, bw)),
        ]
    }
}
