//! A tuning: one client has the bus, the flicker pattern and full duty, until it ends or leaves.

use super::Result;
use super::link::Link;
use super::vcom::{Record, State, Vcom};
use crate::hardware::i2c::Bus;
use crate::patterns::Pattern;
use crate::service::handle::{BusHold, Handle};
use crate::service::varlink::ClientId;

pub struct Tuning {
    pub client: ClientId,
    /// Kept throughout, so that nobody can take the bus while a trial code is in the chip.
    pub hold: BusHold,
    panel: Handle,
    record: Record,
    old_code: u16,
    pub old_picture: Pattern,
}

impl Tuning {
    pub fn begin(
        client: ClientId,
        panel: &Handle,
        mut hold: BusHold,
        bus: &mut dyn Bus,
        vcom: &Vcom,
        pattern: Pattern,
    ) -> Result<(Self, State)> {
        let link = &mut Link { bus, hold: &mut hold };
        let (record, state) = (vcom.open(link)?, vcom.state(link)?);
        let old_picture = panel.pattern().unwrap_or(Pattern::BLACK);
        let tuning =
            Self { client, hold, panel: panel.clone(), record, old_code: state.code, old_picture };
        panel.show_pattern(pattern)?;
        panel.hold_full_duty(true)?;
        vcom.save(&Record { before_tuning: Some(state.code), ..tuning.record.clone() })?;
        Ok((tuning, state))
    }

    pub fn attempt(&mut self, bus: &mut dyn Bus, vcom: &Vcom, code: u16) -> Result<State> {
        let link = &mut Link { bus, hold: &mut self.hold };
        vcom.check_code(&self.record, code, false)?;
        vcom.put(link, code)?;
        vcom.state(link)
    }

    /// The old code comes back unless `keep` is both given and set.
    pub fn end(mut self, bus: &mut dyn Bus, vcom: &Vcom, keep: Option<u16>) -> Result<State> {
        let link = &mut Link { bus, hold: &mut self.hold };
        let kept = keep.map(|code| vcom.set(link, code, code == self.old_code));
        if !matches!(kept, Some(Ok(()))) {
            vcom.undo_tuning(link)?;
        }
        kept.transpose().and_then(|_| vcom.state(link))
    }
}

impl Drop for Tuning {
    fn drop(&mut self) {
        // The picture is refused while the panel goes down; the worker sees to it later.
        let _ = self.panel.hold_full_duty(false);
        let _ = self.panel.show_pattern(self.old_picture);
    }
}
