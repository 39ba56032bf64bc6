//! `panelctl audit`

mod json;
mod mend;
mod text;

use std::fs;
use std::path::{Path, PathBuf};

use paneld_daemon::Disk;
use paneld_desk::export::svg::Diagram;
use paneld_model::profile::{Board, File, Panel};
use paneld_model::text::one_line;
use paneld_tree::audit::{self, Answer, Audit, Basis, Subject};
use paneld_tree::circuit::{Circuit, Driver};
use paneld_tree::devicetree::Tree;
use paneld_tree::judge::{self, Gravity};
use paneld_tree::kernel::{Kernel, Linux};

use super::{Context, Failure, Result, output, tree};

/// Say whether a device tree lights its panel and keeps the panel's limits, and mend it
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
    /// The kernel, such as 6.1 or nxp-6.6 [default: the running one for a live tree, else the board file's, else by the tree's signs, else 6.12]
    #[arg(long, value_name = "NAME")]
    linux: Option<Linux>,
    /// Write the source of an overlay that makes every edit that is certain
    #[arg(long, value_name = "FILE")]
    fix: Option<PathBuf>,
    /// Write the whole tree with those edits, and with the ones that no overlay can make
    #[arg(long, value_name = "FILE")]
    dtb: Option<PathBuf>,
    /// Give a row to each rule that was not checked too
    #[arg(long)]
    all: bool,
}

/// All that the text and the JSON are made from.
struct Report<'r> {
    kernel: &'r Kernel,
    circuit: &'r Circuit<'r>,
    subject: &'r Subject,
    found: &'r Audit,
    mended: Option<&'r mend::Mended>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let named: Option<File<Panel>> =
        args.panel.as_deref().map(|name| File::load(name, &Disk)).transpose()?;
    let board = args.board.as_deref().map(|name| File::load(name, &Disk)).transpose()?;
    if let Some(path) = args.svg.iter().chain(&args.fix).find(|path| args.reads(path)) {
        return Err(Failure::unwritable(path, "it is the tree; name another file"));
    }
    let (tree, missing) = read(&args)?;
    let kernel = tree::kernel(args.base.as_ref().unwrap_or(&args.tree), &tree, args.linux);
    let kernel = match board.as_ref().and_then(|board: &File<Board>| board.linux) {
        Some(stated) if kernel.is_guess => Kernel::from_board(stated, Some(&tree)),
        _ => kernel,
    };
    let board = board.map(|board| board.on(kernel.linux).unwrap_or(board));
    let unusable = |why: String| {
        Failure::Usage(one_line(&format!("cannot audit {}: {why}", args.tree.display())))
    };
    let width = named.as_ref().map(|profile| profile.pixels.width);
    let (circuit, others) = match Circuit::find(&tree, kernel.linux, args.node.as_deref(), width) {
        Ok(found) => found,
        Err(error) => {
            let unapplied = missing.first().and_then(|finding| finding.fault.as_ref());
            let refusal = unapplied.map(|fault| Failure::Refused(one_line(&fault.to_string())));
            return Err(refusal.unwrap_or_else(|| unusable(error.to_string())));
        }
    };
    let circuit = match &board {
        Some(board) => circuit.on_board(board),
        None => circuit,
    };
    let subject = Subject::new(&circuit, named, board)?;
    let mut found = audit::audit(&circuit, &subject);
    if !missing.is_empty() {
        found.findings.retain(|finding| finding.key != "path" || finding.fault.is_some());
        found.findings.splice(..0, missing);
    }
    found.warnings.extend(
        others
            .iter()
            .filter_map(|path| tree.at(path))
            .map(|node| other_panel(&Circuit::of(node, kernel.linux))),
    );

    if let Some(path) = &args.svg {
        draw(path, &args, &subject, &found)?;
    }
    let mended = mend::write(&args, &circuit, &subject)?;
    let report = Report {
        kernel: &kernel,
        circuit: &circuit,
        subject: &subject,
        found: &found,
        mended: mended.as_ref(),
    };
    let printed = match context.json {
        true => output::json(&report.to_json()),
        false => report.print(args.all),
    };
    found.warnings.iter().for_each(|warning| output::warn(warning));
    let is_undescribed = subject.basis == Basis::Tree
        && circuit.driver == Driver::Unknown
        && circuit.mode().is_none();
    if is_undescribed && found.answer() == Answer::NotJudged {
        let name = circuit.panel.string("compatible").unwrap_or_default();
        return Err(unusable(format!(
            "its panel {name} is not in the catalogue and has no timing of its own; name a profile before the tree"
        )));
    }
    // A reader that stops early must not turn a breach into a success.
    conclude(&found, context.json).and(printed)
}

impl Args {
    fn reads(&self, path: &Path) -> bool {
        let mut inputs =
            self.base.iter().chain([&self.tree]).filter_map(|tree| fs::canonicalize(tree).ok());
        fs::canonicalize(path).is_ok_and(|path| inputs.any(|tree| tree == path))
    }
}

/// The tree, and what an overlay names that its base lacks.
fn read(args: &Args) -> Result<(Tree, Vec<judge::Finding>)> {
    let given = tree::read(&args.tree)?;
    match &args.base {
        None => Ok((given.resolved(), Vec::new())),
        Some(base) if given.is_overlay() => {
            let base = tree::read(base)?;
            let merged = base.clone().resolved().with_overlay(&given);
            let missing = judge::missing_labels(&merged, &base);
            Ok((merged, missing))
        }
        Some(_) => Err(Failure::Usage(format!(
            "{} is a whole tree, and takes no --base",
            args.tree.display()
        ))),
    }
}

fn other_panel(circuit: &Circuit) -> String {
    let is_dark = judge::path(circuit).iter().any(|it| it.gravity() == Some(Gravity::Dark));
    let state = if is_dark { " will not light, and which" } else { "" };
    format!("the tree also has the panel {}, which{state} `--node` takes", circuit.panel.path())
}

/// With JSON on standard output, the causes are not yet before a person's eyes.
fn conclude(found: &Audit, with_causes: bool) -> Result {
    let mut message = match found.answer() {
        Answer::Holds => return Ok(()),
        Answer::Dark => "the tree will not light its panel",
        Answer::Breaks => "the tree breaks the panel's rules",
        Answer::NotJudged => "the tree could not be judged",
    }
    .to_owned();
    if with_causes {
        message.push(':');
        message.extend(
            found.causes().iter().map(|it| format!("\n  {}", one_line(&it.fault.to_string()))),
        );
    }
    Err(Failure::Refused(message))
}

fn draw(path: &Path, args: &Args, subject: &Subject, found: &Audit) -> Result {
    let name = args.tree.file_name().unwrap_or_default().to_string_lossy();
    let title = format!("{}: {name}, under the stock drivers", subject.setup.panel.model);
    let (mut rules, sequence) = (found.rules.clone(), &found.sequence);
    let mut outcomes = sequence.report.outcomes.iter();
    rules.list.retain(|_| outcomes.next().is_some_and(|outcome| outcome.captured));
    let diagram = Diagram {
        signals: found.signals.clone(),
        breaches: json::breaches(found),
        ..Diagram::new(&title, &rules, &sequence.edges, sequence.end)
    };
    fs::write(path, diagram.render()).map_err(|error| Failure::unwritable(path, error))
}
