//! udev rules that open a setup's own devices to the daemon, and no others.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::{gpio, pwm, sysfs};
use crate::hardware::Result;
use paneld_model::profile::Setup;

const GROUP: &str = "paneld-hardware";

/// Looks the devices up in the running system. `i2c` is the T-CON's bus, as its device file.
pub fn rules(setup: &Setup, i2c: Option<&Path>) -> Result<Vec<String>> {
    let open = format!(r#"GROUP="{GROUP}", MODE="0660""#);
    let chips = gpio::find_owned(setup)?.into_iter().map(|(_, place)| place.chip);
    let mut rules = Vec::new();
    for chip in chips.collect::<BTreeSet<_>>() {
        let path = pattern(&in_sysfs("/sys/bus/gpio/devices", &chip))?;
        rules.push(format!(r#"SUBSYSTEM=="gpio", DEVPATH=="{path}", {open}"#));
    }
    if let Some(node) = i2c {
        let device = in_sysfs("/sys/class/i2c-dev", node);
        // The path alone would also fit the controller's other adapters.
        let name = literal(&sysfs::read(device.join("name")).unwrap_or_default());
        let path = pattern(&device)?;
        rules.push(format!(
            r#"SUBSYSTEM=="i2c-dev", DEVPATH=="{path}", ATTR{{name}}=="{name}", {open}"#
        ));
    }
    if let Some(name) = setup.backlight_device() {
        let (name, grant) = (literal(name), grant("brightness bl_power"));
        rules.push(format!(r#"SUBSYSTEM=="backlight", KERNEL=="{name}", {grant}"#));
    } else if let Some((wiring, _)) = setup.dimmer() {
        let path = pattern(&pwm::find(wiring)?)?;
        let files = ["polarity", "period", "duty_cycle", "enable"]
            .map(|file| format!("pwm{}/{file}", wiring.channel));
        // Exporting a channel raises a change event on its chip, which runs this again.
        let grant = grant(&format!("export {}", files.join(" ")));
        rules.push(format!(r#"SUBSYSTEM=="pwm", DEVPATH=="{path}", {grant}"#));
    }
    Ok(rules.into_iter().map(|rule| format!(r#"ACTION!="remove", {rule}"#)).collect())
}

/// `GROUP=` reaches only a device node, and these are files in sysfs.
fn grant(files: &str) -> String {
    format!(
        "RUN+=\"/bin/sh -c 'cd /sys%p && for f in {files}; do [ ! -e $$f ] || \
         {{ chgrp {GROUP} $$f && chmod g+w $$f; }}; done'\""
    )
}

fn in_sysfs(class: &str, node: &Path) -> PathBuf {
    let node = fs::canonicalize(node).unwrap_or_else(|_| node.to_owned());
    Path::new(class).join(sysfs::file_name(&node))
}

fn pattern(device: &Path) -> Result<String> {
    let path = fs::canonicalize(device).map_err(|error| sysfs::cannot_open(device, &error))?;
    Ok(without_numbers(path.to_string_lossy().trim_start_matches("/sys")))
}

/// The numbers of chips and buses follow the order of probing, which may differ at the next boot.
fn without_numbers(path: &str) -> String {
    let is_number = |text: &str| text.parse::<u32>().is_ok();
    let part = |part: &str| {
        let numbered = |stem: &&str| part.strip_prefix(*stem).is_some_and(is_number);
        match (["gpiochip", "pwmchip", "i2c-"].into_iter().find(numbered), part.split_once('-')) {
            (Some(stem), _) => format!("{stem}*"),
            // An I2C client, such as the expander 2-0020.
            (_, Some((bus, address))) if is_number(bus) && address.len() == 4 => {
                format!("*-{}", literal(address))
            }
            _ => literal(part),
        }
    };
    path.split('/').map(part).collect::<Vec<_>>().join("/")
}

/// udev has no escape for its wildcards and quotes, but `?` matches any one of them.
fn literal(text: &str) -> String {
    text.replace(|c: char| c.is_control() || r#""\*[]|"#.contains(c), "?")
}

#[test]
fn a_path_keeps_its_addresses_and_loses_the_numbers_of_probing() {
    assert_eq!(
        without_numbers("/devices/platform/soc@0/30a30000.i2c/i2c-2/2-0020/gpiochip5"),
        "/devices/platform/soc@0/30a30000.i2c/i2c-*/*-0020/gpiochip*"
    );
    assert_eq!(without_numbers("/a\"b/i2c-dev/i2c-1"), "/a?b/i2c-dev/i2c-*");
}
