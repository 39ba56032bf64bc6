//! The thread that serves the T-CON's calls, one at a time.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::{Value, json};

use super::error::{Error, Result};
use super::files::Folder;
use super::fitted::Fitted;
use super::held_bus::{HeldBus, Hold};
use super::report::Report;
use super::tuning::{TestPicture, Tuning, put_back};
use super::vcom::{Vcom, VcomState};
use crate::hardware::i2c::simulated::Fault;
use crate::hardware::sim;
use crate::service::handle::{BusHold, Handle};
use crate::service::varlink::{Call, ClientId};
use paneld_model::patterns::Pattern;
use paneld_model::profile::Setup;
use paneld_model::text::one_line;

/// How often a tuning looks whether a power-down is waiting for it.
const TUNING_POLL: Duration = Duration::from_millis(10);

pub struct Context {
    pub setup: Arc<Setup>,
    pub panel: Handle,
    pub state_dir: PathBuf,
    /// The board, under `--simulate`.
    pub simulated: Option<sim::Board>,
}

pub enum Message {
    Call(Call),
    Disconnected(ClientId),
    PoweredUp { ours: bool },
    Reconfigure(Arc<Setup>),
    Inject { fault: Fault, present: bool },
}

impl Hold for BusHold {
    fn release_wp(&mut self, released: bool) -> Result {
        Ok(self.set_write_protection(!released)?)
    }

    fn power_down_waiting(&self) -> bool {
        self.is_recalled()
    }
}

/// What other threads read and write without waiting for the worker.
#[derive(Default)]
pub struct Shared {
    pub status: Mutex<Value>,
    /// The chips have been powered up since we last had the bus.
    pub fresh_power: AtomicBool,
}

/// Why the chip may not hold the chosen code.
#[derive(Debug, thiserror::Error)]
enum Trouble {
    #[error(transparent)]
    NotApplied(Error),
    #[error("a tuning could not put Vcom back: {0}")]
    NotPutBack(Error),
    #[error(
        "{} power cycle has undone Vcom {code} ({cause}); `panelctl vcom commit` would make it last",
        if *ours { "a" } else { "another program's" }
    )]
    Undone { ours: bool, code: u16, cause: Error },
}

pub struct Worker {
    panel: Handle,
    setup: Arc<Setup>,
    pub fitted: Fitted,
    pub tuning: Option<Tuning>,
    /// The last tuning's pattern, and the picture before it. A power-down may keep that from
    /// coming back until the next start.
    pictures: Option<(Pattern, Pattern)>,
    trouble: Option<Trouble>,
    /// As last published.
    report: Report,
    shared: Arc<Shared>,
}

impl Worker {
    pub fn new(context: Context, shared: Arc<Shared>) -> Self {
        let Context { setup, panel, state_dir, simulated } = context;
        // Clients are told where backups are, and have another working directory.
        let folder = Folder(std::path::absolute(&state_dir).unwrap_or(state_dir));
        let (fitted, report) = (Fitted::new(setup.clone(), folder, simulated), Report::default());
        let mut worker = Self {
            panel,
            setup,
            fitted,
            tuning: None,
            pictures: None,
            trouble: None,
            report,
            shared,
        };
        worker.publish();
        worker
    }

