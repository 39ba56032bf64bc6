//! The bus and the chips that a setup describes, or what it must say to have them.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::eeprom::Eeprom;
use super::error::{Absent, Result};
use super::files::Folder;
use super::held_bus::{HeldBus, Hold};
use super::vcom::Vcom;
use crate::hardware::i2c::simulated::{Fault, SimulatedBus, WiredBus};
use crate::hardware::i2c::{Bus, LinuxBus};
use crate::hardware::sim;
use paneld_model::chips::vcom::gap;
use paneld_model::profile::{
    EepromConfig, EepromPart, Level, Line, Setup, Tcon, VcomChip, VcomConfig,
};

const SIMULATED: Tcon = Tcon {
    eeprom: Some(EepromConfig { part: EepromPart::C64, address: 0x50, page: None }),
    vcom: Some(VcomConfig {
        chip: VcomChip::Buf16821,
        address: 0x74,
        window: None,
        release_wp: false,
    }),
};

pub struct Fitted {
    pub eeprom: Result<Eeprom, Absent>,
    pub vcom: Result<Vcom, Absent>,
    pub port: Port,
}

/// The way to the chips.
pub struct Port {
    setup: Arc<Setup>,
    folder: Folder,
    /// Opened at its first use, so that a missing adapter never keeps the panel dark.
    adapter: Option<LinuxBus>,
    simulation: Option<Simulation>,
}

struct Simulation {
    board: sim::Board,
    /// Fitted at their first use, since they keep a file.
    chips: Option<WiredBus>,
    faults: BTreeSet<Fault>,
}

impl Fitted {
    pub fn new(setup: Arc<Setup>, folder: Folder, simulated: Option<sim::Board>) -> Self {
        let simulation =
            simulated.map(|board| Simulation { board, chips: None, faults: BTreeSet::new() });
        let port = Port { setup, folder, adapter: None, simulation };
        Self { eeprom: port.eeprom(), vcom: port.vcom(), port }
    }

    /// Everything is derived again, so no key can be missed. Says whether the Vcom chip is now
    /// another, or is reached by another way.
    pub fn reconfigure(&mut self, setup: Arc<Setup>) -> bool {
        let way = |fitted: &Self| {
            let chip = fitted.vcom.as_ref().ok().map(|vcom| vcom.config);
            (chip, fitted.port.setup.board.i2c.clone())
        };
        let (old_way, old_chips) = (way(self), self.port.chips());
        (self.port.setup, self.port.adapter) = (setup, None);
        let replaced = self.port.chips() != old_chips;
        if let Some(simulation) = &mut self.port.simulation {
            simulation.chips.take_if(|_| replaced);
            simulation.chips.iter_mut().for_each(|chips| chips.setup = self.port.setup.clone());
        }
        (self.eeprom, self.vcom) = (self.port.eeprom(), self.port.vcom());
        way(self) != old_way
    }

    /// Fails, before anyone waits for the bus, if the chip or the adapter is missing.
    pub fn vcom_and_port(&mut self) -> Result<(&mut Vcom, &mut Port)> {
        let vcom = self.vcom.as_mut().map_err(|absent| absent.clone())?;
        self.port.open()?;
        Ok((vcom, &mut self.port))
    }
}

fn unconfigured(what: &'static str, example: &'static str, known: &[impl ToString]) -> Absent {
    Absent::Chip { what, example, supported: known.iter().map(ToString::to_string).collect() }
}

impl Port {
    fn chips(&self) -> Tcon {
        let usual = self.simulation.as_ref().map(|_| SIMULATED).unwrap_or_default();
        let named = &self.setup.config.tcon;
        Tcon { eeprom: named.eeprom.or(usual.eeprom), vcom: named.vcom.or(usual.vcom) }
    }

    fn check_panel(&self) -> Result<(), Absent> {
        let panel = &self.setup.panel;
        if panel.pins.i2c { Ok(()) } else { Err(Absent::Bus { model: panel.model.clone() }) }
    }

    fn eeprom(&self) -> Result<Eeprom, Absent> {
        self.check_panel()?;
        let chip = self.chips().eeprom.ok_or_else(|| {
            unconfigured("EEPROM", "eeprom: { part: 24C64, address: 0x50 }", EepromPart::ALL)
        })?;
        Ok(Eeprom { chip, folder: self.folder.clone() })
    }

    fn vcom(&self) -> Result<Vcom, Absent> {
        self.check_panel()?;
        let chip = self.chips().vcom.ok_or_else(|| {
            unconfigured("Vcom chip", "vcom: { chip: BUF16821, address: 0x74 }", VcomChip::ALL)
        })?;
        Ok(Vcom::new(chip, self.setup.panel.pins.wp.unwrap_or(Level::High), self.folder.clone()))
    }

    pub fn open(&mut self) -> Result<&mut dyn Bus> {
        self.check_panel()?;
        let chips = self.chips();
        if let Some(simulation) = &mut self.simulation {
            return Ok(simulation.fit(&chips, &self.setup, &self.folder));
        }
        let name = &self.setup.board.i2c.as_ref().ok_or(Absent::Adapter)?.adapter;
        let adapter = self.adapter.take().map_or_else(|| LinuxBus::open(name), Ok)?;
        Ok(self.adapter.insert(adapter))
    }

    pub fn held<'a>(&'a mut self, hold: &'a mut dyn Hold) -> Result<HeldBus<'a>> {
        let gap = gap(&self.chips());
        Ok(HeldBus::new(self.open()?, hold, gap))
    }

    /// Has a real adapter looked up again next time: it may have been unplugged or renumbered.
    pub fn close(&mut self) {
        self.adapter = None;
    }

    /// Whether WP protects the EEPROM whenever we have not released it.
    pub fn has_wp(&self) -> bool {
        let (protects, tied) = (self.setup.panel.pins.wp, self.setup.board.lines.tied(Line::Wp));
        self.setup.wired(Line::Wp) || protects.is_some() && protects == tied
    }

    pub fn inject(&mut self, fault: Fault, present: bool) {
        let chips = self.chips();
        let Some(simulation) = &mut self.simulation else { return };
        if simulation.faults.contains(&fault) != present {
            simulation.fit(&chips, &self.setup, &self.folder).chips.board().inject(fault, present);
            simulation.faults.retain(|other| *other != fault);
            simulation.faults.extend(present.then_some(fault));
        }
    }
}

impl Simulation {
    fn fit(&mut self, chips: &Tcon, setup: &Arc<Setup>, folder: &Folder) -> &mut WiredBus {
        self.chips.get_or_insert_with(|| {
            let (chips, path) = (SimulatedBus::new(chips), folder.path("simulated-chips"));
            if let Err(error) =
                std::fs::create_dir_all(&folder.0).and_then(|()| chips.keep_in(&path))
            {
                tracing::warn!("cannot keep the simulated chips in {}: {error}", path.display());
            }
            // The file already holds the other panel's memories.
            let lasting = self.faults.iter().filter(|&&fault| fault != Fault::SwappedPanel);
            lasting.for_each(|&fault| chips.board().inject(fault, true));
            WiredBus::new(chips, self.board.clone(), setup.clone())
        })
    }
}
