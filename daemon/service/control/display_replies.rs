//! What to make of the display's answers to our own jobs.

use paneld_model::mode::Mode;
use paneld_model::sequence::Signal;

use super::edges::Window;
use super::machines::waiters::Until;
use super::messages::{Answer, Device, DisplayJob, DisplayReply, FailedCall, News, Persistence};
use super::state::Core;
use crate::hardware::{self, ErrorKind, Picture, Swap};
use crate::service::reason::Reason;

impl Core {
    pub(super) fn display_done(
        &mut self,
        job: DisplayJob,
        window: Window,
        result: Result<DisplayReply, FailedCall>,
        persistence: Persistence,
    ) {
        match (job, result) {
            (DisplayJob::Start(mode), result) => {
                let from_cold = !self.power.planner().is_switching();
                self.edge_done(Signal::Lvds.up(), window, result.map(drop), persistence);
                if self.power.is_high(Signal::Lvds) {
                    self.watch.started(mode, self.link.mode, self.now);
                    if from_cold {
                        self.powered_up();
                    }
                }
            }
            (DisplayJob::Stop, result) => {
                self.edge_done(Signal::Lvds.down(), window, result.map(drop), persistence);
            }
            (DisplayJob::Prepare(mode), result) => {
                self.watch.prepared(result.is_ok().then_some(mode));
                match result.map(drop).map_err(|call| call.error) {
                    result if self.relink.is_testing() => self.finish_test(result),
                    Ok(()) => {}
                    Err(error) => self.fail(error),
                }
            }
            (_, Ok(reply)) => self.take_reply(job, reply),
            (_, Err(call)) => self.job_failed(job, call.error, persistence),
        }
    }

    pub(super) fn powered_up(&mut self) {
        self.bus.powered_up(self.now);
        self.outbox.tell(News::PoweredUp { ours: true });
    }

    fn take_reply(&mut self, job: DisplayJob, reply: DisplayReply) {
        match (job, reply) {
            (_, DisplayReply::Claimed(granted)) => {
                self.screen.claimed(granted, self.now);
                self.devices.set_failing(Device::Display, None);
                if !granted {
                    self.watch.give_up_picture();
                }
            }
            (_, DisplayReply::Inspected { scanout, warnings }) => {
                self.take_inspection(scanout, warnings);
            }
            (DisplayJob::Swap(picture), DisplayReply::Swapped(swap, mode)) => {
                self.take_swap(picture, swap, mode);
            }
            (_, DisplayReply::Leased(lease)) => {
                if let Some(id) = self.screen.lease_answered(true) {
                    self.answer(id, Ok(Answer::Lease(lease)));
                }
                self.watch.leased(self.now);
            }
            (DisplayJob::AwaitFrame { flip: Some(eye) }, DisplayReply::Flipped(worked)) => {
                self.frames.flipped(eye, worked);
            }
            (_, DisplayReply::LinkDown) => {
                self.watch.has_not_appeared();
                self.watch.nothing_to_inspect();
            }
            (DisplayJob::EndLease, _) => self.lease_ended(),
            (DisplayJob::Look { afresh: true }, _) => self.answer_all(&Until::Seen, Ok(())),
            _ => {}
        }
    }

    fn lease_ended(&mut self) {
        self.screen.lease_ended();
        self.watch.owe_picture();
    }

    /// Our picture goes up in the running mode if the panel and the controller allow that, and
    /// otherwise by a power cycle.
    fn take_swap(&mut self, picture: Picture, swap: Swap, mode: Option<Mode>) {
        self.watch.swapped(picture, mode);
        let must_restart = swap == Swap::NeedsRestart || self.illegal_mode(false).is_some();
        if must_restart && !self.watch.is_stale() {
            self.watch.condemn();
            self.demand.interrupt(Reason::NewPicture);
        }
        if picture == Picture::Pattern {
            self.waiters
                .move_on(&Until::Swapped, if must_restart { Until::Shown } else { Until::Now });
        }
    }

    fn job_failed(&mut self, job: DisplayJob, error: hardware::Error, persistence: Persistence) {
        match job {
            DisplayJob::Swap(Picture::Pattern) => {
                self.answer_all(&Until::Swapped, Err(error.into()));
            }
            DisplayJob::Swap(Picture::Resting) if persistence == Persistence::Brief => {
                self.watch.give_up_picture();
                self.outbox.tell(News::Trouble(error));
            }
            DisplayJob::Lease => {
                if let Some(id) = self.screen.lease_answered(false) {
                    self.answer(id, Err(error.into()));
                }
            }
            DisplayJob::EndLease => {
                self.lease_ended();
                self.outbox.tell(News::Trouble(error));
            }
            DisplayJob::AwaitFrame { .. } => match self.frames.lose(error) {
                Some(news) => self.outbox.tell(news),
                None => self.relink.align(self.now),
            },
            _ => {
                if self.watch.is_appearing() {
                    self.link_appeared(None);
                }
                self.watch.nothing_to_inspect();
                self.display_failed(error, persistence);
            }
        }
    }

    pub(super) fn display_failed(&mut self, error: hardware::Error, persistence: Persistence) {
        let has_gone = error.kind() == ErrorKind::Missing;
        self.fail_on(Device::Display, error, persistence);
        // A card whose driver has been unbound sends nothing, so VCC need not wait for it.
        if has_gone && self.power.is_steadily_high(Signal::Lvds) {
            self.note(Signal::Lvds.down().between(self.screen.looked_at(), self.now));
        }
    }
}
