//! Reads the temperature on a thread of its own, since a sensor on a slow bus blocks. If a reading
//! hangs, the core notices that the next one is late.

use std::io;
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use super::handle::Handle;
use super::threads::spawn;
use crate::hardware::{linux, sim};
use paneld_model::profile::TemperatureConfig;

/// How long the first start waits for a reading, so that a hot panel is not lit.
const FIRST_READING: Duration = Duration::from_secs(1);

pub struct Sensor {
    panel: Handle,
    simulated: Option<sim::Board>,
    /// The thread ends when this is dropped, or after its reading if that has hung.
    running: Mutex<Option<mpsc::Sender<()>>>,
}

impl Sensor {
    /// Returns once the first reading has been reported, or has been given up on.
    pub fn start(
        config: Option<TemperatureConfig>,
        panel: Handle,
        simulated: Option<sim::Board>,
    ) -> io::Result<Self> {
        let sensor = Self { panel, simulated, running: Mutex::default() };
        let _ = sensor.read(config)?.recv_timeout(FIRST_READING);
        Ok(sensor)
    }

    /// Reads `config` from now on. It gets a new thread, as the old one may be hanging.
    pub fn restart(&self, config: Option<TemperatureConfig>) -> io::Result<()> {
        self.read(config).map(drop)
    }

    /// The channel that is returned closes after the first reading.
    fn read(&self, config: Option<TemperatureConfig>) -> io::Result<mpsc::Receiver<()>> {
        let ((running, stopped), (first, first_read)) = (mpsc::channel(), mpsc::channel());
        let (panel, simulated, mut first) =
            (self.panel.clone(), self.simulated.clone(), Some(first));
        if let Some(config) = config {
            spawn("temperature", move || {
                let is_wanted =
                    |wait| stopped.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout);
                loop {
                    let injected = simulated.as_ref().and_then(sim::Board::injected_temperature);
                    let reading = injected.unwrap_or_else(|| linux::read_temperature(&config));
                    if is_wanted(Duration::ZERO) {
                        panel.report_temperature(reading);
                    }
                    drop(first.take());
                    if !is_wanted(config.poll.to_duration()) {
                        return;
                    }
                }
            })?;
        }
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) = Some(running);
        Ok(first_read)
    }
}
