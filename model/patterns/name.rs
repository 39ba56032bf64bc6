//! What each pattern is called.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Inversion, MID_LEVEL, Pattern};
use crate::text::{nearest, one_line};

/// The names as a user writes them, with what each shows.
pub const CATALOGUE: &[(&str, &str)] = &[
    ("card", "the bring-up card: shows a wrong bit mapping and swapped links"),
    ("white black red green blue cyan magenta yellow", "a solid colour"),
    ("grey grey-LEVEL", "a solid grey, 0 to 255; plain grey is 128"),
    ("rgb-RRGGBB", "any solid colour, in hex"),
    ("bars", "eight colour bars"),
    ("ramp ramps", "black to white; or to white, red, green and blue"),
    ("stripes", "white and black lines in turn: the highest supply current"),
    ("checkerboard checkerboard-PIXELS", "squares of one pixel, or of any size"),
    ("border", "the outermost pixels, white on black"),
    (
        "flicker-row flicker-column flicker-dot flicker-2-line flicker-1+2-line",
        "one polarity of each inversion, for tuning Vcom",
    ),
    ("crosstalk-white crosstalk-black", "a box of half the width and height on grey 128"),
    ("3d-ww 3d-wb 3d-bw 3d-bb", "white or black for the left eye, then for the right"),
];

/// The first name of a pattern is the one that it is shown by.
const NAMES: &[(&str, Pattern)] = &[
    ("card", Pattern::Card),
    ("white", Pattern::Solid([255, 255, 255])),
    ("black", Pattern::BLACK),
    ("red", Pattern::Solid([255, 0, 0])),
    ("green", Pattern::Solid([0, 255, 0])),
    ("blue", Pattern::Solid([0, 0, 255])),
    ("cyan", Pattern::Solid([0, 255, 255])),
    ("magenta", Pattern::Solid([255, 0, 255])),
    ("yellow", Pattern::Solid([255, 255, 0])),
    ("grey-128", Pattern::Solid([MID_LEVEL; 3])),
    ("grey", Pattern::Solid([MID_LEVEL; 3])),
    ("bars", Pattern::Bars),
    ("colour-bars", Pattern::Bars),
    ("ramp", Pattern::Ramp),
    ("ramps", Pattern::Ramps),
    ("stripes", Pattern::Stripes),
    ("stripe", Pattern::Stripes),
    ("horizontal-stripe", Pattern::Stripes),
    ("checkerboard", Pattern::Checkerboard(1)),
    ("border", Pattern::Border),
    ("flicker-row", Pattern::Flicker(Inversion::Row)),
    ("flicker-column", Pattern::Flicker(Inversion::Column)),
    ("flicker-dot", Pattern::Flicker(Inversion::Dot)),
    ("flicker", Pattern::Flicker(Inversion::Dot)),
    ("flicker-2-line", Pattern::Flicker(Inversion::TwoLine)),
    ("flicker-1+2-line", Pattern::Flicker(Inversion::OnePlusTwoLine)),
    ("crosstalk-white", Pattern::Crosstalk(255)),
    ("crosstalk-black", Pattern::Crosstalk(0)),
    ("3d-ww", Pattern::Stereo { left: 255, right: 255 }),
    ("3d-wb", Pattern::Stereo { left: 255, right: 0 }),
    ("3d-bw", Pattern::Stereo { left: 0, right: 255 }),
    ("3d-bb", Pattern::Stereo { left: 0, right: 0 }),
];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadPattern {
    #[error("a grey level is 0 to 255, as in grey-64")]
    Level,
    #[error("a colour is six hex digits, as in rgb-ff8000")]
    Colour,
    #[error("a square is 1 to 8192 pixels, as in checkerboard-64")]
    Square,
    #[error(
        "no pattern is called `{}`; {}`panelctl pattern` lists them",
        one_line(.name),
        .nearest.map_or(String::new(), |near| format!("did you mean {near}? "))
    )]
    Unknown { name: String, nearest: Option<&'static str> },
}

impl FromStr for Pattern {
    type Err = BadPattern;

    fn from_str(text: &str) -> Result<Self, BadPattern> {
        let name = text.trim().to_lowercase().replace(['_', ' '], "-");
        let name = name.replace("gray", "grey").replace("color", "colour");
        if let Some((_, pattern)) = NAMES.iter().find(|(known, _)| *known == name) {
            return Ok(*pattern);
        }
        let after = |stem| name.strip_prefix(stem).map(|rest| rest.trim_start_matches('-'));
        if let Some(level) = after("grey") {
            let level = level.parse().map_err(|_| BadPattern::Level)?;
            return Ok(Self::Solid([level; 3]));
        }
        if let Some(hex) = after("rgb").or_else(|| after("#")) {
            let value = u32::from_str_radix(hex, 16).ok().filter(|_| hex.len() == 6);
            let [_, colour @ ..] = value.ok_or(BadPattern::Colour)?.to_be_bytes();
            return Ok(Self::Solid(colour));
        }
        if let Some(side) = after("checkerboard") {
            let side = side.parse().ok().filter(|side| (1..=8192).contains(side));
            return side.map(Self::Checkerboard).ok_or(BadPattern::Square);
        }
        let nearest = nearest(&name, NAMES.iter().map(|(name, _)| *name));
        Err(BadPattern::Unknown { name: text.to_owned(), nearest })
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (NAMES.iter().find(|(_, pattern)| pattern == self), *self) {
            (Some((name, _)), _) => f.write_str(name),
            (_, Self::Solid([r, g, b])) if r == g && g == b => write!(f, "grey-{r}"),
            (_, Self::Solid([r, g, b])) => write!(f, "rgb-{r:02x}{g:02x}{b:02x}"),
            (_, Self::Checkerboard(side)) => write!(f, "checkerboard-{side}"),
            (_, unnamed) => write!(f, "{unnamed:?}"),
        }
    }
}

impl Serialize for Pattern {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Pattern {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(de::Error::custom)
    }
}
