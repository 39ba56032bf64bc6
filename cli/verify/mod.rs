//! `panelctl verify`

mod input;
mod machine;
mod scope;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::output::{self, say};
use super::target::parse_rate;
use super::{Context, Failure, Result, report};
use input::Input;
use paneld_daemon::Disk;
use paneld_desk::capture::{
    self, Assignment, Figure, Format, Options, Threshold, TimeUnit, Verification,
};
use paneld_desk::export::svg::{Diagram, Voltages};
use paneld_model::profile::Setup;
use paneld_model::sequence::Verdict;
use paneld_model::text::one_line;
use paneld_model::units::{Frequency, Span};

/// Judge a logic analyser's or an oscilloscope's capture, or the kernel's trace, against a panel's rules
#[derive(Debug, clap::Args)]
pub struct Args {
    /// A shipped panel's name, or a profile's path
    panel: String,
    /// A VCD, a CSV or the kernel's trace as text; `-` is standard input
    capture: PathBuf,
    /// The captured board: gives a trace's lines, and makes a logic channel a rail's switch
    #[arg(long, value_name = "BOARD")]
    board: Option<String>,
    /// Take the board and the dimming source from a configuration
    #[arg(long, value_name = "FILE")]
    config: Option<String>,
    /// Name channels, with `!` to invert one: 'vcc=D0,blon=!D5', or in a trace 'vcc=518'
    #[arg(long, value_name = "SIGNAL=CHANNEL", value_delimiter = ',')]
    map: Vec<Assignment>,
    /// The analyser's sample rate, where the file does not give it
    #[arg(long, alias = "samplerate", value_name = "HZ", value_parser = parse_rate)]
    sample_rate: Option<Frequency>,
    /// The unit of a CSV's times, where its heading does not give it
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// Take a scope's edges at these voltages: 'blon=2.5V', or for a rail 'vcc=1.2V:10.8V'
    #[arg(long, value_name = "SIGNAL=VOLTS", value_delimiter = ',')]
    threshold: Vec<Threshold>,
    /// Ignore any low shorter than this: a slow rail's chatter, or the gaps in a probed clock or DE
    #[arg(long, value_name = "TIME", default_value = "0 ms")]
    min_gap: Span,
    /// The capture's format [default: by its content]
    #[arg(long)]
    format: Option<Format>,
    /// Draw the timing diagram, with breaches in red
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let setup =
        Setup::load(Some(&args.panel), args.board.as_deref(), args.config.as_deref(), &Disk)?;
    let real_board = args.board.is_some() || setup.config.board.is_some();
    let options = Options {
        format: args.format,
        map: args.map,
        sample_rate: args.sample_rate,
        time_unit: args.time_unit,
        thresholds: args.threshold,
        min_gap: args.min_gap,
        real_board,
        machine: if real_board { machine::numbering(&setup) } else { Default::default() },
    };
    let path = &args.capture;
    let mut input = Input::open(path).map_err(|error| Failure::unreadable(path, error))?;
    let found = capture::verify(&mut input, &setup, &options);
    let mut found = found.map_err(|error| Failure::unreadable(path, error))?;
    if real_board {
        found.warnings.extend(scope::slower_than_stated(&setup, &found));
    }
    if let Some(svg) = &args.svg {
        if fs::canonicalize(svg).is_ok_and(|svg| fs::canonicalize(path).is_ok_and(|own| own == svg))
        {
            return Err(Failure::unwritable(svg, "it is the capture; name another file"));
        }
        let drawing = draw(path, &mut input, &setup, &options, &found)?;
        fs::write(svg, drawing).map_err(|error| Failure::unwritable(svg, error))?;
    }
    let printed = match context.json {
        true => output::json(&to_json(&setup, &found)),
        false => print(&setup, &options, &found),
    };
    found.warnings.iter().for_each(|warning| output::warn(warning));
    // A reader that stops early must not turn a breach into a success.
    conclude(&found).and(printed)
}

fn conclude(found: &Verification) -> Result {
    let breaches = found.breaches();
    if !breaches.is_empty() {
        let list = breaches.join("\n  ");
        return Err(Failure::Refused(format!("the capture breaks the panel's rules:\n  {list}")));
    }
    if !found.kept_an_interval() && found.count(Verdict::Uncertain) > 0 {
        let message = "nothing could be checked: every interval is within one sample of a limit";
        return Err(Failure::Refused(message.to_owned()));
    }
    if !found.kept_an_interval() {
        let message = "nothing could be checked: no interval of the datasheet's was measured; \
                       capture the panel going on or off, with at least two of vcc, lvds, vbl, \
                       pwm and blon";
        return Err(Failure::Refused(message.to_owned()));
    }
    Ok(())
}

