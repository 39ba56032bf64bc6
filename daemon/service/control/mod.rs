//! The core of the control loop. It decides, and `executor` does.
//!
//! `Core::step(now, input)` returns actions. The core makes no system call and reads no clock, so
//! the same code runs on the hardware thread and in virtual time.
//!
//! ```text
//!   commands ──► demand ───────────┬──► cutoff ──┐     ┌─► lines       ─┐
//!                                  │             ▼     │                │
//!   sensor, STATUS ──► lamp, heat ─┴─► goal ─► power ──┼─► the dimmer   ├─► executor
//!                                       ▲              │                │      │
//!                 screen, link, bus ────┘              └─► the display ─┘      │
//!                          ▲                                                   │
//!                          └────────────── what came of each job ◄─────────────┘
//! ```
//!
//! Each of the `machines` opens with a drawing of its states. None knows of another. The other
//! files here join them: `state` holds them, `step` takes one input through them, and the rest
//! each handle one kind of input or decision.

mod commands;
mod converter;
mod display_replies;
mod edges;
mod eyes;
mod following;
mod lighting;
mod machines;
pub mod messages;
mod relinking;
mod report;
mod requests;
mod sharing;
mod state;
mod step;
mod takeover;
#[cfg(test)]
mod tests;

pub use messages::{Answer, Brightness, Command, Exit, StereoRequest, Ticket};
pub use state::Core;
pub use takeover::{Past, Start, Survey};
