//! The real back ends: KMS, the GPIO character device, sysfs PWM and the backlight class.

mod appeared;
mod backlight;
mod clock;
pub mod gpio;
pub mod kms;
pub mod live_tree;
mod manager;
mod memory;
pub mod pwm;
mod realtime;
mod sensor;
pub mod sleep;
mod store;
pub mod sysfs;
pub mod udev;

use std::sync::Arc;

pub use clock::{Alarm, Monotonic};
pub use manager::is_managed;
pub use memory::lock_memory;
pub use realtime::{Priority, prefer_this_thread};
pub use sensor::read_temperature;
pub use store::{Channel as StoreChannel, STANDBY, Store, receive};

use super::{Dimmer, Error, ErrorKind, Hardware, Mastership, Pwm, Result};
use paneld_model::profile::Setup;
use paneld_model::units::Percent;

/// Whether every device is there and open to us. Opens only the GPIO chips, to read their names.
pub fn probe(setup: &Setup) -> Result {
    let card = kms::find(setup)?.card;
    probe_dimmer(setup)?;
    sysfs::writable(&card)?;
    gpio::find_owned(setup).map(drop)
}

fn probe_dimmer(setup: &Setup) -> Result {
    match (setup.backlight_device(), setup.dimmer()) {
        (Some(name), _) => backlight::find(name).map(drop),
        (None, Some((wiring, _))) => sysfs::writable(&pwm::find(wiring)?.join("export")),
        (None, None) => Ok(()),
    }
}

/// With a backlight device the PWM is its driver's, and we leave it alone.
pub fn open_dimmer(setup: &Setup) -> Result<Option<Dimmer>> {
    Ok(match (setup.backlight_device(), setup.dimmer()) {
        (Some(name), _) => {
            Some(Dimmer::Device(Box::new(backlight::Device::open(&backlight::find(name)?, setup)?)))
        }
        (None, Some((wiring, hz))) => {
            Some(Dimmer::Pwm(Box::new(pwm::Channel::open(&pwm::find(wiring)?, wiring, hz)?)))
        }
        (None, None) => None,
    })
}

/// Takes hold of the setup's devices, through `store`'s descriptors where it has them, and changes
/// no level.
pub fn open(setup: &Setup, store: &Store) -> Result<(Hardware, kms::Port)> {
    // Everything is found before anything is taken.
    let port = kms::find(setup)?;
    let places = gpio::find_owned(setup)?;
    probe_dimmer(setup)?;

    let mut display = kms::Kms::open(port.clone(), setup, store.clone())?;
    if !setup.kernel_vcc() && !display.claim()? {
        let master = kms::other_master(&port.card).unwrap_or_else(|| "another program".to_owned());
        let cause = format!("{master} is DRM master, and with `vcc: daemon` only paneld may be");
        return Err(Error::new(ErrorKind::Busy, cause)
            .with_remedy("stop it, and run it with `panelctl lease`"));
    }
    let dimmer = open_dimmer(setup)?;
    let hardware = Hardware {
        clock: Arc::new(Monotonic),
        lines: Box::new(gpio::Requests::open(places, &port.card, store)?),
        dimmer,
        display: Box::new(display),
    };
    Ok((hardware, port))
}

/// For a last power-down, when `open` may be what failed: the lines come from `store` alone, and a
/// PWM that is out of reach does not keep the rest from going down in order.
pub fn salvage(setup: &Setup, store: &Store) -> Result<(Hardware, kms::Port)> {
    let port = kms::find(setup)?;
    let dimmer = open_dimmer(setup).unwrap_or_else(|error| {
        let cause = paneld_model::text::one_line(&error.to_string());
        tracing::warn!("going on without the PWM: {cause}");
        Some(Dimmer::Pwm(Box::new(LostPwm(error))))
    });
    let hardware = Hardware {
        clock: Arc::new(Monotonic),
        lines: Box::new(gpio::Requests::stored(setup, store)),
        dimmer,
        display: Box::new(kms::Kms::open(port.clone(), setup, store.clone())?),
    };
    Ok((hardware, port))
}

/// Reads as stopped, so that nothing waits for it.
struct LostPwm(Error);

impl Pwm for LostPwm {
    fn duty(&mut self) -> Result<Option<Percent>> {
        Ok(None)
    }

    fn run(&mut self, _: Percent) -> Result {
        Err(self.0.clone())
    }

    fn stop(&mut self) -> Result {
        Ok(())
    }
}
