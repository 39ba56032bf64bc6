//! The checker's report, as a table and as JSON.

use serde_json::{Value, json};

use super::{Result, output};
use paneld_model::sequence::{Outcome, Report, Verdict};
use paneld_model::units::Span;

/// Symbol, what it joins, limits, measured value, margin, verdict and remarks.
pub type Row = [String; 7];

pub fn print(report: &Report) -> Result {
    output::table(&rows(report))
}

pub fn heading() -> Row {
    ["Rule", "Interval", "Limits", "Measured", "Margin", "Verdict", ""].map(str::to_owned)
}

/// The table with its heading. A bare order has a row only when there is something to say of it.
pub fn rows(report: &Report) -> Vec<Row> {
    let shown = report.outcomes.iter().filter(|outcome| {
        !outcome.rule.is_bare_order()
            || matches!(
                outcome.verdict(),
                Verdict::Broken | Verdict::Uncertain | Verdict::NotChecked
            )
    });
    [heading()].into_iter().chain(shown.map(row)).collect()
}

pub fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Kept => "kept",
        Verdict::Broken => "BROKEN",
        Verdict::Uncertain => "uncertain",
        Verdict::NotSeen => "not seen",
        Verdict::NotChecked => "not checked",
    }
}

/// An interval that occurred more than once shows its worst occurrence.
pub fn row(outcome: &Outcome) -> Row {
    let rule = &outcome.rule;
    let (measured, margin) = match outcome.worst {
        None => ("-".to_owned(), "-".to_owned()),
        Some(worst) if worst.incomplete => ("edge missing".to_owned(), "-".to_owned()),
        Some(worst) if worst.verdict(rule) == Verdict::Uncertain => {
            (format!("{} to {}", worst.shortest, worst.longest), worst.margin(rule).to_string())
        }
        Some(worst) => (worst.value(rule).to_string(), worst.margin(rule).to_string()),
    };
    let times = times(
        outcome.count,
        if outcome.breaches > 0 { outcome.breaches } else { outcome.uncertain },
    );
    let remarks = [rule.assumed.then(|| "assumed".to_owned()), times];
    [
        rule.symbol.clone().unwrap_or_else(|| "-".to_owned()),
        rule.joins(),
        if rule.is_bare_order() { "in this order".to_owned() } else { rule.limits().to_string() },
        measured,
        margin,
        word(outcome.verdict()).to_owned(),
        remarks.into_iter().flatten().collect::<Vec<_>>().join(", "),
    ]
}

/// How often something occurred, and how many of those times earned its verdict.
pub fn times(count: u64, faults: u64) -> Option<String> {
    match (count, faults) {
        (0 | 1, _) => None,
        (count, 0) => Some(format!("worst of {count}")),
        (count, faults) => Some(format!("{faults} of {count} times")),
    }
}

/// `{ "breaches": [sentence], "rules": [rule] }`, with every rule and times in milliseconds.
pub fn to_json(report: &Report) -> Value {
    let rules: Vec<Value> = report.outcomes.iter().map(rule_json).collect();
    json!({ "breaches": report.breaches(), "rules": rules })
}

pub fn rule_json(outcome: &Outcome) -> Value {
    let rule = &outcome.rule;
    let measured = outcome.worst.filter(|worst| !worst.incomplete);
    json!({
        "key": rule.id,
        "symbol": rule.symbol,
        "from": rule.from,
        "to": rule.to,
        "min_ms": rule.min.as_ms(),
        "max_ms": rule.max.map(Span::as_ms),
        "settle_ms": rule.settle.as_ms(),
        "assumed": rule.assumed,
        "verdict": outcome.verdict(),
        "measured_ms": measured.map(|worst| worst.value(rule).as_ms()),
        "margin_ms": measured.map(|worst| worst.margin(rule).as_ms()),
        "at_ms": outcome.worst.map(|worst| worst.end.as_ms()),
        "count": outcome.count,
        "breaches": outcome.breaches,
    })
}
