//! The earliest legal next edge, from any state towards any goal.
//!
//! Two chains run side by side: the panel's (VCC, option pins, LVDS) and the converter's (VBL,
//! PWM, BLON). Each has at most one edge to offer, and the rules say when it is due.

use super::Signal::{Lvds, Mode3d, Vcc};
use super::{Change, Edge, Phase, Rules, Signal, Signals};
use crate::units::Time;

const SIGNALS: usize = Signal::ALL.len();

/// Where the signals stand, and since when.
#[derive(Clone, Debug, Default)]
pub struct State {
    high: Signals,
    /// The edge that gave each signal its level. None means long ago.
    since: [Option<Edge>; SIGNALS],
    postponed: [Time; SIGNALS],
    /// The link has stopped since VCC rose. It may start only after VCC, so VCC must go round too.
    spent: bool,
    /// A live switch has begun, and the new timing has not yet started.
    switching: bool,
    /// The phase in which the link last started, whose rules time the backlight.
    link_phase: Phase,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Goal {
    /// VCC and the link up.
    pub panel: bool,
    /// The lamp too.
    pub light: bool,
    /// The option and auxiliary pins that are high while the panel is up.
    pub pins: Signals,
    /// The running link has the wrong mode.
    pub stale: bool,
    /// Leave VCC and the link as they are for now: a chip on the T-CON is in use.
    pub hold: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub change: Change,
    pub due: Time,
}

impl State {
    pub fn is_high(&self, signal: Signal) -> bool {
        self.high.contains(signal)
    }

    pub fn high(&self) -> Signals {
        self.high
    }

    /// The edge that gave `signal` its level.
    pub fn since(&self, signal: Signal) -> Option<Edge> {
        self.since[signal as usize]
    }

    pub fn is_switching(&self) -> bool {
        self.switching
    }

    pub fn apply(&mut self, edge: Edge) {
        let Change { signal, high } = edge.change;
        self.high.set(signal, high);
        self.since[signal as usize] = Some(edge);
        self.postponed[signal as usize] = Time::ZERO;
        match (signal, high) {
            (Vcc, _) => self.spent = false,
            (Lvds, false) => self.spent = !self.switching,
            (Lvds, true) => {
                self.link_phase = if self.switching { Phase::LiveSwitch } else { Phase::Normal };
                (self.spent, self.switching) = (false, false);
            }
            _ => {}
        }
    }

    /// Keeps `signal` as it is until then, after a failed attempt on it.
    pub fn postpone(&mut self, signal: Signal, until: Time) {
        self.postponed[signal as usize] = until;
    }

    /// Starts a change between 2D and 3D with VCC left on. It runs until the link is back,
    /// whatever the goal: stopping half-way would break the ordinary rules.
    pub fn begin_switch(&mut self) {
        self.switching = true;
    }

    /// Gives up any start or switch that is under way, so that VCC goes down before the link
    /// runs again.
    pub fn abandon(&mut self) {
        self.switching = false;
        self.spent = !self.is_high(Lvds);
    }
}

/// The next edge, or None at the goal.
pub fn next(rules: &Rules, state: &State, goal: Goal) -> Option<Step> {
    let plan = Plan { rules, state, goal };
    if state.switching {
        let change = plan.live_switch();
        return Some(Step { change, due: plan.due(change, Phase::LiveSwitch) });
    }
    let converter = plan.converter().map(|change| {
        let phase = if change.high { state.link_phase } else { Phase::Normal };
        Step { change, due: plan.due(change, phase) }
    });
    let panel = match plan.overstress() {
        Some(change) => Some(Step { change, due: state.postponed[change.signal as usize] }),
        None => plan.panel().map(|change| Step { change, due: plan.due(change, Phase::Normal) }),
    };
    // Putting the lamp out comes before anything else that is due.
    let light_out = |step: &Step| Some(step.change) == rules.light.map(Signal::down);
    let order = |step: &Step| match light_out(step) {
        true => state.postponed[step.change.signal as usize],
        false => step.due,
    };
    [converter, panel].into_iter().flatten().min_by_key(order)
}

struct Plan<'a> {
    rules: &'a Rules,
    state: &'a State,
    goal: Goal,
}

