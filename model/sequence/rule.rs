//! One rule between two edges.

use super::rule_id::RuleId;
use super::signal::Change;
use crate::profile::Interval;
use crate::units::Span;

/// When `to` happens, `from` must be in force and have been for `min` to `max`. So a rule with no
/// figures still fixes an order.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub id: RuleId,
    pub symbol: Option<String>,
    pub from: Change,
    pub to: Change,
    /// A rail's rise or fall time, which passes before the interval starts.
    pub settle: Span,
    pub min: Span,
    pub max: Option<Span>,
    pub assumed: bool,
    /// `to` is owed after each `from`, as LVDS is after VCC.
    pub paired: bool,
    /// `from` is the rise of a pin that may stay low, as SELLVDS does. The rule then binds nothing.
    pub optional: bool,
    /// The only phase in which it holds, if not in both.
    pub phase: Option<Phase>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Normal,
    /// A change between 2D and 3D with VCC left on.
    LiveSwitch,
}

impl Rule {
    pub(super) fn new(id: RuleId, limits: &Interval, from: Change, to: Change) -> Self {
        Self {
            id,
            symbol: limits.symbol.clone(),
            from,
            to,
            settle: Span::ZERO,
            min: limits.min.unwrap_or_default(),
            max: limits.max,
            assumed: limits.assumed,
            paired: false,
            optional: false,
            phase: None,
        }
    }

    pub(super) fn order(id: RuleId, from: Change, to: Change) -> Self {
        Self::new(id, &Interval::default(), from, to)
    }

    pub(super) fn after(self, settle: Span) -> Self {
        Self { settle, ..self }
    }

    pub(super) fn paired(self) -> Self {
        Self { paired: true, ..self }
    }

    pub(super) fn only(self, phase: Phase) -> Self {
        Self { phase: Some(phase), ..self }
    }

    pub fn holds_in(&self, phase: Phase) -> bool {
        self.phase.is_none_or(|only| only == phase)
    }

    /// Whether it comes from the profile's `rules`.
    pub fn is_declared(&self) -> bool {
        matches!(self.id, RuleId::Declared(_))
    }

    /// Whether it is an order of ours, with no figure of the datasheet's.
    pub fn is_bare_order(&self) -> bool {
        self.symbol.is_none() && self.min == Span::ZERO && self.max.is_none() && !self.is_declared()
    }

    /// Such as `T5 (LVDS on to BLON on)`.
    pub fn name(&self) -> String {
        match &self.symbol {
            Some(symbol) => format!("{symbol} ({})", self.joins()),
            None => self.joins(),
        }
    }

    pub fn joins(&self) -> String {
        format!("{} to {}", self.from, self.to)
    }

    pub fn limits(&self) -> Interval {
        Interval { min: Some(self.min), max: self.max, ..Interval::default() }
    }
}
