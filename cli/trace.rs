//! `panelctl trace`

use std::fs;
use std::path::{Path, PathBuf};

use super::{Context, Failure, Result, client, output};
use paneld_daemon::service::api::{GetSetup, GetStatus, GetTrace};
use paneld_daemon::service::status::{Trace, TracedEdge};
use paneld_desk::export::svg::Diagram;
use paneld_model::profile::Setup;
use paneld_model::sequence::{Checker, Edge, Rules, Signals};
use paneld_model::units::{Span, Time};

/// As many edges as a diagram can show legibly.
const MAX_DRAWN: usize = 48;

/// Show the latest edges that the daemon made or saw
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Draw the last power cycle as a timing diagram
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let trace = client::call(context, GetTrace {})?;
    if let Some(path) = &args.svg {
        draw(path, &trace, context)?;
    }
    if context.json {
        return output::json(&trace);
    }
    let mut rows = vec![["since boot", "gap", "edge", "within"].map(str::to_owned)];
    let mut previous = None;
    for edge in &trace.edges {
        let gap = previous.replace(edge.time_ms).map(|previous: f64| edge.time_ms - previous);
        rows.push([
            format!("{:.6} s", edge.time_ms / 1e3),
            gap.map_or(String::new(), |gap| format!("{gap:+10.3} ms")),
            edge.signal.to(edge.high).to_string(),
            format!("{:.3} ms", edge.window_ms),
        ]);
    }
    output::table(&rows)
}

fn draw(path: &Path, trace: &Trace, context: &Context) -> Result {
    if trace.edges.is_empty() {
        let message = "this daemon has switched nothing yet, so there is no cycle to draw";
        return Err(Failure::Refused(message.to_owned()));
    }
    // The daemon's own copy, since the files may have been edited after it read them.
    let setup = Setup::from_json(&client::call(context, GetSetup {})?.setup)?;
    let levels = client::call(context, GetStatus {})?.signals;
    let rules = Rules::for_daemon(&setup);
    let all: Vec<Edge> = trace.edges.iter().map(edge).collect();
    let (high, edges) = last_cycle(levels.into_iter().filter(|l| l.1).map(|l| l.0).collect(), &all);
    let end = time(trace.now_ms);

    let mut checker = Checker::new(&rules, &rules.signals, high.clone());
    edges.iter().for_each(|&edge| checker.feed(edge));
    checker.finish(end);
    let mut title = format!("{} on {}: the last cycle", setup.panel.model, setup.board.name);
    if setup.kernel_vcc() {
        title += " (the kernel switches VCC, inside each edge of LVDS)";
    }
    let breaches = checker.report().breaches();
    let diagram = Diagram { high, breaches, ..Diagram::new(&title, &rules, edges, end) };
    fs::write(path, diagram.render()).map_err(|error| Failure::unwritable(path, error))
}

fn time(ms: f64) -> Time {
    Time((ms * 1e6).round() as i64)
}

fn edge(traced: &TracedEdge) -> Edge {
    let earliest = time(traced.time_ms);
    let window = Span::from_ns(time(traced.window_ms).0);
    traced.signal.to(traced.high).between(earliest, earliest + window)
}

/// The edges from the last power-up that has been followed by a power-down, so that the time off
/// is shown if the panel is on again. Gives the signals that are high before them too.
fn last_cycle(high_now: Signals, edges: &[Edge]) -> (Signals, &[Edge]) {
    let (mut high, mut start) = (high_now, edges.len());
    // A signal that has moved since the trace was taken is put right by its last edge there.
    edges.iter().for_each(|edge| high.set(edge.change.signal, edge.change.high));
    let mut was_off = high == Signals::NONE;
    for edge in edges.iter().rev().take(MAX_DRAWN) {
        high.set(edge.change.signal, !edge.change.high);
        start -= 1;
        if high == Signals::NONE && std::mem::replace(&mut was_off, true) {
            break;
        }
    }
    (high, &edges[start..])
}
