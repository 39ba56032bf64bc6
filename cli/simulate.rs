//! `panelctl simulate`

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;

use super::output::{self, say};
use super::target::Target;
use super::{Context, Failure, Result, report};
use paneld_daemon::service::rehearse;
use paneld_daemon::service::status::TracedEdge;
use paneld_desk::export::{svg, vcd};
use paneld_model::mode;
use paneld_model::sequence::{self, Edge, Rules};
use paneld_model::text::one_line;
use paneld_model::units::{Span, Time};
use paneld_tree::stock;

/// Run the daemon's control loop through on, dim, off and on in virtual time, and judge it
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
    /// Write the edges as a value change dump
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Draw the timing diagram
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let setup = Arc::new(args.target.setup()?);
    let link = mode::solve(&setup, None)?;
    stock::check(&setup, link.sellvds).map_err(|error| Failure::Refused(error.to_string()))?;
    let rules = Rules::new(&setup);
    let run = rehearse(setup.clone())?;
    let verdict = sequence::check(&rules, run.edges.iter().copied(), run.end);
    let model = &setup.panel.model;

    let save =
        |path: &Path, text: String| fs::write(path, text).map_err(|e| Failure::unwritable(path, e));
    if let Some(path) = &args.vcd {
        save(path, vcd::write(model, &rules, &run.edges, run.end))?;
    }
    if let Some(path) = &args.svg {
        let title = format!("{model}: on, dim, off and on again (simulated)");
        let diagram = svg::Diagram::new(&title, &rules, &run.edges, run.end);
        save(path, svg::Diagram { duties: &run.duties, ..diagram }.render())?;
    }

    link.warnings.iter().for_each(|warning| output::warn(warning));
    let to_light = first_rail_to_light(&rules, &run.edges);
    if context.json {
        output::json(&json!({
            "panel": model,
            "mode": link.mode,
            "edges": run.edges.iter().map(TracedEdge::from).collect::<Vec<_>>(),
            "first_rail_to_light_ms": to_light.map(Span::as_ms),
            "report": report::to_json(&verdict),
        }))?;
    } else {
        say!("{}: {}, {}\n", one_line(model), link.mode, link.mapping);
        print_timeline(&run.commands, &run.edges)?;
        say!();
        report::print(&verdict)?;
        if let Some(span) = to_light {
            say!("\nFirst rail to light: {span}");
        }
    }
    match verdict.breaches()[..] {
        [] => Ok(()),
        ref breaches => Err(Failure::Refused(breaches.join("\n"))),
    }
}

fn first_rail_to_light(rules: &Rules, edges: &[Edge]) -> Option<Span> {
    let light =
        edges.iter().find(|edge| Some(edge.change) == rules.light.map(|light| light.up()))?;
    Some(light.latest - edges.first()?.earliest)
}

fn print_timeline(commands: &[(Time, String)], edges: &[Edge]) -> Result {
    let commands = commands.iter().map(|(time, command)| (*time, format!("> {command}")));
    let edges = edges.iter().map(|edge| (edge.latest, format!("  {}", edge.change)));
    let mut rows: Vec<_> = commands.chain(edges).collect();
    rows.sort_by_key(|&(time, _)| time);
    for (time, what) in rows {
        say!("{:10.3} ms  {what}", time.as_ms());
    }
    Ok(())
}
