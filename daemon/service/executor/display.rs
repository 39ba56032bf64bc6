//! Runs the core's jobs on the display.

use std::os::fd::BorrowedFd;
use std::sync::Arc;

use super::lane::Worker;
use crate::hardware::{self, Clock, Display, LeaseState};
use crate::service::control::messages::{
    DisplayJob, DisplayReply, Done, FailedCall, Input, Job, Outcome, View,
};
use paneld_model::mode::Mode;
use paneld_model::units::{Span, Time};

/// DisplayReply the other master's name reads debugfs and /proc, which is too slow for every poll.
const NAME_REFRESH: Span = Span::from_secs(1);

pub struct DisplayWorker {
    display: Box<dyn Display>,
    clock: Arc<dyn Clock>,
    last: Option<hardware::Result<View>>,
    name_at: Time,
}

impl DisplayWorker {
    pub fn new(display: Box<dyn Display>, clock: Arc<dyn Clock>) -> Self {
        Self { display, clock, last: None, name_at: Time::ZERO }
    }

    pub fn is_master(&self) -> bool {
        self.display.is_master()
    }

    pub fn running_mode(&mut self) -> hardware::Result<Option<Mode>> {
        Ok(self.display.scanout()?.map(|scanout| scanout.mode))
    }

    /// `afresh` reads the link and the other master's name even where they should not have changed.
    pub fn view(&mut self, afresh: bool) -> hardware::Result<View> {
        let view = self.look(afresh);
        self.last = Some(view.clone().map(|view| View { frame: None, was_down: false, ..view }));
        view
    }

    fn look(&mut self, afresh: bool) -> hardware::Result<View> {
        let (display, now) = (&mut self.display, self.clock.now());
        let (frame, lease, is_master) =
            (display.vblank(), display.lease_state(), display.is_master());
        let master_is_enforced = display.is_enforced();
        let is_ours_alone = is_master && master_is_enforced;
        let is_shared = !is_ours_alone || lease != LeaseState::None;
        let others_open = !is_ours_alone && display.others_have_it_open();
        let link_up = (is_shared || afresh).then(|| display.link_up()).transpose()?;
        let has_company = others_open || lease != LeaseState::None;
        let was_down = display.has_dropped(has_company && link_up == Some(true));

        let last = self.last.as_ref().and_then(|last| last.as_ref().ok());
        // The lamp is burning with no link, and nothing may delay that news.
        let has_dropped = link_up == Some(false) && last.is_some_and(|l| l.link_up == Some(true));
        let is_old = now >= self.name_at || last.is_none_or(|last| last.others_open != others_open);
        let other_master = if !has_company {
            None
        } else if afresh || is_old && !has_dropped {
            self.name_at = now + NAME_REFRESH;
            display.other_master()
        } else {
            last.and_then(|last| last.other_master.clone())
        };
        let has_console = display.has_console();
        Ok(View {
            link_up,
            others_open,
            has_console,
            other_master,
            lease,
            frame,
            was_down,
            master_is_enforced,
        })
    }

    fn run(&mut self, job: DisplayJob) -> hardware::Result<DisplayReply> {
        let (display, nothing) = (&mut self.display, |()| DisplayReply::Nothing);
        match job {
            DisplayJob::Look { .. } => Ok(DisplayReply::Nothing),
            // DRM's own state is locked for the whole of a commit, so a link that has just stopped
            // must not be asked.
            DisplayJob::Inspect if !display.link_up()? => Ok(DisplayReply::LinkDown),
            DisplayJob::Inspect => Ok(DisplayReply::Inspected {
                scanout: display.scanout()?,
                warnings: display.warnings(),
            }),
            DisplayJob::Claim => display.claim().map(DisplayReply::Claimed),
            DisplayJob::Release => {
                display.release();
                Ok(DisplayReply::Nothing)
            }
            DisplayJob::Prepare(mode) => display.prepare(&mode).map(nothing),
            DisplayJob::Start(mode) => display.show(&mode).map(nothing),
            DisplayJob::Stop => display.disable().map(nothing),
            DisplayJob::Swap(picture) => {
                Ok(DisplayReply::Swapped(display.swap(picture)?, self.running_mode()?))
            }
            DisplayJob::Lease => display.lease().map(DisplayReply::Leased),
            DisplayJob::EndLease => display.end_lease().map(nothing),
            DisplayJob::AwaitFrame { flip } => {
                let has_flipped = flip.is_some_and(|eye| display.flip(eye).is_ok());
                display.await_vblank().map(|()| DisplayReply::Flipped(has_flipped))
            }
        }
    }
}

impl Worker for DisplayWorker {
    fn work(&mut self, job: Job) -> Done {
        let Job::Display(job) = job else { unreachable!("{job:?} is not for the display") };
        let began = self.clock.now();
        let (result, ended) = (self.run(job), self.clock.now());
        let result = result.map_err(|error| {
            let is_commit = matches!(job, DisplayJob::Start(_) | DisplayJob::Stop);
            FailedCall { error, is_high: is_commit && self.running_mode() != Ok(None) }
        });
        // The last master may have moved the link since our last look.
        let afresh = matches!(
            job,
            DisplayJob::Look { afresh: true } | DisplayJob::Claim | DisplayJob::EndLease
        );
        let has_gone =
            result.as_ref().is_err_and(|call| call.error.kind() == hardware::ErrorKind::Missing);
        let outcome = Outcome::Display { job, result, view: self.view(afresh || has_gone) };
        Done { began, ended, outcome, failure: None }
    }

    fn news(&mut self) -> Option<Input> {
        let last = self.last.clone();
        let view = self.view(false);
        (Some(&view) != last.as_ref()).then_some(Input::Seen(view))
    }

    fn wakers(&self) -> Vec<BorrowedFd<'_>> {
        self.display.wakers()
    }
}
