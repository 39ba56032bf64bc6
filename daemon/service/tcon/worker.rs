//! The thread that serves the T-CON's calls, one at a time.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};

use super::api::{Committed, EepromInfo, Forgotten, Image, Progress, Request, Scan};
use super::eeprom::Eeprom;
use super::files::Folder;
use super::fitted::Fitted;
use super::link::{Hold, Link};
use super::pages::Pages;
use super::report::Report;
use super::tuning::Tuning;
use super::vcom::{State, Vcom};
use super::{Context, Refusal, Result, refusal};
use crate::chips::image::Hex;
use crate::patterns::Pattern;
use crate::profile::Setup;
use crate::service::handle::{BusHold, Handle};
use crate::service::varlink::{Call, ClientId};
use crate::text::one_line;

/// How often a tuning looks whether a power-down is waiting for it.
const TUNING_POLL: Duration = Duration::from_millis(10);

pub enum Message {
    Call(Call),
    Disconnected(ClientId),
    PoweredUp { ours: bool },
    Reconfigure(Arc<Setup>),
}

impl Hold for BusHold {
    fn release_wp(&mut self, released: bool) -> Result {
        self.set_write_protection(!released)
    }

    fn power_down_waiting(&self) -> bool {
        self.is_recalled()
    }
}

/// What the socket's thread reads and writes without waiting for the worker.
#[derive(Default)]
pub struct Shared {
    pub status: Mutex<Value>,
    /// The chips have been powered up since we last had the bus.
    pub fresh_power: AtomicBool,
}

pub struct Worker {
    panel: Handle,
    fitted: Fitted,
    tuning: Option<Tuning>,
    /// The picture from before a tuning that a power-down ended.
    owed_picture: Option<Pattern>,
    /// Why the chip may not hold the chosen code.
    vcom_trouble: Option<String>,
    /// There is work on the bus after each power-up.
    follows_power: bool,
    shared: Arc<Shared>,
    warned: Vec<String>,
}

impl Worker {
    pub fn new(context: Context, shared: Arc<Shared>) -> Self {
        let Context { setup, panel, state_dir, simulated } = context;
        // Clients are told where backups are, and have another working directory.
        let folder = Folder(std::path::absolute(&state_dir).unwrap_or(state_dir));
        let mut worker = Self {
            panel,
            fitted: Fitted::new(setup, folder, simulated),
            tuning: None,
            owed_picture: None,
            vcom_trouble: None,
            follows_power: false,
            shared,
            warned: Vec::new(),
        };
        worker.publish();
        worker
    }

    pub fn run(mut self, messages: &Receiver<Message>) {
        if self.fitted.vcom.as_ref().is_ok_and(Vcom::is_on_trial) {
            // Refused with the panel off, or another's; the next power-up or job then sees to it.
            let _ = self.hold();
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
            Message::Call(call) => {
                let request = Request::from_call(&call);
                let answer = request.and_then(|request| Ok(self.answer(request, &call)?));
                // First, so that a client's next `status` shows what it has just done.
                self.publish();
                call.finish(answer);
            }
            Message::Disconnected(client) => self.abandon_tuning_if(|t| t.client == client),
            Message::PoweredUp { ours } => self.follow_power_up(ours),
            Message::Reconfigure(setup) => {
                self.abandon_tuning_if(|_| true);
                self.fitted.reconfigure(setup);
                self.publish();
            }
        }
    }