fn draw(
    capture: &Path,
    input: &mut Input,
    setup: &Setup,
    options: &Options,
    found: &Verification,
) -> Result<String> {
    let name = capture.file_name().unwrap_or_default().to_string_lossy();
    let edges = found.excerpt.edges();
    let mut title = format!("{}: {name}", setup.panel.model);
    if found.edge_count > edges.len() as u64 {
        title += &format!(" ({} of {} edges)", edges.len(), found.edge_count);
    }
    let diagram = Diagram {
        title: &title,
        rules: &found.rules,
        signals: found.captured(),
        high: found.excerpt.high.clone(),
        edges: &edges,
        end: found.excerpt.cut.unwrap_or(found.end),
        resolution: found.resolution,
        breaches: found.breaches(),
        duties: &[],
    };
    let Some(mut voltages) = Voltages::new(found) else { return Ok(diagram.render()) };
    let plotted = capture::voltages(input, setup, options, diagram.plot(&mut voltages));
    plotted.map_err(|error| Failure::unreadable(capture, error))?;
    Ok(diagram.render_with(&voltages))
}

fn print(setup: &Setup, options: &Options, found: &Verification) -> Result {
    let channels = found.channels.iter().map(|channel| {
        format!(
            "{}={}{}",
            channel.signal.key(),
            if channel.inverted { "!" } else { "" },
            channel.name
        )
    });
    let length = found.end - found.start;
    say!("{}: {} edges in {length}", setup.panel.model, found.edge_count);
    say!("Channels: {}", one_line(&channels.collect::<Vec<_>>().join(", ")));
    match options.real_board {
        _ if found.scope.is_some() => say!("{}", scope::levels(found).join("\n")),
        true => say!("Rails: edges are switches, with the rise and fall of {}", setup.board.name),
        false => say!("Rails: edges are the rails themselves; --board adds rise and fall times"),
    }
    say!();
    let mut rows = report::rows(&found.report);
    rows.splice(1..1, found.slopes().map(scope::row));
    rows.extend(found.figures.iter().map(figure_row));
    output::table(&rows)?;
    say!();
    if let Some(time) = found.time_to_light {
        say!("First rail to light: {time}");
    }
    let verdicts =
        [Verdict::Kept, Verdict::Broken, Verdict::Uncertain, Verdict::NotSeen, Verdict::NotChecked];
    let verdicts = verdicts.into_iter().filter(|&v| v != Verdict::Uncertain || found.count(v) > 0);
    let counts = verdicts.map(|v| format!("{} {}", found.count(v), report::word(v).to_lowercase()));
    say!("Rules, with those that only fix an order: {}", counts.collect::<Vec<_>>().join(", "));
    let rails = scope::rails_yaml(found);
    if !rails.is_empty() {
        say!("\nFor the board file:\n{}", rails.join("\n"));
    }
    Ok(())
}

fn figure_row(figure: &Figure) -> report::Row {
    let dash = || "-".to_owned();
    [
        dash(),
        figure.name.to_owned(),
        figure.limits(),
        figure.measured().unwrap_or_else(dash),
        figure.margin().map_or_else(dash, |margin| figure.show(margin)),
        report::word(figure.verdict()).to_owned(),
        String::new(),
    ]
}

fn to_json(setup: &Setup, found: &Verification) -> Value {
    let figures = found.figures.iter().map(|figure| {
        let value = json!({
            "lowest": figure.range.map(|range| range.0),
            "highest": figure.range.map(|range| range.1),
            "min": figure.min,
            "max": figure.max,
            "verdict": figure.verdict(),
        });
        (figure.key.to_owned(), value)
    });
    let edges = found.edges.iter().map(|edge| {
        let change = edge.change;
        json!({ "time_ms": edge.earliest.as_ms(), "signal": change.signal, "high": change.high })
    });
    let rules = found.report.outcomes.iter().map(report::rule_json);
    json!({
        "panel": setup.panel.model,
        "passed": conclude(found).is_ok(),
        "breaches": found.breaches(),
        "warnings": found.warnings,
        "format": found.format,
        "channels": found.channels,
        "sample_period_ms": (found.resolution > Span::ZERO).then(|| found.resolution.as_ms()),
        "first_rail_to_light_ms": found.time_to_light.map(Span::as_ms),
        "pwm": Value::Object(figures.collect()),
        "rules": rules.chain(found.slopes().map(scope::rule_json)).collect::<Vec<_>>(),
        "volts": scope::levels_json(found),
        "rails": scope::rails_json(found),
        "edge_count": found.edge_count,
        "edges": edges.collect::<Vec<_>>(),
    })
}
