//! The clocks that the link really runs at, from debugfs. A driver may miss a rate without a word.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::hardware::WrongClock;
use crate::hardware::linux::sysfs;
use paneld_model::profile::Setup;
use paneld_model::units::Frequency;

/// debugfs is root's alone, so the service's unit binds this part of it at the second path.
const DEBUGFS: [&str; 2] = ["/sys/kernel/debug/clk", "/run/paneld/clk"];
/// 0.005 Hz in 60.
const TOLERANCE: f64 = 0.005 / 60.0;
/// Where the solver does not know a transmitter's clocks, the nearest one is all that it can ask.
const NEAREST: f64 = 0.01;

pub struct LinkClock {
    pub name: &'static str,
    /// What debugfs may call it. The running one that is nearest counts.
    pub candidates: Vec<String>,
    /// Its cycles in one pixel.
    ratio: f64,
    /// The panel's limits on the pixel clock, if the nearest clock within them will do.
    leeway: Option<RangeInclusive<f64>>,
}

pub enum Reading {
    Unknown,
    Right(Frequency),
    Wrong(WrongClock),
}

impl LinkClock {
    /// Those that the transmitter's description names.
    pub fn all(setup: &Setup) -> Vec<Self> {
        let names = &setup.board.transmitter.clock_names;
        let bits = 7.0 / f64::from(setup.panel.lvds.links);
        let timing = &setup.panel.timing;
        let hz = |clock: Frequency| clock.hz() * f64::from(timing.scale(setup.panel.lvds.links));
        let limits = timing.clock.min.map_or(0.0, hz)..=timing.clock.max.map_or(f64::MAX, hz);
        let leeway = setup.board.transmitter.unknown_clocks.then_some(limits);
        [("pixel clock", &names.pixel, 1.0), ("bit clock", &names.bit, bits)]
            .into_iter()
            .filter(|(_, candidates, _)| !candidates.is_empty())
            .map(|(name, candidates, ratio)| Self {
                name,
                candidates: candidates.clone(),
                ratio,
                leeway: leeway.clone(),
            })
            .collect()
    }

    /// While the link runs a mode with the clock `pixel`.
    pub fn read(&self, pixel: Frequency) -> Reading {
        let asked = Frequency::from_hz(pixel.hz() * self.ratio);
        let error = |hz: &f64| (hz / asked.hz() - 1.0).abs();
        let is_legal =
            |hz: f64| self.leeway.as_ref().is_some_and(|it| it.contains(&(hz / self.ratio)));
        let running = self.candidates.iter().filter_map(|name| running_hz(name));
        match running.min_by(|a, b| error(a).total_cmp(&error(b))) {
            None => Reading::Unknown,
            Some(hz) if error(&hz) <= TOLERANCE => Reading::Right(asked),
            Some(hz) if error(&hz) <= NEAREST && is_legal(hz) => {
                Reading::Right(Frequency::from_hz(hz))
            }
            Some(hz) => {
                Reading::Wrong(WrongClock { name: self.name, asked, real: Frequency::from_hz(hz) })
            }
        }
    }
}

fn running_hz(name: &str) -> Option<f64> {
    DEBUGFS.iter().find_map(|root| {
        let folder = Path::new(root).join(name);
        sysfs::read(folder.join("clk_enable_count")).filter(|count| count != "0")?;
        sysfs::read(folder.join("clk_rate"))?.parse().ok()
    })
}
