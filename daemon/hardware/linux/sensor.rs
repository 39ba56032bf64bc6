//! hwmon and thermal-zone temperatures.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use super::sysfs;
use crate::hardware::{Error, ErrorKind, Result};
use paneld_model::profile::TemperatureConfig;
use paneld_model::units::Celsius;

/// The path may name a device that never ends.
const MAX_BYTES: u64 = 256;

/// Looks the sensor up anew each time, since it gets another number when its driver rebinds.
pub fn read_temperature(config: &TemperatureConfig) -> Result<Celsius> {
    let path = match (&config.hwmon, &config.thermal_zone) {
        (Some(name), _) => {
            named("hwmon", "hwmon", "name", name)?.join(format!("{}_input", config.input))
        }
        (_, Some(name)) => named("thermal", "thermal_zone", "type", name)?.join("temp"),
        _ => config.path.clone().unwrap_or_default().into(),
    };
    let text = File::open(&path).and_then(|file| io::read_to_string(file.take(MAX_BYTES)));
    let text = text.map_err(|error| sysfs::cannot_open(&path, &error))?;
    let millidegrees: i32 = text.trim().parse().map_err(|_| {
        Error::failed(format!("{} does not hold a whole number of millidegrees", path.display()))
    })?;
    Ok(Celsius(f64::from(millidegrees) / 1e3))
}

fn named(class: &str, prefix: &str, attribute: &str, wanted: &str) -> Result<PathBuf> {
    let mut others = Vec::new();
    for device in sysfs::entries(format!("/sys/class/{class}"), prefix) {
        match sysfs::read(device.join(attribute)) {
            Some(name) if name == wanted => return Ok(device),
            name => others.extend(name),
        }
    }
    let cause = format!("no {prefix} is called `{wanted}`; there are: {}", sysfs::listed(&others));
    Err(Error::new(ErrorKind::Missing, cause))
}
