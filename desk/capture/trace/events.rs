//! Turns the events of GPIO lines, registers and PWM channels into edges.

use std::io::Read;

use super::probe::{Probe, Source, hex, is_address, probes};
use crate::capture::error::{Error, Fault, NAME_THE_LINES, quoted};
use crate::capture::judge::{Judge, Seen};
use crate::capture::lines::Lines;
use crate::capture::map::Map;
use crate::capture::numbering::Numbering;
use crate::capture::options::Options;
use paneld_model::profile::Setup;
use paneld_model::sequence::Signal;
use paneld_model::text::decimal;
use paneld_model::units::{Span, Time};

struct Trace<'a> {
    setup: &'a Setup,
    map: &'a Map,
    options: &'a Options,
    /// The kernel's own lists of its controllers, where they stand ahead of the events.
    listed: Numbering,
    /// Made at the first event.
    probes: Vec<Probe>,
    judge: &'a mut Judge,
    span: Option<(Time, Time)>,
}

pub fn read(
    lines: &mut Lines<impl Read>,
    setup: &Setup,
    map: &Map,
    options: &Options,
    judge: &mut Judge,
) -> Result<Seen, Error> {
    let listed = Numbering::default();
    let mut trace = Trace { setup, map, options, listed, probes: Vec::new(), judge, span: None };
    lines.each(|line| trace.line(line))?;

    let (seen, unseen): (Vec<_>, Vec<_>) = trace.probes.into_iter().partition(|probe| probe.seen);
    let (Some((start, end)), false) = (trace.span, seen.is_empty()) else {
        return Err(Fault::NoEvents.into());
    };
    let missing = unseen.iter().filter(|probe| probe.given).map(|probe| &probe.channel);
    let mut warnings: Vec<_> =
        missing.map(|c| format!("{} ({}) has no event", c.signal, quoted(&c.name))).collect();
    let mut gpios = seen.iter().filter(|probe| probe.source.is_gpio()).peekable();
    if gpios.peek().is_none() {
        let silent = unseen.iter().filter(|probe| probe.source.is_gpio()).map(|p| &p.channel);
        let silent: Vec<_> = silent.map(|c| format!("{}={}", c.signal.key(), c.name)).collect();
        let silent = silent.join(",");
        warnings
            .push(format!("no line of {silent} has an event; if they are wrong, {NAME_THE_LINES}"));
    } else if !options.real_board && gpios.any(|probe| !probe.given) {
        let guess = "GPIO numbers are read as the test rig's; name your board with --board, or \
                     your lines with --map";
        warnings.push(guess.to_owned());
    }
    let channels = seen.into_iter().map(|probe| probe.channel).collect();
    Ok(Seen { warnings, channels, start, end })
}

