//! From an analyser's levels to edges: a square wave becomes a start and a stop, and edges that
//! share a sample get the benefit of the doubt.

use std::mem;

use super::wave::Wave;
use crate::capture::error::Fault;
use crate::capture::judge::{Judge, Seen};
use crate::capture::map::Channel;
use paneld_model::sequence::{Change, Signal, Signals};
use paneld_model::units::{Frequency, Span, Time};

/// The most edges that wait to learn whether the PWM has stopped. Only noise makes so many.
const MAX_WAITING: usize = 4096;

pub struct Samples<'a> {
    pub judge: &'a mut Judge,
    channels: Vec<Channel>,
    resolution: Span,
    min_gap: Span,
    start: Option<Time>,
    now: Time,
    /// The signals that have had a value, and those that are high.
    known: Signals,
    levels: Signals,
    /// The first sample, until the judge has it. Only what follows shows whether a PWM that is
    /// low in it was running.
    first: Option<Signals>,
    wave: Option<Wave>,
    waiting: Vec<(Time, Change)>,
}

impl<'a> Samples<'a> {
    pub fn new(
        judge: &'a mut Judge,
        channels: Vec<Channel>,
        rate: Option<Frequency>,
        min_gap: Span,
    ) -> Self {
        Self {
            judge,
            channels,
            resolution: rate.map_or(Span::ZERO, Frequency::period),
            min_gap,
            start: None,
            now: Time::ZERO,
            known: Signals::NONE,
            levels: Signals::NONE,
            first: Some(Signals::NONE),
            wave: None,
            waiting: Vec::new(),
        }
    }

    /// Moves on to the sample at `now`.
    pub fn advance(&mut self, now: Time) -> Result<(), Fault> {
        if self.start.is_some() && now < self.now {
            return Err(Fault::Backwards);
        }
        self.start.get_or_insert(now);
        if now == self.now {
            return Ok(());
        }
        self.now = now;
        let stopped = |wave: &mut Wave| wave.fell.is_some_and(|fell| now - fell > wave.patience());
        if let Some(wave) = self.wave.take_if(stopped) {
            self.stop(wave);
        }
        let undecided = match &self.wave {
            Some(wave) => wave.fell.is_some(),
            None => self.first.is_some() && self.is_within(self.judge.pwm.nominal),
        };
        let undecided = undecided || self.waiting.iter().any(|edge| self.may_be_gap(edge));
        if !self.waiting.is_empty() && !undecided || self.waiting.len() > MAX_WAITING {
            self.release();
        }
        Ok(())
    }

    /// Takes the level of `channels[index]` in the current sample.
    pub fn set(&mut self, index: usize, level: bool) {
        let Channel { signal, inverted, .. } = self.channels[index];
        let high = level != inverted;
        let opening = !self.known.contains(signal) && self.start.is_none_or(|at| at == self.now);
        self.known.set(signal, true);
        if self.levels.contains(signal) == high {
            return;
        }
        self.levels.set(signal, high);
        let (is_edge, was_on) = match signal {
            Signal::Pwm => (self.pulse(high), self.was_running()),
            _ => (!(high && self.close_gap(signal)), high && self.is_within(self.min_gap)),
        };
        let opening = opening || was_on;
        match &mut self.first {
            Some(first) if opening && is_edge => first.set(signal, high),
            _ if is_edge => self.waiting.push((self.now, signal.to(high))),
            _ => {}
        }
        if self.waiting.len() > 2 * MAX_WAITING {
            self.release();
        }
    }

    fn may_be_gap(&self, (at, change): &(Time, Change)) -> bool {
        !change.high && change.signal != Signal::Pwm && self.now - *at < self.min_gap
    }

    /// Takes back the fall of a signal that has risen again too soon, and says whether it did.
    fn close_gap(&mut self, signal: Signal) -> bool {
        let is_gap = |edge: &(Time, Change)| edge.1.signal == signal && self.may_be_gap(edge);
        self.waiting.iter().rposition(is_gap).map(|index| self.waiting.remove(index)).is_some()
    }

