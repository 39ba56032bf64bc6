//! `panelctl audit`

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::output::{self, say};
use super::{Context, Failure, Result, report, tree};
use paneld_daemon::Disk;
use paneld_desk::export::svg::Diagram;
use paneld_desk::import::Source;
use paneld_model::profile::{File, Panel, Setup};
use paneld_model::sequence::Verdict;
use paneld_model::text::one_line;
use paneld_tree::audit::{self, Audit, Basis, Finding, Subject, SubjectError};
use paneld_tree::devicetree::{PanelNode, Tree};
use paneld_tree::stock;

/// Judge what Linux's own drivers will do with a device tree, against a panel's rules
#[derive(Debug, clap::Args)]
#[command(allow_missing_positional = true)]
pub struct Args {
    /// A shipped panel's name, or a profile's path [default: by the tree's `compatible`, or its timing]
    panel: Option<String>,
    /// A .dtb or .dtbo, /sys/firmware/fdt or /proc/device-tree
    tree: PathBuf,
    /// The tree's board: it says which line is which, and its rise and fall times count
    #[arg(long, value_name = "BOARD")]
    board: Option<String>,
    /// Apply TREE to this tree first
    #[arg(long, value_name = "BOARD.dtb")]
    base: Option<PathBuf>,
    /// The panel's node, by its path or label [default: the enabled LVDS panel]
    #[arg(long, value_name = "NODE")]
    node: Option<String>,
    /// Draw the timing diagram, with breaches in red
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let named = args.panel.as_deref().map(|name| File::load(name, &Disk)).transpose()?;
    let board = args.board.as_deref().map(|name| File::load(name, &Disk)).transpose()?;
    let tree = read(&args)?;
    let unusable = |error: SubjectError| {
        Failure::Usage(one_line(&format!("cannot audit {}: {error}", args.tree.display())))
    };
    let (panel, others) =
        audit::find_panel(&tree, args.node.as_deref(), named.as_deref()).map_err(unusable)?;
    let (profile, basis) = match named {
        Some(profile) => (profile, Basis::Named),
        None => own_profile(panel).map_err(unusable)?,
    };
    let real_board = board.is_some();
    let subject = Subject { setup: Setup::new(profile, board, None)?, basis, real_board };
    let mut found = audit::audit(panel, &subject);
    let also = |path| format!("the tree also has the panel {path}, which `--node` takes");
    found.warnings.extend(others.iter().map(also));

    let node = panel.node.path();
    if let Some(path) = &args.svg {
        draw(path, &args, &subject, &found)?;
    }
    let printed = match context.json {
        true => output::json(&to_json(&node, &subject, &found)),
        false => print(&node, &subject, &found),
    };
    found.warnings.iter().for_each(|warning| output::warn(warning));
    // A reader that stops early must not turn a breach into a success.
    conclude(&found).and(printed)
}

fn read(args: &Args) -> Result<Tree> {
    let given = tree::read(&args.tree)?;
    match &args.base {
        None => Ok(given.resolved()),
        Some(base) if given.is_overlay() => Ok(tree::read(base)?.resolved().with_overlay(&given)),
        Some(_) => Err(Failure::Usage(format!(
            "{} is a whole tree, and takes no --base",
            args.tree.display()
        ))),
    }
}

fn conclude(found: &Audit) -> Result {
    let breaches = found.breaches().into_iter();
    let list: Vec<String> = breaches
        .map(|(breach, remedy)| {
            format!("\n  {}\n    {}", one_line(&breach), one_line(&remedy.to_string()))
        })
        .collect();
    if !list.is_empty() {
        return Err(Failure::Refused(format!(
            "the tree breaks the panel's rules:{}",
            list.concat()
        )));
    }
    if found.count(Verdict::Kept) == 0 {
        return Err(Failure::Refused("nothing could be checked".to_owned()));
    }
    Ok(())
}

fn sentences(found: &Audit) -> Vec<String> {
    found.breaches().into_iter().map(|(sentence, _)| sentence).collect()
}

