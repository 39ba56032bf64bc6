//! What the Vcom commands say to the user.

use std::io::{self, IsTerminal};

use crate::client::Client;
use crate::i2c::confirm;
use crate::output::{self, say};
use crate::{Context, Result, status};
use paneld_daemon::service::api::GetStatus;
use paneld_daemon::service::tcon::api::VcomState;

pub fn report(context: &Context, result: &impl serde::Serialize, in_words: &str) -> Result {
    match context.json {
        true => output::json(result)?,
        false => say!("{in_words}"),
    }
    Ok(())
}

pub fn kept(VcomState { code, factory, .. }: &VcomState) -> String {
    format!("Vcom is {code}, now and after each power-up (factory: {factory})")
}

/// Warns if no source confirms the chip's bytes. Only a person at a terminal is also asked, so
/// that no script stops at the question.
pub fn before_first_write(client: &mut Client, unasked: bool) -> Result {
    let vcom = status::tcon(&client.call(GetStatus {})?).vcom;
    let Some(risk) = vcom.and_then(|vcom| vcom.unconfirmed) else { return Ok(()) };
    output::warn(&risk);
    let attended = io::stdin().is_terminal() && io::stdout().is_terminal();
    confirm("Write to it all the same?", unasked || !attended)
}
