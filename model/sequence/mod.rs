//! The power sequence: its rules, the planner that keeps them, and the checker that judges any
//! list of edges against them. The planner and the checker share the rules and no logic.

mod checker;
mod conflict;
mod declared;
mod network;
mod order;
mod planner;
mod report;
mod rule;
mod rule_id;
mod rules;
mod signal;
#[cfg(test)]
mod tests;

pub use checker::{Checker, check};
pub use conflict::{Conflict, unbound, validate};
pub use planner::{Goal, Plan, Planner};
pub use report::{Measurement, Outcome, Report, Verdict};
pub use rule::{Phase, Rule};
pub use rule_id::RuleId;
pub use rules::Rules;
pub use signal::{Change, Edge, Role, Signal, Signals, Switch};
