//! `panelctl lease`

use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::fcntl::{FcntlArg, FdFlag, fcntl};

use super::client::Client;
use super::{Context, Failure, Result};
use paneld_daemon::service::api::Lease;

/// Run a program on a DRM lease of the panel
///
/// The program finds the lease's descriptor in PANELD_LEASE_FD, and `{fd}` in an argument stands
/// for it. The lease ends when the program and its children have.
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
    command: Vec<String>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let mut client = Client::connect(context)?;
    let (places, descriptors) = (client.call(Lease {})?, client.take_descriptors());
    let (card, token) = (descriptors.get(places.card).zip(descriptors.get(places.token)))
        .ok_or_else(|| Failure::Refused("the lease's descriptors did not arrive".to_owned()))?;
    for descriptor in [card, token] {
        fcntl(descriptor, FcntlArg::F_SETFD(FdFlag::empty()))
            .map_err(|error| Failure::Refused(format!("cannot pass the lease on: {error}")))?;
    }
    let card = card.as_raw_fd().to_string();
    // The program takes our place, so that signals and the exit code are its own.
    let error = Command::new(&args.command[0])
        .args(args.command[1..].iter().map(|word| word.replace("{fd}", &card)))
        .env("PANELD_LEASE_FD", &card)
        .exec();
    Err(Failure::Usage(format!("cannot run {}: {error}", args.command[0])))
}
