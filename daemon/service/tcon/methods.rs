//! The daemon's side of `io.paneld.Tcon`, whose methods `api.rs` declares.

use super::api::{self, Committed, EepromInfo, Forgotten, Found, Image, Request, Working};
use super::eeprom::{Change, Eeprom};
use super::error::{Error, Result};
use super::pages::{Pages, Progress};
use super::tuning::Tuning;
use super::vcom::Vcom;
use super::worker::Worker;
use crate::service::varlink::{Call, Reply, Response, Streaming};
use paneld_model::chips::image::Hex;
use paneld_model::text::one_line;

impl Worker {
    pub fn serve(&mut self, call: Call) {
        let request = Request::try_from(&call);
        let answer = request.and_then(|request| Ok(self.answer(request, &call)?));
        // First, so that a client's next `status` shows what it has just done.
        self.publish();
        call.finish(answer);
    }

    fn answer(&mut self, request: Request, call: &Call) -> Result<Response> {
        let allowed = |tuning: &Tuning| match request {
            Request::TryVcom(..) | Request::EndTune(..) => tuning.client == call.client,
            _ => matches!(request, Request::GetVcom(..)),
        };
        if !self.tuning.as_ref().is_none_or(allowed) {
            return Err(Error::Tuning);
        }
        Ok(match request {
            Request::Scan(_, reply) => {
                let hold = &mut self.hold()?;
                reply.with(Found { found: self.fitted.port.held(hold)?.scan()? })
            }
            Request::GetEeprom(_, reply) => reply.with(self.eeprom_info()?),
            Request::ReadEeprom(_, reply) => {
                let image = self.with_eeprom(call, &reply, |_, pages| pages.read_twice())?;
                reply.with(Image { image: Hex(image) })
            }
            Request::PlanEeprom(api::PlanEeprom { goal, image, expected }, reply) => {
                let change = Change { goal, image, expected };
                let plan = self.with_eeprom(call, &reply, |chip, pages| chip.plan(pages, &change));
                reply.with(plan?)
            }
            Request::WriteEeprom(api::WriteEeprom { goal, image, expected }, reply) => {
                let change = Change { goal, image, expected };
                let done = self.with_eeprom(call, &reply, |chip, pages| chip.write(pages, &change));
                logged("eeprom_write", done.map(|written| reply.with(written)))?
            }
            Request::GetVcom(_, reply) => reply.with(self.with_vcom(Vcom::state)?),
            Request::SetVcom(api::SetVcom { code, force }, reply) => {
                reply.with(self.mend_vcom(|vcom, bus| {
                    vcom.set(bus, code, force == Some(true)).and_then(|()| vcom.state(bus))
                })?)
            }
            Request::PlanCommit(api::PlanCommit { force }, reply) => {
                reply.with(self.with_vcom(|vcom, bus| vcom.plan_commit(bus, force == Some(true)))?)
            }
            Request::CommitVcom(api::CommitVcom { code, force }, reply) => {
                let done = self.mend_vcom(|vcom, bus| vcom.commit(bus, code, force == Some(true)));
                logged("vcom_commit", done.map(|outcome| reply.with(Committed { code, outcome })))?
            }
            Request::ForgetVcom(_, reply) => {
                reply.with(Forgotten { kept: self.mend_vcom(Vcom::forget)? })
            }
            Request::BeginTune(api::BeginTune { pattern }, reply) => {
                reply.with(self.begin_tuning(call.client, pattern)?)
            }
            Request::TryVcom(api::TryVcom { code }, reply) => reply.with(self.try_code(code)?),
            Request::EndTune(api::EndTune { keep }, reply) => reply.with(self.end_tuning(keep)?),
        })
    }

    fn eeprom_info(&self) -> Result<EepromInfo> {
        let eeprom = self.fitted.eeprom.as_ref().map_err(Clone::clone)?;
        let unfinished =
            eeprom.journal().is_ok_and(|journal| journal.is_some_and(|j| j.unfinished));
        Ok(EepromInfo { part: eeprom.chip.part, bytes: eeprom.chip.part.bytes(), unfinished })
    }

    fn with_eeprom<T>(
        &mut self,
        call: &Call,
        reply: &Reply<impl Streaming<Update = Working>>,
        job: impl FnOnce(&Eeprom, &mut Pages) -> Result<T>,
    ) -> Result<T> {
        self.eeprom_info()?;
        let hold = &mut self.hold()?;
        let eeprom = self.fitted.eeprom.as_ref().map_err(Clone::clone)?;
        let (has_wp, bus) = (self.fitted.port.has_wp(), &mut self.fitted.port.held(hold)?);
        let mut last = None;
        let report = &mut |progress: Progress| {
            let step = Some((progress.stage, progress.done * 50 / progress.total));
            if std::mem::replace(&mut last, step) != step {
                reply.update(call, Working { progress });
            }
        };
        job(eeprom, &mut Pages::new(bus, eeprom.chip, has_wp, report)?)
    }
}

/// For what changes a chip for good, since its client may have gone.
fn logged(event: &str, result: Result<Response>) -> Result<Response> {
    match &result {
        Ok(reply) => tracing::info!(event, "{event}: {}", reply.parameters),
        Err(cause) => tracing::warn!(event, "{event}: {}", one_line(&cause.to_string())),
    }
    result
}
