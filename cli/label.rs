//! `panelctl label`

use serde_json::json;

use super::{Context, Failure, Result, output};
use paneld_daemon::Disk;
use paneld_model::profile::{BadSerialId, File, Kind, Label, Panel, SerialId, shipped};
use paneld_model::text::one_line;

/// Decode a module's serial ID into revision, date, line and number
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The ID under the label's bar code; spaces and hyphens do not count
    #[arg(required = true)]
    serial: Vec<String>,
    /// The module's profile [default: every shipped one]
    #[arg(long, value_name = "PANEL")]
    panel: Option<String>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let id =
        args.serial.concat().to_uppercase().replace(|c: char| c.is_whitespace() || c == '-', "");
    let names = shipped(Kind::Panel).iter().map(|(name, _)| *name);
    let names = args.panel.as_deref().map_or_else(|| names.collect(), |name| vec![name]);
    let panels = names
        .into_iter()
        .map(|name| File::<Panel>::load(name, &Disk))
        .collect::<std::result::Result<Vec<_>, _>>()?;
    let labels: Vec<&Label> = panels.iter().filter_map(|panel| panel.label.as_ref()).collect();
    if labels.is_empty() {
        let model = &panels[0].model;
        return Err(Failure::Refused(format!("the {model}'s profile has no `label` to decode by")));
    }
    let serial = decode(&id, &labels).map_err(|cause| {
        let cause = cause.to_string();
        Failure::Usage(format!("`{}` is not a serial ID: {}", one_line(&id), one_line(&cause)))
    })?;
    let fitting = panels.iter().filter(|panel| panel.label.as_ref().is_some_and(|l| l.fits(&id)));
    let assumed =
        fitting.flat_map(|panel| panel.assumed.keys()).any(|path| path.starts_with("label"));
    print(&id, serial, assumed, context)
}

/// By every label that fits, since the ID does not say which model it is on.
fn decode(id: &str, labels: &[&Label]) -> std::result::Result<SerialId, BadSerialId> {
    if let Some(odd) = id.chars().find(|c| !c.is_ascii_alphanumeric()) {
        return Err(BadSerialId::Character(odd));
    }
    let readings = labels.iter().filter(|label| label.fits(id)).map(|label| label.decode(id));
    let merged = readings.reduce(|a, b| match (a, b) {
        (Ok(mut a), Ok(b)) => {
            a.dates.extend(b.dates);
            a.dates.sort_unstable();
            a.dates.dedup();
            Ok(a)
        }
        (a, Err(_)) | (Err(_), a) => a,
    });
    // Where none fits, the first says what length it expected.
    merged.unwrap_or_else(|| labels[0].decode(id))
}

fn print(id: &str, serial: SerialId, assumed: bool, context: &Context) -> Result {
    let SerialId { revision, dates, line, number } = serial;
    let dates: Vec<String> = dates.iter().map(ToString::to_string).collect();
    if context.json {
        return output::json(&json!({
            "serial": id, "revision": revision, "dates": dates, "line": line, "number": number,
            "layout_assumed": assumed,
        }));
    }
    let doubt = if assumed { " (its place in the ID is assumed)" } else { "" };
    let decades = if dates.len() > 1 { " (the ID has only the year's last digit)" } else { "" };
    let rows = [
        ("Revision", revision.map(|revision| revision + doubt)),
        ("Date", Some(dates.join(" or ") + decades)),
        ("Line", line),
        ("Number", number),
    ];
    let rows = rows.into_iter().filter_map(|(name, value)| Some([name.to_owned(), value?]));
    output::table(&rows.collect::<Vec<_>>())
}
