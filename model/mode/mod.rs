//! From a timing table and a board's limits to a DRM mode and a bit mapping.

mod clocks;
mod exact;
mod limits;
mod link;
mod mapping;
mod range;
mod rates;
mod search;
mod solve;

#[cfg(test)]
mod tests;

pub use clocks::{nearest_clock, pll_rate, pll_setting};
pub use exact::exact_mode;
pub use link::{Link, Mode, Unsolvable};
pub use solve::{breaches, solve, solve_for_overlay, solve_stereo};
