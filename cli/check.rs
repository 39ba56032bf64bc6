//! `panelctl check`

use serde_json::json;

use super::output::{self, say};
use super::target::{KernelChoice, Target};
use super::{Context, Failure, Result};
use paneld_model::mode::{self, Mode};
use paneld_model::profile::Setup;
use paneld_model::sequence::{self, Conflict};
use paneld_model::text::one_line;
use paneld_model::units::Frequency;
use paneld_tree::overlay;
use paneld_tree::stock;

/// Check a profile, and whether a board can drive it
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    kernel: KernelChoice,
}

pub fn run(args: Args, context: &Context) -> Result {
    let (setup, kernel) = args.kernel.apply(args.target.setup()?, None)?;
    let conflict = Conflict::find(&setup);
    if let Some(conflict) = conflict.as_ref().filter(|conflict| !conflict.is_doubtful()) {
        return Err(conflict.in_profile(&setup).into());
    }
    let link = mode::solve(&setup, None)?;
    if setup.board.overlay.is_some() {
        overlay::overlay(&setup, &link).map_err(|refusal| Failure::Refused(refusal.to_string()))?;
    }
    let mut warnings = link.warnings.clone();
    let refused = |error: stock::Unkeepable| Failure::Refused(error.to_string());
    warnings.extend(stock::check(&setup, link.sellvds).map_err(refused)?);
    warnings.extend(conflict.map(|doubt| doubt.to_string()));
    warnings.extend(loose_ends(&setup));
    warnings.extend(odd_clock(&link.mode, setup.panel.lvds.links));
    let assumed = setup.assumptions();
    let board =
        (args.target.board.is_some() || setup.config.board.is_some()).then_some(&setup.board.name);
    if context.json {
        // Those of the files themselves have gone to standard error as they were loaded.
        warnings.extend(
            [setup.panel.warnings(), setup.board.warnings(), setup.config.warnings()].concat(),
        );
        let assumed: serde_json::Map<_, _> =
            assumed.into_iter().map(|(k, v)| (k, v.into())).collect();
        return output::json(&json!({
            "ok": true,
            "panel": setup.panel.model,
            "board": board,
            "linux": { "name": kernel.linux.to_string(), "why": kernel.why },
            "mode": link.mode,
            "mapping": link.mapping,
            "assumed": assumed,
            "warnings": warnings,
        }));
    }
    warnings.iter().for_each(|warning| output::warn(warning));
    let on = board.map_or(String::new(), |board| format!(" on {board}"));
    say!(
        "{}",
        one_line(&format!("{}{on}: ok, {}, {}", setup.panel.model, link.mode, link.mapping))
    );
    if board.is_some() {
        say!("{kernel}");
    }
    output::table(
        &assumed
            .into_iter()
            .map(|(path, why)| ["assumed".to_owned(), path, why])
            .collect::<Vec<_>>(),
    )
}

/// With no `rates` to hold it against, this is all that shows a slip in the clock.
fn odd_clock(mode: &Mode, links: u8) -> Option<String> {
    let per_link = Frequency::from_hz(mode.clock().hz() / f64::from(links));
    (!(20e6..=112e6).contains(&per_link.hz())).then(|| {
        format!(
            "each link runs at {per_link}, and few LVDS receivers work outside 20 to 112 MHz; \
             check the clock's unit, `timing.per` and `lvds.links`"
        )
    })
}

/// What is allowed, and seldom meant.
fn loose_ends(setup: &Setup) -> Vec<String> {
    let power = setup.power();
    let usual = [
        ("vcc_to_lvds", &power.vcc_to_lvds),
        ("vcc_off", &power.vcc_off),
        ("lvds_to_backlight", &power.lvds_to_backlight),
        ("backlight_to_lvds_off", &power.backlight_to_lvds_off),
    ];
    let missing = usual.into_iter().filter(|(_, limits)| limits.usual().is_none());
    let mut notes: Vec<_> = missing
        .map(|(key, _)| {
            format!(
                "power.{key} has no limits, so only its order is kept; most datasheets give some"
            )
        })
        .collect();
    notes.extend(sequence::unbound(setup));
    if setup.board.transmitter.restarts_for_format && !setup.kernel_vcc() {
        notes.push(
            "this driver stops the link for a moment when a program changes the picture's pitch or \
             format, and with `vcc: daemon` the lamp is then lit; keep to XRGB8888 at one pitch"
                .to_owned(),
        );
    }
    if setup.backlight().is_none() {
        notes.push(
            "neither the profile nor the board file has a `backlight`, so none is switched"
                .to_owned(),
        );
    }
    for rate in setup.panel.timing.rates.iter().filter_map(|rate| rate.usual()) {
        if let Err(error) = mode::solve(setup, Some(rate)) {
            notes.push(format!("the profile lists {rate}, which cannot be used: {error}"));
        }
    }
    notes
}
