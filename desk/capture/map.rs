//! Which channel of a capture is which signal.

use std::str::FromStr;

use serde::Serialize;

use super::error::{Fault, quoted};
use paneld_model::profile::Setup;
use paneld_model::sequence::{Signal, Signals};

/// One entry of `--map`: `SIGNAL=CHANNEL`, or `SIGNAL=!CHANNEL` to invert it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    signal: String,
    channel: String,
    inverted: bool,
}

impl FromStr for Assignment {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        let (signal, written) = text.split_once('=').ok_or(Fault::MapUsage)?;
        let written = written.trim();
        let channel = written.strip_prefix(['!', '~']).unwrap_or(written);
        if channel.is_empty() {
            return Err(Fault::MapUsage);
        }
        Ok(Self { signal: signal.into(), channel: channel.into(), inverted: channel != written })
    }
}

/// Where a signal was found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Channel {
    pub signal: Signal,
    pub name: String,
    pub inverted: bool,
}

impl Channel {
    /// By its signal's name or by its own.
    pub fn is_called(&self, name: &str) -> bool {
        names(name, self.signal) || same(name, &self.name) || alike(name, &self.name)
    }
}

/// The signals that a profile has, and the channels that `--map` gives them.
pub struct Map {
    pub signals: Vec<Signal>,
    pub given: Vec<Channel>,
    /// Those that are low at the panel while they are on.
    active_low: Signals,
}

impl Map {
    pub fn new(setup: &Setup, assignments: &[Assignment]) -> Result<Self, Fault> {
        let signals: Signals = setup.lines().filter_map(Signal::on).chain(Signal::ALL).collect();
        let is_low = |signal: &Signal| signal.line().is_some_and(|line| setup.is_active_low(line));
        let active_low = signals.iter().filter(is_low).collect();
        let mut map = Self { signals: signals.iter().collect(), given: Vec::new(), active_low };
        for Assignment { signal, channel, inverted } in assignments {
            let signal = map.signal_named(signal).ok_or_else(|| {
                let known: Vec<_> = map.signals.iter().map(Signal::key).collect();
                Fault::NotASignal { name: quoted(signal), known: known.join(", ") }
            })?;
            if map.given_to(signal).is_some() {
                return Err(Fault::MappedTwice(signal));
            }
            map.given.push(Channel { signal, name: channel.clone(), inverted: *inverted });
        }
        Ok(map)
    }

    pub fn given_to(&self, signal: Signal) -> Option<&Channel> {
        self.given.iter().find(|channel| channel.signal == signal)
    }

    /// Whether the signal's channel is low while the signal is on.
    pub fn is_inverted(&self, signal: Signal) -> bool {
        self.given_to(signal).is_some_and(|given| given.inverted)
            != self.active_low.contains(signal)
    }

    pub fn signal_named(&self, name: &str) -> Option<Signal> {
        self.signals.iter().copied().find(|&signal| names(name, signal))
    }

    /// Whether `--map` names this channel.
    pub fn gives(&self, name: &str) -> bool {
        self.given.iter().any(|given| same(name, &given.name) || alike(name, &given.name))
    }

    /// Finds the signals among an instrument's channels, each with its index in `channels`. A
    /// channel that `--map` gives to one signal is no longer found by its own name.
    pub fn resolve(&self, channels: &[String]) -> Result<Vec<(usize, Channel)>, Fault> {
        let listed = || {
            let named = channels.iter().filter(|name| !name.is_empty()).take(32);
            named.map(|name| quoted(name).to_string()).collect::<Vec<_>>().join(", ")
        };
        let places = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..channels.len()).filter(|&index| fits(&channels[index])).collect()
        };
        let mut found = Vec::new();
        for &signal in &self.signals {
            let given = self.given_to(signal);
            let mut fitting = places(&|name| match given {
                Some(channel) => same(name, &channel.name),
                None => names(name, signal) && !self.gives(name),
            });
            if let Some(channel) = given.filter(|_| fitting.is_empty()) {
                fitting = places(&|name| alike(name, &channel.name));
            }
            match (&fitting[..], given) {
                (&[index], _) => {
                    let inverted = self.is_inverted(signal);
                    found
                        .push((index, Channel { signal, name: channels[index].clone(), inverted }));
                }
                (&[index, ..], _) => return Err(Fault::TwoChannels(quoted(&channels[index]))),
                ([], Some(channel)) => {
                    let name = quoted(&channel.name);
                    return Err(Fault::NoSuchChannel { name, channels: listed() });
                }
                ([], None) => {}
            }
        }
        if found.is_empty() { Err(Fault::NoSignals(listed())) } else { Ok(found) }
    }
}

/// By its key or its pin's name, in any letter case.
fn names(name: &str, signal: Signal) -> bool {
    let name = without_unit(name);
    same(name, signal.key()) || same(name, &signal.to_string())
}

fn same(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// Scopes call one input `CH1`, `CH1V`, `Channel 1 (V)` or `1`, and nobody should have to look.
fn alike(a: &str, b: &str) -> bool {
    let same_input = numbered(a).zip(numbered(b)).is_some_and(|((a, m), (b, n))| {
        m == n && (a == b || a == Input::Either || b == Input::Either)
    });
    same_input || same(without_unit(a), without_unit(b))
}

#[derive(Clone, Copy, PartialEq)]
enum Input {
    Analogue,
    Digital,
    Either,
}

/// Whether this is a name that an instrument gave, such as `CH1`.
pub fn is_input(name: &str) -> bool {
    numbered(name).is_some_and(|(input, _)| input != Input::Either)
}

fn numbered(name: &str) -> Option<(Input, u32)> {
    let name = without_unit(name).to_lowercase().replace([' ', '_'], "");
    let (word, number) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let input = match word {
        "" => Input::Either,
        "c" | "ch" | "chan" | "channel" => Input::Analogue,
        "d" | "bit" => Input::Digital,
        _ => return None,
    };
    Some((input, number.strip_suffix('v').unwrap_or(number).parse().ok()?))
}

fn without_unit(name: &str) -> &str {
    let is_volts = |unit: &str| {
        let unit = unit.trim_end_matches([')', ']']).trim();
        ["v", "mv", "volt", "volts"].iter().any(|known| unit.eq_ignore_ascii_case(known))
    };
    name.rsplit_once(['(', '[']).filter(|parts| is_volts(parts.1)).map_or(name, |parts| parts.0)
}
