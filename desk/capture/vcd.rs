//! Value change dumps, as sigrok, PulseView, Saleae and simulators write them.
//!
//! The `vcd` crate's parser stops at sigrok's channel names with spaces and at its `META` lines,
//! and holds a comment or a vector of any length in memory.

use std::io::Read;
use std::mem;

use super::error::{Error, Fault, quoted};
use super::judge::{Judge, Seen};
use super::lines::Lines;
use super::map::Map;
use super::options::Options;
use super::samples::Samples;
use paneld_model::units::{Frequency, Time};

const MAX_WORDS: usize = 64;
const MAX_NAME: usize = 200;
const MAX_CHANNELS: usize = 20_000;

/// The declarations so far.
#[derive(Default)]
struct Header {
    /// The command that is open, from its keyword on.
    words: Vec<String>,
    femtoseconds: Option<i128>,
    sample_rate: Option<Frequency>,
    /// Of each one-bit variable.
    codes: Vec<String>,
    names: Vec<String>,
}

struct Body<'a> {
    samples: Samples<'a>,
    femtoseconds: i128,
    /// The code of each of the samples' channels.
    codes: Vec<String>,
    in_comment: bool,
    /// A vector's or a real's value, whose code is the next word.
    value: Option<u8>,
}

pub fn read(
    lines: &mut Lines<impl Read>,
    map: &Map,
    options: &Options,
    judge: &mut Judge,
) -> Result<Seen, Error> {
    let (mut header, mut judge, mut body) = (Header::default(), Some(judge), None::<Body>);
    lines.each(|line| {
        if line.starts_with("META ") {
            return Ok(());
        }
        for word in line.split_ascii_whitespace() {
            if let Some(body) = &mut body {
                body.word(word)?;
            } else if header.word(word)?
                && let Some(judge) = judge.take()
            {
                body = Some(header.open(map, options, judge)?);
            }
        }
        Ok(())
    })?;
    Ok(body.ok_or(Fault::NoDefinitions)?.samples.finish()?)
}

impl Header {
    /// Says whether the definitions have ended.
    fn word(&mut self, word: &str) -> Result<bool, Fault> {
        if word != "$end" {
            if self.words.len() < MAX_WORDS && (word.starts_with('$') || !self.words.is_empty()) {
                self.words.push(word.chars().take(MAX_NAME).collect());
            }
            return Ok(false);
        }
        let words = mem::take(&mut self.words);
        match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["$enddefinitions", ..] => return Ok(true),
            ["$timescale", scale @ ..] => self.femtoseconds = Some(timescale(&scale.concat())?),
            ["$comment", "Acquisition", .., "at", number, unit] => {
                self.sample_rate = format!("{number} {unit}").parse().ok();
            }
            ["$var", _, "1", code, name @ ..] => self.declare(code, &name.join(" "))?,
            _ => {}
        }
        Ok(false)
    }

    fn declare(&mut self, code: &str, name: &str) -> Result<(), Fault> {
        if self.codes.len() == MAX_CHANNELS {
            return Err(Fault::TooManyChannels(MAX_CHANNELS));
        }
        // A simulator declares a wire again in each module that it passes through.
        if !self.codes.iter().zip(&self.names).any(|(c, n)| c == code && n == name) {
            self.codes.push(code.to_owned());
            self.names.push(name.chars().take(MAX_NAME).collect());
        }
        Ok(())
    }

    fn open<'a>(
        &self,
        map: &Map,
        options: &Options,
        judge: &'a mut Judge,
    ) -> Result<Body<'a>, Fault> {
        let femtoseconds = self.femtoseconds.ok_or(Fault::NoTimescale)?;
        let found = map.resolve(&self.names)?;
        let (codes, channels) =
            found.into_iter().map(|(at, c)| (self.codes[at].clone(), c)).unzip();
        let rate = options.sample_rate.or(self.sample_rate);
        let samples = Samples::new(judge, channels, rate, options.min_gap);
        Ok(Body { samples, femtoseconds, codes, in_comment: false, value: None })
    }
}

fn timescale(text: &str) -> Result<i128, Fault> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(0));
    let units = (0..).zip(["fs", "ps", "ns", "us", "ms", "s"]);
    let power = units.into_iter().find(|(_, known)| unit.eq_ignore_ascii_case(known));
    match (number.parse::<u32>(), power) {
        (Ok(number @ 1..), Some((power, _))) => Ok(i128::from(number) * 1000_i128.pow(power)),
        _ => Err(Fault::NotATimescale(quoted(text))),
    }
}

impl Body<'_> {
    fn word(&mut self, word: &str) -> Result<(), Fault> {
        if self.in_comment {
            self.in_comment = word != "$end";
            return Ok(());
        }
        if let Some(value) = self.value.take() {
            self.change(value, word);
            return Ok(());
        }
        match word.as_bytes() {
            [b'#', ..] => return self.timestamp(word),
            [b'$', ..] => self.in_comment = word == "$comment",
            [value @ (b'0' | b'1' | b'x' | b'X' | b'z' | b'Z'), _, ..] => {
                self.change(*value, &word[1..]);
            }
            [b'b' | b'B', .., last] => self.value = Some(*last),
            [b'r' | b'R' | b's' | b'S', ..] => self.value = Some(b'x'),
            _ => return Err(Fault::NotAChange(quoted(word))),
        }
        Ok(())
    }

    fn timestamp(&mut self, word: &str) -> Result<(), Fault> {
        let ticks = word[1..].parse::<u64>().ok();
        let femtoseconds = ticks.and_then(|ticks| self.femtoseconds.checked_mul(ticks.into()));
        let ns = femtoseconds.and_then(|time| i64::try_from(time / 1_000_000).ok());
        self.samples.advance(Time(ns.ok_or_else(|| Fault::NotATime(quoted(word)))?))
    }

    /// An unknown or floating value leaves the level as it was.
    fn change(&mut self, value: u8, code: &str) {
        for index in 0..self.codes.len() {
            if self.codes[index] == code && matches!(value, b'0' | b'1') {
                self.samples.set(index, value == b'1');
            }
        }
    }
}
