//! The command lines: arguments, output and the socket's client.
//!
//! The interfaces for other programs are the command lines and the socket; this library only
//! serves the two binaries. `docs/architecture.md` describes the crates under it.

mod audit;
mod board;
mod brightness;
mod check;
mod client;
mod context;
mod daemon;
mod doctor;
mod edid;
mod eeprom;
mod failure;
mod i2c;
mod import;
mod inject;
mod label;
mod lease;
mod list;
mod log;
mod manual;
mod meter;
mod mode;
mod optical;
mod output;
mod overlay;
mod parser;
mod pattern;
mod power;
mod report;
mod schema;
mod simulate;
mod status;
mod target;
mod trace;
mod tree;
mod udev;
mod vcom;
mod verify;
mod watch;
mod wiring;

use context::{Context, DEFAULT_CONFIG, DEFAULT_SOCKET};
pub use daemon::paneld;
use failure::{Failure, Result};
/// For the benchmark of drawing, and nobody else.
#[doc(hidden)]
pub use paneld_model::patterns::{Eye, Layout, Pattern};
pub use parser::panelctl;
