//! `panelctl overlay`

use serde_json::json;

use super::mode::Choice;
use super::output::{self, say};
use super::{Context, Failure, Result};
use crate::export::overlay::overlay;
use crate::mode;

/// Print the device tree overlay that joins a panel to a board
#[derive(Debug, clap::Args)]
#[command(mut_arg("board", |board| board.required_unless_present("config")))]
pub struct Args {
    #[command(flatten)]
    choice: Choice,
}

pub fn run(args: Args, context: &Context) -> Result {
    let setup = args.choice.setup()?;
    let link = mode::solve_for_overlay(&setup, args.choice.rate)?;
    let dtso = overlay(&setup, &link).map_err(|refusal| Failure::Refused(refusal.0))?;
    dtso.warnings.iter().for_each(|warning| output::warn(warning));
    if context.json {
        return output::json(&json!({ "dtso": dtso.text, "warnings": dtso.warnings }));
    }
    say!("{}", dtso.text.trim_end());
    Ok(())
}
