//! Which events of a kernel's trace carry which signal.

use crate::capture::map::{Channel, Map};
use crate::capture::numbering::{FIRST_FREE, Numbering};
use crate::capture::options::Options;
use paneld_model::profile::{Line, Setup};
use paneld_model::sequence::Signal;

/// With no board named: the i.MX8MP's LDB_CTRL, in the rig's register block or the real one.
const LDB_CONTROL: &str = "syscon@|blk-ctrl@:5c";

/// The write that starts and stops each transmitter that we know. A block goes by its address,
/// which is in its name whichever driver has claimed it.
const LINKS: &[&str] = &[
    // LDB_CTRL, on the rig and on the i.MX8MP.
    "1f001000:5c/5",
    "32ec0000:5c/5",
    // The channels' modes in the i.MX6's IOMUXC_GPR2.
    "20e0000:8/f",
    // LVDS_IF in an Allwinner's first TCON.
    "1c0c000:84/80000000",
    // The RK3288's GRF_SOC_CON7 is never written as 0. Only the write that starts the link has
    // bit 16, which is part of its write mask.
    "ff770000:260/10000",
];

/// The events that carry a signal.
#[derive(Debug, PartialEq)]
pub enum Source {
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
        let gpio = name.parse().ok().filter(|_| !is_address(name)).map(Self::Gpio);
        let pwm = || Self::Pwm((!name.is_empty()).then(|| name.to_owned()));
        gpio.or_else(register).unwrap_or_else(pwm)
    }

    pub fn is_gpio(&self) -> bool {
        matches!(self, Self::Gpio(_))
    }
}

pub struct Probe {
    pub source: Source,
    pub channel: Channel,
    /// Named by `--map`.
    pub given: bool,
    pub seen: bool,
}

/// `listed` is what the trace itself says of its kernel's numbers.
pub fn probes(setup: &Setup, map: &Map, options: &Options, listed: &Numbering) -> Vec<Probe> {
    let numbers = numbers(setup, map, options, listed);
    let kernel = if listed.has_gpio() { listed } else { &options.machine };
    let mut probes = Vec::new();
    for &signal in &map.signals {
        let mapped = map.given_to(signal);
        let names = match (mapped, signal) {
            (Some(channel), _) => vec![channel.name.clone()],
            (None, Signal::Lvds) if options.real_board => {
                LINKS.iter().map(|&it| it.to_owned()).collect()
            }
            (None, Signal::Lvds) => vec![LDB_CONTROL.to_owned()],
            (None, Signal::Pwm) => {
                let wiring = setup.dimmer().filter(|_| options.real_board);
                vec![wiring.and_then(|(wiring, _)| kernel.pwm(wiring)).unwrap_or_default()]
            }
            (None, _) => {
                let found = numbers.iter().filter(|number| number.0 == signal);
                let names = found.map(|number| number.1.to_string());
                names.filter(|name| map.given.iter().all(|channel| channel.name != *name)).collect()
            }
        };
        // The trace has the level at the processor's pin, ahead of the board's inverter.
        let on_board = match signal.line() {
            Some(line) => setup.board.lines.gpio(line).is_some_and(|wire| wire.inverted),
            None => signal == Signal::Pwm && setup.dimmer().is_some_and(|(pwm, _)| pwm.inverted),
        };
        let inverted = match mapped.is_some_and(|channel| channel.inverted) {
            // `!` says the same as the board file's `inverted`, and does not undo it.
            true => map.is_inverted(signal),
            false => map.is_inverted(signal) != on_board,
        };
        probes.extend(names.into_iter().map(|name| Probe {
            source: Source::parse(&name),
            channel: Channel { signal, name, inverted },
            given: mapped.is_some(),
            seen: false,
        }));
    }
    probes
}

/// The GPIO number of each signal: by the trace's own list, else by this machine if it is the
/// board, else as mainline Linux numbers them.
fn numbers(setup: &Setup, map: &Map, options: &Options, listed: &Numbering) -> Vec<(Signal, u32)> {
    let each = |number: &dyn Fn(Line) -> Option<u32>| -> Vec<(Signal, u32)> {
        map.signals.iter().filter_map(|&s| Some((s, number(s.line()?)?))).collect()
    };
    let by = |numbering: &Numbering| {
        each(&|line| numbering.gpio(&setup.board, setup.board.lines.gpio(line)?))
    };
    let mut mapped = map.given.iter().filter_map(|channel| match Source::parse(&channel.name) {
        Source::Gpio(number) => Some((channel.signal, number)),
        _ => None,
    });
    if !options.real_board {
        let on_rig = |line| (FIRST_FREE..).zip(Line::ALL).find(|(_, known)| **known == line);
        return each(&|line| on_rig(line).map(|(number, _)| number))
            .into_iter()
            .filter(|_| mapped.clone().next().is_none())
            .collect();
    }
    if listed.has_gpio() {
        return by(listed);
    }
    let here = by(&options.machine);
    let found = if here.is_empty() { by(&Numbering::fixed(&setup.board)) } else { here };
    // Neither is sure to be the kernel that was traced, and a `--map` that differs shows it is not.
    let differs = |(signal, number)| found.iter().any(|f| f.0 == signal && f.1 != number);
    if mapped.any(differs) { Vec::new() } else { found }
}

pub fn hex(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits.trim_start_matches("0x"), 16).ok()
}

/// How Linux 6.1 and 6.6 call a PWM channel in a trace: a hash of its address in memory, or a
/// stand-in until the kernel can make one.
pub fn is_address(name: &str) -> bool {
    [8, 16].contains(&name.len()) && name.bytes().all(|digit| digit.is_ascii_hexdigit())
        || name.contains("ptrval")
}
