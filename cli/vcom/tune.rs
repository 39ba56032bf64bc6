//! `panelctl vcom tune`
//!
//! The daemon ties a tuning to our connection, so however we end, the old code comes back
//! unless we have said to keep a new one.

use serde_json::json;

use super::keys::{Key, Keyboard};
use super::messages::{before_first_write, kept, report};
use super::meter::{self, Measured};
use crate::client::Client;
use crate::target::parse_rate;
use crate::{Context, Failure, Result};
use paneld_daemon::service::tcon::api::{BeginTune, EndTune, TryVcom, VcomState};
use paneld_model::chips::search::{self, Step};
use paneld_model::patterns::Pattern;
use paneld_model::units::{Frequency, Span};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The pattern for the panel's inversion: the one that flickers most
    #[arg(long, value_name = "NAME", default_value = "flicker-dot")]
    pattern: Pattern,
    /// A shell command that prints a flicker figure or light samples; $PANELD_VCOM is the code
    #[arg(long, value_name = "COMMAND")]
    meter: Option<String>,
    /// How often the meter samples, if it prints no times
    #[arg(long, value_name = "HZ", requires = "meter", value_parser = parse_rate)]
    sample_rate: Option<Frequency>,
    /// The wait between a change of code and its reading
    #[arg(long, value_name = "TIME", requires = "meter", default_value = "200 ms")]
    settle: Span,
    /// The longest that one reading may take, so that a hung meter leaves no trial code in the chip
    #[arg(long, value_name = "TIME", requires = "meter", default_value = "60 s")]
    timeout: Span,
}

pub fn run(args: &Args, tcon: &mut Client, context: &Context) -> Result {
    before_first_write(tcon, context.json)?;
    let start = tcon.call(BeginTune { pattern: args.pattern })?;
    let mut curve = Vec::new();
    let found = match &args.meter {
        Some(command) => by_meter(command, args, tcon, &start, &mut curve),
        None => by_eye(tcon, &start),
    };
    let keep = found.as_ref().ok().copied().flatten();
    let ended = tcon.call(EndTune { keep });
    curve.sort_by_key(|point| point.code);
    if !context.json {
        meter::plot(&curve, keep)?;
    }
    let state = match (found, ended) {
        (Err(Failure::Refused(cause)), Ok(state)) => {
            return Err(Failure::Refused(format!("{cause}. Vcom is back at {}", state.code)));
        }
        (found, ended) => found.and(ended)?,
    };
    let in_words = keep.map_or(format!("Vcom is back at {}", state.code), |_| kept(&state));
    let result = json!({ "code": state.code, "before": start.code, "readings": curve });
    report(context, &result, &in_words)
}

/// None if the user gave up.
fn by_eye(tcon: &mut Client, start: &VcomState) -> Result<Option<u16>> {
    let (low, high) = start.window.clone().into_inner();
    let keyboard = Keyboard::open();
    eprintln!("Look for the least flicker. Up and down step by 1, right and left by 8.");
    eprintln!("Enter keeps the code; Escape goes back to {}.", start.code);
    if !start.window.contains(&start.code) {
        eprintln!("That code was forced; the first step goes to the nearer edge of the window.");
    }
    let mut code = start.code;
    let choice = loop {
        eprint!("\rVcom {code:4}  ({low} to {high}, factory {})", start.factory);
        match keyboard.next() {
            Key::Step(step) => code = code.saturating_add_signed(step).clamp(low, high),
            Key::Keep => break Ok(Some(code)),
            Key::Cancel => break Ok(None),
        }
        if let Err(failure) = tcon.call(TryVcom { code }) {
            break Err(failure);
        }
    };
    eprintln!();
    choice
}

fn by_meter(
    command: &str,
    args: &Args,
    tcon: &mut Client,
    start: &VcomState,
    curve: &mut Vec<Measured>,
) -> Result<Option<u16>> {
    loop {
        let points: Vec<_> =
            curve.iter().map(|point| (point.code, point.reading.amplitude)).collect();
        let step = search::step(&start.window, &points);
        let code = match step.map_err(|refusal| Failure::Refused(refusal.to_string()))? {
            Step::Found(code) => return Ok(Some(code)),
            Step::Measure(code) => code,
        };
        tcon.call(TryVcom { code })?;
        std::thread::sleep(args.settle.to_duration());
        curve.push(meter::measure(command, code, args.sample_rate, args.timeout)?);
    }
}
