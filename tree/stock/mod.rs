//! What the stock drivers of Linux 6.12 do with a panel's nodes, as edges for the checker.
//!
//! ```text
//! on    supply, parents first > enable line > LVDS > PWM > backlight's supply > wait > BLON
//! off   BLON > wait > backlight's supply > PWM > LVDS > enable line > supply, parents last
//! ```
//!
//! A fixed regulator waits after it has switched on, and before it switches on again. Nothing waits
//! as it switches off. `panel-simple` adds the waits of its own table, and keeps the supply on for
//! a second after the link has stopped. Rockchip's `simple-panel` takes its waits from its node.
//!
//! `Drivers` comes from anyone's circuit (`model`), or from a setup whose overlay we are about to write
//! (`plan`). Both are judged alike.

mod arrange;
mod drivers;
mod judge;
mod plan;
mod read;
mod remedy;
mod rest;
mod schedule;
mod scripts;
mod supplies;
#[cfg(test)]
mod tests;
mod timeline;
mod waits;

pub use arrange::keeps_time_off_in_panel;
pub use drivers::{BacklightDriver, Drivers, PanelKind, Regulator};
pub use judge::{Judgement, judge};
pub use plan::{Plan, Unkeepable, check, plan};
pub use read::{Model, Source, model};
pub use remedy::Remedy;
pub use rest::restless_pwm;
pub use scripts::{Cue, Scripts, scripts};