    fn answer(&mut self, request: Request, call: &Call) -> Result<Value> {
        let allowed = |tuning: &Tuning| match request {
            Request::TryVcom { .. } | Request::EndTune { .. } => tuning.client == call.client,
            _ => matches!(request, Request::GetVcom {}),
        };
        if !self.tuning.as_ref().is_none_or(allowed) {
            return Err(refusal("`panelctl vcom tune` has the bus; end it first"));
        }
        match request {
            Request::Scan {} => self.scan().map(plain),
            Request::GetEeprom {} => self.eeprom_info().map(plain),
            Request::ReadEeprom {} => self
                .with_eeprom(call, |_, pages| pages.read_twice())
                .map(|image| plain(Image { image: Hex(image) })),
            Request::PlanEeprom(change) => {
                self.with_eeprom(call, |eeprom, pages| eeprom.plan(pages, &change)).map(plain)
            }
            Request::WriteEeprom(change) => {
                let written = self.with_eeprom(call, |eeprom, pages| eeprom.write(pages, &change));
                logged("eeprom_write", written.map(plain))
            }
            Request::GetVcom {} => self.with_vcom(|vcom, link| vcom.state(link)).map(plain),
            Request::SetVcom { code, force } => self.mend_vcom(|vcom, link| {
                vcom.set(link, code, force).and_then(|()| vcom.state(link))
            }),
            Request::PlanCommit { force } => {
                self.with_vcom(|vcom, link| vcom.plan_commit(link, force)).map(plain)
            }
            Request::CommitVcom { code, force } => {
                let committed = self.mend_vcom(|vcom, link| {
                    Ok(Committed { code, outcome: vcom.commit(link, code, force)? })
                });
                logged("vcom_commit", committed)
            }
            Request::ForgetVcom {} => {
                self.mend_vcom(|vcom, link| Ok(Forgotten { kept: vcom.forget(link)? }))
            }
            Request::BeginTune { pattern } => self.begin_tuning(call.client, pattern).map(plain),
            Request::TryVcom { code } => self.try_code(code).map(plain),
            Request::EndTune { keep } => self.end_tuning(keep).map(plain),
        }
    }

    fn scan(&mut self) -> Result<Scan> {
        let hold = &mut self.hold()?;
        Ok(Scan { found: Link { bus: self.fitted.port.bus()?, hold }.scan()? })
    }

    fn eeprom_info(&self) -> Result<EepromInfo> {
        let eeprom = self.fitted.eeprom.as_ref().map_err(Refusal::clone)?;
        let unfinished =
            eeprom.journal().is_ok_and(|journal| journal.is_some_and(|j| j.unfinished));
        Ok(EepromInfo { part: eeprom.chip.part, bytes: eeprom.chip.part.bytes(), unfinished })
    }

    fn with_eeprom<T>(
        &mut self,
        call: &Call,
        job: impl FnOnce(&Eeprom, &mut Pages) -> Result<T>,
    ) -> Result<T> {
        self.eeprom_info()?;
        let hold = &mut self.hold()?;
        let eeprom = self.fitted.eeprom.as_ref().map_err(Refusal::clone)?;
        let (has_wp, bus) = (self.fitted.port.has_wp(), self.fitted.port.bus()?);
        let link = &mut Link { bus, hold };
        let mut last = None;
        let report = &mut |progress: Progress| {
            let step = Some((progress.stage, progress.done * 50 / progress.total));
            if std::mem::replace(&mut last, step) != step {
                call.update(json!({ "progress": progress }));
            }
        };
        job(eeprom, &mut Pages::new(link, eeprom.chip, has_wp, report)?)
    }

    fn with_vcom<T>(&mut self, job: impl FnOnce(&mut Vcom, &mut Link) -> Result<T>) -> Result<T> {
        let (vcom, bus) = self.fitted.vcom_and_bus()?;
        if let Some(tuning) = &mut self.tuning {
            return job(vcom, &mut Link { bus, hold: &mut tuning.hold });
        }
        let (mut hold, (vcom, bus)) = (self.hold()?, self.fitted.vcom_and_bus()?);
        job(vcom, &mut Link { bus, hold: &mut hold })
    }

    /// For a job whose success leaves the chip and the record in agreement.
    fn mend_vcom<T: Serialize>(
        &mut self,
        job: impl FnOnce(&mut Vcom, &mut Link) -> Result<T>,
    ) -> Result<Value> {
        self.with_vcom(job).map(plain).inspect(|_| self.vcom_trouble = None)
    }

    /// Takes the bus, and first does whatever a power-up or a killed tuning has left to do: a call
    /// that was made while the panel was starting is served before the news of that start.
    fn hold(&mut self) -> Result<BusHold> {
        self.fitted.port.bus()?;
        let mut hold = self.panel.hold_bus()?;
        if self.shared.fresh_power.swap(false, Ordering::SeqCst) && self.follows_power {
            let (vcom, bus) = self.fitted.vcom_and_bus()?;
            let applied = vcom.after_power_up(&mut Link { bus, hold: &mut hold });
            self.vcom_trouble = applied.err().map(|refusal| refusal.0);
            self.publish();
        } else if self.fitted.vcom.as_ref().is_ok_and(Vcom::is_on_trial) {
            let (vcom, bus) = self.fitted.vcom_and_bus()?;
            self.vcom_trouble =
                vcom.undo_tuning(&mut Link { bus, hold: &mut hold }).err().map(stuck);
            self.publish();
        }
        Ok(hold)
    }

