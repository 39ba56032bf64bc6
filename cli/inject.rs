//! `panelctl inject`

use super::output::{self, say};
use super::{Context, Result, client};
use paneld_daemon::service::{api, inject};

/// Give the board of `paneld --simulate` a fault, to see how the daemon answers it
#[derive(Debug, clap::Args)]
pub struct Args {
    #[arg(help = format!("One of: {}", inject::NAMES))]
    fault: String,
    /// End the fault
    #[arg(long)]
    clear: bool,
}

pub fn run(Args { fault, clear }: Args, context: &Context) -> Result {
    let reply = client::call(context, api::Inject { fault: fault.clone(), present: Some(!clear) })?;
    if context.json {
        return output::json(&reply);
    }
    say!("{fault}: {}", if clear { "cleared" } else { "injected" });
    Ok(())
}
