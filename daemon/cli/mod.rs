//! The command lines: arguments, output and the socket's client.

mod doctor;
mod edid;
mod eeprom;
mod failure;
mod i2c;
mod import;
mod label;
mod list;
mod manual;
mod mode;
mod optical;
mod output;
mod overlay;
mod pattern;
mod report;
mod schema;
mod target;
mod vcom;
mod verify;
mod wiring;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::{Failure, Result};

/// Check, simulate and control an LVDS panel from its datasheet
#[derive(Debug, Parser)]
#[command(name = "panelctl", version)]
struct Panelctl {
    #[command(flatten)]
    context: Context,
    #[command(subcommand)]
    command: Command,
}

/// What every command may need.
#[derive(Debug, clap::Args)]
struct Context {
    /// The daemon's socket
    #[arg(long, global = true, value_name = "PATH", env = "PANELD_SOCKET")]
    #[arg(default_value = "/run/paneld/paneld.sock")]
    socket: PathBuf,
    /// Print results as JSON
    #[arg(long, global = true)]
    json: bool,
}

/// One line a command: its name, and the module that has its `Args` and its `run`.
macro_rules! commands {
    ($($(#[$attribute:meta])* $name:ident => $($module:ident)::+,)*) => {
        #[derive(Debug, Subcommand)]
        enum Command {
            $($(#[$attribute])* $name($($module)::+::Args),)*
        }

        impl Command {
            fn run(self, context: &Context) -> Result {
                match self {
                    $(Self::$name(args) => $($module)::+::run(args, context),)*
                }
            }
        }
    };
}

commands! {
    List => list,
    Mode => mode,
    Overlay => overlay,
    Doctor => doctor,
    Wiring => wiring,
    Import => import,
    Edid => edid,
    Schema => schema,
    Verify => verify,
    Optical => optical,
    Label => label,
    Pattern => pattern,
    I2c => i2c,
    Eeprom => eeprom,
    Vcom => vcom,
    Manual => manual,
}

pub fn panelctl() -> ExitCode {
    let Panelctl { context, command } = Panelctl::parse();
    failure::exit_code(command.run(&context))
}
