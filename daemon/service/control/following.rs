//! Follows a link that moves without us: by another program's commit, or in a sleep of the system.

use paneld_model::mode::{self, Mode};
use paneld_model::sequence::Signal;
use paneld_model::units::{Span, Time};

use super::machines::link::Company;
use super::messages::{Cause, News, Persistence, View};
use super::sharing::POLL;
use super::state::Core;
use crate::hardware::{self, DisplayWarning, Scanout};
use crate::service::reason::Reason;

/// Another program's link is seen a little before it is valid, by at most a typical T2.
const FOREIGN_START: Span = Span::from_ms(50);

impl Core {
    pub(super) fn take_view(&mut self, view: hardware::Result<View>, persistence: Persistence) {
        let last_look = self.screen.looked_at().max(self.now - POLL * 2);
        let view = match view {
            Ok(view) => view,
            Err(error) => {
                self.display_failed(error, persistence);
                return self.screen.look_failed(self.now);
            }
        };
        let (link_up, frame) = (view.link_up, view.frame);
        let visitors = self.screen.see(view, self.now);
        if visitors.first_has_come {
            self.watch.program_came(self.now);
        }
        if visitors.last_has_left {
            self.watch.program_left();
        }
        if let Some(frame) = frame {
            self.frames.begin(frame);
            self.relink.align(self.now);
        }

        let was_up = self.power.is_high(Signal::Lvds);
        match link_up {
            _ if self.power.is_moving(Signal::Lvds) => {}
            Some(false) if was_up => {
                self.power.blame(Cause::StoppedBy(visitors.master));
                self.demand.interrupt(Reason::Following);
                self.note(Signal::Lvds.down().between(last_look, self.now));
                self.watch.stopped_by_other();
                self.screen.link_was_stopped(self.now);
            }
            Some(false) => self.watch.has_not_appeared(),
            Some(true) if !was_up => {
                self.power.blame(Cause::StartedBy(visitors.master));
                self.demand.interrupt(Reason::Following);
                if self.setup.kernel_vcc() {
                    // The lamp is dark, so here we can afford to wait for the commit to end.
                    self.watch.begins_to_appear();
                } else {
                    self.note(Signal::Lvds.up().between(last_look, self.now));
                    self.watch.appeared(None);
                }
            }
            Some(true) | None => {}
        }
    }

    /// A commit that does not block may still be waiting out T4 inside the kernel.
    fn kernel_starts_link_at(&self) -> Time {
        self.power.planner().rested_at(Signal::Lvds).max(self.now)
    }

    pub(super) fn link_appeared(&mut self, mode: Option<Mode>) {
        self.note(Signal::Lvds.up().at(self.kernel_starts_link_at() + FOREIGN_START));
        self.watch.appeared(mode);
        self.outbox.tell(News::PoweredUp { ours: false });
        self.outbox.tell_all(self.illegal_mode(false));
    }

    pub(super) fn take_inspection(
        &mut self,
        scanout: Option<Scanout>,
        warnings: Vec<DisplayWarning>,
    ) {
        let company = if self.screen.is_leased() {
            Company::Lessee
        } else if self.screen.view().others_open {
            Company::Others
        } else {
            Company::None
        };
        match scanout.map(|scanout| scanout.mode) {
            mode if self.watch.is_appearing() => self.link_appeared(mode),
            Some(mode) if company == Company::Lessee && !self.setup.kernel_vcc() => {
                self.follow_lessee(mode);
            }
            _ => {}
        }
        let new = self.watch.inspected(scanout, warnings, company, self.now);
        self.outbox.tell_all(new.into_iter().map(News::Display));
    }

    fn follow_lessee(&mut self, mode: Mode) {
        if self.watch.running().is_some_and(|earlier| earlier != mode) {
            self.outbox.tell(News::LesseeModeset { by: self.screen.other_master(), mode });
        }
        self.watch.runs_in(Some(mode));
        if !self.watch.is_stale()
            && let Some(news) = self.illegal_mode(true)
        {
            self.watch.condemn();
            self.outbox.tell(news);
        }
    }

    /// What there is to say of a running mode that the panel does not allow.
    pub(super) fn illegal_mode(&self, revoked: bool) -> Option<News> {
        let mode = self.watch.running().filter(|&mode| mode != self.link.mode)?;
        let breaches = mode::breaches(&self.setup.panel, &mode, self.link.stereo);
        let by = self.screen.other_master();
        (!breaches.is_empty()).then_some(News::IllegalMode { by, mode, breaches, revoked })
    }

    /// The kernel stopped the link for the sleep and has started it again, whatever our own lines
    /// were doing.
    pub(super) fn follow_sleep(&mut self, duration: Option<Span>) {
        let was_announced = self.demand.intent().asleep;
        if was_announced || !self.power.is_steadily_high(Signal::Lvds) {
            return;
        }
        self.outbox.tell(News::Slept(duration));
        self.outbox.tell_all(self.power.note_sleep(duration.unwrap_or_default(), self.now));
        if self.setup.kernel_vcc() {
            self.note(Signal::Lvds.up().at(self.kernel_starts_link_at()));
            self.outbox.tell(News::PoweredUp { ours: true });
        } else {
            // The T-CON has had VCC and no link, and only a power cycle is sure to reset it.
            self.note(Signal::Lvds.up().at(self.now));
            self.watch.condemn();
            self.demand.interrupt(Reason::Woken);
        }
    }
}
