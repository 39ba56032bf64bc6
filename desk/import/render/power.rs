//! The `power`, `signals`, `rules` and `backlight` of an imported profile.

use super::page::Page;
use crate::import::found::Found;
use crate::import::sequence::{Sequence, Signal, Wait};
use paneld_model::text::one_line;
use paneld_model::units::{Frequency, Percent, trimmed};

/// A key of `power`, the edges that it joins, and our guess at it.
struct Interval {
    key: &'static str,
    edges: (&'static str, &'static str),
    /// For a panel with an LED driver, which needs few waits of its own.
    usual: Option<&'static str>,
    /// Long waits and short windows, within the limits of every TV panel that we ship.
    tv: &'static str,
}

const fn interval(
    key: &'static str,
    edges: (&'static str, &'static str),
    usual: Option<&'static str>,
    tv: &'static str,
) -> Interval {
    Interval { key, edges, usual, tv }
}

const PROMPTLY: &str = "min: 0 ms, max: 50 ms";
#[rustfmt::skip]
const INTERVALS: [Interval; 9] = [
    interval("vcc_to_lvds", ("vcc on", "lvds on"), Some(PROMPTLY), PROMPTLY),
    interval("lvds_to_vcc_off", ("lvds off", "vcc off"), Some(PROMPTLY), PROMPTLY),
    interval("vcc_off", ("vcc off", "vcc on"), Some("min: 1000 ms"), "min: 1000 ms"),
    interval("lvds_to_backlight", ("lvds on", "blon on"), Some("min: 500 ms"), "min: 1000 ms"),
    interval("backlight_to_lvds_off", ("blon off", "lvds off"), Some("min: 200 ms"), "min: 200 ms"),
    interval("vbl_to_pwm", ("vbl on", "pwm on"), None, "min: 100 ms"),
    interval("pwm_to_backlight", ("pwm on", "blon on"), None, "min: 300 ms"),
    interval("backlight_off", ("blon off", "blon on"), None, "min: 300 ms"),
    interval("backlight_to_vbl_off", ("blon off", "vbl off"), None, "min: 300 ms"),
];

pub fn power(page: &mut Page, found: &Found) {
    let sequence = &found.sequence;
    page.line(
        "\n# A wrong power sequence can damage a panel: check each figure against the datasheet.",
    );
    if sequence.waits.iter().any(|wait| wait.delay.is_stated()) {
        page.line("# The source's waits are what worked on one board, and not the panel's limits.");
    }
    page.line("power:");
    page.line("  vcc_rise: { min: 0.5 ms, max: 10 ms, assumed: true }");
    for Interval { key, edges: (from, to), usual, tv } in INTERVALS {
        let stated = sequence.find(from, to).filter(|wait| wait.delay.is_stated());
        // The source may run the two edges in the other order.
        let reversed = key == "pwm_to_backlight" && sequence.find(to, from).is_some();
        let guess = if found.is_tv() { Some(tv) } else { usual }.filter(|_| !reversed);
        match (stated, guess) {
            (Some(wait), _) => {
                page.line(format!("  {key}: {{ min: {} }}{}", wait.delay.span, origin(wait)))
            }
            (None, Some(guess)) => page.line(format!("  {key}: {{ {guess}, assumed: true }}")),
            (None, None) => {}
        }
    }
    signals(page, sequence);
    rules(page, sequence);
}

fn signals(page: &mut Page, sequence: &Sequence) {
    if !sequence.signals.is_empty() {
        page.line("\n# The board file says under `lines` where each of these is wired.\nsignals:");
    }
    for (name, signal) in &sequence.signals {
        let kind = match signal {
            Signal::Rail => "rail",
            Signal::Pin { active_low: false } => "pin",
            Signal::Pin { active_low: true } => "pin, active: low",
            Signal::LowStrap => "strap, level: low",
        };
        page.line(format!("  {name}: {{ kind: {kind} }}"));
    }
}

fn rules(page: &mut Page, sequence: &Sequence) {
    let has_key = |wait: &&Wait| INTERVALS.iter().any(|it| it.edges == (&wait.from, &wait.to));
    let rules: Vec<_> = sequence.waits.iter().filter(|wait| !has_key(wait)).collect();
    if !rules.is_empty() {
        page.line("rules:");
    }
    for wait in rules {
        let Wait { from, to, delay } = wait;
        let min = if delay.is_stated() { format!(", min: {}", delay.span) } else { String::new() };
        page.line(format!("  - {{ from: {from}, to: {to}{min} }}{}", origin(wait)));
    }
}

fn origin(wait: &Wait) -> String {
    match &wait.delay.origins[..] {
        [] => String::new(),
        origins => format!(" # {}", one_line(&origins.join(" + "))),
    }
}

pub fn backlight(page: &mut Page, found: &Found) {
    let (hz, usual_for, duty, enough_for) = match found.is_tv() {
        true => (160.0, "a TV's converter", 20.0, "a CCFL"),
        false => (200.0, "an LED driver", 10.0, "most LED drivers"),
    };
    let reason = format!("not in the source; usual for {usual_for}");
    let pwm = page.or_assume(found.pwm, Frequency::from_hz(hz), ("backlight.pwm", &reason));
    let reason = format!("not in the source; high enough for {enough_for}");
    let duty = page.or_assume(found.lowest_duty, Percent(duty), ("backlight.lowest_duty", &reason));
    page.line(
        "\n# For a panel with no converter of its own, describe yours in the board file instead.",
    );
    page.line("backlight:");
    if !found.is_tv() {
        page.line("  kind: led");
        page.assumed.push(("backlight.kind", "most panels have an LED driver".to_owned()));
    }
    page.line(format!("  pwm: {{ typ: {pwm} }}"));
    page.line(format!("  lowest_duty: {} %", trimmed(duty.0, 2)));
}
