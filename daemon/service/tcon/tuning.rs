//! A tuning: one client has the bus, the flicker pattern and full duty, until it ends or leaves.

use super::error::Result;
use super::fitted::Port;
use super::vcom::{Vcom, VcomState};
use super::vcom_record::VcomRecord;
use crate::service::handle::{BusHold, Handle};
use crate::service::refusal::Refusal;
use crate::service::varlink::ClientId;
use paneld_model::patterns::Pattern;

pub struct Tuning {
    pub client: ClientId,
    /// Kept throughout, so that nobody can take the bus while a trial code is in the chip.
    pub hold: BusHold,
    /// After `hold`, as fields are dropped in this order.
    _picture: TestPicture,
    old_code: u16,
}

/// The flicker pattern at full duty. Changing the picture may take a power cycle, which would wait
/// for the bus. So this is made before the bus is taken, and dropped after it is let go.
pub struct TestPicture {
    panel: Handle,
    earlier: Pattern,
}

impl TestPicture {
    pub fn show(panel: &Handle, pattern: Pattern, earlier: Pattern) -> Result<Self> {
        let picture = Self { panel: panel.clone(), earlier };
        panel.show_pattern(pattern)?;
        panel.hold_full_duty(true)?;
        Ok(picture)
    }
}

/// A pattern for 3D may have outlived it.
pub fn put_back(panel: &Handle, picture: Pattern) -> Result<(), Refusal> {
    match panel.show_pattern(picture) {
        Err(Refusal::NotInStereo) => panel.show_pattern(Pattern::BLACK),
        result => result,
    }
}

impl Tuning {
    pub fn begin(
        client: ClientId,
        picture: TestPicture,
        mut hold: BusHold,
        port: &mut Port,
        vcom: &mut Vcom,
    ) -> Result<(Self, VcomState)> {
        let bus = &mut port.held(&mut hold)?;
        let ((old_code, record), state) = (vcom.open(bus)?, vcom.state(bus)?);
        hold.begin_tuning();
        let tuning = Self { client, hold, _picture: picture, old_code };
        vcom.save(&VcomRecord { before_tuning: Some(old_code), ..record })?;
        Ok((tuning, state))
    }

    /// The old code comes back unless `keep` is both given and set.
    pub fn end(mut self, port: &mut Port, vcom: &mut Vcom, keep: Option<u16>) -> Result<VcomState> {
        let bus = &mut port.held(&mut self.hold)?;
        let kept = keep.map(|code| vcom.set(bus, code, code == self.old_code));
        if !matches!(kept, Some(Ok(()))) {
            vcom.undo_tuning(bus)?;
        }
        kept.transpose().and_then(|_| vcom.state(bus))
    }
}

impl Drop for TestPicture {
    fn drop(&mut self) {
        // The picture is refused while the panel goes down; the worker sees to it later.
        let _ = self.panel.hold_full_duty(false);
        let _ = put_back(&self.panel, self.earlier);
    }
}
