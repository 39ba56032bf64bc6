//! `paneld`'s command line and logging.

use std::env;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use tracing::level_filters::LevelFilter;

use super::DEFAULT_SOCKET;
use super::failure::{Failure, exit_code};
use super::log::Log;
use super::target::System;
use paneld_daemon::hardware::linux::{STANDBY, is_managed};
use paneld_daemon::service::{self, Exit, Options};
use paneld_model::text::one_line;
use paneld_model::units::Span;

const DEFAULT_STATE_DIR: &str = "/var/lib/paneld";
/// Has systemd start a successor (EX_TEMPFAIL).
const RESTART_ME: u8 = 75;

/// Power an LVDS panel and its backlight within the limits of its datasheet
///
/// SIGTERM powers the panel down in order, and SIGHUP reloads the configuration.
#[derive(Debug, Parser)]
#[command(name = "paneld", version)]
pub struct Paneld {
    #[command(flatten)]
    system: System,
    /// Drive a simulated board and no hardware
    #[arg(long)]
    simulate: bool,
    /// Where to listen, unless systemd passes a socket
    #[arg(long, value_name = "PATH", env = "PANELD_SOCKET", default_value = DEFAULT_SOCKET)]
    socket: PathBuf,
    /// Where brightness, hours and backups are kept [default: /var/lib/paneld; with --simulate,
    /// a folder beside the socket]
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
    /// How long to wait for devices that are missing, closed to us or busy
    #[arg(long, value_name = "TIME", default_value = "0 s")]
    wait: Span,
    /// Log every edge too
    #[arg(long, short)]
    verbose: bool,
}

pub fn paneld() -> ExitCode {
    if let Some(code) = standby() {
        return code;
    }
    let Paneld { system, simulate, socket, state_dir, wait, verbose } = Paneld::parse();
    let log = Log::start(if verbose { LevelFilter::DEBUG } else { LevelFilter::INFO });
    let config = system.config().map(str::to_owned);
    let System { panel, board, .. } = system;
    // A simulation must not add to a real panel's hours, or take its Vcom code.
    let state_dir = state_dir.unwrap_or_else(|| match simulate {
        true => socket.with_extension("simulated"),
        false => Path::new(DEFAULT_STATE_DIR).to_owned(),
    });
    let result = service::run(Options { config, panel, board, simulate, socket, state_dir, wait });
    let code = report(result, &log);
    log.flush();
    code
}

fn report(result: Result<Exit, service::Error>, log: &Log) -> ExitCode {
    match &result {
        Ok(Exit::Restart) => return ExitCode::from(RESTART_ME),
        // The start fails, so that the boot goes on, and systemd keeps trying.
        Err(error @ service::Error::StillWaiting(_)) if is_managed() => {
            tracing::error!("{}", one_line(&error.to_string()));
            return ExitCode::from(RESTART_ME);
        }
        // Writing the error would block.
        Err(_) if !log.flush() => return ExitCode::FAILURE,
        _ => {}
    }
    exit_code(result.map(drop).map_err(|error| match error {
        service::Error::Profile(error) => error.into(),
        service::Error::NoBoard => Failure::Usage(error.to_string()),
        service::Error::Refused(refusal) => refusal.into(),
        error => Failure::Refused(error.to_string()),
    }))
}

/// Runs the standby process, if that is what the daemon started this program as.
pub fn standby() -> Option<ExitCode> {
    let mut arguments = env::args_os();
    arguments.next().filter(|name| name == STANDBY)?;
    let state_dir = PathBuf::from(arguments.next()?);
    let log = Log::start(LevelFilter::INFO);
    let result = service::standby::run(&state_dir);
    log.flush();
    Some(exit_code(result.map_err(|error| Failure::Refused(format!("{STANDBY}: {error}")))))
}
