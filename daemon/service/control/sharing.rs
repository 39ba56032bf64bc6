//! What to ask of the display, and what to make of its answers: DRM master, leases, and following
//! a link that other programs may switch.

use super::edges::Window;
use super::machines::frames::Following;
use super::machines::screen::{Custody, Link, Role, Tenancy, Upkeep};
use super::machines::waiters::Until;
use super::state::Core;
use super::talk::{Answer, Cause, Device, Errand, Finding, Job, News, Persistence, Slip, View};
use crate::hardware::{self, DisplayWarning, ErrorKind, LeaseState, Picture, Scanout, Swap};
use crate::service::reason::Reason;
use paneld_model::mode::{self, Mode};
use paneld_model::sequence::{Change, Signal};
use paneld_model::units::{Span, Time};

/// How long the lamp may burn on after another program has stopped the link.
const POLL: Span = Span::from_ms(20);
/// With our own VCC the poll also eats into T3, and bounds how long a lessee can drive an
/// unpowered panel.
const POLL_OWN_VCC: Span = Span::from_ms(5);
/// The lamp lights only on a look at the link that is fresher than this.
const FRESH: Span = Span::from_ms(2);
/// Another program's link is seen a little before it is valid, by at most a typical T2.
const FOREIGN_START: Span = Span::from_ms(50);
/// How long a compositor that has died gets to come back, before we take master to relight.
const GRACE: Span = Span::from_secs(2);
/// With no regulator to watch, a lessee's modeset shows only in DRM's own state.
const INSPECT_LESSEE: Span = Span::from_secs(1);
/// A program that has just opened the card will have its first picture up by then.
const INSPECT_NEWCOMER: Span = Span::from_secs(1);
/// Seldom, since an inspection waits for another program's commit, and the poll waits with it.
const INSPECT_OTHERS: Span = Span::from_secs(5);

impl Core {
    pub(super) fn send(&mut self, errand: Errand) {
        if errand == Errand::Release {
            self.screen.role = Role::Free;
        }
        self.give(Job::Display(errand));
    }

    /// While the panel is off, or in a power cycle of ours, we stay master so that nobody else can
    /// power it.
    pub(super) fn settle_custody(&mut self) {
        if self.kept_down().is_some() || !self.setup.hands_over() || self.screen.is_stale() {
            self.screen.custody = Custody::Kept;
        } else if self.is_lit() && !self.bus.holds_up_hand_over() {
            self.screen.custody = Custody::HandedOver;
        }
    }

    pub(super) fn wants_master(&self) -> bool {
        let screen = &self.screen;
        screen.custody == Custody::Kept
            || screen.tenancy != Tenancy::None
            || screen.is_stale()
            || screen.upkeep == Upkeep::Restore
            || self.intent.aging
            || self.bus.is_held()
            || self.bus.is_expected()
            || self.relink.needs_screen()
            || self.waiters.need_screen()
    }

    /// Starts one errand that must come before `change`, and says whether none was left. No rail
    /// rises until the link is sure to follow it.
    pub(super) fn screen_is_ready_for(&mut self, change: Change) -> bool {
        let screen = &self.screen;
        let is_start = change.high && !self.may_be_high(Signal::Lvds);
        let errand = if !is_start && change.signal != Signal::Lvds {
            let is_old = screen.needs_watching() && self.now - screen.looked_at > FRESH;
            let lights = change.high && change.signal.is_converter();
            if !(lights && is_old) {
                return true;
            }
            Errand::Look { afresh: false }
        } else if !screen.is_master() {
            if self.now < screen.claim_at {
                return false;
            }
            Errand::Claim
        } else if is_start && (screen.prepared != Some(self.link.mode) || self.relink.is_testing())
        {
            Errand::Prepare(self.link.mode)
        } else if !change.high && screen.is_leased() {
            Errand::EndLease
        } else {
            return true;
        };
        if self.devices.is_idle(Device::Display) {
            self.send(errand);
        }
        false
    }

    /// The display is idle, and the sequence has no use for it just now.
    pub(super) fn tend_screen(&mut self) {
        if let Some(errand) = self.next_errand() {
            self.send(errand);
        }
    }

