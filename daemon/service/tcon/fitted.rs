//! The bus and the chips that a setup describes, or what it must say to have them.

use std::sync::Arc;

use super::eeprom::Eeprom;
use super::files::Folder;
use super::vcom::Vcom;
use super::{Refusal, Result, refusal};
use crate::hardware::i2c::simulated::{SimulatedBus, WiredBus};
use crate::hardware::i2c::{Bus, LinuxBus};
use crate::hardware::sim;
use crate::profile::{EepromConfig, EepromPart, Line, Setup, Tcon, VcomChip, VcomConfig};

const SIMULATED: Tcon = Tcon {
    eeprom: Some(EepromConfig { part: EepromPart::C64, address: 0x50, page: None }),
    vcom: Some(VcomConfig {
        chip: VcomChip::Buf16821,
        address: 0x74,
        window: None,
        release_wp: false,
    }),
};

fn unconfigured(what: &str, example: &str, known: &[impl ToString]) -> Refusal {
    let known: Vec<_> = known.iter().map(ToString::to_string).collect();
    Refusal(format!(
        "no {what} is configured, and paneld never guesses one. Read the chip's marking, find \
         its address with `panelctl i2c scan`, and add your own to the configuration, as in:\n\n\
         tcon:\n  {example}\n\nSupported: {}",
        known.join(", ")
    ))
}

pub struct Fitted {
    pub eeprom: Result<Eeprom>,
    pub vcom: Result<Vcom>,
    pub port: Port,
}

/// The way to the chips.
pub struct Port {
    setup: Arc<Setup>,
    folder: Folder,
    chips: Tcon,
    simulated: Option<sim::Board>,
    /// Opened at its first use, so that a missing adapter never keeps the panel dark.
    bus: Option<Box<dyn Bus>>,
}

impl Fitted {
    pub fn new(setup: Arc<Setup>, folder: Folder, simulated: Option<sim::Board>) -> Self {
        let (named, usual) = (&setup.config.tcon, simulated.as_ref().map(|_| SIMULATED));
        let usual = usual.unwrap_or_default();
        let chips = Tcon { eeprom: named.eeprom.or(usual.eeprom), vcom: named.vcom.or(usual.vcom) };
        let eeprom = check_panel(&setup).and(chips.eeprom.ok_or_else(|| {
            unconfigured("EEPROM", "eeprom: { part: 24C64, address: 0x50 }", EepromPart::ALL)
        }));
        let vcom = check_panel(&setup).and(chips.vcom.ok_or_else(|| {
            unconfigured("Vcom chip", "vcom: { chip: BUF16821, address: 0x74 }", VcomChip::ALL)
        }));
        Self {
            eeprom: eeprom.map(|chip| Eeprom { chip, folder: folder.clone() }),
            vcom: vcom.map(|chip| Vcom::new(chip, folder.clone())),
            port: Port { setup, folder, chips, simulated, bus: None },
        }
    }

    pub fn vcom_and_bus(&mut self) -> Result<(&mut Vcom, &mut dyn Bus)> {
        Ok((self.vcom.as_mut().map_err(|refusal| refusal.clone())?, self.port.bus()?))
    }

    /// A chip whose configuration is unchanged keeps what is known of it.
    pub fn reconfigure(&mut self, setup: Arc<Setup>) {
        let Port { setup: old, folder, simulated, .. } = &self.port;
        if (&setup.config.tcon, &setup.board.i2c) != (&old.config.tcon, &old.board.i2c) {
            let new = Self::new(setup, folder.clone(), simulated.clone());
            let old = std::mem::replace(self, new);
            if let (Ok(old), Ok(new)) = (old.vcom, &mut self.vcom) {
                new.stranger = old.stranger.filter(|_| old.config.chip == new.config.chip);
            }
        }
    }
}

fn check_panel(setup: &Setup) -> Result {
    match setup.panel.pins.i2c {
        true => Ok(()),
        false => Err(Refusal(format!(
            "the {} has no I2C bus on its connector; if you have wired one to its T-CON, extend \
             its profile with `pins: {{ i2c: true }}`",
            setup.panel.model
        ))),
    }
}

impl Port {
    pub fn bus(&mut self) -> Result<&mut dyn Bus> {
        let bus = self.bus.take().map_or_else(|| self.open(), Ok)?;
        Ok(self.bus.insert(bus).as_mut())
    }

    /// Has a real adapter looked up again next time: it may have been unplugged or renumbered.
    pub fn close(&mut self) {
        self.bus.take_if(|_| self.simulated.is_none());
    }

    fn open(&self) -> Result<Box<dyn Bus>> {
        check_panel(&self.setup)?;
        if let Some(board) = &self.simulated {
            let (chips, path) =
                (SimulatedBus::new(&self.chips), self.folder.path("simulated-chips"));
            if let Err(error) =
                std::fs::create_dir_all(&self.folder.0).and_then(|()| chips.keep_in(&path))
            {
                tracing::warn!("cannot keep the simulated chips in {}: {error}", path.display());
            }
            return Ok(Box::new(WiredBus::new(chips, board.clone(), self.setup.clone())));
        }
        let bus = self.setup.board.i2c.as_ref().ok_or_else(|| {
            refusal(
                "the board file names no I2C adapter; add `i2c: { adapter: NAME }`, with a name \
                     from `i2cdetect -l`",
            )
        })?;
        Ok(Box::new(LinuxBus::open(&bus.adapter).map_err(Refusal)?))
    }

    /// Whether WP protects the EEPROM whenever we have not released it.
    pub fn has_wp(&self) -> bool {
        let (protects, tied) = (self.setup.panel.pins.wp, self.setup.board.lines.tied(Line::Wp));
        self.setup.wired(Line::Wp) || protects.is_some() && protects == tied
    }
}
