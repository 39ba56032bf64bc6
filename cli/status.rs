//! `panelctl status`

use serde::Deserialize;

use super::output::{self, say};
use super::{Context, Result, brightness, client};
use paneld_daemon::service::api::GetStatus;
use paneld_daemon::service::status::{self, Screen, State, Status};
use paneld_daemon::service::tcon::api::Report;
use paneld_model::profile::{Interval, VccOwner};
use paneld_model::sequence::Verdict;
use paneld_model::units::{Celsius, Percent, Span, trimmed};

/// Show the panel's state, and each interval as last measured beside its limits
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn fetch(context: &Context) -> Result<Status> {
    let mut status = client::call(context, GetStatus {})?;
    if let Some(name) = client::unnamed_master(&status) {
        if is_due_to_other_master(status.state) {
            status.reason += &format!("; the program is {name}");
        }
        status.master = Some(name);
    }
    Ok(status)
}

pub fn is_due_to_other_master(state: State) -> bool {
    matches!(state, State::Blanked | State::Waiting)
}

pub fn tcon(status: &Status) -> Report {
    Report::deserialize(&status.tcon).unwrap_or_default()
}

pub fn run(_: Args, context: &Context) -> Result {
    let status = fetch(context)?;
    if context.json {
        return output::json(&status);
    }
    output::table(&summary(&status))?;
    say!();
    let heading = ["", "interval", "limits", "last", ""].map(str::to_owned);
    output::table(
        &[heading].into_iter().chain(status.intervals.iter().map(row)).collect::<Vec<_>>(),
    )
}

fn summary(status: &Status) -> Vec<[String; 2]> {
    let mut rows = Vec::new();
    let mut add = |name: &str, text: String| rows.push([name.to_owned(), text]);
    add("state", format!("{}: {}", status.state, status.reason));
    let owner = if status.vcc == VccOwner::Kernel { "the kernel" } else { "the daemon" };
    add("panel", format!("{} on {}, VCC by {owner}", status.panel, status.board));
    add("mode", format!("{}, {}", status.mode, status.mapping));
    add("brightness", brightness::describe(status.brightness, status.duty));
    let to = status.master.as_ref().map_or(String::new(), |name| format!(" to {name}"));
    add(
        "screen",
        match status.screen {
            Screen::Ours => "ours".to_owned(),
            Screen::Leased => format!("leased{to}"),
            Screen::HandedOver => format!("handed over{to}"),
        },
    );
    if let Some(pattern) = &status.pattern {
        add("pattern", pattern.clone());
    }
    if let Some(stereo) = status.stereo.as_ref().filter(|stereo| stereo.on) {
        let swapped = if stereo.swap_eyes { ", eyes swapped" } else { "" };
        add(
            "3D",
            format!("{} frames followed, {} missed{swapped}", stereo.frames, stereo.missed_frames),
        );
    }
    if status.aging {
        add("aging", "on".to_owned());
    }
    if let Some(temperature) = &status.temperature {
        add("temperature", describe_temperature(temperature));
    }
    let life = status.rated_hours.map_or(String::new(), |rated| {
        format!(" of a rated {rated:.0} h ({:.1})", Percent(100.0 * status.lit_hours / rated))
    });
    add("lit", format!("{} h{life}", trimmed(status.lit_hours, 2)));
    tcon(status).summary.into_iter().for_each(|line| add("T-CON", line));
    if !status.assumed.is_empty() {
        add(
            "assumed",
            format!(
                "{} of the profile's values; `panelctl check` lists them",
                status.assumed.len()
            ),
        );
    }
    status.misses.iter().for_each(|miss| add("missed", miss.to_string()));
    for warning in &status.warnings {
        warning
            .lines()
            .enumerate()
            .for_each(|(n, line)| add(if n == 0 { "warning" } else { "" }, line.to_owned()));
    }
    rows
}

fn describe_temperature(temperature: &status::Temperature) -> String {
    let degrees =
        |value: Option<f64>| value.map_or("unknown".to_owned(), |c| format!("{:.1}", Celsius(c)));
    let mut text =
        format!("{}, limit {}", degrees(temperature.celsius), degrees(temperature.limit_celsius));
    if temperature.ceiling < 100.0 {
        text += &format!("; brightness held to {:.0}", Percent(temperature.ceiling));
    }
    text
}

fn row(interval: &status::Interval) -> [String; 5] {
    let span = |ms: f64| Span::from_ns((ms * 1e6).round() as i64);
    let limits = Interval {
        min: Some(span(interval.min_ms)),
        max: interval.max_ms.map(span),
        ..Interval::default()
    };
    let verdict = match interval.verdict {
        Verdict::Kept => "ok",
        Verdict::Broken => "MISSED",
        Verdict::Uncertain => "uncertain",
        Verdict::NotSeen => "not yet",
        Verdict::NotChecked => "the kernel's",
    };
    [
        interval.symbol.clone().unwrap_or_default(),
        interval.joins.clone(),
        limits.to_string(),
        interval.last_ms.map_or("-".to_owned(), |ms| span(ms).to_string()),
        format!("{verdict}{}", if interval.assumed { " (assumed)" } else { "" }),
    ]
}