    fn next_errand(&self) -> Option<Errand> {
        let (screen, is_due) =
            (&self.screen, |time: Option<Time>| time.is_some_and(|t| t <= self.now));
        let is_leaving = self.kept_down().is_some() || screen.is_stale();
        if screen.link == Link::Appearing {
            return Some(Errand::Inspect);
        } else if !screen.is_master() {
            let is_asked = screen.role == Role::ShutOut { is_sure: false };
            let may_claim = screen.claim_at <= self.now || screen.upkeep == Upkeep::Restore;
            if is_asked || self.wants_master() && may_claim {
                return Some(Errand::Claim);
            }
        } else if screen.is_leased() && (is_leaving || screen.view.lease == LeaseState::Returned) {
            return Some(Errand::EndLease);
        } else if matches!(screen.tenancy, Tenancy::Asked(_)) && self.pins_are_set() {
            return Some(Errand::Lease);
        } else if self.waiters.any(|until| *until == Until::Swapped) {
            return (!self.power.planner.is_switching()).then_some(Errand::Swap(Picture::Pattern));
        } else if screen.upkeep == Upkeep::Restore {
            return Some(Errand::Swap(Picture::Resting));
        } else if !self.wants_master() && !self.any_auxiliary_is_up() {
            return Some(Errand::Release);
        } else if self.kept_down().is_none()
            && !self.may_be_high(Signal::Lvds)
            && screen.prepared != Some(self.link.mode)
        {
            // The wait for T4 is the time to allocate.
            return Some(Errand::Prepare(self.link.mode));
        }
        if self.waiters.any(|until| *until == Until::Seen) {
            Some(Errand::Look { afresh: true })
        } else if screen.upkeep == Upkeep::Check || is_due(self.inspection_due()) {
            Some(Errand::Inspect)
        } else {
            is_due(self.poll_due()).then_some(Errand::Look { afresh: false })
        }
    }

    fn poll_due(&self) -> Option<Time> {
        let poll = if self.setup.kernel_vcc() { POLL } else { POLL_OWN_VCC };
        self.screen.needs_watching().then_some(self.screen.looked_at + poll)
    }

    /// Never while a stop or a switch could be kept waiting by it.
    fn inspection_due(&self) -> Option<Time> {
        self.screen.inspect_at.filter(|_| self.link_is_steady() && self.kept_down().is_none())
    }

    pub(super) fn screen_deadlines(&self) -> [Option<Time>; 3] {
        let is_needed = self.wants_master() || !self.is_high(Signal::Lvds);
        let claim = (is_needed && !self.screen.is_master()).then_some(self.screen.claim_at);
        [self.poll_due(), self.inspection_due(), claim]
    }

    pub(super) fn errand_done(
        &mut self,
        errand: Errand,
        window: Window,
        result: Result<Finding, Slip>,
        view: hardware::Result<View>,
        persistence: Persistence,
    ) {
        match (errand, result) {
            (Errand::Start(mode), result) => {
                let from_cold = !self.power.planner.is_switching();
                self.edge_done(Signal::Lvds.up(), window, result.map(drop), persistence);
                if self.is_high(Signal::Lvds) {
                    self.link_started(mode, from_cold);
                }
            }
            (Errand::Stop, result) => {
                self.edge_done(Signal::Lvds.down(), window, result.map(drop), persistence);
            }
            (Errand::Prepare(mode), result) => {
                self.screen.prepared = result.is_ok().then_some(mode);
                match result {
                    _ if self.relink.is_testing() => self.finish_test(result.map(drop)),
                    Ok(_) => {}
                    Err(slip) => self.fail(slip.error),
                }
            }
            (_, Ok(finding)) => self.take_finding(errand, finding),
            (_, Err(slip)) => self.errand_failed(errand, slip.error, persistence),
        }
        self.take_view(view, persistence);
    }

    fn link_started(&mut self, mode: Mode, from_cold: bool) {
        self.screen.link = Link::Running(None);
        self.screen.set_running(Some(mode), mode != self.link.mode);
        self.screen.inspect_at = Some(self.now);
        if from_cold {
            self.bus.powered_up(self.now);
            self.outbox.tell(News::PoweredUp { ours: true });
        }
    }

