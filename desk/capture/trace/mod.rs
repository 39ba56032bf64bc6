//! The kernel's trace as text, from tracefs or `trace-cmd report`.

mod events;
mod probe;

pub use events::{is_event, read};
