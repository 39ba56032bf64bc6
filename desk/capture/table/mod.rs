//! Tables of samples, as analysers and oscilloscopes export them and spreadsheets save them again.

mod cells;
mod clock;
mod layout;
mod rows;

pub use cells::Value;
pub use rows::Table;
