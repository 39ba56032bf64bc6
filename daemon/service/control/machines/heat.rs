//! Dims as the panel's ambient limit nears, and calls for a power-down past it.
//!
//! ```text
//!              over the limit                      an error, or no reading in time
//!   Bearable ◄───────────────► Overheated         Heard ◄─────────────────────────► Lost
//!        cooled by the hysteresis                              a reading
//! ```
//!
//! While the sensor is lost, the verdict of its last reading stands.

use crate::hardware;
use crate::service::control::messages::News;
use crate::service::reason::Heat;
use paneld_model::profile::Setup;
use paneld_model::units::{Celsius, Percent, Span, Time};

/// How long one reading may take. A sensor on a busy I2C bus needs well under a second.
const READ_TIME: Span = Span::from_secs(4);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Air {
    #[default]
    Bearable,
    Overheated,
}

#[derive(Clone, Debug, Default)]
enum Sensor {
    #[default]
    None,
    Heard {
        next_by: Time,
    },
    Lost(hardware::Error),
}

#[derive(Clone, Debug, Default)]
pub struct Thermal {
    air: Air,
    sensor: Sensor,
    /// The last good one.
    reading: Option<Celsius>,
}

impl Thermal {
    pub fn new(is_overheated: bool, setup: &Setup, now: Time) -> Self {
        let air = if is_overheated { Air::Overheated } else { Air::Bearable };
        let mut thermal = Self { air, ..Self::default() };
        thermal.configure(setup, now);
        thermal
    }

    /// None while the sensor is lost.
    pub fn current(&self) -> Option<Celsius> {
        if self.loss().is_some() { None } else { self.reading }
    }

    /// Takes a new configuration, whose sensor is read at once.
    pub fn configure(&mut self, setup: &Setup, now: Time) {
        match (&setup.config.temperature, &self.sensor) {
            (None, _) => *self = Self::default(),
            (Some(_), Sensor::Lost(_)) => {}
            (Some(_), _) => self.sensor = Sensor::Heard { next_by: now + READ_TIME },
        }
    }

    pub fn is_overheated(&self) -> bool {
        self.air == Air::Overheated
    }

    pub fn observe(
        &mut self,
        reading: hardware::Result<Celsius>,
        setup: &Setup,
        now: Time,
    ) -> Vec<News> {
        let (Some(config), Some(limit)) = (&setup.config.temperature, setup.panel.ambient.max)
        else {
            return Vec::new();
        };
        let reading = match reading {
            Ok(reading) => reading,
            Err(error) => return self.lose(error).into_iter().collect(),
        };
        let earlier = self.clone();
        let still = self.is_overheated() && reading.0 > limit.0 - config.hysteresis.0;
        *self = Self {
            air: if still || reading > limit { Air::Overheated } else { Air::Bearable },
            sensor: Sensor::Heard { next_by: now + config.poll + READ_TIME },
            reading: Some(reading),
        };
        let mut news = Vec::from_iter(earlier.loss().map(|_| News::SensorBack));
        if self.is_overheated() && !earlier.is_overheated() {
            news.push(News::Overheated(self.explain(setup)));
        } else if self.ceiling(setup) < Percent::FULL && earlier.ceiling(setup) == Percent::FULL {
            news.push(News::DimmingForHeat);
        }
        news
    }

    pub fn pass_time(&mut self, now: Time) -> Option<News> {
        self.deadline().filter(|&deadline| deadline <= now)?;
        self.lose(hardware::Error::failed(format!(
            "a reading has hung for {READ_TIME}, so the last one is stale"
        )))
    }

    fn lose(&mut self, error: hardware::Error) -> Option<News> {
        let news = self.loss().is_none().then(|| News::SensorLost(error.clone()));
        self.sensor = Sensor::Lost(error);
        news
    }

    pub fn loss(&self) -> Option<&hardware::Error> {
        match &self.sensor {
            Sensor::Lost(error) => Some(error),
            _ => None,
        }
    }

    /// Forgets the verdict of a sensor that can no longer revise it.
    pub fn clear(&mut self) {
        if self.loss().is_some() {
            (self.reading, self.air) = (None, Air::Bearable);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        match self.sensor {
            Sensor::Heard { next_by } => Some(next_by),
            _ => None,
        }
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

    pub fn explain(&self, setup: &Setup) -> Heat {
        let limit = setup.panel.ambient.max.unwrap_or_default();
        let margin = setup.config.temperature.as_ref().map_or(0.0, |config| config.hysteresis.0);
        Heat { reading: self.reading, limit, relight_at: Celsius(limit.0 - margin) }
    }
}
