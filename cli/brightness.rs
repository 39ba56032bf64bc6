//! `panelctl brightness`

use super::output::{self, say};
use super::{Context, Result, client};
use paneld_daemon::service::api::{GetStatus, Level, SetBrightness};
use paneld_model::units::{Percent, Span};

/// Set or show the brightness
#[derive(Debug, clap::Args)]
pub struct Args {
    /// 0 to 100, or a step such as +5 or -5. 0 is the panel's lowest duty, not dark
    #[arg(value_name = "PERCENT", allow_hyphen_values = true, value_parser = parse_request)]
    request: Option<Request>,
    /// How long the change takes, such as 500ms
    #[arg(long, value_name = "TIME", requires = "request")]
    fade: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
enum Request {
    To(f64),
    By(f64),
}

fn parse_request(text: &str) -> std::result::Result<Request, &'static str> {
    let percent = format!("{} %", text.trim_end_matches('%')).parse::<Percent>();
    match (text.starts_with(['+', '-']), percent) {
        (true, Ok(Percent(step))) => Ok(Request::By(step)),
        (false, Ok(Percent(level @ 0.0..=100.0))) => Ok(Request::To(level)),
        _ => Err("write 0 to 100, or a step such as +5 or -5"),
    }
}

pub fn run(args: Args, context: &Context) -> Result {
    let fade_ms = args.fade.map(Span::as_ms);
    let set = |percent, step| client::call(context, SetBrightness { percent, step, fade_ms });
    let level = match args.request {
        Some(Request::To(percent)) => set(Some(percent), None)?,
        Some(Request::By(step)) => set(None, Some(step))?,
        None => {
            let status = client::call(context, GetStatus {})?;
            Level { brightness: status.brightness, duty: status.duty }
        }
    };
    if context.json {
        return output::json(&level);
    }
    say!("{}", describe(level.brightness, level.duty));
    Ok(())
}

pub fn describe(brightness: f64, duty: Option<f64>) -> String {
    let duty = duty.map_or(String::new(), |duty| format!(" (duty {:.1})", Percent(duty)));
    format!("{:.1}{duty}", Percent(brightness))
}