impl Plan<'_> {
    fn high(&self, signal: Signal) -> bool {
        self.state.is_high(signal)
    }

    fn ours(&self, signal: Signal) -> bool {
        self.rules.signals.contains(signal)
    }

    fn unpowered(&self) -> bool {
        self.ours(Vcc) && !self.high(Vcc)
    }

    fn lit(&self) -> Option<Signal> {
        self.rules.light.filter(|&light| self.high(light))
    }

    /// The first of `pins` that is not as the goal has it.
    fn astray(&self, pins: &[Signal]) -> Option<Change> {
        let wanted = pins.iter().map(|&pin| pin.to(self.goal.pins.contains(pin)));
        wanted.filter(|pin| self.ours(pin.signal)).find(|pin| self.high(pin.signal) != pin.high)
    }

    fn first_high(&self, signals: &[Signal]) -> Option<Change> {
        signals.iter().find(|&&signal| self.high(signal)).map(|signal| signal.down())
    }

    fn going_down(&self) -> bool {
        let wrong = match self.high(Lvds) {
            true => self.goal.stale || self.astray(&Signal::OPTIONS).is_some(),
            false => self.ours(Vcc) && self.high(Vcc) && self.state.spent,
        };
        !self.goal.panel || wrong
    }

    /// An input that is driven while VCC is off harms the panel now, so it waits for no rule.
    fn overstress(&self) -> Option<Change> {
        let inputs = self.first_high(&[Lvds]).or(self.first_high(&Signal::OPTIONS));
        inputs.or(self.first_high(&Signal::AUXILIARY)).filter(|_| self.unpowered())
    }

    fn panel(&self) -> Option<Change> {
        if self.goal.hold {
            return self.astray(&Signal::AUXILIARY).filter(|_| !self.unpowered());
        }
        if self.going_down() {
            let lamp_first = self.lit().is_some() && self.high(Lvds);
            let inputs = self.first_high(&Signal::AUXILIARY).or(self.first_high(&[Lvds]));
            let change = inputs.or(self.first_high(&Signal::OPTIONS)).or(self.first_high(&[Vcc]));
            return change.filter(|_| !lamp_first);
        }
        if self.high(Lvds) {
            return self.astray(&Signal::AUXILIARY);
        }
        if self.unpowered() {
            return Some(Vcc.up());
        }
        // The link may be about to switch the kernel's VCC, so nothing else is up before it.
        let pins = self.first_high(&Signal::AUXILIARY).or(self.astray(&Signal::OPTIONS));
        pins.or(Some(Lvds.up())).filter(|_| self.lit().is_none())
    }

    fn converter(&self) -> Option<Change> {
        let chain = || Signal::CONVERTER.into_iter().filter(|&signal| self.ours(signal));
        let in_order = chain().skip_while(|&signal| self.high(signal)).all(|s| !self.high(s));
        let picture = self.high(Lvds) && !self.unpowered() && !self.going_down();
        match self.goal.light && picture && in_order {
            true => chain().find(|&signal| !self.high(signal)).map(Signal::up),
            false => chain().rfind(|&signal| self.high(signal)).map(Signal::down),
        }
    }

    fn live_switch(&self) -> Change {
        let stopping = self.lit().map(Signal::down).or(self.first_high(&[Lvds]));
        stopping.or(self.astray(&[Mode3d])).unwrap_or(Lvds.up())
    }

    /// A minimum counts from the end of the earlier edge's window. An edge that opens a maximum
    /// also waits, until the edge that closes it can follow in the middle of the allowed range.
    fn due(&self, change: Change, phase: Phase) -> Time {
        let mut due = self.state.postponed[change.signal as usize];
        for rule in self.rules.list.iter().filter(|rule| rule.holds_in(phase)) {
            if rule.to == change
                && let Some(from) = self.state.since(rule.from.signal)
                && from.change == rule.from
            {
                due = due.max(from.latest + rule.settle + rule.min);
            }
            if rule.from == change
                && Some(change) != self.rules.light.map(Signal::down)
                && let Some(max) = rule.max
            {
                due = due.max(self.due(rule.to, phase) - rule.settle - (rule.min + max) / 2);
            }
        }
        due
    }
}
