//! The layout of the serial ID, and its decoding.

use std::fmt;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Findings;

const MONTHS: &str = "123456789ABC";
/// I, O and U are left out.
const DAYS: &str = "123456789ABCDEFGHJKLMNPQRSTVWXY";

#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Label {
    /// One for each length of ID, a letter a character: R revision, Y the year's last digit,
    /// M month, D day, L line, N number, X the maker's own.
    pub layouts: Vec<String>,
    /// The years that the digit can mean.
    pub first_year: u16,
    pub last_year: u16,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SerialId {
    pub revision: Option<String>,
    /// More than one where the year's digit is ambiguous.
    pub dates: Vec<Date>,
    pub line: Option<String>,
    pub number: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date {
    year: u16,
    month: usize,
    day: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadSerialId {
    #[error("`{0}` is neither a letter nor a digit")]
    Character(char),
    #[error("it has {found} characters, and one like {layout} has {}", .layout.len())]
    Length { found: usize, layout: String },
    #[error("character {place}, `{code}`, is no {name} ({legend})")]
    Code { place: usize, code: String, name: &'static str, legend: &'static str },
    #[error("no year from {first} to {last} that ends in {digit} has a day {day} in month {month}")]
    NoSuchDate { first: u16, last: u16, digit: usize, month: usize, day: usize },
}

impl Date {
    fn exists(self) -> bool {
        let divides = |n| self.year.is_multiple_of(n);
        let february = 28 + usize::from(divides(4) && (!divides(100) || divides(400)));
        self.day <= [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][self.month - 1]
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

impl Label {
    pub fn fits(&self, id: &str) -> bool {
        self.layout(id).is_some()
    }

    fn layout(&self, id: &str) -> Option<&String> {
        self.layouts.iter().find(|layout| layout.len() == id.chars().count())
    }

    /// `id` is in capitals, with no spaces.
    pub fn decode(&self, id: &str) -> Result<SerialId, BadSerialId> {
        let layout = self.layout(id).ok_or_else(|| BadSerialId::Length {
            found: id.chars().count(),
            layout: self.layouts.first().cloned().unwrap_or_default(),
        })?;
        let field = |letter: char| {
            let places = layout.chars().zip(id.chars()).filter(|(place, _)| *place == letter);
            Some(places.map(|(_, c)| c).collect::<String>()).filter(|text| !text.is_empty())
        };
        let index = |letter: char, name, codes: &str, legend| {
            let code = field(letter).unwrap_or_default();
            let place = layout.find(letter).unwrap_or_default() + 1;
            codes.find(&code).ok_or(BadSerialId::Code { place, code, name, legend })
        };
        let digit = index('Y', "year", "0123456789", "0 to 9")?;
        let month = index('M', "month", MONTHS, "1 to 9, A to C")? + 1;
        let day = index('D', "day", DAYS, "1 to 9, A to Y without I, O and U")? + 1;
        let years =
            (self.first_year..=self.last_year).filter(|year| usize::from(year % 10) == digit);
        let dates = years.map(|year| Date { year, month, day });
        let dates: Vec<Date> = dates.filter(|date| date.exists()).collect();
        if dates.is_empty() {
            let (first, last) = (self.first_year, self.last_year);
            return Err(BadSerialId::NoSuchDate { first, last, digit, month, day });
        }
        Ok(SerialId { revision: field('R'), dates, line: field('L'), number: field('N') })
    }

    pub(super) fn check(&self, findings: &mut Findings) {
        let sound = |layout: &String| {
            layout.chars().all(|c| "RYMDLNX".contains(c))
                && "YMD".chars().all(|letter| layout.matches(letter).count() == 1)
        };
        if self.layouts.is_empty() || !self.layouts.iter().all(sound) {
            let message = "a layout has one each of Y, M and D, and any of R, L, N and X, as in \
                           `[XXRRXXXYMDLNNNN]`";
            findings.add("label.layouts", message);
        }
        if !(self.first_year..self.first_year.saturating_add(100)).contains(&self.last_year) {
            findings
                .add("label.last_year", "`last_year` must follow `first_year`, within 100 years");
        }
    }
}
