//! Reads the hardware as a new process finds it.

use std::collections::BTreeMap;

use super::dimmer::DimmerWorker;
use super::display::DisplayWorker;
use crate::hardware::{self, Clock, Lines};
use crate::service::control::Survey;
use paneld_model::profile::{Line, Setup};
use paneld_model::sequence::{Rules, Signals, Switch};

pub fn survey(
    setup: &Setup,
    clock: &dyn Clock,
    lines: &mut dyn Lines,
    display: &mut DisplayWorker,
    dimmer: &mut DimmerWorker,
) -> hardware::Result<Survey> {
    let running = display.running_mode()?;
    let (mut high, mut low_since) = (Signals::NONE, BTreeMap::new());
    for signal in Rules::for_daemon(setup).signals.iter() {
        let is_high = match signal.switch() {
            Switch::Line(line) => lines.get(line)?,
            Switch::Display => running.is_some(),
            Switch::Dimmer => dimmer.is_running()?,
        };
        high.set(signal, is_high);
        if !is_high && let Some(line) = signal.line() {
            low_since.extend(lines.undriven_since(line).map(|since| (signal, since)));
        }
    }
    Ok(Survey {
        eye_is_high: setup.owns(Line::Lr) && lines.get(Line::Lr)?,
        status_wakes: lines.status_wakes(),
        is_master: display.is_master(),
        view: display.view(true)?,
        backlight: dimmer.reading()?,
        now: clock.now(),
        running,
        high,
        low_since,
    })
}
