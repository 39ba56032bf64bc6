//! One requested line, on either version of the kernel's interface. This uses the uapi crate,
//! since `gpiocdev` cannot adopt a descriptor.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::time::Duration;

use gpiocdev_uapi::{Name, v1, v2};
use nix::errno::Errno;

use super::find::{CONSUMER, Place};
use crate::hardware::linux::clock::is_ready;
use paneld_model::units::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Abi {
    /// The interface of kernels before 5.10.
    v1: bool,
    events: bool,
}

impl Abi {
    /// Best first.
    pub const ALL: [Self; 4] = [
        Self { v1: false, events: true },
        Self { v1: false, events: false },
        Self { v1: true, events: true },
        Self { v1: true, events: false },
    ];

    pub fn name(self) -> String {
        format!("v{}{}", if self.v1 { 1 } else { 2 }, if self.events { "-events" } else { "" })
    }
}

pub struct Request {
    file: Arc<File>,
    abi: Abi,
    /// Its chip has gone, and it polls as readable for ever.
    dead: Cell<bool>,
    /// We have made it an output, and nothing had before.
    pub was_undriven: bool,
}

fn os(error: gpiocdev_uapi::Error) -> io::Error {
    match error {
        gpiocdev_uapi::Error::Os(errno) => io::Error::from_raw_os_error(errno.0),
        other => io::Error::other(other),
    }
}

impl Request {
    pub fn adopt(file: Arc<File>, abi: Abi) -> Self {
        Self { file, abi, dead: Cell::new(false), was_undriven: false }
    }

    /// An output keeps the level that it is found at.
    pub fn new(place: &Place, input: bool) -> io::Result<Self> {
        let chip = File::open(&place.chip)?;
        // PANELD_GPIO_V1 lets a current kernel stand in for an old one.
        let v1 = v2::get_line_info(&chip, place.offset).is_err()
            || std::env::var_os("PANELD_GPIO_V1").is_some();
        let request =
            |events, direction| Self::patiently(&chip, place, Abi { v1, events }, direction);
        if input {
            // Lines behind some expanders have no interrupt.
            return request(true, Direction::Input).or_else(|_| request(false, Direction::Input));
        }
        // Before a request Linux lists the direction that it last set, which some chips forget when
        // a line is released. After it Linux lists the chip's own, which `devmem` may have set.
        let was_input = place.is_input();
        let mut as_found = request(false, Direction::AsIs)?;
        as_found.was_undriven = was_input && place.is_input();
        let high = as_found.get()?;
        if !v1 {
            v2::set_line_config(&as_found.file, config_v2(place, Direction::Output(high), false))
                .map_err(os)?;
            return Ok(as_found);
        }
        let (flags, values) = config_v1(place, Direction::Output(high));
        let config = v1::HandleConfig { flags, values, ..Default::default() };
        if v1::set_line_config(&as_found.file, config).is_ok() {
            return Ok(as_found);
        }
        // Before 5.5 a request cannot be changed, only made again.
        let was_undriven = as_found.was_undriven;
        drop(as_found);
        Ok(Self { was_undriven, ..request(false, Direction::Output(high))? })
    }

    /// systemd takes a moment to close a line that it was told to forget.
    fn patiently(chip: &File, place: &Place, abi: Abi, direction: Direction) -> io::Result<Self> {
        for _ in 0..20 {
            match Self::once(chip, place, abi, direction) {
                Err(error)
                    if error.raw_os_error() == Some(Errno::EBUSY as i32)
                        && place.holder().as_deref() == Some(CONSUMER) =>
                {
                    std::thread::sleep(Duration::from_millis(10));
                }
                result => return result,
            }
        }
        Self::once(chip, place, abi, direction)
    }

