//! Sees to it that the panel is never abandoned, however the daemon ends.
//!
//! The GPIO drivers of real SoCs keep driving a line that is released, so a process that simply
//! exits leaves the lamp burning.
//!
//! | The daemon           | With systemd's store    | Without it              |
//! |----------------------|-------------------------|-------------------------|
//! | is killed, or panics | its successor adopts    | the standby powers down |
//! | is killed in a stop  | the standby powers down | the standby powers down |
//! | gives up             | `last_resort`           | `last_resort`           |

use std::io;
use std::os::fd::AsFd;

use super::control::Exit;
use super::last_resort;
use super::power_down::warn_of_console;
use super::standby::Standby;
use super::startup::{Error, Options};
use super::stored_setup::StoredSetup;
use crate::hardware::linux::Store;

pub fn guard(
    options: &Options,
    daemon: impl FnOnce(Store, &Standby) -> Result<Exit, Error>,
) -> Result<Exit, Error> {
    let store = Store::inherit();
    let standby = Standby::new(store.clone(), options.state_dir.clone());
    if !options.simulate && !Store::exists() {
        standby.start()?;
    }
    abort_on_panic(store.clone());
    let result = match spare_descriptors() {
        Ok(()) => daemon(store.clone(), &standby),
        Err(error) => Err(error.into()),
    };
    // The store has a setup for as long as the panel is ours to answer for.
    let setup = || StoredSetup::inherit(&store).and_then(|stored| stored.read());
    if !matches!(result, Ok(Exit::Restart))
        && let Some(setup) = setup()
    {
        if result.is_err() {
            last_resort::drive_low(&setup, &store);
        }
        warn_of_console(&setup);
    }
    match standby.dismiss() {
        true => result,
        false => result.and(Err(Error::StandbyLost)),
    }
}

/// Tokio panics if it cannot open its own, and under systemd so would every successor.
fn spare_descriptors() -> io::Result<()> {
    const FOR_TOKIO: usize = 8;
    let open = |_| io::stderr().as_fd().try_clone_to_owned();
    (0..FOR_TOKIO).map(open).collect::<io::Result<Vec<_>>>().map(drop)
}

/// A sound process does better with the panel than a broken one can.
fn abort_on_panic(store: Store) {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        if store.outlives_us() {
            std::process::abort();
        }
    }));
}
