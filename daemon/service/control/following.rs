//! Follows a link that moves without us: by another program's commit, or in a sleep of the system.

use paneld_model::mode::{self, Mode};
use paneld_model::sequence::Signal;
use paneld_model::units::{Span, Time};

use super::machines::link::Company;
use super::messages::{Cause, News, Persistence, View};
use super::sharing::POLL;
use super::state::Core;
use crate::hardware::{self, DisplayWarning, Scanout};
use crate::service::reason::{Program, Reason};

/// Another program's link is seen a little before it is valid, by at most a typical T2.
const FOREIGN_START: Span = Span::from_ms(50);

impl Core {
    pub(super) fn take_view(&mut self, view: hardware::Result<View>, persistence: Persistence) {
        let last_look = self.last_look();
        let view = match view {
            Ok(view) => view,
            Err(error) => {
                self.display_failed(error, persistence);
                return self.screen.looked(self.now);
            }
        };
        let View { link_up, frame, was_down, .. } = view;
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
            Some(false) if was_up => self.link_was_stopped(visitors.master, last_look),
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
            Some(true) if was_down => self.watch.dropped(self.now),
            Some(true) | None => {}
        }
    }

    pub(super) fn take_probe(&mut self, is_down: bool) {
        if is_down && self.power.is_steadily_high(Signal::Lvds) {
            self.link_was_stopped(self.screen.other_master(), self.last_look());
        }
        self.screen.looked(self.now);
    }

    /// The earliest that the link can have moved unseen. With no poll, nobody had the card open
    /// until the wake-up that has just come.
    fn last_look(&self) -> Time {
        let looked_at = self.screen.looked_at();
        if self.screen.needs_watching() { looked_at } else { looked_at.max(self.now - POLL * 2) }
    }

    fn link_was_stopped(&mut self, by: Program, last_look: Time) {
        self.power.blame(Cause::StoppedBy(by));
        self.demand.interrupt(Reason::Following);
        self.note(Signal::Lvds.down().between(last_look, self.now));
        self.watch.stopped_by_other();
        self.screen.link_was_stopped(self.now);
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
        let screen = &self.screen;
        let company = if screen.is_leased() || screen.is_master() && screen.view().others_open {
            Company::Guest
        } else if screen.view().others_open {
            Company::Others
        } else {
            Company::None
        };
        let mode = scanout.map(|scanout| scanout.mode);
        if self.watch.is_appearing() {
            self.link_appeared(mode);
        } else if self.power.is_steadily_high(Signal::Lvds) && self.watch.has_come_back(mode) {
            self.follow_modeset(mode, company);
        }
        let new = self.watch.inspected(scanout, warnings, company, self.now);
        self.outbox.tell_all(new.into_iter().map(News::Display));
    }

    /// Another program's modeset has stopped the link and started it again between two polls.
    fn follow_modeset(&mut self, mode: Option<Mode>, company: Company) {
        let by = self.screen.other_master();
        if let Some(mode) = mode.filter(|&mode| Some(mode) != self.watch.running()) {
            self.outbox.tell(News::Modeset { by: by.clone(), mode });
        }
        self.watch.runs_in(mode);
        self.power.blame(Cause::RestartedBy(by));
        self.outbox.tell_all(self.power.note_interruption(Span::ZERO, self.now));
        self.link_is_back(false);
        let is_ours_to_end = company == Company::Guest && !self.watch.is_stale();
        if let Some(news) = self.illegal_mode(is_ours_to_end && self.screen.is_leased()) {
            self.outbox.tell(news);
            if is_ours_to_end {
                self.watch.condemn();
            }
        }
    }

    /// After an interruption that we learn of only now.
    fn link_is_back(&mut self, is_alone: bool) {
        if self.setup.kernel_vcc() {
            self.note(Signal::Lvds.up().at(self.kernel_starts_link_at()));
            self.outbox.tell(News::PoweredUp { ours: is_alone });
        } else {
            self.note(Signal::Lvds.up().at(self.now));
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
        self.power.blame(Cause::Slept);
        self.outbox.tell_all(self.power.note_interruption(duration.unwrap_or_default(), self.now));
        self.link_is_back(true);
        if !self.setup.kernel_vcc() {
            // The T-CON has had VCC and no link, and only a power cycle is sure to reset it.
            self.watch.condemn();
            self.demand.interrupt(Reason::Woken);
        }
    }
}
