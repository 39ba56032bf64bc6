//! The simulated board's GPIO lines and PWM.

use std::os::fd::BorrowedFd;

use super::board::Board;
use crate::hardware::{Lines, Pwm, Result};
use paneld_model::profile::Line;
use paneld_model::sequence::Signal;
use paneld_model::units::{Percent, Time};

impl Lines for Board {
    fn get(&mut self, line: Line) -> Result<bool> {
        let status = self.setup.backlight().and_then(|backlight| backlight.status);
        Ok(match (Signal::on(line), status) {
            (Some(signal), _) => self.is_high(signal),
            (None, Some(pin)) if line == Line::Status => {
                self.inner().converter_fault == pin.fault.is_high()
            }
            (None, _) => self.inner().eye,
        })
    }

    fn set(&mut self, line: Line, high: bool) -> Result {
        match Signal::on(line) {
            Some(signal) => self.call(signal, || self.make(signal.to(high))),
            None => {
                self.inner().eye = high;
                Ok(())
            }
        }
    }

    fn undriven_since(&self, line: Line) -> Option<Time> {
        self.changed(Signal::on(line)?).is_none().then_some(self.booted)
    }

    fn status_edge(&mut self) -> Option<Time> {
        self.status_waker.clear();
        self.inner().status_edge.take()
    }

    fn status_wakes(&self) -> bool {
        true
    }

    fn waker(&self) -> Option<BorrowedFd<'_>> {
        self.status_waker.fd()
    }
}

impl Board {
    fn set_duty(&self, duty: Option<Percent>) -> Result {
        self.call(Signal::Pwm, || {
            self.inner().duty = duty;
            self.make(Signal::Pwm.to(duty.is_some()));
        })
    }
}

impl Pwm for Board {
    fn duty(&mut self) -> Result<Option<Percent>> {
        Ok(self.inner().duty)
    }

    fn run(&mut self, duty: Percent) -> Result {
        self.set_duty(Some(duty))
    }

    fn stop(&mut self) -> Result {
        self.set_duty(None)
    }
}
