//! The lines, the PWM channel and the I2C bus: there, free and permitted.

use std::fs;
use std::path::Path;

use nix::unistd::{AccessFlags, access};

use super::finding::{Finding, Outcome, fault, ok};
use super::live;
use crate::hardware::ErrorKind;
use crate::hardware::i2c::adapters;
use crate::hardware::linux::{gpio, pwm, sysfs};
use paneld_model::profile::{I2cBus, Line, PwmChannel, Setup, Wire};
use paneld_model::units::Frequency;
use paneld_tree::devicetree::Tree;

const PERMIT: &str = "run as root or as the user paneld, and install paneld's udev rules";

pub fn examine(tree: Option<&Tree>, setup: &Setup) -> Vec<Finding> {
    let wires = setup.lines().filter_map(|line| Some((line, setup.wire(line)?)));
    let mut findings: Vec<_> =
        wires.map(|(line, wire)| gpio_line(setup, line, &wire).of(line)).collect();
    findings.extend(match setup.backlight_device() {
        Some(name) => Some(backlight_device(name).of("backlight device")),
        None => setup.dimmer().map(|(wiring, hz)| pwm_channel(tree, wiring, hz).of("PWM")),
    });
    let chips = setup.config.tcon.eeprom.is_some() || setup.config.tcon.vcom.is_some();
    let bus = setup.board.i2c.as_ref().filter(|_| setup.panel.pins.i2c || chips);
    findings.extend(bus.map(|bus| i2c_bus(setup, bus).of("I2C")));
    findings
}

/// The fault, if this user may not read and write `path`.
pub fn forbidden(path: &Path, flags: AccessFlags) -> Option<Outcome> {
    let errno = access(path, flags).err()?;
    let message = format!("cannot use {}: {}", path.display(), errno.desc());
    Some(match errno {
        nix::Error::ENOENT => fault(message, "check the path, and that devtmpfs is on /dev"),
        _ => fault(message, PERMIT),
    })
}

fn gpio_line(setup: &Setup, line: Line, wire: &Wire) -> Outcome {
    let key = line.key();
    let place = match gpio::locate(wire) {
        Ok(place) => place,
        Err(error) if error.kind() == ErrorKind::Denied => return fault(error.cause(), PERMIT),
        Err(error) => {
            let usual = format!("correct `lines.{key}` in the board file");
            return fault(error.cause(), error.remedy().unwrap_or(&usual));
        }
    };
    let ours = setup.owns(line);
    match place.holder() {
        None if ours => ok(format!("{place}, free")),
        None => fault(
            format!("{place} is the kernel's to switch, and no driver holds it"),
            format!("load the overlay made for this board file, or correct `lines.{key}`"),
        ),
        Some(holder) if ours == (holder == gpio::CONSUMER) => {
            ok(format!("{place}, held by `{holder}`"))
        }
        Some(holder) => fault(
            format!("{place} is busy, held by `{holder}`"),
            "stop that program, or remove that node from the device tree",
        ),
    }
}

fn backlight_device(name: &str) -> Outcome {
    let devices = sysfs::entries("/sys/class/backlight", "");
    let names: Vec<_> = devices.iter().map(|device| sysfs::file_name(device)).collect();
    let Some(device) = devices.iter().find(|device| sysfs::file_name(device) == name) else {
        return fault(
            format!("no backlight is called `{name}`; there are: {}", sysfs::listed(&names)),
            "load the overlay made for this board file and the backlight's driver, or correct \
             `backlight_device`",
        );
    };
    let files = ["brightness", "bl_power"].map(|file| device.join(file));
    let closed = files.iter().find_map(|file| forbidden(file, AccessFlags::W_OK));
    closed.unwrap_or_else(|| ok(device.display().to_string()))
}

fn pwm_channel(tree: Option<&Tree>, wiring: &PwmChannel, frequency: Frequency) -> Outcome {
    let chip = match pwm::find(wiring) {
        Ok(chip) => chip,
        Err(error) => {
            return fault(
                error.cause(),
                "correct it in the board file, or enable the controller's node",
            );
        }
    };
    let name = format!("{} channel {}", wiring.chip, wiring.channel);
    // A driver tells of its limits only by refusing to start.
    let untried = format!("to run at {frequency}, which only a start can try");
    let folder = chip.join(format!("pwm{}", wiring.channel));
    if folder.exists() {
        let files = ["period", "duty_cycle", "enable"].map(|file| folder.join(file));
        let closed = files.iter().find_map(|file| forbidden(file, AccessFlags::W_OK));
        return closed.unwrap_or_else(|| ok(format!("{name}, exported, {untried}")));
    }
    if let Some(user) = tree.and_then(|tree| pwm_user(tree, &chip, wiring.channel)) {
        let message = format!("{name} is busy, claimed by the device tree's {user}");
        return fault(message, "disable that node: paneld runs the backlight itself");
    }
    forbidden(&chip.join("export"), AccessFlags::W_OK)
        .unwrap_or_else(|| ok(format!("{name}, free, {untried}")))
}

/// The tree tells this to any user, where debugfs would tell only root.
fn pwm_user(tree: &Tree, chip: &Path, channel: u32) -> Option<String> {
    let folder = fs::canonicalize(chip.join("device/of_node")).ok()?;
    let path = Path::new("/").join(folder.strip_prefix(live::ROOT).ok()?);
    let mut users = tree.nodes().filter(|node| node.cells("pwms").get(1) == Some(&channel));
    let user = users.find(|node| {
        node.enabled() && node.follow("pwms").is_some_and(|pwm| Path::new(&pwm.path()) == path)
    });
    Some(user?.path())
}

fn i2c_bus(setup: &Setup, bus: &I2cBus) -> Outcome {
    let node = match adapters::find(&bus.adapter) {
        Ok(node) => node,
        Err(error) => return fault(error.to_string(), error.remedy()),
    };
    let tcon = &setup.config.tcon;
    let eeprom = tcon.eeprom.iter().flat_map(|chip| {
        (0..chip.part.addresses()).map(|block| chip.address.saturating_add(block))
    });
    for address in eeprom.chain(tcon.vcom.map(|chip| chip.address)) {
        if let Some((driver, device)) = adapters::owner(&node, address) {
            return fault(
                format!("address {address:#04x} on {} is busy, held by {driver}", node.display()),
                format!("echo {device} >/sys/bus/i2c/drivers/{driver}/unbind, and remove its node"),
            );
        }
    }
    let closed = forbidden(&node, AccessFlags::R_OK | AccessFlags::W_OK);
    closed.unwrap_or_else(|| ok(node.display().to_string()))
}