    pub fn run(mut self, messages: &Receiver<Message>) {
        if self.fitted.vcom.as_ref().is_ok_and(Vcom::is_on_trial) {
            // Refused with the panel off, or another's; the next power-up or job then sees to it.
            let _ = self.hold();
            self.publish();
        }
        loop {
            let wait = if self.tuning.is_some() { TUNING_POLL } else { Duration::MAX };
            match messages.recv_timeout(wait) {
                Ok(message) => self.take(message),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            self.abandon_tuning_if(|tuning| tuning.hold.is_recalled());
            if self.tuning.is_none() {
                self.fitted.port.close();
            }
        }
    }

    fn take(&mut self, message: Message) {
        match message {
            Message::Call(call) => self.serve(call),
            Message::Disconnected(client) => self.abandon_tuning_if(|t| t.client == client),
            Message::PoweredUp { ours } => self.follow_power_up(ours),
            Message::Reconfigure(setup) => self.reconfigure(setup),
            Message::Inject { fault, present } => self.fitted.port.inject(fault, present),
        }
    }

    pub fn with_vcom<T>(
        &mut self,
        job: impl FnOnce(&mut Vcom, &mut HeldBus) -> Result<T>,
    ) -> Result<T> {
        let (vcom, port) = self.fitted.vcom_and_port()?;
        if let Some(tuning) = &mut self.tuning {
            return job(vcom, &mut port.held(&mut tuning.hold)?);
        }
        let (mut hold, (vcom, port)) = (self.hold()?, self.fitted.vcom_and_port()?);
        job(vcom, &mut port.held(&mut hold)?)
    }

    /// For a job whose success leaves the chip and the record in agreement.
    pub fn mend_vcom<T>(
        &mut self,
        job: impl FnOnce(&mut Vcom, &mut HeldBus) -> Result<T>,
    ) -> Result<T> {
        self.with_vcom(job).inspect(|_| self.trouble = None)
    }

    /// Takes the bus, and first does whatever a power-up or a killed tuning has left to do: a call
    /// that was made while the panel was starting is served before the news of that start.
    pub fn hold(&mut self) -> Result<BusHold> {
        self.fitted.port.open()?;
        let (mut hold, setup) = self.panel.hold_bus()?;
        if !Arc::ptr_eq(&setup, &self.setup) {
            // A reload has come between, and its message is behind this call.
            drop(hold);
            self.reconfigure(setup);
            return self.hold();
        }
        if self.shared.fresh_power.swap(false, Ordering::SeqCst) && self.report.follows_power {
            let (vcom, port) = self.fitted.vcom_and_port()?;
            let applied = vcom.after_power_up(&mut port.held(&mut hold)?);
            self.trouble = trouble(applied, Trouble::NotApplied);
        } else if self.fitted.vcom.as_ref().is_ok_and(Vcom::is_on_trial) {
            let (vcom, port) = self.fitted.vcom_and_port()?;
            self.trouble =
                trouble(vcom.undo_tuning(&mut port.held(&mut hold)?), Trouble::NotPutBack);
        }
        Ok(hold)
    }

    fn follow_power_up(&mut self, ours: bool) {
        if self.tuning.is_none()
            && let Some(picture) = self.take_owed_picture()
            && ours
        {
            // Refused only if another program has the screen, and then ours is not on it.
            let _ = put_back(&self.panel, picture);
        }
        if !self.shared.fresh_power.load(Ordering::SeqCst) || !self.report.follows_power {
            return;
        }
        self.abandon_tuning_if(|_| true);
        if let Err(cause) = self.hold() {
            let record = self.fitted.vcom.as_ref().ok().and_then(|vcom| vcom.record().ok()?);
            let undone = record.and_then(|r| r.chosen.filter(|&chosen| chosen != r.stored));
            self.trouble = undone.map(|code| Trouble::Undone { ours, code, cause });
        }
        self.publish();
    }

    fn take_owed_picture(&mut self) -> Option<Pattern> {
        let (flicker, earlier) = self.pictures.take()?;
        (self.panel.pattern() == Some(flicker)).then_some(earlier)
    }

    fn reconfigure(&mut self, setup: Arc<Setup>) {
        if Arc::ptr_eq(&std::mem::replace(&mut self.setup, setup.clone()), &setup) {
            return;
        }
        self.abandon_tuning_if(|_| true);
        let another_chip = self.fitted.reconfigure(setup);
        self.trouble.take_if(|_| another_chip);
        self.publish();
        // The panel may have been powered up, or changed, while this chip was not configured.
        if another_chip && self.report.follows_power {
            match self.with_vcom(Vcom::catch_up) {
                Err(Error::Panel(_)) => {}
                applied => self.trouble = trouble(applied, Trouble::NotApplied),
            }
            self.publish();
        }
    }

    pub fn begin_tuning(&mut self, client: ClientId, pattern: Pattern) -> Result<VcomState> {
        // A chip that cannot be tuned is refused before the picture changes.
        self.with_vcom(|vcom, bus| vcom.open(bus))?;
        let earlier = self.take_owed_picture().or(self.panel.pattern()).unwrap_or(Pattern::BLACK);
        self.pictures = Some((pattern, earlier));
        let picture = TestPicture::show(&self.panel, pattern, earlier)?;
        let (hold, (vcom, port)) = (self.hold()?, self.fitted.vcom_and_port()?);
        let (tuning, state) = Tuning::begin(client, picture, hold, port, vcom)?;
        self.tuning = Some(tuning);
        Ok(state)
    }

    pub fn try_code(&mut self, code: u16) -> Result<VcomState> {
        self.fitted.vcom_and_port()?;
        self.tuning.as_ref().ok_or(Error::NotTuning)?;
        self.with_vcom(|vcom, bus| vcom.try_code(bus, code, false).and_then(|_| vcom.state(bus)))
    }

    pub fn end_tuning(&mut self, keep: Option<u16>) -> Result<VcomState> {
        let tuning = self.tuning.take().ok_or(Error::NotTuning)?;
        let (vcom, port) = self.fitted.vcom_and_port()?;
        let ended = tuning.end(port, vcom, keep);
        self.pictures.take_if(|(flicker, _)| self.panel.pattern() != Some(*flicker));
        self.trouble.take_if(|_| keep.is_some() && ended.is_ok());
        ended
    }

    fn abandon_tuning_if(&mut self, over: impl FnOnce(&Tuning) -> bool) {
        if self.tuning.as_ref().is_some_and(over) {
            let ended = self.end_tuning(None).map(drop);
            self.trouble = trouble(ended, Trouble::NotPutBack).or(self.trouble.take());
            self.publish();
        }
    }

    /// Brings `status`, the control loop and the log up to date.
    pub fn publish(&mut self) {
        let report = Report::new(&self.fitted, self.trouble.as_ref().map(Trouble::to_string));
        let old = std::mem::replace(&mut self.report, report);
        if self.report.follows_power != old.follows_power {
            self.panel.need_bus_after_power_up(self.report.follows_power);
        }
        if let Ok(mut status) = self.shared.status.lock() {
            *status = json!(self.report);
        }
        for warning in self.report.warnings.iter().filter(|new| !old.warnings.contains(new)) {
            tracing::warn!(event = "warning", "{}", one_line(warning));
        }
    }
}

/// Another panel's chip is reported for as long as it is there, and so is no trouble to remember.
fn trouble(result: Result, kind: fn(Error) -> Trouble) -> Option<Trouble> {
    result.err().filter(|error| !matches!(error, Error::ForeignVcom { .. })).map(kind)
}
