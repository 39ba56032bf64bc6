//! Dims as the panel's ambient limit nears, and calls for power-down past it.

use crate::profile::Setup;
use crate::units::{Celsius, Percent};

#[derive(Clone, Debug, Default)]
pub struct Thermal {
    /// The last good reading, whose verdict stands while the sensor is lost.
    pub reading: Option<Celsius>,
    /// Why the sensor cannot be read.
    pub lost: Option<String>,
    pub overheated: bool,
}

impl Thermal {
    pub fn observe(&mut self, reading: Celsius, setup: &Setup) {
        let (Some(config), Some(limit)) = (&setup.config.temperature, setup.panel.ambient.max)
        else {
            return;
        };
        let still = self.overheated && reading.0 > limit.0 - config.hysteresis.0;
        *self = Self { reading: Some(reading), lost: None, overheated: still || reading > limit };
    }

    /// The most brightness that the temperature allows.
    pub fn ceiling(&self, setup: &Setup) -> Percent {
        let share = || {
            let band = setup.config.temperature.as_ref()?.dim_within.0;
            let room = setup.panel.ambient.max?.0 - self.reading?.0;
            (room < band).then(|| if room > 0.0 { room / band } else { 0.0 })
        };
        Percent(100.0 * share().unwrap_or(1.0))
    }

    pub fn explain(&self, setup: &Setup) -> String {
        let limit = setup.panel.ambient.max.unwrap_or_default();
        let margin = setup.config.temperature.as_ref().map_or(0.0, |config| config.hysteresis.0);
        let now = self.reading.map_or(String::new(), |reading| format!(" is {reading:.1} and"));
        format!(
            "the air{now} has passed the panel's limit of {limit}; it lights again at {}",
            Celsius(limit.0 - margin)
        )
    }
}
