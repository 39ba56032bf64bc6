//! A connector, pin by pin.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Line;

const MOST_PINS: u16 = 200;

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Connector {
    /// As the datasheet calls it, such as `CN1`.
    pub name: String,
    pub part: Option<String>,
    /// Every pin in order, as in `1-5 VCC, 6 NC, 7 RX0-, 8 BLU_ON=blon`. After `=` goes what the
    /// pin is for, where its name does not say so: a key of a board's `lines`, or `pwm`,
    /// `analogue`, `scl`, `sda`, `gnd` or `nc`.
    #[schemars(with = "String")]
    pub pins: PinList,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct PinList(pub Vec<Pin>);

/// One pin, or neighbours that are joined.
#[derive(Clone, Debug, PartialEq)]
pub struct Pin {
    pub numbers: RangeInclusive<u16>,
    pub name: String,
    /// Absent for a pin that paneld has no use for.
    pub role: Option<PinRole>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinRole {
    Line(Line),
    /// Half of a pair: a data lane's, or with no lane the clock's.
    Lvds {
        lane: Option<u8>,
        positive: bool,
    },
    Pwm,
    Analogue,
    Scl,
    Sda,
    Ground,
    Reserved,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadPin {
    #[error("`{0}` is not a pin such as `6 NC` or `1-5 VCC`; is a comma missing?")]
    Malformed(String),
    #[error("`{entry}` comes where pin {next} should; list each pin once, in order")]
    OutOfOrder { entry: String, next: u16 },
    #[error("`{0}` is not what a pin can be for ({known})", known = PinRole::words().join(", "))]
    Role(String),
}

impl PinRole {
    const WORDS: [(&str, Self); 7] = [
        ("pwm", Self::Pwm),
        ("analogue", Self::Analogue),
        ("scl", Self::Scl),
        ("sda", Self::Sda),
        ("gnd", Self::Ground),
        ("nc", Self::Reserved),
        ("n.c.", Self::Reserved),
    ];

    /// All that may follow `=`.
    fn words() -> Vec<&'static str> {
        Line::ALL.iter().map(|line| line.key()).chain(Self::WORDS.map(|(word, _)| word)).collect()
    }

    fn named(word: &str) -> Option<Self> {
        let word = word.to_lowercase();
        let line = |line: &&Line| word == line.key() || word == line.to_string().to_lowercase();
        let other = Self::WORDS.iter().find(|(known, _)| *known == word).map(|(_, role)| *role);
        Line::ALL.iter().find(line).map(|&line| Self::Line(line)).or(other)
    }

    /// A name that ends in a sign is half of a pair, and its last digit is the lane.
    fn pair(name: &str) -> Option<Self> {
        let stem = name.strip_suffix(['+', '-'])?.to_uppercase();
        let lane = match stem.contains("CLK") {
            true => None,
            false => Some(stem.bytes().rfind(u8::is_ascii_digit)? - b'0'),
        };
        Some(Self::Lvds { lane, positive: name.ends_with('+') })
    }
}

impl TryFrom<String> for PinList {
    type Error = BadPin;

    fn try_from(text: String) -> Result<Self, BadPin> {
        let mut pins: Vec<Pin> = Vec::new();
        for entry in text.split([',', '\n']).map(str::trim).filter(|entry| !entry.is_empty()) {
            let pin = Pin::parse(entry)?;
            let next = pins.last().map_or(1, |last| last.numbers.end() + 1);
            if *pin.numbers.start() != next {
                return Err(BadPin::OutOfOrder { entry: entry.to_owned(), next });
            }
            pins.push(pin);
        }
        Ok(Self(pins))
    }
}

impl Pin {
    fn parse(entry: &str) -> Result<Self, BadPin> {
        let malformed = || BadPin::Malformed(entry.to_owned());
        let role = |word: &str| PinRole::named(word).ok_or_else(|| BadPin::Role(word.to_owned()));
        let [numbers, name] = entry.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(malformed());
        };
        let (first, last) = numbers.split_once('-').unwrap_or((numbers, numbers));
        let number = |text: &str| text.parse().ok().filter(|number| *number <= MOST_PINS);
        let numbers = number(first).zip(number(last)).map(|(first, last)| first..=last);
        let numbers = numbers.filter(|numbers| !numbers.is_empty()).ok_or_else(malformed)?;
        let (name, role) = match name.split_once('=') {
            None => (name, PinRole::named(name).or_else(|| PinRole::pair(name))),
            Some((name, word)) => (name, Some(role(word)?)),
        };
        Ok(Self { numbers, name: name.to_owned(), role })
    }
}
