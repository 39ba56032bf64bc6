//! `panelctl`'s command line, and the module that runs each command.

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::{Context, Result, daemon, failure, manual};

/// Check, simulate and control an LVDS panel from its datasheet
#[derive(Debug, Parser)]
#[command(name = "panelctl", version)]
struct Panelctl {
    #[command(flatten)]
    context: Context,
    #[command(subcommand)]
    command: Command,
}

/// One line a command: its name, and the module that has its `Args` and its `run`.
/// `manual` stands apart because it describes all the others, and so is handed their definitions.
macro_rules! commands {
    ($($(#[$attribute:meta])* $name:ident => $($module:ident)::+,)*) => {
        #[derive(Debug, Subcommand)]
        enum Command {
            $($(#[$attribute])* $name(super::$($module)::+::Args),)*
            #[command(hide = true)]
            Manual(manual::Args),
        }

        impl Command {
            fn run(self, context: &Context) -> Result {
                match self {
                    $(Self::$name(args) => super::$($module)::+::run(args, context),)*
                    Self::Manual(args) => manual::run(args, Panelctl::command()),
                }
            }
        }
    };
}

commands! {
    List => list,
    Check => check,
    Mode => mode,
    Simulate => simulate,
    Board => board,
    Overlay => overlay,
    Wiring => wiring,
    Import => import,
    Edid => edid,
    Schema => schema,
    Doctor => doctor,
    Udev => udev,
    Audit => audit,
    Verify => verify,
    Optical => optical,
    Label => label,
    On => power::on,
    Off => power::off,
    Status => status,
    Trace => trace,
    Watch => watch,
    Brightness => brightness,
    Rate => power::rate,
    #[command(name = "3d")]
    Stereo => power::stereo,
    Aging => power::aging,
    Pattern => pattern,
    Lease => lease,
    Clear => power::clear,
    Reload => power::reload,
    Inject => inject,
    Suspend => power::suspend,
    Resume => power::resume,
    I2c => i2c,
    Eeprom => eeprom,
    Vcom => vcom,
}

pub fn panelctl() -> ExitCode {
    if let Some(code) = daemon::standby() {
        return code;
    }
    let Panelctl { context, command } = Panelctl::parse();
    failure::exit_code(command.run(&context))
}
