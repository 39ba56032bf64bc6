//! `panelctl edid`

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use serde_json::json;

use super::output::{self, say};
use super::target::Target;
use super::{Context, Failure, Result};
use paneld_desk::export::edid::{Edid, edid};

/// Write an EDID with the panel's modes, size and chromaticity
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
    /// Write it here, and not to standard output (where a terminal is shown hex)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let Edid { bytes, modes, warnings } = edid(&args.target.setup()?)?;
    warnings.iter().for_each(|warning| output::warn(warning));
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>();
    if let Some(path) = &args.output {
        fs::write(path, bytes).map_err(|error| Failure::unwritable(path, error))?;
    }
    let mut stdout = io::stdout();
    match args.output {
        _ if context.json => output::json(
            &json!({ "hex": hex(&bytes).concat(), "modes": modes, "warnings": warnings }),
        )?,
        Some(_) => {}
        None if stdout.is_terminal() => {
            for row in bytes.chunks(16) {
                say!("{}", hex(row).join(" "));
            }
        }
        None => stdout.write_all(&bytes).and_then(|()| stdout.flush())?,
    }
    Ok(())
}