    /// Whether less than `span` has passed since the first sample.
    fn is_within(&self, span: Span) -> bool {
        self.start.is_some_and(|start| self.now - start < span)
    }

    /// Follows the PWM line, and says whether this starts a wave.
    fn pulse(&mut self, high: bool) -> bool {
        let meter = &mut self.judge.pwm;
        match &mut self.wave {
            Some(wave) if high => wave.rise(self.now, meter),
            Some(wave) => wave.fall(self.now, meter),
            None => {
                self.wave = Some(Wave::new(self.now, meter.nominal, self.resolution));
                return true;
            }
        }
        false
    }

    /// A first pulse within one cycle of the start belongs to a wave that was already running,
    /// unless the converter had no supply then.
    fn was_running(&self) -> bool {
        let soon = self.is_within(self.judge.pwm.nominal);
        let supplied = |first: &Signals| first.contains(Signal::Vbl);
        soon && (!self.known.contains(Signal::Vbl) || self.first.as_ref().is_some_and(supplied))
    }

    /// A wave that is stopped between pulses shows no edge. If BLON fell in that gap, nothing
    /// says that the PWM stopped first.
    fn stop(&mut self, wave: Wave) {
        let fell = wave.fell.unwrap_or(self.now);
        let gap = fell..=wave.next_due().unwrap_or(fell) + self.resolution;
        let blon =
            self.waiting.iter().find(|(at, c)| *c == Signal::Blon.down() && gap.contains(at));
        let at = blon.map_or(fell, |(at, _)| *at);
        let place = self.waiting.partition_point(|(other, _)| *other <= at);
        self.waiting.insert(place, (at, Signal::Pwm.down()));
        wave.close(self.now, &mut self.judge.pwm);
    }

    fn release(&mut self) {
        if let Some(first) = self.first.take() {
            let captured = self.channels.iter().map(|channel| channel.signal).collect();
            self.judge.begin(self.start.unwrap_or_default(), captured, first, self.resolution);
        }
        let waiting = mem::take(&mut self.waiting);
        let mut rest = &waiting[..];
        while let [(now, _), ..] = rest {
            let together;
            (together, rest) = rest.split_at(coincident(rest));
            self.judge.edges_together(*now, together.iter().map(|edge| edge.1).collect());
        }
    }

    pub fn finish(mut self) -> Result<Seen, Fault> {
        let Some(start) = self.start.filter(|_| self.known != Signals::NONE) else {
            return Err(Fault::NoSamples);
        };
        // A wave that is low at the end has stopped if its next pulse is overdue, or if VBL has
        // gone and nothing shows it running after that.
        if let Some(wave) = self.wave.take() {
            let unsupplied = self.waiting.iter().any(|(_, change)| *change == Signal::Vbl.down());
            let overdue = wave.next_due().is_none_or(|due| self.now > due + self.judge.pwm.nominal);
            match wave.fell.is_some() && (overdue || unsupplied) {
                true => self.stop(wave),
                false => wave.close(self.now, &mut self.judge.pwm),
            }
        }
        self.waiting = self.waiting.iter().filter(|edge| !self.may_be_gap(edge)).copied().collect();
        self.release();
        self.channels.retain(|channel| self.known.contains(channel.signal));
        let coarse =
            self.known.contains(Signal::Pwm) && self.resolution * 20 > self.judge.pwm.nominal;
        let advice = "there are under 20 samples in a PWM cycle, so short pulses may be missed; \
                      sample faster";
        let warnings = coarse.then(|| advice.to_owned()).into_iter().collect();
        Ok(Seen { channels: self.channels, start, end: self.now, warnings })
    }
}

/// How many of the first edges share a time, with no signal among them twice.
fn coincident(edges: &[(Time, Change)]) -> usize {
    let mut moved = Signals::NONE;
    let together = edges.iter().take_while(|(at, change)| {
        let again = moved.contains(change.signal);
        moved.set(change.signal, true);
        *at == edges[0].0 && !again
    });
    together.count()
}
