//! The numbers by which a kernel's trace calls GPIO lines and PWM channels.

use paneld_model::profile::{Board, PwmChannel, Wire};

/// No machine has more, so a file that lists more cannot fill the memory.
const MAX_CHIPS: usize = 256;
const MAX_NAMED_LINES: usize = 1024;

/// The controllers that mainline Linux numbers alike at every boot, each with its first number.
/// `gpio-mxc` takes it from the tree's alias and `gpio-rockchip` from the bank's first pin. Most
/// other drivers take what is free, which depends on the order in which they probe.
const FIXED: [(&str, u32); 13] = [
    ("rig", FIRST_FREE),
    // i.MX6
    ("209c000.gpio", 0),
    ("20a0000.gpio", 32),
    ("20a4000.gpio", 64),
    ("20a8000.gpio", 96),
    ("20ac000.gpio", 128),
    ("20b0000.gpio", 160),
    ("20b4000.gpio", 192),
    // i.MX8M
    ("30200000.gpio", 0),
    ("30210000.gpio", 32),
    ("30220000.gpio", 64),
    ("30230000.gpio", 96),
    ("30240000.gpio", 128),
];
/// Its first bank has 24 lines. Later Rockchip SoCs have other banks at some of these addresses.
const RK3288: [(&str, u32); 9] = [
    ("ff750000.gpio", 0),
    ("ff780000.gpio", 24),
    ("ff790000.gpio", 56),
    ("ff7a0000.gpio", 88),
    ("ff7b0000.gpio", 120),
    ("ff7c0000.gpio", 152),
    ("ff7d0000.gpio", 184),
    ("ff7e0000.gpio", 216),
    ("ff7f0000.gpio", 248),
];

/// The number that Linux gives the first line of the first chip that asks for none.
pub const FIRST_FREE: u32 = 512;

/// One kernel's GPIO and PWM controllers.
#[derive(Clone, Debug, Default)]
pub struct Numbering {
    gpio: Vec<Chip>,
    /// Each PWM controller as `pwmchipN` and by its device's name.
    pwm: Vec<[String; 2]>,
}

#[derive(Clone, Debug)]
struct Chip {
    /// Everything that a board file may call it.
    names: Vec<String>,
    first: u32,
    count: u32,
    /// The offsets of the lines that have a name.
    lines: Vec<(u32, String)>,
}

impl Numbering {
    /// What holds on `board` with a mainline kernel.
    pub fn fixed(board: &Board) -> Self {
        let mut numbering = Self::default();
        let transmitter = board.transmitter.compatible.as_ref();
        let rk3288 = transmitter.is_none_or(|compatible| compatible.contains("rk3288"));
        for (name, first) in FIXED.into_iter().chain(RK3288.into_iter().filter(|_| rk3288)) {
            numbering.add_gpio(vec![name.to_owned()], first, 32);
        }
        numbering
    }

    pub fn has_gpio(&self) -> bool {
        !self.gpio.is_empty()
    }

    pub fn add_gpio(&mut self, names: Vec<String>, first: u32, count: u32) {
        if self.gpio.len() < MAX_CHIPS {
            self.gpio.push(Chip { names, first, count, lines: Vec::new() });
        }
    }

    pub fn add_pwm(&mut self, chip: String, device: String) {
        if self.pwm.len() < MAX_CHIPS {
            self.pwm.push([chip, device]);
        }
    }

    /// Gives a line its name. Drivers that write their own part of the list leave names out.
    pub fn name_line(&mut self, chip: &str, offset: u32, name: &str) {
        if let Some(chip) = self.gpio.iter_mut().find(|known| known.is_called(chip)) {
            chip.lines.retain(|line| line.0 != offset);
            chip.lines.push((offset, name.to_owned()));
        }
    }

    /// Takes a line of `/sys/kernel/debug/gpio` or `/sys/kernel/debug/pwm`, and says whether it
    /// was one that gives a number.
    pub fn take(&mut self, line: &str) -> bool {
        let line = line.trim();
        self.gpio_chip(line)
            .or_else(|| self.gpio_line(line))
            .or_else(|| self.pwm_chip(line))
            .is_some()
    }

