//! Gives the core's settings to a PWM channel or to a backlight device.

use std::os::fd::BorrowedFd;
use std::sync::Arc;

use super::lane::Worker;
use crate::hardware::{self, BacklightDevice, Clock, Dimmer};
use crate::service::control::messages::{
    BacklightState, Done, FailedCall, Input, Intensity, Job, Outcome, Setting,
};

pub struct DimmerWorker {
    dimmer: Option<Dimmer>,
    clock: Arc<dyn Clock>,
}

impl DimmerWorker {
    pub fn new(dimmer: Option<Dimmer>, clock: Arc<dyn Clock>) -> Self {
        Self { dimmer, clock }
    }

    pub fn is_running(&mut self) -> hardware::Result<bool> {
        self.dimmer.as_mut().map_or(Ok(false), Dimmer::is_running)
    }

    /// None unless it is a backlight device.
    pub fn reading(&mut self) -> hardware::Result<Option<BacklightState>> {
        let Some(Dimmer::Device(device)) = &mut self.dimmer else { return Ok(None) };
        let (level, powered) = (device.level()?, device.is_powered()?);
        Ok(Some(BacklightState { level, is_linear: device.is_linear(), powered }))
    }

    fn apply(&mut self, setting: Setting) -> hardware::Result {
        match (&mut self.dimmer, setting) {
            (None, _) => Ok(()),
            (Some(Dimmer::Pwm(pwm)), Setting::Run(intensity)) => pwm.run(intensity.duty),
            (Some(Dimmer::Pwm(pwm)), _) => pwm.stop(),
            (Some(Dimmer::Device(device)), _) => apply_to_device(&mut **device, setting),
        }
    }
}

fn apply_to_device(device: &mut dyn BacklightDevice, setting: Setting) -> hardware::Result {
    let is_linear = device.is_linear();
    let level =
        |intensity: Intensity| Some(if is_linear { intensity.duty } else { intensity.brightness });
    match setting {
        Setting::Run(intensity) => {
            device.set_level(level(intensity)).and_then(|()| device.set_powered(true))
        }
        Setting::Preset(intensity) => device.set_level(level(intensity)),
        Setting::Stop(intensity) => match device.set_powered(false) {
            Ok(()) => device.set_level(level(intensity)),
            // Level 0 puts the lamp out too.
            Err(error) => device.set_level(None).and(Err(error)),
        },
        // A modeset undoes the switch and not the level, so the level goes first.
        Setting::Lock => device.set_level(None).and(device.set_powered(false)),
    }
}

impl Worker for DimmerWorker {
    fn work(&mut self, job: Job) -> Done {
        let Job::Dim(setting) = job else { unreachable!("{job:?} is not for the dimmer") };
        let began = self.clock.now();
        let (result, ended) = (self.apply(setting), self.clock.now());
        let result = result
            .map_err(|error| FailedCall { error, is_high: self.is_running().unwrap_or(true) });
        Done { began, ended, outcome: Outcome::Dimmed { setting, result }, failure: None }
    }

    fn news(&mut self) -> Option<Input> {
        let Some(Dimmer::Device(device)) = &mut self.dimmer else { return None };
        let reading = device.was_written_by_another().then(|| self.reading().ok())??;
        reading.map(Input::DimmedByOther)
    }

    fn wakers(&self) -> Vec<BorrowedFd<'_>> {
        match &self.dimmer {
            Some(Dimmer::Device(device)) => device.waker().into_iter().collect(),
            _ => Vec::new(),
        }
    }
}