fn draw(path: &Path, args: &Args, subject: &Subject, found: &Audit) -> Result {
    let mut inputs = [Some(&args.tree), args.base.as_ref()].into_iter().flatten();
    if fs::canonicalize(path)
        .is_ok_and(|svg| inputs.any(|tree| fs::canonicalize(tree).is_ok_and(|tree| tree == svg)))
    {
        return Err(Failure::unwritable(path, "it is the tree; name another file"));
    }
    let name = args.tree.file_name().unwrap_or_default().to_string_lossy();
    let title = format!("{}: {name}, under the stock drivers", subject.setup.panel.model);
    let (mut rules, sequence) = (found.rules.clone(), &found.sequence);
    let mut outcomes = sequence.report.outcomes.iter();
    rules.list.retain(|_| outcomes.next().is_some_and(|outcome| outcome.captured));
    let diagram = Diagram {
        signals: found.signals.clone(),
        breaches: sentences(found),
        ..Diagram::new(&title, &rules, &sequence.edges, sequence.end)
    };
    fs::write(path, diagram.render()).map_err(|error| Failure::unwritable(path, error))
}

fn print(node: &str, subject: &Subject, found: &Audit) -> Result {
    let basis = match subject.basis {
        Basis::Named => "",
        Basis::Catalogue => ", from the catalogue",
        Basis::Tree => ", from the tree's own timing; name a profile to check its limits",
    };
    say!("{}", one_line(&format!("Profile: {}{basis}", subject.setup.panel.model)));
    say!("Panel: {}, under the drivers of Linux 6.12", one_line(node));
    let sources =
        found.sources.iter().map(|source| format!("{}={}", source.signal.key(), source.node));
    match sources.collect::<Vec<_>>().join(", ").as_str() {
        "" => say!("Switches: none"),
        list => say!("Switches: {}", one_line(list)),
    }
    match subject.board() {
        Some(board) => say!("Rails: with the rise and fall of {}", board.name),
        None => {
            say!("Rails: taken to follow their switches at once; --board adds rise and fall times")
        }
    }
    say!();
    let mut rows = report::rows(&found.sequence.report);
    rows.extend(found.findings.iter().map(finding_row));
    output::table(&rows)?;
    say!();
    let verdicts = [Verdict::Kept, Verdict::Broken, Verdict::NotSeen, Verdict::NotChecked];
    let counts = verdicts.map(|v| format!("{} {}", found.count(v), report::word(v).to_lowercase()));
    say!("Rules, with those that only fix an order: {}", counts.join(", "));
    Ok(())
}

fn finding_row(finding: &Finding) -> report::Row {
    let [wanted, found] =
        [&finding.wanted, &finding.found].map(|side| side.as_deref().unwrap_or("-"));
    let verdict = report::word(finding.verdict());
    ["-", &finding.name, wanted, found, "-", verdict, ""].map(str::to_owned)
}

fn to_json(node: &str, subject: &Subject, found: &Audit) -> Value {
    let sequence = &found.sequence;
    let mut rules = report::to_json(&sequence.report)["rules"].take();
    for (index, remedy) in sequence.remedies.iter().enumerate() {
        rules[index]["remedy"] = json!(remedy);
    }
    let findings = found.findings.iter().map(|finding| {
        json!({
            "key": finding.key,
            "name": finding.name,
            "wanted": finding.wanted,
            "found": finding.found,
            "verdict": finding.verdict(),
            "remedy": finding.breach().map(|(_, remedy)| remedy),
        })
    });
    let edges = sequence.edges.iter().map(|edge| {
        let time_ms = (edge.earliest.as_ms() * 1e3).round() / 1e3;
        json!({ "time_ms": time_ms, "signal": edge.change.signal, "high": edge.change.high })
    });
    json!({
        "panel": subject.setup.panel.model,
        "profile_from": subject.basis,
        "node": node,
        "passed": conclude(found).is_ok(),
        "not_checked": found.count(Verdict::NotChecked),
        "breaches": sentences(found),
        "warnings": found.warnings,
        "switches": found.sources,
        "rules": rules,
        "findings": findings.collect::<Vec<_>>(),
        "edges": edges.collect::<Vec<_>>(),
    })
}

/// The profile that the tree itself leads to.
fn own_profile(panel: PanelNode) -> std::result::Result<(File<Panel>, Basis), SubjectError> {
    if let Some(entry) = stock::catalogued(panel) {
        return Ok((entry, Basis::Catalogue));
    }
    let name = panel.node.string("compatible").map_or(panel.node.path(), str::to_owned);
    let imported = Source::from_tree(panel.node.tree())
        .ok()
        .and_then(|source| source.import("the tree", None).ok());
    let profile =
        imported.and_then(|imported| File::parse("(the tree's timing)", &imported.profile).ok());
    profile.map(|profile| (profile, Basis::Tree)).ok_or(SubjectError::NoProfile(name))
}
