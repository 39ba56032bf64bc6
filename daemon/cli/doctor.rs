//! `panelctl doctor`

use std::path::Path;

use serde_json::json;

use super::target::System;
use super::{Context, DEFAULT_CONFIG, Failure, Result, output};
use crate::doctor::{self, Finding, Verdict};
use crate::mode;
use crate::profile::Setup;

/// Compare the running system with the configuration, changing nothing
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    system: System,
}

pub fn run(args: Args, context: &Context) -> Result {
    let setup = args.setup()?;
    let findings = doctor::examine(&setup, &mode::solve(&setup, None)?);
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

impl Args {
    fn setup(&self) -> Result<Setup> {
        let default_missing = self.system.config.is_none() && !Path::new(DEFAULT_CONFIG).exists();
        let config = self.system.config().filter(|_| !default_missing);
        if config.is_none() && self.system.panel.is_none() {
            return Err(Failure::Usage(format!(
                "there is no {DEFAULT_CONFIG}; give --config, or --panel and --board"
            )));
        }
        let setup =
            Setup::load(self.system.panel.as_deref(), self.system.board.as_deref(), config)?;
        if self.system.board.is_none() && setup.config.board.is_none() {
            return Err(Failure::Usage(crate::service::Error::NoBoard.to_string()));
        }
        Ok(setup)
    }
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
