//! Why a reading, or a sheet of them, cannot be used.

use super::steps::{Point, Step};
use paneld_model::text::one_line;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("line {0}: {1}")]
    Line(u64, Box<Self>),
    #[error("it is a workbook; save it as CSV")]
    Workbook,
    #[error("it is over 1 MiB, which no file of readings is")]
    TooLarge,
    #[error("this panelctl reads only version {0} of the file; upgrade it")]
    Version(&'static str),
    #[error(
        "no row has the headings `pattern`, `point` and `luminance`; `--template` prints a file to \
         fill in"
    )]
    NoHeadings,
    #[error("`{}` is not a pattern; `--template` lists those that are needed", one_line(.0))]
    NotAPattern(String),
    #[error("`{}` is not a point ({})", one_line(.0), Point::names())]
    NotAPoint(String),
    #[error("this panel's limits do not use {0}; `--template` lists what they do")]
    Unwanted(Step),
    #[error("{0} was read before; keep one of the two")]
    Repeated(Step),
    #[error("`{whole}{found}{rest}` is ambiguous; write `{whole}{rest}` or `{whole}{mark}{rest}`")]
    Ambiguous { whole: String, rest: String, found: char, mark: char },
    #[error("`{}` is not a number from 0 to a million", one_line(.0))]
    NotANumber(String),
    #[error("x and y must both be given, as CIE 1931 coordinates such as 0.28")]
    Colour,
    #[error("`{}` is not a luminance, or a luminance with x and y", one_line(.0))]
    NotAReading(String),
    #[error("`{}` is not a unit of luminance that we know; measure in cd/m² or fL", one_line(.0))]
    NotLuminance(String),
    #[error(
        "a title speaks of foot-lamberts; head the column `luminance (fL)` or `luminance (cd/m2)`"
    )]
    UnitInTitle,
}
