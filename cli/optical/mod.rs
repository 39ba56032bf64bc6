//! `panelctl optical`

mod bench;

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::{Context, Failure, Result, output};
use bench::{BenchArgs, read_sheet};
use paneld_daemon::Disk;
use paneld_desk::optical::{self, Finding, Grade, Readings, sheet};
use paneld_model::profile::{File, Panel};

/// Measure a panel's luminance, contrast, uniformity, crosstalk and colour against its limits
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A shipped panel's name, or a profile's path
    panel: String,
    /// Judge the readings in this file, with no panel attached; `-` is standard input
    #[arg(long, alias = "readings", value_name = "FILE", conflicts_with = "bench")]
    csv: Option<PathBuf>,
    /// Print a CSV file to fill in
    #[arg(long, conflicts_with_all = ["csv", "bench"])]
    template: bool,
    /// Fail unless every limit was checked
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    bench: BenchArgs,
}

pub fn run(args: Args, context: &Context) -> Result {
    let panel = File::<Panel>::load(&args.panel, &Disk)?;
    let no_limits = || Failure::Refused(format!("the {}'s profile has no `optical`", panel.model));
    let limits = panel.optical.as_ref().ok_or_else(no_limits)?;
    let steps = optical::steps(limits);
    if args.template {
        return Ok(write!(io::stdout(), "{}", sheet::write(&steps, &Readings::new()))?);
    }
    let readings = match &args.csv {
        Some(path) => read_sheet(path, &steps)?,
        None => bench::measure(&args.bench, &panel, &steps, context)?,
    };
    let findings = optical::judge(limits, &readings);
    let unchecked = findings.iter().filter(|f| f.has_limit() && f.verdict == Grade::NotChecked);
    let unchecked = unchecked.count();
    let gap = (unchecked > 0).then(|| format!("{unchecked} of the limits could not be checked"));
    let refusal = gap.clone().filter(|_| args.strict).map(Failure::Refused);
    let verdict = conclude(&findings).and(refusal.map_or(Ok(()), Err));
    let printed = match context.json {
        true => output::json(&json!({
            "panel": panel.model,
            "passed": verdict.is_ok(),
            "complete": unchecked == 0,
            "findings": findings,
        })),
        false => print(&findings),
    };
    if let Some(gap) = gap.filter(|_| verdict.is_ok()) {
        output::warn(&gap);
    }
    verdict.and(printed)
}

fn conclude(findings: &[Finding]) -> Result {
    let breaches = findings.iter().filter(|finding| finding.verdict == Grade::Broken);
    let breaches: Vec<String> = breaches
        .filter_map(|f| {
            Some(format!("{} is {}; the limit is {}", f.name, f.show(f.measured?), f.limits()?))
        })
        .collect();
    if !breaches.is_empty() {
        let list = breaches.join("\n  ");
        return Err(Failure::Refused(format!("the panel is outside its limits:\n  {list}")));
    }
    if findings.iter().all(|finding| finding.verdict == Grade::NotChecked) {
        return Err(Failure::Refused("there are too few readings to check anything".to_owned()));
    }
    Ok(())
}

fn print(findings: &[Finding]) -> Result {
    let mut rows =
        vec![["Item", "Limits", "Typical", "Measured", "Verdict", ""].map(str::to_owned)];
    rows.extend(findings.iter().map(|finding| {
        let show = |value: Option<f64>| value.map_or("-".to_owned(), |value| finding.show(value));
        let verdict = match finding.verdict {
            Grade::Kept => "kept",
            Grade::Broken => "BROKEN",
            Grade::NoLimit => "no limit",
            Grade::NotChecked => "not checked",
        };
        let assumed = finding.assumed.then(|| "assumed".to_owned());
        [
            finding.name.clone(),
            finding.limits().unwrap_or_else(|| "-".to_owned()),
            show(finding.typ),
            show(finding.measured),
            verdict.to_owned(),
            finding.note.clone().or(assumed).unwrap_or_default(),
        ]
    }));
    output::table(&rows)
}
