//! `panelctl vcom`

mod keys;
mod messages;
mod meter;
mod tune;

use super::client::Client;
use super::i2c::confirm;
use super::output::{self, say};
use super::{Context, Result};
use messages::{before_first_write, kept, report};
use paneld_daemon::service::tcon::api::{
    CommitPlan, CommitVcom, Committed, ForgetVcom, GetVcom, Outcome, PlanCommit, SetVcom,
};

/// Read, set and tune the panel's Vcom, which decides its flicker
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Print the code in the chip's RAM; with --json, the factory's and the window too
    Get,
    /// Set the code in RAM, now and after each power-up; this costs the chip nothing
    Set {
        /// A number, in decimal or as 0x1f4, or `factory`
        #[arg(value_parser = parse_code)]
        code: Code,
        /// Allow a code outside the window around the factory's
        #[arg(long)]
        force: bool,
    },
    /// Find the code with the least flicker, by eye or with a meter, and set it
    Tune(tune::Args),
    /// Write the code to the chip's own memory, which takes only so many writes
    Commit {
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
        /// Use one of the last two commits, or a code outside the window
        #[arg(long)]
        force: bool,
    },
    /// Set aside the saved codes and the count of commits, when another panel is fitted
    Forget {
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
    },
}

#[derive(Clone, Copy, Debug)]
enum Code {
    Factory,
    Number(u16),
}

fn parse_code(text: &str) -> std::result::Result<Code, &'static str> {
    let text = text.to_lowercase();
    let number = match text.strip_prefix("0x") {
        _ if text == "factory" => return Ok(Code::Factory),
        Some(hex) => u16::from_str_radix(hex, 16),
        None => text.parse(),
    };
    number.map(Code::Number).or(Err("a code is a whole number such as 500 or 0x1f4, or `factory`"))
}

pub fn run(args: Args, context: &Context) -> Result {
    let tcon = &mut Client::connect(context)?;
    match args.command {
        Command::Get => {
            let state = tcon.call(GetVcom {})?;
            report(context, &state, &state.code.to_string())
        }
        Command::Set { code, force } => {
            let code = match code {
                Code::Factory => tcon.call(GetVcom {})?.factory,
                Code::Number(code) => code,
            };
            before_first_write(tcon, context.json)?;
            let state = tcon.call(SetVcom { code, force: Some(force) })?;
            report(context, &state, &kept(&state))
        }
        Command::Tune(args) => tune::run(&args, tcon, context),
        Command::Commit { yes, force } => commit(tcon, yes, force, context),
        Command::Forget { yes } => {
            confirm("Set aside this panel's Vcom codes and its count of commits?", yes)?;
            let forgotten = tcon.call(ForgetVcom {})?;
            report(context, &forgotten, &format!("the record is now {}", forgotten.kept.display()))
        }
    }
}

fn commit(tcon: &mut Client, yes: bool, force: bool, context: &Context) -> Result {
    before_first_write(tcon, yes || context.json)?;
    let plan = tcon.call(PlanCommit { force: Some(force) })?;
    let CommitPlan { code, stored, .. } = plan;
    if code == stored {
        let nothing = Committed { code, outcome: None };
        return report(
            context,
            &nothing,
            &format!("the chip already stores {code}; no commit used"),
        );
    }
    let life = match plan.remaining {
        None => "its maker does not say how many commits it takes".to_owned(),
        Some(left) if plan.counted_by_chip => format!("commits remaining: {left}"),
        Some(left) => format!("commits remaining: {left} at most, since it keeps no count"),
    };
    if !context.json {
        say!("the chip stores {stored}; {life}");
    }
    plan.caution.iter().for_each(|caution| output::warn(caution));
    confirm(&format!("Use a commit to store {code}? This cannot be undone."), yes)?;
    let committed = tcon.call(CommitVcom { code, force: Some(force) })?;
    let outcome = match committed.outcome {
        Some(Outcome::Sent) => {
            "committed; this chip shows its memory only at power-up, so run \
                                `panelctl off`, `on` and `status` to verify it"
        }
        Some(_) => "committed, and verified",
        None => "already stored",
    };
    report(context, &committed, &format!("{code} {outcome}"))
}
