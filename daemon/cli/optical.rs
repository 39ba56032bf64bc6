//! `panelctl optical`

use super::{Context, Failure, Result};

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: &Context) -> Result {
    Err(Failure::Usage("not built yet".to_owned()))
}
