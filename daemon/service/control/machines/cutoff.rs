//! The lamp's safety, which outranks the planner and every limit of the datasheet.
//!
//! After a converter fault, heat, `off` or a stop, the lamp goes out by whichever of BLON, PWM and
//! VBL still works, and nothing strikes it until the cause has gone.
//!
//! ```text
//!              a cause, and the lamp burns           the first way has not worked in time
//!   Allowed ─────────────────────────────► Cutting ─────────────────────────────────────┐
//!    ▲ │                                    │   ▲          add the next way              │
//!    │ │ a cause, and the lamp is out       │   └────────────────────────────────────────┘
//!    │ └──────────────────────► Barred ◄────┘ the first way is down
//!    └───── the cause has gone, from either
//! ```
//!
//! While the first way stays up, every other is taken down in turn. No single one is trusted: a
//! stopped PWM leaves some converters at their lowest brightness.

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
    /// The first `ways` of them are being taken down, the last of those since `since`.
    Cutting {
        ways: usize,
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
        self.ways = Self::new(rules).ways;
    }

    pub fn step(
        &mut self,
        must_be_dark: bool,
        standing: impl Fn(Signal) -> Standing,
        now: Time,
    ) -> Option<Cut> {
        let first = *self.ways.first()?;
        let is_down = |way: &Signal| standing(*way) == Standing::Down;
        self.state = match self.state {
            _ if !must_be_dark => State::Allowed,
            _ if is_down(&first) => State::Barred,
            State::Allowed | State::Barred if self.ways.iter().any(is_down) => State::Barred,
            State::Allowed | State::Barred => State::Cutting { ways: 1, since: now },
            State::Cutting { ways, .. } if self.deadline(&standing).is_some_and(|t| t <= now) => {
                State::Cutting { ways: ways + 1, since: now }
            }
            cutting @ State::Cutting { .. } => cutting,
        };
        let State::Cutting { ways, .. } = self.state else { return None };
        let signal = *self.ways[..ways].iter().find(|&&way| standing(way) == Standing::Up)?;
        Some(Cut { signal, stuck: (ways > 1).then_some(first) })
    }

    /// When the next way is added.
    pub fn deadline(&self, standing: impl Fn(Signal) -> Standing) -> Option<Time> {
        match self.state {
            State::Cutting { ways, since } if ways < self.ways.len() => {
                let is_in_call = standing(self.ways[ways - 1]) == Standing::InCall;
                Some(since + if is_in_call { CALL } else { RETRIES })
            }
            _ => None,
        }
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
