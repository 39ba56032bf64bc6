//! What `verify` says of an oscilloscope's voltages.

use serde_json::{Value, json};

use crate::report;
use paneld_desk::capture::{Slope, Verification};
use paneld_model::profile::Setup;
use paneld_model::sequence::Verdict;
use paneld_model::units::{Span, trimmed};

/// A line for each channel, such as `VCC: 0.04 V to 12 V, edges at 1.24 V and 10.8 V`.
pub fn levels(found: &Verification) -> Vec<String> {
    let volts = |value: f64| format!("{} V", trimmed(value, 2));
    let both = |(a, b): (f64, f64), word: &str| match a == b {
        true => volts(a),
        false => format!("{} {word} {}", volts(a), volts(b)),
    };
    let levels = found.channels.iter().zip(found.scope.iter().flat_map(|scope| &scope.levels));
    let lines = levels.map(|(channel, levels)| {
        let (rests, edges) = (both((levels.off, levels.on), "to"), both(levels.thresholds, "and"));
        format!("{}: {rests}, edges at {edges}", channel.signal)
    });
    lines.collect()
}

pub fn levels_json(found: &Verification) -> Value {
    let levels = found.channels.iter().zip(found.scope.iter().flat_map(|scope| &scope.levels));
    let entries = levels.map(|(channel, levels)| {
        let value = json!({ "off": levels.off, "on": levels.on, "thresholds": levels.thresholds });
        (channel.signal.key().to_owned(), value)
    });
    Value::Object(entries.collect())
}

pub fn row(slope: &Slope) -> report::Row {
    let dash = || "-".to_owned();
    let coarse = slope.verdict() == Verdict::NotChecked;
    let margin = slope.worst().filter(|&ramp| !slope.is_coarse(ramp)).and_then(|r| slope.margin(r));
    let times = report::times(slope.count, slope.breaches).filter(|_| !coarse);
    let remarks = [
        slope.limits.assumed.then(|| "assumed".into()),
        coarse.then(|| "too coarse".into()),
        times,
    ];
    [
        slope.limits.symbol.clone().unwrap_or_else(dash),
        slope.what(),
        slope.bounds().to_string(),
        slope.worst().map_or_else(dash, |ramp| slope.show(ramp)),
        margin.map_or_else(dash, |margin| margin.to_string()),
        report::word(slope.verdict()).to_owned(),
        remarks.into_iter().flatten().collect::<Vec<_>>().join(", "),
    ]
}

/// In the shape of a rule's. Its two ends are the same edge.
pub fn rule_json(slope: &Slope) -> Value {
    let judged = slope.worst().filter(|_| slope.verdict() != Verdict::NotChecked);
    json!({
        "key": format!("{}_{}", slope.change.signal.key(), slope.direction()),
        "symbol": slope.limits.symbol,
        "from": slope.change,
        "to": slope.change,
        "min_ms": slope.limits.min.unwrap_or_default().as_ms(),
        "max_ms": slope.limits.max.map(Span::as_ms),
        "settle_ms": 0.0,
        "assumed": slope.limits.assumed,
        "verdict": slope.verdict(),
        "measured_ms": judged.map(|ramp| ramp.length.as_ms()),
        "margin_ms": judged.and_then(|ramp| slope.margin(ramp)).map(Span::as_ms),
        "at_ms": slope.worst().map(|ramp| (ramp.start + ramp.length).as_ms()),
        "count": slope.count,
        "breaches": slope.breaches,
    })
}

/// Each rail's rise and fall.
fn rails(found: &Verification) -> &[[Slope; 2]] {
    found.scope.as_ref().map_or(&[], |scope| scope.slopes.as_chunks().0)
}

/// The `rails:` of a board file, with the longest of each slope. Empty if none was measured.
pub fn rails_yaml(found: &Verification) -> Vec<String> {
    let line = |slopes: &[Slope; 2]| {
        let entry = |s: &Slope| Some(format!("{}: {}", s.direction(), rounded_up(s.longest()?)));
        let entries: Vec<_> = slopes.iter().filter_map(entry).collect();
        let missing = slopes.iter().find(|slope| slope.longest().is_none());
        let remark =
            missing.map(|slope| format!(" # add `{}`: it was not measured", slope.direction()));
        let (rail, remark) = (slopes[0].change.signal, remark.unwrap_or_default());
        (!entries.is_empty())
            .then(|| format!("  {}: {{ {} }}{remark}", rail.key(), entries.join(", ")))
    };
    let lines: Vec<String> = rails(found).iter().filter_map(line).collect();
    let heading = "rails: # from threshold to threshold; add the delay of each rail's switch";
    (!lines.is_empty()).then(|| heading.to_owned()).into_iter().chain(lines).collect()
}

pub fn rails_json(found: &Verification) -> Value {
    let entries = rails(found).iter().map(|[rise, fall]| {
        let [rise_ms, fall_ms] = [rise, fall].map(|slope| slope.longest().map(Span::as_ms));
        (rise.change.signal.key().to_owned(), json!({ "rise_ms": rise_ms, "fall_ms": fall_ms }))
    });
    Value::Object(entries.collect())
}

/// The daemon waits as long as the board file says, so a rail that is slower eats into a rule.
pub fn slower_than_stated(setup: &Setup, found: &Verification) -> Vec<String> {
    let warning = |slope: &Slope| {
        let rail = setup.board.rails.of(slope.change.signal.line()?);
        let stated = if slope.change.high { rail.rise } else { rail.fall };
        let measured = slope.longest().filter(|&measured| measured > stated + found.resolution)?;
        Some(format!("{} took {measured}, and the board file says {stated}", slope.what()))
    };
    rails(found).iter().flatten().filter_map(warning).collect()
}

/// To three digits.
fn rounded_up(span: Span) -> Span {
    let ns = span.as_ns().max(1).unsigned_abs();
    let step = 10_u64.pow(ns.ilog10().saturating_sub(2)).max(1000);
    Span::from_ns(ns.next_multiple_of(step).cast_signed())
}
