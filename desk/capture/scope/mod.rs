//! An oscilloscope's voltages. They are read twice, so that none has to be kept: `survey` finds
//! each channel's levels, and `read` then finds its edges.

mod detector;
mod edges;
mod filter;
mod levels;
mod survey;

pub use edges::read;
pub use survey::{each_row, survey};
