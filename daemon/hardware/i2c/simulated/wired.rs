//! The simulated T-CON, plugged into the simulated board's VCC, WP and bus switch.

use std::sync::Arc;

use super::board::SimulatedBus;
use crate::hardware::i2c::{Abilities, Bus, Error};
use crate::hardware::sim;
use paneld_model::profile::{Level, Line, Setup};
use paneld_model::sequence::Signal;
use paneld_model::units::{Span, Time};

pub struct WiredBus {
    pub chips: SimulatedBus,
    board: sim::Board,
    pub setup: Arc<Setup>,
    vcc_changed: Option<Time>,
}

impl WiredBus {
    pub fn new(chips: SimulatedBus, board: sim::Board, setup: Arc<Setup>) -> Self {
        Self { chips, board, setup, vcc_changed: None }
    }

    /// Whether a pin stands at its `active` level. None if it is absent or not connected.
    fn is_active(&self, line: Line, signal: Signal, active: Option<Level>) -> Option<bool> {
        let high = match self.setup.wired(line) {
            true => self.board.is_high(signal),
            false => self.setup.board.lines.tied(line)?.is_high(),
        };
        Some(high == active?.is_high())
    }

    fn follow_lines(&mut self) {
        let (pins, changed) = (&self.setup.panel.pins, self.board.changed(Signal::Vcc));
        let mut chips = self.chips.board();
        if std::mem::replace(&mut self.vcc_changed, changed) != changed {
            chips.power_cycle();
        }
        chips.reachable = self.is_active(Line::Vcc, Signal::Vcc, Some(Level::High)) == Some(true)
            && self.is_active(Line::I2cEnable, Signal::I2cEnable, pins.i2c_enable) != Some(false);
        let protected = self.is_active(Line::Wp, Signal::Wp, pins.wp);
        (chips.protected, chips.protecting) =
            (protected == Some(true), pins.wp.unwrap_or(Level::High));
        let shares_wp = self.setup.config.tcon.vcom.is_some_and(|vcom| vcom.release_wp);
        chips.vcom.iter_mut().for_each(|chip| chip.obeys_wp = shares_wp && protected.is_some());
    }
}

impl Bus for WiredBus {
    fn abilities(&self) -> Abilities {
        self.chips.abilities()
    }

    fn transfer(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        self.follow_lines();
        self.chips.transfer(address, write, read)
    }

    fn wait(&mut self, span: Span) {
        std::thread::sleep(span.to_duration());
        self.chips.wait(span);
    }
}
