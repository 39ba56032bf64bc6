//! `panelctl watch`

use serde_json::{Value, json};

use super::client::Client;
use super::output::say;
use super::{Context, Result};
use crate::service::Event;
use crate::text::one_line;

/// Print events as they happen; with --json, one object a line
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args, context: &Context) -> Result {
    let print = |reply: Value| {
        let event = &reply["event"];
        // An event of a newer daemon's is still worth showing.
        match serde::Deserialize::deserialize(event).ok().filter(|_: &Event| !context.json) {
            Some(event) => say!("{}", one_line(&event.to_string())),
            None => say!("{event}"),
        }
        Ok(())
    };
    Client::connect(context)?.stream::<Value>("io.paneld.Panel.Watch", json!({}), print).map(drop)
}
