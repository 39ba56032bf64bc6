//! `panelctl i2c`, and what the commands for the chips on that bus share.

use std::io::{self, BufRead};

use super::client;
use super::output::{self, say};
use super::{Context, Failure, Result};
use paneld_daemon::service::tcon::api::Scan;

/// Look at the T-CON's I2C bus
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// List the addresses that answer, using one-byte reads and no write
    Scan,
}

pub fn run(Args { command: Command::Scan }: Args, context: &Context) -> Result {
    let scan = client::call(context, Scan {})?;
    if context.json {
        return output::json(&scan);
    }
    if scan.found.is_empty() {
        say!("nothing answers; check SCL, SDA and their pull-ups");
    }
    let rows = scan.found.iter().map(|found| {
        let remark = match &found.driver {
            Some(driver) => format!("owned by the kernel's {driver} driver, and not probed"),
            None => format!("answers{}", usually_at(found.address)),
        };
        [format!("{:#04x}", found.address), remark]
    });
    output::table(&rows.collect::<Vec<_>>())
}

/// Where to look on the board. An acknowledgement proves nothing about the chip.
fn usually_at(address: u8) -> &'static str {
    match address {
        0x20 => "; often a bias chip, which sets the panel's rails and is not supported",
        0x28..=0x2b | 0x4c..=0x4f | 0x74 | 0x75 => "; often a Vcom chip: read its marking",
        0x50..=0x57 => "; often an EEPROM: read its marking",
        _ => "",
    }
}

/// Fails unless the user says yes, here or with `--yes`.
pub(super) fn confirm(question: &str, yes: bool) -> Result {
    if yes {
        return Ok(());
    }
    eprint!("{question} [y/N] ");
    let answer = io::stdin().lock().lines().next().and_then(|line| line.ok());
    match answer.map(|answer| answer.trim().to_lowercase()).as_deref() {
        Some("y" | "yes") => Ok(()),
        Some(_) => Err(Failure::Refused("nothing was changed".to_owned())),
        None => {
            eprintln!();
            Err(Failure::Refused(
                "no answer, so nothing was changed; --yes skips the question".into(),
            ))
        }
    }
}
