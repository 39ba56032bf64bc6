//! The rails and pins that a profile adds to the built-in ones, and its rules between edges.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use super::bounds::Interval;
use super::diagnostic::Findings;
use super::level::Level;
use super::lines::Line;
use super::name::{BadName, Name};
use super::power::check_interval;
use crate::text::nearest;
use crate::units::Span;

/// Each is over ten times what a real panel needs, and keeps planning far under a millisecond.
pub const MOST_SIGNALS: usize = 100;
pub const MOST_RULES: usize = 400;

/// The two signals that are not on a GPIO line.
const NOT_LINES: [&str; 2] = ["lvds", "pwm"];

/// A rail or a pin of the panel's own. It is off while VCC is off and on while the panel runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Declared {
    pub kind: SignalKind,
    /// For a strap: its level while the panel runs.
    pub level: Option<Level>,
    /// For a rail or a pin: the level that means "on". Default: high.
    pub active: Option<Level>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum SignalKind {
    /// A supply. The board file gives its rise and fall times under `rails`.
    Rail,
    /// A logic input, such as a reset or an enable.
    Pin,
    /// An option that the panel reads as the link starts, such as 6 or 8 bits.
    Strap,
}

impl Declared {
    /// Whether it ever leaves its resting level. A low strap does not.
    pub fn moves(&self) -> bool {
        self.level != Some(Level::Low)
    }

    pub fn is_active_low(&self) -> bool {
        self.active == Some(Level::Low)
    }

    /// Its level at the panel while the panel runs.
    pub fn running_level(&self) -> Level {
        self.level.or(self.active).unwrap_or(Level::High)
    }
}

/// When `to` happens, `from` must be in force, and have been for `min` to `max`.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DeclaredRule {
    /// An edge, such as `vcc on`.
    #[schemars(with = "String")]
    pub from: NamedEdge,
    /// An edge, such as `reset on`.
    #[schemars(with = "String")]
    pub to: NamedEdge,
    pub min: Option<Span>,
    pub max: Option<Span>,
    /// What the datasheet calls it, such as `T2`.
    pub symbol: Option<String>,
    /// The figures are a reading or a guess, and not the datasheet's own.
    #[serde(default)]
    pub assumed: bool,
}

impl DeclaredRule {
    pub fn limits(&self) -> Interval {
        let Self { min, max, assumed, .. } = *self;
        Interval { min, typ: None, max, symbol: self.symbol.clone(), assumed }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct NamedEdge {
    pub signal: Name,
    pub on: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum BadEdge {
    #[error("`{0}` is not an edge; write a signal and then `on` or `off`, as in `vcc on`")]
    Shape(String),
    #[error(transparent)]
    Name(#[from] BadName),
}

impl TryFrom<String> for NamedEdge {
    type Error = BadEdge;

    fn try_from(text: String) -> Result<Self, BadEdge> {
        match text.to_lowercase().split_whitespace().collect::<Vec<_>>()[..] {
            [signal, level @ ("on" | "off")] => {
                Ok(Self { signal: signal.parse()?, on: level == "on" })
            }
            _ => Err(BadEdge::Shape(text)),
        }
    }
}

/// `has_pin` says whether the panel has a built-in line.
pub(super) fn check(
    signals: &BTreeMap<Name, Declared>,
    rules: &[DeclaredRule],
    has_pin: impl Fn(Line) -> bool,
    findings: &mut Findings,
) {
    let counts = [("signals", signals.len(), MOST_SIGNALS), ("rules", rules.len(), MOST_RULES)];
    if let Some((key, count, most)) = counts.into_iter().find(|(_, count, most)| count > most) {
        return findings.add(key, format!("{count} {key} are too many; the limit is {most}"));
    }
    for (name, signal) in signals {
        check_signal(*name, signal, findings);
    }
    let sequenced = Line::ALL.iter().filter(|&&line| !line.is_input() && line != Line::Lr);
    let known: Vec<&str> = (sequenced.filter(|&&line| has_pin(line)).map(Line::key))
        .chain(NOT_LINES)
        .chain(signals.keys().map(Name::as_str))
        .collect();
    for (index, rule) in rules.iter().enumerate() {
        let path = format!("rules.{index}");
        for (end, edge) in [("from", rule.from), ("to", rule.to)] {
            if !known.contains(&edge.signal.as_str()) {
                findings.add(format!("{path}.{end}"), unknown(edge.signal, &known));
            }
        }
        if rule.from == rule.to {
            findings.add(format!("{path}.to"), "a rule joins two different edges");
        }
        check_interval(&path, &rule.limits(), findings);
    }
}

fn check_signal(name: Name, signal: &Declared, findings: &mut Findings) {
    let path = format!("signals.{name}");
    let strap = signal.kind == SignalKind::Strap;
    if Line::built_in(name).is_some() || NOT_LINES.contains(&name.as_str()) {
        let message = format!("`{name}` is built in; rules can name it without declaring it");
        findings.add(path, message);
    } else if strap && (signal.level.is_none() || signal.active.is_some()) {
        findings.add(path, "a strap takes `level: high` or `level: low`, and no `active`");
    } else if !strap && signal.level.is_some() {
        let message = "`level` is for `kind: strap`; for an active-low pin write `active: low`";
        findings.add(format!("{path}.level"), message);
    }
}

fn unknown(name: Name, known: &[&str]) -> String {
    let hint = match nearest(name.as_str(), known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "declare it under `signals`".to_owned(),
    };
    format!("this panel has no signal `{name}`; {hint} ({})", known.join(", "))
}
