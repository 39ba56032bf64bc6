//! PWM through sysfs. A channel outlives the process that exported it, and keeps running.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use nix::libc;

use super::sysfs;
use crate::hardware::{Error, ErrorKind, Pwm, Result};
use paneld_model::profile::PwmChannel;
use paneld_model::units::{Frequency, Percent};

/// The sysfs folder of the wiring's controller.
pub fn find(wiring: &PwmChannel) -> Result<PathBuf> {
    let chips = sysfs::entries("/sys/class/pwm", "pwmchip");
    let device = |chip: &PathBuf| sysfs::link_name(chip.join("device"));
    let wanted = wiring.chip.as_str();
    let chip = chips.iter().find(|chip| {
        device(chip).as_deref() == Some(wanted)
            || sysfs::file_name(chip) == wanted
            || sysfs::same_file(wanted, chip)
            || sysfs::has_tree_path(&chip.join("device"), wanted)
    });
    let chip = chip.ok_or_else(|| {
        let names = sysfs::listed(&chips.iter().filter_map(device).collect::<Vec<_>>());
        let cause = format!("no PWM controller is called `{wanted}`; there are: {names}");
        Error::new(ErrorKind::Missing, cause)
    })?;
    match sysfs::read(chip.join("npwm")).and_then(|count| count.parse().ok()) {
        Some(count) if wiring.channel >= count => Err(Error::new(
            ErrorKind::Unsupported,
            format!(
                "the PWM controller {wanted} has no channel {}; it has {count}, from 0",
                wiring.channel
            ),
        )),
        _ => Ok(chip.clone()),
    }
}

pub struct Channel {
    controller: String,
    frequency: Frequency,
    period: Attribute,
    duty: Attribute,
    enable: Attribute,
    period_ns: u64,
    /// The converter sees the complement of the kernel's duty.
    inverted: bool,
    /// A disabled channel's level is not defined. Where it would be high, we rest at zero duty.
    keep_enabled: bool,
}

/// One of a channel's files, and the value that it holds.
struct Attribute {
    path: PathBuf,
    file: File,
    value: u64,
}

impl Attribute {
    fn open(path: PathBuf) -> Result<Self> {
        let file = File::options().read(true).write(true).open(&path);
        let file = file.map_err(|error| sysfs::cannot_open(&path, &error))?;
        let mut attribute = Self { path, file, value: 0 };
        attribute.refresh()?;
        Ok(attribute)
    }

    fn refresh(&mut self) -> Result {
        let value =
            sysfs::reread(&self.file).and_then(|text| text.parse().map_err(io::Error::other));
        self.value =
            value.map_err(|e| Error::io(format!("cannot read {}", self.path.display()), &e))?;
        Ok(())
    }

    fn set(&mut self, value: u64) -> Result {
        if self.value != value {
            self.file.write_at(value.to_string().as_bytes(), 0).map_err(|error| {
                let what = format!("cannot write {value} to {}", self.path.display());
                match error.raw_os_error() {
                    // Drivers give either for a period that their counter cannot make.
                    Some(libc::ERANGE | libc::EINVAL) => {
                        Error::new(ErrorKind::Unsupported, format!("{what}: {error}"))
                    }
                    _ => Error::io(what, &error),
                }
            })?;
            self.value = value;
        }
        Ok(())
    }
}

