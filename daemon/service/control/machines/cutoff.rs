//! The lamp's safety, which outranks the planner and every limit of the datasheet.
//!
//! After a converter fault, heat, `off` or a stop, the lamp goes out by whichever of BLON, PWM and
//! VBL still works, and nothing strikes it until the cause has gone.
//!
//! ```text
//!              a cause, and the lamp burns           the way has not worked in time
//!   Allowed ─────────────────────────────► Cutting ─────────────────────────────────┐
//!    ▲ │                                    │ ▲ ▲          add the next way          │
//!    │ │ a cause, and the lamp is out       │ │ └────────────────────────────────────┘
//!    │ │                    the way is down ▼ │ BLON is up, and fails
//!    │ └──────────────────────────────────► Barred
//!    └───── the cause has gone, from either
//! ```
//!
//! While the way that should have worked stays up, every later one is taken down in turn. A stopped
//! PWM is not enough beside a BLON that is stuck: it leaves some converters at their lowest duty.

use paneld_model::sequence::{Rules, Signal, Signals};
use paneld_model::units::{Span, Time};

/// How long a way that fails is retried before the next is added: five tries.
const RETRIES: Span = Span::from_ms(40);
/// How long one call may take. A backlight device sleeps through its tree's `pwm-off-delay-ms`.
const CALL: Span = Span::from_ms(500);

/// Where one of the converter's signals stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Down,
    /// Its device can take a job.
    Up,
    /// It may be up, and its device has failed and is resting.
    Resting,
    /// It may be up, and its device is inside a call.
    InCall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Allowed,
    /// The ways from `first` to `last` are being taken down, the last of them since `since`.
    Cutting {
        first: usize,
        last: usize,
        since: Time,
    },
    Barred,
}

/// A signal to take down now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    pub signal: Signal,
    /// The signal that should have put the lamp out, once it has been given up on.
    pub stuck: Option<Signal>,
}

pub struct Cutoff {
    /// The converter's signals that we switch: the datasheet's way to put the lamp out, and then
    /// the others, the gentlest first.
    ways: Vec<Signal>,
    state: State,
}

impl Cutoff {
    pub fn new(rules: &Rules) -> Self {
        let ours = Signal::CONVERTER.into_iter().rev().filter(|&way| rules.signals.contains(way));
        let (mut ways, dark): (Vec<Signal>, _) = (ours.collect(), rules.dark());
        ways.sort_by_key(|way| Some(way.down()) != dark);
        Self { ways, state: State::Allowed }
    }

    /// New rules may name another first way.
    pub fn change_rules(&mut self, rules: &Rules) {
        let ways = Self::new(rules).ways;
        if ways != self.ways {
            *self = Self { ways, state: State::Allowed };
        }
    }

    pub fn step(
        &mut self,
        must_be_dark: bool,
        standing: impl Fn(Signal) -> Standing,
        now: Time,
    ) -> Option<Cut> {
        let is_down = |way: usize| standing(self.ways[way]) == Standing::Down;
        let cut_from = |first| State::Cutting { first, last: first, since: now };
        self.state = match self.state {
            _ if !must_be_dark || self.ways.is_empty() => State::Allowed,
            State::Cutting { first, .. } if is_down(first) => State::Barred,
            State::Cutting { first, last, .. } => match self.deadline(&standing) {
                Some(due) if due <= now => State::Cutting { first, last: last + 1, since: now },
                _ => self.state,
            },
            _ if !(0..self.ways.len()).any(is_down) => cut_from(0),
            _ => match self.ways.iter().position(|&way| way == Signal::Blon) {
                Some(blon) if standing(Signal::Blon) == Standing::Resting => cut_from(blon),
                _ => State::Barred,
            },
        };
        let State::Cutting { first, last, .. } = self.state else { return None };
        let signal = *self.ways[first..=last].iter().find(|&&way| standing(way) == Standing::Up)?;
        Some(Cut { signal, stuck: (last > first).then_some(self.ways[first]) })
    }

    /// When the next way is added.
    pub fn deadline(&self, standing: impl Fn(Signal) -> Standing) -> Option<Time> {
        match self.state {
            State::Cutting { last, since, .. } if last + 1 < self.ways.len() => {
                let is_in_call = standing(self.ways[last]) == Standing::InCall;
                Some(since + if is_in_call { CALL } else { RETRIES })
            }
            _ => None,
        }
    }

    pub fn is_cutting(&self) -> bool {
        matches!(self.state, State::Cutting { .. })
    }

    pub fn bars_light(&self) -> bool {
        self.state != State::Allowed
    }

    /// Whether the lamp would strike if `rises` were added to the signals that are `up`.
    pub fn would_strike(&self, rises: &Signals, up: &Signals) -> bool {
        self.ways.iter().any(|&way| rises.contains(way))
            && self.ways.iter().all(|&way| rises.contains(way) || up.contains(way))
    }
}