    fn once(chip: &File, place: &Place, abi: Abi, direction: Direction) -> io::Result<Self> {
        let consumer = Name::from_bytes(CONSUMER.as_bytes());
        let offsets = gpiocdev_uapi::v2::Offsets::from_slice(&[place.offset]);
        let (flags, values) = config_v1(place, direction);
        let file = match abi {
            Abi { v1: false, events } => {
                let config = config_v2(place, direction, events);
                let num_lines = 1;
                v2::get_line(
                    chip,
                    v2::LineRequest { offsets, consumer, config, num_lines, ..Default::default() },
                )
            }
            Abi { v1: true, events: true } => v1::get_line_event(
                chip,
                v1::EventRequest {
                    offset: place.offset,
                    handleflags: flags,
                    eventflags: v1::EventRequestFlags::BOTH_EDGES,
                    consumer,
                    fd: 0,
                },
            ),
            Abi { v1: true, events: false } => v1::get_line_handle(
                chip,
                v1::HandleRequest { offsets, flags, values, consumer, num_lines: 1, fd: 0 },
            ),
        };
        Ok(Self::adopt(Arc::new(file.map_err(os)?), abi))
    }

    pub fn abi(&self) -> Abi {
        self.abi
    }

    pub fn has_events(&self) -> bool {
        self.abi.events && !self.dead.get()
    }

    pub fn get(&self) -> io::Result<bool> {
        if self.abi.v1 {
            let mut values = v1::LineValues::default();
            v1::get_line_values(&self.file, &mut values).map_err(os)?;
            return Ok(values.get(0) != 0);
        }
        let mut values = v2::LineValues { bits: 0, mask: 1 };
        v2::get_line_values(&self.file, &mut values).map_err(os)?;
        Ok(values.bits & 1 != 0)
    }

    pub fn set(&self, high: bool) -> io::Result<()> {
        match self.abi.v1 {
            true => v1::set_line_values(&self.file, &v1::LineValues::from_slice(&[high.into()])),
            false => v2::set_line_values(&self.file, &v2::LineValues::from_slice(&[high])),
        }
        .map_err(os)
    }

    /// Drains the events and gives the time of the last.
    pub fn last_edge(&self, now: Time) -> Option<Time> {
        const SIZE: usize = size_of::<v2::LineEdgeEvent>();
        // The kernel queues 16 for a line.
        let mut events = [0; 16 * SIZE];
        if !is_ready(self.as_fd()) {
            return None;
        }
        let length = (&*self.file).read(&mut events).inspect_err(|_| self.dead.set(true)).ok()?;
        // v1 stamped its events with the wall clock until 5.7.
        let last = events[..length].last_chunk::<SIZE>().filter(|_| !self.abi.v1);
        let stamp = last.and_then(|event| event.first_chunk()).map(|&ns| i64::from_ne_bytes(ns));
        Some(stamp.map_or(now, Time))
    }
}

impl AsFd for Request {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

#[derive(Clone, Copy)]
enum Direction {
    AsIs,
    Input,
    Output(bool),
}

fn config_v2(place: &Place, direction: Direction, events: bool) -> v2::LineConfig {
    use v2::LineFlags as Flags;
    let mut config = v2::LineConfig::default();
    config.flags.set(Flags::ACTIVE_LOW, place.inverted);
    config.flags.set(Flags::EDGE_RISING | Flags::EDGE_FALLING, events);
    config.flags.set(Flags::INPUT, matches!(direction, Direction::Input));
    if let Direction::Output(high) = direction {
        config.flags |= Flags::OUTPUT;
        config.add_values(&v2::LineValues::from_slice(&[high]));
    }
    config
}

fn config_v1(place: &Place, direction: Direction) -> (v1::HandleRequestFlags, v1::LineValues) {
    use v1::HandleRequestFlags as Flags;
    let (mut flags, high) = match direction {
        Direction::AsIs => (Flags::empty(), false),
        Direction::Input => (Flags::INPUT, false),
        Direction::Output(high) => (Flags::OUTPUT, high),
    };
    flags.set(Flags::ACTIVE_LOW, place.inverted);
    (flags, v1::LineValues::from_slice(&[high.into()]))
}