impl Channel {
    /// udev opens a new channel's files some time after the export. Until then this is `Denied`.
    pub fn open(chip: &Path, wiring: &PwmChannel, frequency: Frequency) -> Result<Self> {
        let folder = chip.join(format!("pwm{}", wiring.channel));
        if !folder.exists() {
            let export = chip.join("export");
            fs::write(&export, wiring.channel.to_string()).map_err(|error| match error.kind() {
                io::ErrorKind::ResourceBusy => {
                    let cause = format!(
                        "channel {} of the PWM controller {} is busy, held by a kernel driver \
                         such as pwm-backlight (/sys/kernel/debug/pwm names it)",
                        wiring.channel, wiring.chip
                    );
                    Error::new(ErrorKind::Busy, cause)
                        .with_remedy("disable that node in the device tree")
                }
                _ => sysfs::cannot_open(&export, &error),
            })?;
        }
        let enable = Attribute::open(folder.join("enable"))?;
        let mut period = Attribute::open(folder.join("period"))?;
        let duty = Attribute::open(folder.join("duty_cycle"))?;
        // An inversed channel idles high, in suspend for one. Many controllers have one polarity
        // only, so we ask, take what is there, and do the sum.
        let is_inversed = || sysfs::read(folder.join("polarity")).as_deref() == Some("inversed");
        let period_ns = frequency.period().as_ns().unsigned_abs();
        if enable.value == 0 && !wiring.inverted && is_inversed() {
            // The kernel applies no state that lacks a period, and a fresh channel has none.
            if period.value == 0 {
                let _ = period.set(period_ns);
            }
            let _ = fs::write(folder.join("polarity"), "normal");
        }
        let inversed = is_inversed();
        Ok(Self {
            controller: wiring.chip.clone(),
            frequency,
            period,
            duty,
            enable,
            period_ns,
            inverted: wiring.inverted != inversed,
            keep_enabled: wiring.keep_enabled || wiring.inverted || inversed,
        })
    }

    /// Many drivers look at the period only on enabling, so any write may be the one refused.
    fn blame_frequency(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Unsupported {
            return error;
        }
        let Self { controller, frequency, .. } = self;
        error.about(format!("the PWM controller {controller} cannot run at {frequency}")).with_remedy(
            "set `frequency` in the board file to one that both it and the converter take, or give it another clock",
        )
    }

    fn apply(&mut self, high_ns: u64) -> Result {
        let duty_ns = if self.inverted { self.period_ns - high_ns } else { high_ns };
        // Each write is applied alone, and refused if the duty would exceed the period.
        if self.duty.value > self.period_ns {
            self.duty.set(duty_ns)?;
        }
        self.period.set(self.period_ns)?;
        self.duty.set(duty_ns)
    }
}

impl Pwm for Channel {
    fn duty(&mut self) -> Result<Option<Percent>> {
        self.period.refresh()?;
        self.duty.refresh()?;
        self.enable.refresh()?;
        if self.enable.value == 0 || self.period.value == 0 {
            return Ok(self.keep_enabled.then_some(Percent::FULL));
        }
        let share = self.duty.value as f64 / self.period.value as f64;
        let share = if self.inverted { 1.0 - share } else { share };
        Ok((share > 0.0).then_some(Percent(100.0 * share)))
    }

    fn run(&mut self, duty: Percent) -> Result {
        let high_ns = (self.period_ns as f64 * duty.0 / 100.0).round() as u64;
        let (period, least) = (self.period_ns, self.period_ns / 500);
        let mut start = |high_ns| self.apply(high_ns).and_then(|()| self.enable.set(1));
        // pwm-rcar refuses a duty that rounds to no count of its own.
        start(high_ns.clamp(1, period))
            .or_else(|_| start(high_ns.clamp(least, period - least)))
            .map_err(|error| self.blame_frequency(error))
    }

    fn stop(&mut self) -> Result {
        // Zero first, since a disabled pin may stay as it was. Some drivers (pwm-rcar) refuse zero.
        self.apply(0).or_else(|error| {
            if self.keep_enabled { Err(self.blame_frequency(error)) } else { Ok(()) }
        })?;
        self.enable.set(self.keep_enabled.into())
    }
}

#[test]
fn a_fresh_channel_that_is_inversed_gets_a_period_so_that_it_takes_a_polarity() {
    let chip = tempfile::tempdir().unwrap();
    let file = |name| chip.path().join("pwm0").join(name);
    fs::create_dir(file("")).unwrap();
    for (name, value) in
        [("enable", "0"), ("period", "0"), ("duty_cycle", "0"), ("polarity", "inversed")]
    {
        fs::write(file(name), value).unwrap();
    }
    let wiring = serde_json::from_str(r#"{ "chip": "pwm" }"#).unwrap();
    let mut channel = Channel::open(chip.path(), &wiring, Frequency::from_hz(200.0)).unwrap();
    let now = ["period", "polarity", "enable"].map(|name| sysfs::read(file(name)).unwrap());
    assert_eq!(now, ["5000000", "normal", "0"]);
    assert_eq!(channel.duty(), Ok(None));
}
