//! `panelctl doctor`

use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde_json::json;

use super::target::System;
use super::{Context, DEFAULT_CONFIG, Failure, Result, output, status};
use paneld_daemon::Disk;
use paneld_daemon::doctor::{self, Finding, Verdict};
use paneld_daemon::service::status::Status;
use paneld_model::mode;
use paneld_model::profile::Setup;

/// A daemon that is waiting for its hardware does not answer, and that is when `doctor` is run.
const STATUS_PATIENCE: Duration = Duration::from_secs(2);

/// Compare the running system with the configuration, changing nothing
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    system: System,
}

pub fn run(args: Args, context: &Context) -> Result {
    let System { config, panel, board } = &args.system;
    let unconfigured =
        [config, panel, board].iter().all(|it| it.is_none()) && !Path::new(DEFAULT_CONFIG).exists();
    let findings = match unconfigured.then(doctor::examine_tree).flatten() {
        Some(findings) => {
            output::warn(&format!(
                "there is no {DEFAULT_CONFIG}, so only the device tree is judged"
            ));
            findings
        }
        None => against(&this_system(&args.system)?, context)?,
    };
    let faults = findings.iter().filter(|finding| finding.verdict == Verdict::Fault).count();
    let printed = match context.json {
        true => output::json(&json!({ "healthy": faults == 0, "findings": findings })),
        false => output::table(&findings.iter().flat_map(rows).collect::<Vec<_>>()),
    };
    match faults {
        0 => printed,
        1 => Err(Failure::Refused("1 fault".to_owned())),
        _ => Err(Failure::Refused(format!("{faults} faults"))),
    }
}

fn against(setup: &Setup, context: &Context) -> Result<Vec<Finding>> {
    let mut findings = doctor::examine(setup, &mode::solve(setup, None)?);
    if let Some(status) = daemons_status(context) {
        doctor::sharing::add_daemons(&mut findings, &status, setup);
    }
    Ok(findings)
}

/// The setup of the machine that we run on, which must name its board.
pub fn this_system(system: &System) -> Result<Setup> {
    let default_missing = system.config.is_none() && !Path::new(DEFAULT_CONFIG).exists();
    let config = system.config().filter(|_| !default_missing);
    if config.is_none() && system.panel.is_none() {
        return Err(Failure::Usage(format!(
            "there is no {DEFAULT_CONFIG}; give --config, or --panel and --board"
        )));
    }
    let setup = Setup::load(system.panel.as_deref(), system.board.as_deref(), config, &Disk)?;
    if system.board.is_none() && setup.config.board.is_none() {
        return Err(Failure::Usage(paneld_daemon::service::Error::NoBoard.to_string()));
    }
    Ok(setup)
}

fn daemons_status(context: &Context) -> Option<Status> {
    if !context.socket.exists() {
        return None;
    }
    let context = Context { socket: context.socket.clone(), json: context.json };
    let (sender, answer) = mpsc::channel();
    let ask = move || sender.send(status::fetch(&context).ok()).is_ok();
    thread::Builder::new().spawn(ask).ok()?;
    answer.recv_timeout(STATUS_PATIENCE).ok()?
}

fn rows(finding: &Finding) -> impl Iterator<Item = [String; 3]> {
    let verdict = match finding.verdict {
        Verdict::Ok => "ok",
        Verdict::Unknown => "unknown",
        Verdict::Warning => "warning",
        Verdict::Fault => "FAULT",
    };
    let remedy = finding.remedy.iter();
    let remedy = remedy.map(|remedy| [String::new(), String::new(), format!("remedy: {remedy}")]);
    [[verdict.to_owned(), finding.check.clone(), finding.message.clone()]].into_iter().chain(remedy)
}
