//! Showing a change to the EEPROM, asking, and making it.

use serde_json::json;

use super::rows::{count, show_rows};
use super::session::Session;
use crate::Result;
use crate::i2c::confirm;
use crate::output::{self, say};
use paneld_daemon::service::tcon::api::{Goal, PlanEeprom, WriteEeprom};
use paneld_model::chips::eeprom::differences;
use paneld_model::chips::image::Hex;

const ROWS_SHOWN: usize = 6;

#[derive(Debug, clap::Args)]
pub struct Consent {
    /// Do not ask first
    #[arg(long, short)]
    yes: bool,
    /// Back the chip up and show what would change, and write nothing
    #[arg(long)]
    dry_run: bool,
}

pub fn run(session: &mut Session, goal: Goal, image: Option<Vec<u8>>, consent: &Consent) -> Result {
    let image = image.map(Hex);
    let plan = session.call(PlanEeprom { goal, image: image.clone(), expected: None })?;
    session.doubt(&plan.old.0);
    let bytes = differences(&plan.old.0, &plan.new.0).count();
    let extent = format!("{} in {}", count(bytes, "byte"), count(plan.pages, "page"));
    if !session.json {
        say!("backup: {}", plan.backup.display());
        show_rows(&plan.old.0, &plan.new.0, ROWS_SHOWN)?;
        say!("to change: {extent}");
    }
    if consent.dry_run {
        let report = json!({ "changed_bytes": bytes, "pages": plan.pages, "backup": plan.backup });
        return if session.json { output::json(&report) } else { Ok(()) };
    }
    // With no byte to change, the call still closes a write that was cut short at its very end.
    confirm(&format!("Write {extent} of the {}?", session.part), consent.yes || bytes == 0)?;
    let written = session.call(WriteEeprom { goal, image, expected: Some(plan.old) })?;
    written.warning.iter().for_each(|warning| output::warn(warning));
    match written.changed_bytes {
        _ if session.json => output::json(&written)?,
        0 => say!("the chip already holds this image"),
        _ => say!(
            "written in {}, and verified; the T-CON reads it at its next power-up",
            count(written.write_cycles, "write cycle")
        ),
    }
    Ok(())
}
