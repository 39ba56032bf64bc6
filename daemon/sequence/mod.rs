//! The power sequence: its rules, the planner that keeps them, and the checker that judges any
//! list of edges against them. The planner and the checker share the rules and no logic.

mod checker;
pub mod planner;
mod report;
mod rules;
mod signal;
#[cfg(test)]
mod tests;

pub use checker::{Checker, check};
pub use report::{Measurement, Outcome, Report, Verdict};
pub use rules::{Phase, Rule, Rules};
pub use signal::{Change, Edge, Signal, Signals};
