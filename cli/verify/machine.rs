//! How the kernel that we run on numbers its GPIO lines and PWM channels.

use paneld_daemon::hardware::linux::{gpio, sysfs};
use paneld_desk::capture::Numbering;
use paneld_model::profile::Setup;

/// Has only what we may read, which on a desktop or without root is often nothing.
pub fn numbering(setup: &Setup) -> Numbering {
    let mut numbering = Numbering::default();
    for line in sysfs::read("/sys/kernel/debug/gpio").unwrap_or_default().lines() {
        numbering.take(line);
    }
    if !numbering.has_gpio() {
        for chip in sysfs::entries("/sys/class/gpio", "gpiochip") {
            let number = |name| sysfs::read(chip.join(name))?.parse().ok();
            let names = [sysfs::read(chip.join("label")), sysfs::link_name(chip.join("device"))];
            if let (Some(first), Some(count)) = (number("base"), number("ngpio")) {
                numbering.add_gpio(names.into_iter().flatten().collect(), first, count);
            }
        }
    }
    for chip in sysfs::entries("/sys/class/pwm", "pwmchip") {
        let device = sysfs::link_name(chip.join("device")).unwrap_or_default();
        numbering.add_pwm(sysfs::file_name(&chip), device);
    }
    for line in setup.lines() {
        if let Some(wire) = setup.board.lines.gpio(line)
            && let Some(name) = wire.name.as_ref().filter(|_| numbering.has_gpio())
            && let Ok([(_, place)]) = gpio::find(&[(line, wire)]).as_deref()
        {
            numbering.name_line(&sysfs::file_name(&place.chip), place.offset, name);
        }
    }
    numbering
}
