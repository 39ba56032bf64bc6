//! `panelctl udev`

use std::io::{self, Write};

use serde_json::json;

use super::target::System;
use super::{Context, Failure, Result, output};
use paneld_daemon::hardware::i2c::adapters;
use paneld_daemon::hardware::linux::udev;

const HEADING: &str = "\
# From `panelctl udev`: opens this panel's devices to the daemon's group, and no others.
# As /etc/udev/rules.d/60-paneld.rules it replaces the shipped rules.";

/// Print udev rules for this board's devices alone
///
/// Run it on the board, as root, with the overlay loaded.
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    system: System,
}

pub fn run(args: Args, context: &Context) -> Result {
    let setup = super::doctor::this_system(&args.system)?;
    let refused = |error: &dyn ToString| Failure::Refused(error.to_string());
    let tcon = &setup.config.tcon;
    let used = setup.panel.pins.i2c || tcon.eeprom.is_some() || tcon.vcom.is_some();
    let bus = setup.board.i2c.as_ref().filter(|_| used);
    let node = bus.map(|bus| adapters::find(&bus.adapter)).transpose().map_err(|e| refused(&e))?;
    let rules = udev::rules(&setup, node.as_deref()).map_err(|error| refused(&error))?;
    match context.json {
        true => output::json(&json!({ "rules": rules })),
        false => Ok(writeln!(io::stdout(), "{HEADING}\n{}", rules.join("\n"))?),
    }
}