    fn take_finding(&mut self, errand: Errand, finding: Finding) {
        match (errand, finding) {
            (_, Finding::Claimed(granted)) => {
                self.screen.claimed(granted, self.now);
                self.devices.set_failing(Device::Display, None);
                if !granted {
                    self.screen.upkeep = Upkeep::Nothing;
                }
            }
            (_, Finding::Inspected { scanout, warnings }) => {
                self.take_inspection(scanout, warnings)
            }
            (Errand::Swap(picture), Finding::Swapped(swap, mode)) => {
                self.take_swap(picture, swap, mode)
            }
            (_, Finding::Leased(lease)) => {
                if let Tenancy::Asked(id) =
                    std::mem::replace(&mut self.screen.tenancy, Tenancy::Leased)
                {
                    self.answer(id, Ok(Answer::Lease(lease)));
                }
                self.screen.inspect_at = Some(self.now + INSPECT_LESSEE / 5);
            }
            (Errand::AwaitFrame { flip: Some(eye) }, Finding::Flipped(worked)) => {
                self.frames.flipped(eye, worked);
            }
            (_, Finding::LinkDown) => {
                if self.screen.link == Link::Appearing {
                    self.screen.link = Link::Stopped { by_other: true };
                }
                (self.screen.upkeep, self.screen.inspect_at) = (Upkeep::Nothing, None);
            }
            (Errand::EndLease, _) => self.lease_ended(),
            (Errand::Look { afresh: true }, _) => self.answer_all(&Until::Seen, Ok(())),
            _ => {}
        }
    }

    fn lease_ended(&mut self) {
        (self.screen.tenancy, self.screen.upkeep) = (Tenancy::None, Upkeep::Restore);
    }

    fn errand_failed(&mut self, errand: Errand, error: hardware::Error, persistence: Persistence) {
        match errand {
            Errand::Swap(Picture::Pattern) => self.answer_all(&Until::Swapped, Err(error.into())),
            Errand::Swap(Picture::Resting) if persistence == Persistence::Brief => {
                self.screen.upkeep = Upkeep::Nothing;
                self.outbox.tell(News::Trouble(error));
            }
            Errand::Lease => {
                if let Tenancy::Asked(id) =
                    std::mem::replace(&mut self.screen.tenancy, Tenancy::None)
                {
                    self.answer(id, Err(error.into()));
                }
            }
            Errand::EndLease => {
                self.lease_ended();
                self.outbox.tell(News::Trouble(error));
            }
            Errand::AwaitFrame { .. } if self.frames.state == Following::Awaiting => {
                self.frames.state = Following::Lost(error.clone());
                self.outbox.tell(News::FramesLost(error));
            }
            Errand::AwaitFrame { .. } => self.relink.align(self.now),
            _ => {
                if self.screen.link == Link::Appearing {
                    self.link_appeared(None);
                }
                (self.screen.upkeep, self.screen.inspect_at) = (Upkeep::Nothing, None);
                self.display_failed(error, persistence);
            }
        }
    }

    fn display_failed(&mut self, error: hardware::Error, persistence: Persistence) {
        let has_gone = error.kind() == ErrorKind::Missing;
        self.fail_on(Device::Display, error, persistence);
        // A card whose driver has been unbound sends nothing, so VCC need not wait for it.
        if has_gone && self.is_high(Signal::Lvds) && !self.power.is_moving(Signal::Lvds) {
            self.note(Signal::Lvds.down().between(self.screen.looked_at, self.now));
        }
    }

    pub(super) fn take_view(&mut self, view: hardware::Result<View>, persistence: Persistence) {
        let last_look = self.screen.looked_at.max(self.now - POLL * 2);
        let view = match view {
            Ok(view) => view,
            Err(error) => {
                self.display_failed(error, persistence);
                self.screen.looked_at = self.now;
                return;
            }
        };
        let (link_up, frame) = (view.link_up, view.frame);
        if view.others_open && !self.screen.view.others_open {
            let soon = self.now + INSPECT_NEWCOMER;
            self.screen.inspect_at = Some(self.screen.inspect_at.map_or(soon, |due| due.min(soon)));
        }
        let other = self.screen.other_master();
        if self.screen.see(view, self.now) {
            self.screen.upkeep = Upkeep::Check;
        }
        let other = if other.0.is_some() { other } else { self.screen.other_master() };
        if let Some(frame) = frame {
            self.frames.begin(frame);
            self.relink.align(self.now);
        }

        match link_up.filter(|_| !self.power.is_moving(Signal::Lvds)) {
            Some(false) if self.is_high(Signal::Lvds) => {
                (self.power.cause, self.reason) = (Cause::StoppedBy(other), Reason::Following);
                self.note(Signal::Lvds.down().between(last_look, self.now));
                self.screen.link = Link::Stopped { by_other: true };
                if self.screen.custody == Custody::HandedOver {
                    self.screen.claim_at = self.now + GRACE;
                }
            }
            Some(false) if self.screen.link == Link::Appearing => {
                self.screen.link = Link::Stopped { by_other: true };
            }
            Some(true) if !self.is_high(Signal::Lvds) => {
                (self.power.cause, self.reason) = (Cause::StartedBy(other), Reason::Following);
                if self.setup.kernel_vcc() {
                    // The lamp is dark, so here we can afford to wait for the commit to end.
                    self.screen.link = Link::Appearing;
                } else {
                    self.note(Signal::Lvds.up().between(last_look, self.now));
                    self.screen.link = Link::Running(None);
                }
            }
            _ => {}
        }
    }

