//! The units in which meters give a luminance.

use std::f64::consts::PI;

use super::error::Error;

const SQUARE_FOOT: f64 = 0.3048 * 0.3048;
const FOOT_LAMBERT: f64 = 1.0 / (PI * SQUARE_FOOT);

/// Each unit's spellings, as `spelling` leaves them, and its worth in cd/m².
const UNITS: [(&[&str], f64); 9] = [
    (&["cd/m2", "cdm2", "cd/sqm", "cd/m", "cd", "nit", "nits", "nt"], 1.0),
    (&["fl", "ftl", "ftlambert", "ftlamberts", "footlambert", "footlamberts"], FOOT_LAMBERT),
    (&["mcd/m2", "mnit", "mnits"], 1e-3),
    (&["kcd/m2", "knit", "knits"], 1e3),
    (&["cd/ft2", "cd/sqft"], 1.0 / SQUARE_FOOT),
    (&["cd/cm2", "stilb"], 1e4),
    (&["asb", "apostilb"], 1.0 / PI),
    (&["lambert", "lamberts"], 1e4 / PI),
    (&["ml", "millilambert", "millilamberts"], 10.0 / PI),
];
/// A light meter may show these too, and no sum turns them into a luminance.
const OTHER_MEASURES: [&str; 8] = ["lx", "lux", "fc", "footcandles", "lm", "lumen", "lumens", "%"];

/// In lower case, without the marks that people put in or leave out.
fn spelling(text: &str) -> String {
    let letters = text.to_lowercase().replace('²', "2");
    letters.chars().filter(|&c| c.is_ascii_alphanumeric() || "/%".contains(c)).collect()
}

/// The cd/m² in one of this unit. Gives nothing for a word that is no unit at all.
pub fn scale(text: &str) -> Result<Option<f64>, Error> {
    let word = spelling(text);
    match UNITS.iter().find(|(spellings, _)| spellings.contains(&word.as_str())) {
        None if word.contains("cd/") || OTHER_MEASURES.contains(&word.as_str()) => {
            Err(Error::NotLuminance(text.trim().to_owned()))
        }
        unit => Ok(unit.map(|(_, scale)| *scale)),
    }
}

/// The unit that a heading names, in one word or several: `L_fL`, `Luminance (foot lamberts)`.
pub fn in_heading(heading: &str) -> Result<Option<f64>, Error> {
    let words: Vec<_> =
        heading.split(|c: char| c.is_whitespace() || "_()[],:".contains(c)).collect();
    // The longest first, since `foot lamberts` ends in `lamberts`.
    let phrases = (1..=3).rev().flat_map(|length| words.windows(length));
    let mut refusal = Ok(None);
    for phrase in phrases {
        match scale(&phrase.concat()) {
            Ok(None) => {}
            // `cd` is also how every unit that we do not know starts.
            Ok(_) if spelling(&phrase.concat()) == "cd" => {}
            Ok(known) => return Ok(known),
            unknown => refusal = unknown,
        }
    }
    refusal
}
