//! `panelctl status`

use std::path::Path;

use serde_json::json;

use super::output::{self, say};
use super::{Context, Result, brightness, client};
use crate::hardware::linux::kms;
use crate::profile::{Interval, VccOwner};
use crate::sequence::Verdict;
use crate::service::status::{self, Screen, Status};
use crate::units::{Celsius, Percent, Span, trimmed};

/// Show the panel's state, and each interval as last measured beside its limits
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn fetch(context: &Context) -> Result<Status> {
    let mut status: Status = client::panel(context, "GetStatus", json!({}))?;
    // The daemon may not look at other users' processes, but whoever runs us often may.
    if status.master.is_none() && status.screen != Screen::Ours {
        status.master = status.card.as_ref().and_then(|card| kms::rival(Path::new(card)));
    }
    Ok(status)
}

/// `text` with the other program's name, where the daemon could not find that out and we can.
pub fn name_rival(context: &Context, text: &str) -> String {
    const NAMELESS: &str = "another program";
    let name = text.contains(NAMELESS).then(|| fetch(context).ok()?.master).flatten();
    name.map_or_else(|| text.to_owned(), |name| text.replace(NAMELESS, &name))
}

pub fn run(_: Args, context: &Context) -> Result {
    let mut status = fetch(context)?;
    status.reason = name_rival(context, &status.reason);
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
    let tcon = status.tcon["summary"].as_array().into_iter().flatten();
    tcon.filter_map(|line| line.as_str()).for_each(|line| add("T-CON", line.to_owned()));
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