    /// `gpiochip3: GPIOs 96-127, parent: platform/20a8000.gpio, 20a8000.gpio:`
    fn gpio_chip(&mut self, line: &str) -> Option<()> {
        let (chip, rest) = line.strip_prefix("gpiochip")?.split_once(": GPIOs ")?;
        let mut parts = rest.trim_end_matches(':').split(", ");
        let (first, last) = parts.next()?.split_once('-')?;
        let (first, last): (u32, u32) = (first.parse().ok()?, last.parse().ok()?);
        let names = parts.take(3).map(|part| short(base_name(part)));
        let names = names.chain([short(&format!("gpiochip{chip}"))]).collect();
        self.add_gpio(names, first, last.checked_sub(first)?.checked_add(1)?);
        Some(())
    }

    /// `gpio-117 (PANEL_VCC           |panel-vcc           ) out hi`
    fn gpio_line(&mut self, line: &str) -> Option<()> {
        let (number, rest) = line.strip_prefix("gpio-")?.split_once(" (")?;
        let chip = self.gpio.last_mut()?;
        let offset = number.trim().parse::<u32>().ok()?.checked_sub(chip.first)?;
        let (name, _) = rest.split_once(['|', ')'])?;
        // Linux pads a name to 20 places. What is not padded is a driver's own wording.
        if name.len() == 20 && chip.lines.len() < MAX_NAMED_LINES {
            chip.lines.push((offset, name.trim().to_owned()));
        }
        Some(())
    }

    /// `1: platform/30670000.pwm, 1 PWM device`
    fn pwm_chip(&mut self, line: &str) -> Option<()> {
        let (head, _) =
            line.trim_end_matches('s').strip_suffix(" PWM device")?.rsplit_once(", ")?;
        let (id, device) = head.split_once(": ")?;
        self.add_pwm(format!("pwmchip{}", id.parse::<u32>().ok()?), short(base_name(device)));
        Some(())
    }

    /// The number of one of `board`'s lines.
    pub fn gpio(&self, board: &Board, wire: &Wire) -> Option<u32> {
        let at = |name: &str, offset: u32| {
            let chip = self.gpio.iter().find(|chip| chip.is_called(name))?;
            chip.number(offset)
        };
        if let (Some(chip), Some(offset)) = (&wire.chip, wire.offset) {
            return at(chip, offset);
        }
        self.named(wire).or_else(|| {
            let (controller, offset) = board.overlay.as_ref()?.locate(wire)?;
            at(controller.chip.as_ref()?, offset)
        })
    }

    /// The only line with the wire's name, of which the kernel's list has the first 20 letters.
    fn named(&self, wire: &Wire) -> Option<u32> {
        let wanted = wire.name.as_ref()?;
        let fits = |name: &str| name == wanted || name.len() == 20 && wanted.starts_with(name);
        let called = |chip: &&Chip| wire.chip.as_ref().is_none_or(|name| chip.is_called(name));
        let mut numbers = self.gpio.iter().filter(called).flat_map(|chip| {
            let lines = chip.lines.iter().filter(|line| fits(&line.1));
            lines.filter_map(|line| chip.number(line.0))
        });
        numbers.next().filter(|_| numbers.next().is_none())
    }

    /// Such as `pwmchip1.0`.
    pub fn pwm(&self, wiring: &PwmChannel) -> Option<String> {
        let wanted = base_name(&wiring.chip);
        let [chip, _] = self.pwm.iter().find(|names| names.iter().any(|name| name == wanted))?;
        Some(format!("{chip}.{}", wiring.channel))
    }
}

impl Chip {
    fn is_called(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == base_name(name))
    }

    fn number(&self, offset: u32) -> Option<u32> {
        self.first.checked_add(offset).filter(|_| offset < self.count)
    }
}

fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn short(name: &str) -> String {
    name.chars().take(64).collect()
}
