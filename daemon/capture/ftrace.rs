//! The kernel's trace as text, from tracefs or `trace-cmd report`.

use std::io::Read;

use super::judge::{Judge, Seen};
use super::{Channel, Error, Lines, Options, nanoseconds, quoted};
use crate::profile::{Line, Setup};
use crate::sequence::Signal;
use crate::units::{Span, Time};

/// The number that Linux gives the first line of its first GPIO chip.
const FIRST_GPIO: u32 = 512;
/// The i.MX8MP's LDB_CTRL, in the rig's register block or the real one.
const LDB_CONTROL: &str = "syscon@|blk-ctrl@:5c";

/// The events that carry a signal.
#[derive(Debug, PartialEq)]
enum Source {
    Gpio(u32),
    /// With no name, whichever channel comes first.
    Pwm(Option<String>),
    /// On while any bit of `mask` is set.
    Register {
        device: String,
        address: u32,
        mask: u32,
    },
}

impl Source {
    fn parse(name: &str) -> Self {
        let register = || {
            let (device, place) = name.rsplit_once(':')?;
            let (address, mask) = place.split_once('/').unwrap_or((place, "ffffffff"));
            let (address, mask) = (hex(address)?, hex(mask)?);
            Some(Self::Register { device: device.to_owned(), address, mask })
        };
        let gpio = name.parse().ok().map(Self::Gpio);
        gpio.or_else(register).unwrap_or_else(|| Self::Pwm(Some(name.to_owned())))
    }

    fn is_gpio(&self) -> bool {
        matches!(self, Self::Gpio(_))
    }
}

struct Probe {
    source: Source,
    channel: Channel,
    /// Named by `--map`.
    given: bool,
    seen: bool,
}

struct Trace<'a> {
    probes: Vec<Probe>,
    judge: &'a mut Judge,
    span: Option<(Time, Time)>,
}

pub fn read(
    lines: &mut Lines<impl Read>,
    setup: &Setup,
    options: &Options,
    judge: &mut Judge,
) -> Result<Seen, Error> {
    let probes = probes(setup, options);
    if !probes.iter().any(|probe| probe.source.is_gpio()) {
        let message = "a trace gives GPIO lines by number; name yours as /sys/kernel/debug/gpio \
                       does, as in `--map vcc=517,blon=522`";
        return Err(Error::File(message.to_owned()));
    }
    let mut trace = Trace { probes, judge, span: None };
    lines.each(|line| trace.line(line))?;

    let (seen, unseen): (Vec<_>, Vec<_>) = trace.probes.into_iter().partition(|probe| probe.seen);
    let (Some((start, end)), false) = (trace.span, seen.is_empty()) else {
        let message = "it has no event of the panel's signals; enable gpio_value, pwm_apply and \
                       regmap_reg_write, and name your lines, as in `--map vcc=518,blon=523`";
        return Err(Error::File(message.to_owned()));
    };
    let missing = unseen.iter().filter(|probe| probe.given).map(|probe| &probe.channel);
    let warnings = missing.map(|c| format!("{} ({}) has no event", c.signal, quoted(&c.name)));
    let guessed =
        !options.real_board && seen.iter().any(|probe| !probe.given && probe.source.is_gpio());
    let guess = "GPIO numbers are read as the test rig's; on another board name yours with --map";
    Ok(Seen {
        warnings: warnings.chain(guessed.then(|| guess.to_owned())).collect(),
        channels: seen.into_iter().map(|probe| probe.channel).collect(),
        start,
        end,
    })
}

/// A line's number, if it is on the rig's chip or no board is named. Another chip's numbers depend
/// on the order in which drivers probe.
fn rig_gpio(setup: &Setup, options: &Options, line: Line) -> Option<u32> {
    if !options.real_board {
        return (FIRST_GPIO..).zip(Line::ALL).find(|(_, known)| **known == line).map(|(n, _)| n);
    }
    let (gpio, offset) = setup.board.overlay.as_ref()?.locate(setup.board.lines.gpio(line)?)?;
    FIRST_GPIO.checked_add(offset).filter(|_| gpio.chip.as_deref() == Some("rig"))
}

fn probes(setup: &Setup, options: &Options) -> Vec<Probe> {
    let rig = !options.map.iter().any(|m| Source::parse(&m.0.name).is_gpio());
    let probe = |signal: Signal| {
        let given = options.map.iter().map(|m| &m.0).find(|channel| channel.signal == signal);
        let name = match (given, signal.line()) {
            (Some(channel), _) => channel.name.clone(),
            (None, Some(line)) if rig => rig_gpio(setup, options, line)?.to_string(),
            (None, Some(_)) => return None,
            (None, None) if signal == Signal::Lvds => LDB_CONTROL.to_owned(),
            (None, None) => String::new(),
        };
        // The trace has the level at the processor's pin, ahead of the board's inverter.
        let on_board = match signal.line() {
            Some(line) => setup.board.lines.gpio(line).is_some_and(|wire| wire.inverted),
            None => signal == Signal::Pwm && setup.dimmer().is_some_and(|(pwm, _)| pwm.inverted),
        };
        let inverted = on_board || given.is_some_and(|channel| channel.inverted);
        let source = if name.is_empty() { Source::Pwm(None) } else { Source::parse(&name) };
        let channel = Channel { signal, name, inverted };
        Some(Probe { source, channel, given: given.is_some(), seen: false })
    };
    Signal::ALL.into_iter().filter_map(probe).collect()
}

impl Trace<'_> {
    fn line(&mut self, line: &str) -> Result<(), String> {
        if lost_events(line) {
            return Err("the kernel lost events, so edges may be missing; raise buffer_size_kb, \
                        or filter regmap_reg_write, and trace again"
                .to_owned());
        }
        let Some((stamp, event, fields)) = split(line) else { return Ok(()) };
        let now = nanoseconds(stamp, 1_000_000_000).filter(|_| stamp.contains('.'));
        let now = Time(now.ok_or("its time is not in seconds; set trace_clock to `mono`")?);
        let (start, last) = self.span.unwrap_or((now, now));
        // The default clock is each processor's own, and they differ a little.
        if now < last - Span::from_ms(1) {
            return Err("time runs backwards; give one trace, made with trace_clock `mono`".into());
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
        understood
            .ok_or_else(|| format!("this {event} event is cut short or not as Linux writes it"))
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
    fn choose_pwm(&mut self, fields: &str) -> Result<(), String> {
        let name = pwm_name(fields);
        match self.probes.iter_mut().find(|probe| probe.source == Source::Pwm(None)) {
            Some(probe) if probe.channel.name.is_empty() => probe.channel.name = name.to_owned(),
            Some(probe) if probe.channel.name != name => {
                let (first, second) = (quoted(&probe.channel.name), quoted(name));
                return Err(format!(
                    "{first} and {second} are both traced; name the backlight's with `--map pwm=NAME`"
                ));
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

fn hex(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits.trim_start_matches("0x"), 16).ok()
}
