//! What the socket's methods work with: the control loop, and all that runs beside it.

use std::path::PathBuf;
use std::sync::Arc;

use tokio::sync::{Mutex, broadcast, watch};

use super::control::{Command, Core};
use super::event::Event;
use super::handle::Handle;
use super::inject::Injection;
use super::refusal::{Lack, Refusal};
use super::saver::Saver;
use super::sensor::Sensor;
use super::sleeps::Sleeps;
use super::startup::Options;
use super::status::Status;
use super::stored_setup::StoredSetup;
use super::tcon::Tcon;
use super::troubles::{Trouble, Troubles};
use crate::doctor::delays::Loaded;
use crate::doctor::{Finding, Verdict};
use crate::hardware::{self, sim};
use paneld_model::mode;
use paneld_model::profile::Setup;
use paneld_model::sequence::{self, Conflict};
use paneld_model::text::one_line;
use paneld_tree::stock;

pub(super) struct Daemon {
    pub panel: Handle,
    pub tcon: Tcon,
    pub events: broadcast::Sender<Event>,
    /// The one in force.
    pub setup: watch::Sender<Arc<Setup>>,
    /// What there is to say of that setup.
    pub cautions: watch::Sender<Vec<String>>,
    pub options: Options,
    pub card: Option<PathBuf>,
    pub simulated: Option<sim::Board>,
    pub stored_setup: Option<StoredSetup>,
    /// The setup of the start, whose overlay a simulated board has.
    pub first_setup: Arc<Setup>,
    /// None on a simulated board, which does not sleep with its host.
    pub sleeps: Option<Arc<Sleeps>>,
    pub sensor: Sensor,
    pub saver: Saver,
    pub troubles: Troubles,
    pub reloading: Mutex<()>,
}

/// What `panelctl check` would warn of, or refuse although the daemon can run.
fn cautions(setup: &Setup) -> Vec<String> {
    let mut cautions =
        [setup.panel.warnings(), setup.board.warnings(), setup.config.warnings()].concat();
    cautions.extend(sequence::unbound(setup));
    let sellvds = mode::solve(setup, None).ok().and_then(|link| link.sellvds);
    cautions.extend(stock::check(setup, sellvds).unwrap_or_default());
    cautions.extend(
        Conflict::find(setup).map(|conflict| format!("a maximum may be missed: {conflict}")),
    );
    cautions
}

/// `first` is the setup of the start.
fn loaded_overlay(options: &Options, first: &Setup) -> Option<Loaded> {
    if options.simulate { Some(Loaded::own(first)) } else { Loaded::live(first) }
}

/// Reads the files for a reload. The kernel's waits are in the overlay, which stays, so `new` is
/// refused if they would break a rule that they do not already break under `old`.
fn read_again(options: &Options, first: &Setup, old: &Setup) -> Result<Arc<Setup>, Refusal> {
    let new = options.load().map_err(|error| Refusal::InvalidSetup(error.to_string()))?;
    // Other wiring is refused for itself.
    if new.kernel_vcc()
        && new.same_wiring(old)
        && let Some(loaded) = loaded_overlay(options, first)
    {
        let unkept = |setup| loaded.unkept(setup).into_iter().map(|fault| fault.sentence());
        let known: Vec<_> = unkept(old).collect();
        let faults: Vec<_> = unkept(&new).filter(|fault| !known.contains(fault)).collect();
        if !faults.is_empty() {
            return Err(Refusal::InvalidSetup(faults.join("\n")));
        }
    }
    Ok(new)
}

impl Daemon {
    /// Logs what there is to say of the setup in force, and keeps it for `status`.
    pub fn review_setup(&self) {
        let setup = self.setup.borrow().clone();
        let mut cautions = cautions(&setup);
        if setup.kernel_converter()
            && let Some(loaded) = loaded_overlay(&self.options, &self.first_setup)
        {
            let mut findings = loaded.examine(&setup);
            findings.retain(|finding| finding.verdict != Verdict::Ok);
            cautions.extend(findings.iter().map(Finding::sentence));
        }
        for caution in &cautions {
            tracing::warn!(event = "warning", "{}", one_line(caution));
        }
        self.cautions.send_replace(cautions);
    }

    pub async fn status(&self) -> Result<Status, Refusal> {
        self.panel.ask(Command::Refresh).await?;
        let drawn = self.panel.pattern();
        let report = move |core: &Core, now| {
            let shown = drawn.filter(|&pattern| core.shows(pattern));
            Status { pattern: shown.map(|pattern| pattern.to_string()), ..core.status(now) }
        };
        let mut status = self.panel.query(report).await?;
        status.card = self.card.as_ref().map(|card| card.display().to_string());
        status.assumed = self.setup.borrow().assumed_in_use();
        status.warnings.extend(self.cautions.borrow().iter().cloned());
        status.warnings.extend(self.troubles.all().into_iter().chain(self.saver.warning()));
        status.tcon = self.tcon.status();
        Ok(status)
    }

    pub async fn reload(&self) -> Result<(), Refusal> {
        let _one_at_a_time = self.reloading.lock().await;
        let result = self.try_reload().await.map_err(|cause| Refusal::Reload(cause.into()));
        self.troubles.set(Trouble::Reload, result.as_ref().err());
        result.inspect(|()| tracing::info!(event = "reload", "reloaded the configuration"))
    }

    async fn try_reload(&self) -> Result<(), Refusal> {
        let (options, first) = (self.options.clone(), self.first_setup.clone());
        let old = self.setup.borrow().clone();
        let read = tokio::task::spawn_blocking(move || read_again(&options, &first, &old)).await;
        let setup = read.map_err(|_| Refusal::Panicked("reader of the configuration"))??;
        self.panel.ask(Command::Reload(setup.clone())).await?;

        self.setup.send_replace(setup.clone());
        self.review_setup();
        self.restart_sensor();
        if let Some(Err(error)) = self.stored_setup.as_ref().map(|stored| stored.update(&setup)) {
            tracing::warn!("a start that fails would power down by the old figures: {error}");
        }
        self.tcon.reconfigure(setup);
        // It is in force now, whatever becomes of a power cycle that it has begun.
        let _ = self.panel.ask(Command::AwaitSteady).await;
        Ok(())
    }

    fn restart_sensor(&self) {
        if let Err(error) = self.sensor.restart(self.setup.borrow().config.temperature.clone()) {
            self.panel.report_temperature(Err(hardware::Error::failed(error.to_string())));
        }
    }

    pub async fn inject(&self, injection: Injection, present: bool) -> Result<(), Refusal> {
        let board = self.simulated.clone().ok_or(Lack::Simulation)?;
        let fault = match injection {
            Injection::Board(fault) => fault,
            Injection::Chips(fault) => {
                self.tcon.inject(fault, present);
                return Ok(());
            }
        };
        if fault.is_of_sensor() && self.setup.borrow().config.temperature.is_none() {
            return Err(Lack::Sensor.into());
        }
        // A simulated compositor's commit takes its time.
        let injected = tokio::task::spawn_blocking(move || board.inject(fault, present)).await;
        injected.map_err(|_| Refusal::Panicked("simulated board"))??;
        if fault.is_of_sensor() {
            self.restart_sensor();
        }
        Ok(())
    }
}
