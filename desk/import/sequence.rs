//! A driver's or a firmware's power steps, as waits between edges.

use std::fmt;

use paneld_model::units::Span;
use paneld_tree::board::signal_name;

#[derive(Clone, Debug, Default)]
pub struct Sequence {
    /// The panel's own rails and pins, by name.
    pub signals: Vec<(String, Signal)>,
    pub waits: Vec<Wait>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Rail,
    Pin {
        active_low: bool,
    },
    /// A pin that is only ever driven low.
    LowStrap,
}

/// `to` comes at least `delay` after `from`. Each is an edge as a profile writes it: `vcc on`.
#[derive(Clone, Debug)]
pub struct Wait {
    pub from: String,
    pub to: String,
    pub delay: Delay,
}

/// A time, and the settings that add up to it. With none, the source does not state it.
#[derive(Clone, Debug, Default)]
pub struct Delay {
    pub span: Span,
    pub origins: Vec<String>,
}

impl Delay {
    pub fn new(span: Span, origin: &str) -> Self {
        Self { span, origins: vec![origin.to_owned()] }
    }

    pub fn ms(ms: Option<u32>, origin: &str) -> Self {
        ms.map_or_else(Self::default, |ms| Self::new(Span::from_ms(ms.into()), origin))
    }

    pub fn is_stated(&self) -> bool {
        !self.origins.is_empty()
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.span = self.span + other.span;
        for origin in &other.origins {
            if !self.origins.contains(origin) {
                self.origins.push(origin.clone());
            }
        }
        self
    }
}

impl fmt::Display for Delay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.span, self.origins.join(" + "))
    }
}

/// A signal moves, and then the source waits.
pub type Step = (String, Delay);

impl Sequence {
    /// Returns the name under which a profile can declare it.
    pub fn declare(&mut self, name: &str, signal: Signal) -> String {
        let taken: Vec<_> = self.signals.iter().map(|(name, _)| name.clone()).collect();
        let name = signal_name(name, &taken);
        self.signals.push((name.clone(), signal));
        name
    }

    pub fn find(&self, from: &str, to: &str) -> Option<&Wait> {
        self.waits.iter().find(|wait| wait.from == from && wait.to == to)
    }

    /// Of two waits between the same edges, the longer holds. One that is not stated is left out.
    pub fn wait(&mut self, from: &str, to: &str, delay: Delay) {
        if delay.is_stated() {
            self.order(from.to_owned(), to.to_owned(), delay);
        }
    }

    fn order(&mut self, from: String, to: String, delay: Delay) {
        match self.waits.iter_mut().find(|wait| wait.from == from && wait.to == to) {
            Some(wait) if delay.span > wait.delay.span || !wait.delay.is_stated() => {
                wait.delay = delay
            }
            Some(_) => {}
            None => self.waits.push(Wait { from, to, delay }),
        }
    }

    /// Steps that all go `way`, which is `on` or `off`. Returns the wait after the last of them.
    pub fn steps(&mut self, way: &str, steps: &[Step]) -> Delay {
        let edge = |signal: &str| format!("{signal} {way}");
        for ((from, delay), (to, _)) in steps.iter().zip(steps.iter().skip(1)) {
            self.order(edge(from), edge(to), delay.clone());
        }
        // The whole wait between VCC and the link stands by itself, since a datasheet limits it.
        let ends = if way == "on" { ["vcc", "lvds"] } else { ["lvds", "vcc"] };
        let [first, last] = ends.map(|end| steps.iter().position(|(signal, _)| signal == end));
        if let Some(between) = first.zip(last).and_then(|(first, last)| steps.get(first..last)) {
            self.wait(&edge(ends[0]), &edge(ends[1]), total(between));
        }
        steps.last().map(|(_, delay)| delay.clone()).unwrap_or_default()
    }
}

pub fn total(steps: &[Step]) -> Delay {
    steps.iter().fold(Delay::default(), |sum, (_, delay)| sum.plus(delay))
}
