//! What to ask of the display: DRM master, leases, our picture, and looks at a link that other
//! programs may switch.

use paneld_model::sequence::{Change, Signal};
use paneld_model::units::{Span, Time};

use super::machines::waiters::Until;
use super::messages::{Device, DisplayJob, Job};
use super::state::Core;
use crate::hardware::{LeaseState, Picture};

/// How long the lamp may burn on after another program has stopped the link.
pub(super) const POLL: Span = Span::from_ms(20);
/// With our own VCC the poll also eats into T3, and bounds how long a lessee can drive an
/// unpowered panel.
const POLL_OWN_VCC: Span = Span::from_ms(5);
/// The lamp lights only on a look at the link that is fresher than this.
const FRESH: Span = Span::from_ms(2);

impl Core {
    pub(super) fn send(&mut self, job: DisplayJob) {
        if job == DisplayJob::Release {
            self.screen.release();
        }
        self.give(Job::Display(job));
    }

    /// While the panel is off, or in a power cycle of ours, we stay master so that nobody else can
    /// power it.
    pub(super) fn settle_custody(&mut self) {
        if self.kept_down().is_some() || !self.setup.hands_over() || self.watch.is_stale() {
            self.screen.keep();
        } else if self.is_lit() && !self.bus.holds_up_hand_over() {
            self.screen.hand_over();
        }
    }

    pub(super) fn wants_master(&self) -> bool {
        !self.screen.is_handed_over()
            || self.screen.has_lessee()
            || self.watch.is_stale()
            || self.watch.owes_picture()
            || self.demand.intent().aging
            || self.bus.is_held()
            || self.bus.is_expected()
            || self.relink.needs_screen()
            || self.waiters.need_screen()
    }

    /// Starts one job that must come before `change`, and says whether none was left. No rail
    /// rises until the link is sure to follow it.
    pub(super) fn screen_is_ready_for(&mut self, change: Change) -> bool {
        let screen = &self.screen;
        let is_start = change.high && !self.power.may_be_high(Signal::Lvds);
        let is_prepared = self.watch.is_prepared_for(self.link.mode) && !self.relink.is_testing();
        let job = if !is_start && change.signal != Signal::Lvds {
            let is_old = screen.needs_watching() && self.now - screen.looked_at() > FRESH;
            let lights = change.high && change.signal.is_converter();
            if !(lights && is_old) {
                return true;
            }
            DisplayJob::Look { afresh: false }
        } else if !screen.is_master() {
            if self.now < screen.claim_at() {
                return false;
            }
            DisplayJob::Claim
        } else if is_start && !is_prepared {
            DisplayJob::Prepare(self.link.mode)
        } else if !change.high && screen.is_leased() {
            DisplayJob::EndLease
        } else {
            return true;
        };
        if self.devices.is_idle(Device::Display) {
            self.send(job);
        }
        false
    }

    /// Uses the display for what the sequence has left over.
    pub(super) fn tend_screen(&mut self) {
        if self.probe_due().is_some_and(|due| due <= self.now) {
            self.hurry(Job::ProbeLink);
        } else if self.devices.is_idle(Device::Display)
            && let Some(job) = self.next_display_job()
        {
            self.send(job);
        }
    }

    /// The display may be waiting for another program's commit, which may have stopped the link
    /// under a lit lamp and gone to sleep. The poll then goes on without it.
    fn probe_due(&self) -> Option<Time> {
        let is_blind = !self.devices.is_idle(Device::Display)
            && self.devices.is_idle(Device::Probe)
            && self.power.is_steadily_high(Signal::Lvds);
        if is_blind { Some(self.poll_due()? + FRESH) } else { None }
    }

    fn next_display_job(&self) -> Option<DisplayJob> {
        let Self { screen, watch, power, .. } = self;
        let is_due = |time: Option<Time>| time.is_some_and(|time| time <= self.now);
        let is_down = self.kept_down().is_some();
        let lease_is_over =
            is_down || watch.is_stale() || screen.view().lease == LeaseState::Returned;
        let a_pin_is_up = || Signal::AUXILIARY.into_iter().any(|pin| power.may_be_high(pin));
        if watch.is_appearing() {
            return Some(DisplayJob::Inspect);
        } else if !screen.is_master() {
            let may_claim = screen.claim_at() <= self.now || watch.owes_picture();
            if screen.is_in_doubt() || self.wants_master() && may_claim {
                return Some(DisplayJob::Claim);
            }
        } else if screen.is_leased() && lease_is_over {
            return Some(DisplayJob::EndLease);
        } else if screen.is_about_to_lease() && self.pins_are_set() {
            return Some(DisplayJob::Lease);
        } else if self.waiters.any(|until| *until == Until::Swapped) {
            return (!power.planner().is_switching()).then_some(DisplayJob::Swap(Picture::Pattern));
        } else if watch.owes_picture() {
            return Some(DisplayJob::Swap(Picture::Resting));
        } else if !self.wants_master() && !a_pin_is_up() {
            return Some(DisplayJob::Release);
        } else if !is_down
            && !power.may_be_high(Signal::Lvds)
            && !watch.is_prepared_for(self.link.mode)
        {
            // The wait for T4 is the time to allocate.
            return Some(DisplayJob::Prepare(self.link.mode));
        }
        if self.waiters.any(|until| *until == Until::Seen) {
            Some(DisplayJob::Look { afresh: true })
        } else if watch.picture_is_in_doubt() || is_due(self.inspection_due()) {
            Some(DisplayJob::Inspect)
        } else {
            is_due(self.poll_due()).then_some(DisplayJob::Look { afresh: false })
        }
    }

    fn poll_due(&self) -> Option<Time> {
        let poll = if self.setup.kernel_vcc() { POLL } else { POLL_OWN_VCC };
        self.screen.needs_watching().then_some(self.screen.looked_at() + poll)
    }

    /// Never while a stop or a switch could be kept waiting by it.
    fn inspection_due(&self) -> Option<Time> {
        let due = self.watch.inspect_at()?;
        (self.link_is_steady() && self.kept_down().is_none()).then_some(due)
    }

    pub(super) fn screen_deadlines(&self) -> [Option<Time>; 4] {
        let is_needed = self.wants_master() || !self.power.is_high(Signal::Lvds);
        let claim = (is_needed && !self.screen.is_master()).then_some(self.screen.claim_at());
        [self.poll_due(), self.probe_due(), self.inspection_due(), claim]
    }
}
