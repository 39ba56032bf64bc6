//! The real back ends: KMS, the GPIO character device and sysfs PWM.

mod clock;
pub mod gpio;
pub mod kms;
pub mod pwm;
mod realtime;
mod sensor;
mod store;
pub mod sysfs;

use std::sync::Arc;

pub use clock::{Alarm, Monotonic};
pub use realtime::prefer_this_thread;
pub use sensor::read_temperature;
pub use store::{Store, receive};

use super::{Display, Error, Hardware, Pwm, Result};
use crate::profile::Setup;

/// Takes hold of the setup's devices, through `store`'s descriptors where it has them, and changes
/// no level. Also returns a name for this hardware that outlasts the process.
pub fn open(setup: &Setup, store: &Store) -> Result<(Hardware, String)> {
    // Everything is found before anything is taken.
    let port = kms::find(&setup.board.display)?;
    let places = gpio::find_owned(setup)?;
    let dimmer = setup.dimmer().map(|(wiring, hz)| Ok((pwm::find(wiring)?, wiring, hz)));
    let dimmer = dimmer.transpose()?;

    let identity = port.identity();
    let mut display = kms::Kms::open(port, setup, store.clone())?;
    if !setup.kernel_vcc() && !display.claim()? {
        let rival = display.rival().unwrap_or_else(|| "another program".to_owned());
        return Err(Error(format!(
            "{rival} is DRM master, and with `vcc: daemon` only paneld may be; stop it, and run \
             it with `panelctl lease`"
        )));
    }
    let pwm = dimmer.map(|(chip, wiring, hz)| pwm::Channel::open(&chip, wiring, hz)).transpose()?;
    let hardware = Hardware {
        clock: Arc::new(Monotonic),
        lines: Box::new(gpio::Requests::open(places, store)?),
        pwm: pwm.map(|channel| Box::new(channel) as Box<dyn Pwm>),
        display: Box::new(display),
    };
    Ok((hardware, identity))
}
