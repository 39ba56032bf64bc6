//! `panelctl brightness`

use serde_json::{Value, json};

use super::output::{self, say};
use super::{Context, Result, client};
use crate::units::{Percent, Span};

/// Set or show the brightness
#[derive(Debug, clap::Args)]
pub struct Args {
    /// 0 to 100, or a step such as +5 or -5. 0 is the panel's lowest duty, not dark
    #[arg(value_name = "PERCENT", allow_hyphen_values = true, value_parser = parse_request)]
    request: Option<(&'static str, Percent)>,
    /// How long the change takes, such as 500ms
    #[arg(long, value_name = "TIME", requires = "request")]
    fade: Option<Span>,
}

/// The parameter that the request goes in, and its value.
fn parse_request(text: &str) -> std::result::Result<(&'static str, Percent), String> {
    let percent = format!("{} %", text.trim_end_matches('%')).parse::<Percent>();
    match (text.starts_with(['+', '-']), percent) {
        (true, Ok(step)) => Ok(("step", step)),
        (false, Ok(level)) if (0.0..=100.0).contains(&level.0) => Ok(("percent", level)),
        _ => Err("write 0 to 100, or a step such as +5 or -5".to_owned()),
    }
}

pub fn run(args: Args, context: &Context) -> Result {
    let reply: Value = match args.request {
        Some((key, Percent(value))) => {
            let parameters = json!({ key: value, "fade_ms": args.fade.map(Span::as_ms) });
            client::panel(context, "SetBrightness", parameters)?
        }
        None => client::panel(context, "GetStatus", json!({}))?,
    };
    let (brightness, duty) = (reply["brightness"].as_f64(), reply["duty"].as_f64());
    if context.json {
        return output::json(&json!({ "brightness": brightness, "duty": duty }));
    }
    say!("{}", describe(brightness.unwrap_or_default(), duty));
    Ok(())
}

pub fn describe(brightness: f64, duty: Option<f64>) -> String {
    let duty = duty.map_or(String::new(), |duty| format!(" (duty {:.1})", Percent(duty)));
    format!("{:.1}{duty}", Percent(brightness))
}