    fn link_appeared(&mut self, mode: Option<Mode>) {
        // A commit that does not block may still be waiting out T4 inside the kernel.
        let earliest = self.power.planner.rested_at(Signal::Lvds).max(self.now);
        self.note(Signal::Lvds.up().at(earliest + FOREIGN_START));
        self.screen.link = Link::Running(mode);
        self.outbox.tell(News::PoweredUp { ours: false });
        if let Some(news) = self.illegal_mode(false) {
            self.outbox.tell(news);
        }
    }

    fn take_inspection(&mut self, scanout: Option<Scanout>, warnings: Vec<DisplayWarning>) {
        let (earlier, mode) = (self.screen.running(), scanout.map(|scanout| scanout.mode));
        if self.screen.link == Link::Appearing {
            self.link_appeared(mode);
        } else if let Some(mode) =
            mode.filter(|_| self.screen.is_leased() && !self.setup.kernel_vcc())
        {
            self.screen.set_running(Some(mode), self.screen.is_stale());
            if earlier.is_some_and(|earlier| earlier != mode) {
                self.outbox.tell(News::LesseeModeset { by: self.screen.other_master(), mode });
            }
            if let Some(news) = self.illegal_mode(true).filter(|_| !self.screen.is_stale()) {
                self.screen.set_running(Some(mode), true);
                self.outbox.tell(news);
            }
        }
        if self.screen.upkeep == Upkeep::Check {
            let is_foreign = scanout.is_some_and(|scanout| !scanout.ours);
            self.screen.upkeep = if is_foreign { Upkeep::Restore } else { Upkeep::Nothing };
        }
        let is_new = |warning: &&DisplayWarning| !self.screen.warnings.contains(warning);
        let new: Vec<_> = warnings.iter().filter(is_new).copied().collect();
        new.into_iter().for_each(|warning| self.outbox.tell(News::Display(warning)));
        self.screen.warnings = warnings;
        self.screen.inspect_at = match self.screen.is_leased() {
            true => Some(self.now + INSPECT_LESSEE),
            false => self.screen.view.others_open.then_some(self.now + INSPECT_OTHERS),
        };
    }

    /// Our picture goes up in the running mode if the panel and the controller allow that, and
    /// otherwise by a power cycle.
    fn take_swap(&mut self, picture: Picture, swap: Swap, mode: Option<Mode>) {
        self.screen.upkeep = Upkeep::Nothing;
        self.screen.set_running(mode, self.screen.is_stale());
        let must_restart = swap == Swap::NeedsRestart || self.illegal_mode(false).is_some();
        if must_restart && !self.screen.is_stale() {
            self.screen.set_running(mode, true);
            self.reason = Reason::NewPicture;
        }
        for id in if picture == Picture::Pattern {
            self.waiters.take(&Until::Swapped)
        } else {
            Vec::new()
        } {
            self.waiters.0.push((id, if must_restart { Until::Lit } else { Until::Now }));
        }
    }

    /// What there is to say of a running mode that the panel does not allow.
    pub(super) fn illegal_mode(&self, revoked: bool) -> Option<News> {
        let mode = self.screen.running().filter(|&mode| mode != self.link.mode)?;
        let breaches = mode::breaches(&self.setup.panel, &mode, self.link.stereo);
        let by = self.screen.other_master();
        (!breaches.is_empty()).then_some(News::IllegalMode { by, mode, breaches, revoked })
    }
}