    fn follow_power_up(&mut self, ours: bool) {
        if let Some(picture) = self.owed_picture.take().filter(|_| ours) {
            // Refused only if another program has the screen, and then ours is not on it.
            let _ = self.panel.show_pattern(picture);
        }
        if !self.shared.fresh_power.load(Ordering::SeqCst) || !self.follows_power {
            return;
        }
        self.abandon_tuning_if(|_| true);
        let Err(cause) = self.hold() else { return };
        let record = self.fitted.vcom.as_ref().ok().and_then(|vcom| vcom.record().ok()?);
        let undone = record.and_then(|r| r.chosen.filter(|&chosen| chosen != r.stored));
        let whose = if ours { "a" } else { "another program's" };
        self.vcom_trouble = undone.map(|code| {
            format!(
                "{whose} power cycle has undone Vcom {code} ({cause}); `panelctl vcom commit` \
                 would make it last"
            )
        });
        self.publish();
    }

    fn begin_tuning(&mut self, client: ClientId, pattern: Pattern) -> Result<State> {
        self.fitted.vcom_and_bus()?;
        let (hold, (vcom, bus)) = (self.hold()?, self.fitted.vcom_and_bus()?);
        let (tuning, state) = Tuning::begin(client, &self.panel, hold, bus, vcom, pattern)?;
        self.tuning = Some(tuning);
        Ok(state)
    }

    fn try_code(&mut self, code: u16) -> Result<State> {
        let (vcom, bus) = self.fitted.vcom_and_bus()?;
        self.tuning.as_mut().ok_or_else(not_tuning)?.attempt(bus, vcom, code)
    }

    fn end_tuning(&mut self, keep: Option<u16>) -> Result<State> {
        let tuning = self.tuning.take().ok_or_else(not_tuning)?;
        let (vcom, bus) = self.fitted.vcom_and_bus()?;
        let (picture, ended) = (Some(tuning.old_picture), tuning.end(bus, vcom, keep));
        self.owed_picture = picture.filter(|_| self.panel.pattern() != picture);
        self.vcom_trouble.take_if(|_| keep.is_some() && ended.is_ok());
        ended
    }

    fn abandon_tuning_if(&mut self, over: impl FnOnce(&Tuning) -> bool) {
        if self.tuning.as_ref().is_some_and(over) {
            if let Err(cause) = self.end_tuning(None) {
                self.vcom_trouble = Some(stuck(cause));
            }
            self.publish();
        }
    }

    /// Brings `status`, the log and the control loop up to date.
    fn publish(&mut self) {
        let report = Report::new(&self.fitted, self.vcom_trouble.as_deref());
        for warning in report.warnings.iter().filter(|warning| !self.warned.contains(warning)) {
            tracing::warn!(event = "warning", "{}", one_line(warning));
        }
        if std::mem::replace(&mut self.follows_power, report.follows_power) != report.follows_power
        {
            self.panel.need_bus_after_power_up(report.follows_power);
        }
        if let Ok(mut status) = self.shared.status.lock() {
            *status = plain(&report);
        }
        self.warned = report.warnings;
    }
}

fn plain(reply: impl Serialize) -> Value {
    // Only a path that is not UTF-8 can fail, and then the work is done all the same.
    serde_json::to_value(reply).unwrap_or_else(|error| json!({ "message": error.to_string() }))
}

fn stuck(cause: Refusal) -> String {
    format!("a tuning could not put Vcom back: {cause}")
}

fn not_tuning() -> Refusal {
    refusal("no tuning is under way; one ends, with the old code back, when the panel goes down")
}

/// For what changes a chip for good, since its client may have gone.
fn logged(event: &str, result: Result<Value>) -> Result<Value> {
    match &result {
        Ok(reply) => tracing::info!(event, "{event}: {reply}"),
        Err(cause) => tracing::warn!(event, "{event}: {}", one_line(&cause.0)),
    }
    result
}
