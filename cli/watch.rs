//! `panelctl watch`

use super::client::Client;
use super::output::say;
use super::{Context, Result};
use paneld_daemon::service::api::{Watch, Watched};
use paneld_model::text::one_line;

/// Print events as they happen; with --json, one object a line
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args, context: &Context) -> Result {
    let print = |watched: Watched| {
        // An event of a newer daemon's is still worth showing.
        match watched.known().filter(|_| !context.json) {
            Some(event) => say!("{}", one_line(&event.to_string())),
            None => say!("{}", watched.event),
        }
        Ok(())
    };
    Client::connect(context)?.stream(Watch {}, print).map(drop)
}
