//! Flicker readings from the user's meter, and their plot.

use std::fmt::Display;

use serde::Serialize;

use crate::{Failure, Result, meter, output};
use paneld_model::chips::flicker::{self, Reading};
use paneld_model::units::{Frequency, Span};

const BAR_WIDTH: f64 = 40.0;

#[derive(Debug, Serialize)]
pub struct Measured {
    pub code: u16,
    #[serde(flatten)]
    pub reading: Reading,
}

pub fn measure(
    command: &str,
    code: u16,
    sample_rate: Option<Frequency>,
    timeout: Span,
) -> Result<Measured> {
    let failed =
        |cause: &dyn Display| Failure::Refused(format!("the meter, at code {code}: {cause}"));
    let printed = meter::run(command, &[("PANELD_VCOM", code.to_string())], Some(timeout))
        .map_err(|cause| failed(&cause))?;
    let reading = flicker::parse(&printed, sample_rate.map(Frequency::hz));
    Ok(Measured { code, reading: reading.map_err(|cause| failed(&cause))? })
}

/// One bar a reading, in order of code.
pub fn plot(curve: &[Measured], best: Option<u16>) -> Result {
    let highest =
        curve.iter().map(|point| point.reading.amplitude).fold(f64::MIN_POSITIVE, f64::max);
    let row = |&Measured { code, reading }: &Measured| {
        let figures = match (reading.contrast_percent, reading.jeita_db) {
            (Some(contrast), Some(db)) => format!("contrast {contrast:.2} %, JEITA {db:.1} dB"),
            (Some(contrast), None) => format!("contrast {contrast:.2} %"),
            (None, Some(db)) => format!("{db:.1} dB"),
            (None, None) => paneld_model::units::trimmed(reading.amplitude, 4),
        };
        let bar = "#".repeat((reading.amplitude / highest * BAR_WIDTH).round() as usize);
        let mark = if best == Some(code) { "<- best" } else { "" };
        [format!("{code:4}"), format!("|{bar}"), figures, mark.to_owned()]
    };
    output::table(&curve.iter().map(row).collect::<Vec<_>>())
}