impl Trace<'_> {
    fn line(&mut self, line: &str) -> Result<(), Fault> {
        if lost_events(line) {
            return Err(Fault::LostEvents);
        }
        if self.listed.take(line) {
            return self.span.map_or(Ok(()), |_| Err(Fault::LateList));
        }
        let Some((stamp, event, fields)) = split(line) else { return Ok(()) };
        if self.span.is_none() {
            self.probes = probes(self.setup, self.map, self.options, &self.listed);
            if !self.probes.iter().any(|probe| probe.source.is_gpio()) {
                return Err(Fault::UnknownNumbers);
            }
        }
        let now = decimal::scaled(stamp, 9).filter(|_| stamp.contains('.'));
        let now = Time(now.ok_or(Fault::TraceClock)?);
        let (start, last) = self.span.unwrap_or((now, now));
        // The default clock is each processor's own, and they differ a little.
        if now < last - Span::from_ms(1) {
            return Err(Fault::TraceBackwards);
        }
        let now = now.max(last);
        self.span = Some((start, now));
        let understood = match event {
            "gpio_value" => self.gpio(now, fields),
            "regmap_reg_write" => self.register(now, fields),
            "pwm_apply" => {
                self.choose_pwm(fields)?;
                self.pwm(now, fields)
            }
            _ => Some(()),
        };
        understood.ok_or_else(|| Fault::BadEvent(event.to_owned()))
    }

    fn gpio(&mut self, now: Time, fields: &str) -> Option<()> {
        let mut words = fields.split_whitespace();
        let (number, verb) = (words.next()?.parse().ok()?, words.next()?);
        let high = words.next()?.parse::<i32>().ok()? != 0;
        if verb == "set" {
            self.set(now, |source| (*source == Source::Gpio(number)).then_some(high));
        }
        Some(())
    }

    fn register(&mut self, now: Time, fields: &str) -> Option<()> {
        let (written, value) = (hex(field(fields, "reg")?)?, hex(field(fields, "val")?)?);
        let name = fields.split(" reg=").next()?;
        self.set(now, |source| match source {
            Source::Register { device, address, mask } if *address == written => {
                device.split('|').any(|part| name.contains(part)).then_some(value & mask != 0)
            }
            _ => None,
        });
        Some(())
    }

    fn set(&mut self, now: Time, level: impl Fn(&Source) -> Option<bool>) {
        for probe in &mut self.probes {
            if let Some(high) = level(&probe.source) {
                probe.seen = true;
                self.judge.edge(probe.channel.signal.to(high != probe.channel.inverted).at(now));
            }
        }
    }

    /// Takes the trace's only PWM channel, and refuses to choose between two.
    fn choose_pwm(&mut self, fields: &str) -> Result<(), Fault> {
        let name = pwm_name(fields);
        // No list tells which channel an address is, so the name that the board gave is no use.
        let is_named_in_vain = |probe: &&mut Probe| {
            is_address(name) && !probe.given && matches!(probe.source, Source::Pwm(Some(_)))
        };
        for probe in self.probes.iter_mut().filter(is_named_in_vain) {
            (probe.source, probe.channel.name) = (Source::Pwm(None), String::new());
        }
        match self.probes.iter_mut().find(|probe| probe.source == Source::Pwm(None)) {
            Some(probe) if probe.channel.name.is_empty() => probe.channel.name = name.to_owned(),
            Some(probe) if probe.channel.name != name => {
                return Err(Fault::TwoPwms(quoted(&probe.channel.name), quoted(name)));
            }
            _ => {}
        }
        Ok(())
    }

    fn pwm(&mut self, now: Time, fields: &str) -> Option<()> {
        let number = |key| field(fields, key)?.parse::<u64>().ok();
        let (period, duty) = (number("period")?, number("duty_cycle")?);
        let (inversed, enabled) = (number("polarity")? != 0, number("enabled")? != 0);
        // Older kernels trace only what succeeded, and have no `err`.
        if field(fields, "err").is_some_and(|error| error != "0") {
            return Some(());
        }
        for probe in &mut self.probes {
            let channel = &probe.channel;
            if matches!(probe.source, Source::Pwm(_)) && channel.name == pwm_name(fields) {
                probe.seen = true;
                let duty = duty.min(period);
                let high = if inversed == channel.inverted { duty } else { period - duty };
                let running = enabled && high > 0;
                if running && channel.signal == Signal::Pwm {
                    self.judge.pwm.setting(period as f64, high as f64);
                }
                self.judge.edge(channel.signal.to(running).at(now));
            }
        }
        Some(())
    }
}

pub fn is_event(line: &str) -> bool {
    split(line).is_some_and(|(_, event, _)| {
        ["gpio_value", "pwm_apply", "regmap_reg_write"].contains(&event)
    })
}

/// An event's time, name and fields. What comes before the time depends on the tracer's options,
/// and a task's name may hold anything.
fn split(line: &str) -> Option<(&str, &str, &str)> {
    if line.starts_with('#') {
        return None;
    }
    line.match_indices(':').find_map(|(at, _)| {
        let stamp = line[..at].rsplit([' ', '\t', ']']).next()?;
        let numeric = !stamp.is_empty() && stamp.bytes().all(|b| b.is_ascii_digit() || b == b'.');
        let (event, fields) = line[at + 1..].strip_prefix([' ', '\t'])?.split_once(':')?;
        let event = event.trim_start();
        (numeric && !event.contains(' ')).then(|| (stamp, event, fields.trim_start()))
    })
}

fn lost_events(line: &str) -> bool {
    let counts = line.strip_prefix("# entries-in-buffer/entries-written:");
    let counts = counts.and_then(|counts| counts.split_whitespace().next()?.split_once('/'));
    counts.is_some_and(|(kept, written)| kept != written)
        || line.starts_with("CPU:") && (line.contains("[LOST") || line.contains("DROPPED]"))
}

fn field<'a>(fields: &'a str, key: &str) -> Option<&'a str> {
    fields.split_whitespace().find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
}

fn pwm_name(fields: &str) -> &str {
    fields.split(':').next().unwrap_or(fields)
}
