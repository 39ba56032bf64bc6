//! Quantities that carry their units, in code as in the files.

mod parse;
mod quantity;
mod time;
mod write;

pub use parse::{QuantityError, number_and_unit};
pub use quantity::{Celsius, Frequency, Length, Percent};
pub use time::{Span, Time};
pub(crate) use write::from_text;
pub use write::trimmed;
