//! The slow arithmetic behind a change of mode or of configuration.

use std::sync::Arc;

use crate::service::refusal::Refusal;
use paneld_model::mode::{self, Link};
use paneld_model::profile::Setup;
use paneld_model::sequence::{self, Planner, Rules};
use paneld_model::units::Frequency;

#[derive(Debug)]
pub struct Problem {
    pub setup: Arc<Setup>,
    /// In place of the configured 2D rate.
    pub rate: Option<Frequency>,
    pub stereo: Stereo,
    /// The setup is new, so its rules need checking and ordering too.
    pub with_rules: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Stereo {
    Off,
    At(Frequency),
    /// Twice this 2D rate, so that each eye keeps it; failing that, the panel's highest.
    Doubling(Frequency),
}

#[derive(Debug)]
pub struct Solution {
    pub link: Link,
    pub rate: Option<Frequency>,
    /// The rate, in 3D.
    pub stereo: Option<Frequency>,
    pub rules: Option<(Rules, Planner)>,
}

impl From<Option<Frequency>> for Stereo {
    fn from(rate: Option<Frequency>) -> Self {
        rate.map_or(Self::Off, Self::At)
    }
}

impl Problem {
    pub fn solve(&self) -> Result<Solution, Refusal> {
        let setup = &self.setup;
        let whole = |hz: f64| Frequency::from_hz(hz.round());
        let stereo = match self.stereo {
            Stereo::Off => None,
            Stereo::At(rate) => Some(rate),
            Stereo::Doubling(flat) => match mode::solve_stereo(setup, Some(whole(2.0 * flat.hz())))
            {
                Ok(_) => Some(whole(2.0 * flat.hz())),
                Err(_) => Some(whole(mode::solve_stereo(setup, None)?.mode.rate().hz())),
            },
        };
        let link = match stereo {
            Some(_) => mode::solve_stereo(setup, stereo)?,
            None => mode::solve(setup, self.rate)?,
        };
        let rules = self.with_rules.then(|| {
            sequence::validate(setup)?;
            let rules = Rules::for_daemon(setup);
            let planner = Planner::new(&rules);
            Ok::<_, Refusal>((rules, planner))
        });
        Ok(Solution { link, rate: self.rate, stereo, rules: rules.transpose()? })
    }
}
