//! The simulated board's display, and the other program that may share it.

use std::os::fd::BorrowedFd;
use std::sync::Arc;

use super::board::{Board, CommitDelay};
use super::faults::HANG_STEP;
use crate::hardware::{
    Canvas, Display, DisplayWarning, Error, Lease, LeaseState, Leasing, LinkProbe, Mastership,
    Modesetting, Picture, Result, Scanout, Swap, Vblanks,
};
use paneld_model::mode::Mode;
use paneld_model::patterns::{Eye, Layout};
use paneld_model::sequence::Signal;
use paneld_model::units::Span;

const SLOW_COMMIT: Span = Span::from_ms(500);

impl Board {
    fn commit(&self, mode: Option<Mode>) -> Result {
        if !self.is_master() {
            return Err(Error::failed("a commit without DRM master"));
        }
        while self.inner().commit_delay == CommitDelay::Hung {
            self.time.pass(HANG_STEP);
        }
        if self.inner().commit_delay == CommitDelay::Slow {
            self.time.pass(SLOW_COMMIT);
        }
        self.call(Signal::Lvds, || {
            self.switch_link(mode);
            self.inner().screen.foreign = false;
        })
    }

    /// Another program tries to become master, or lets go. Says whether it is master now.
    pub fn set_other_master(&self, wished: bool) -> bool {
        let mut inner = self.inner();
        inner.screen.other_master = wished && !inner.screen.master;
        inner.has_news = true;
        self.display_waker.wake();
        inner.screen.other_master
    }

    /// Another program commits.
    pub fn foreign_commit(&self, mode: Option<Mode>) {
        self.switch_link(mode);
        self.inner().screen.foreign = true;
    }
}

#[cfg(test)]
impl Board {
    /// The kernel stops enforcing DRM master, and another program opens the card.
    pub fn admit_intruder(&self) {
        let mut inner = self.inner();
        (inner.screen.has_intruder, inner.has_news) = (true, true);
    }

    /// Another program's modeset stops the link and starts it again, faster than any poll.
    pub fn foreign_modeset(&self) {
        [false, true].into_iter().for_each(|high| self.make(Signal::Lvds.to(high)));
        let mut inner = self.inner();
        (inner.screen.has_dropped, inner.has_news) = (true, true);
    }

    /// Another program's commit begins, and takes this long.
    pub fn hold_locks(&self, span: Span) {
        self.inner().screen.locked_until = self.time.now() + span;
    }
}

impl LinkProbe for Board {
    fn is_surely_down(&self) -> bool {
        !self.is_high(Signal::Lvds)
    }
}

impl Display for Board {
    fn wakers(&self) -> Vec<BorrowedFd<'_>> {
        self.display_waker.fd().into_iter().collect()
    }
}

impl Modesetting for Board {
    fn probe(&self) -> Arc<dyn LinkProbe> {
        Arc::new(self.clone())
    }

    fn has_dropped(&mut self, _: bool) -> bool {
        std::mem::take(&mut self.inner().screen.has_dropped)
    }

    fn scanout(&mut self) -> Result<Option<Scanout>> {
        let wait = self.inner().screen.locked_until - self.time.now();
        self.time.pass(wait.max(Span::ZERO));
        let inner = self.inner();
        Ok(inner.mode.map(|mode| Scanout { mode, ours: !inner.screen.foreign }))
    }

    fn link_up(&mut self) -> Result<bool> {
        Ok(self.is_high(Signal::Lvds))
    }

    fn prepare(&mut self, _: &Mode) -> Result {
        self.call(Signal::Lvds, || {})
    }

    fn show(&mut self, mode: &Mode) -> Result {
        self.commit(Some(*mode))
    }

    fn swap(&mut self, _: Picture) -> Result<Swap> {
        let running = self.inner().mode;
        running.map_or(Ok(()), |mode| self.commit(Some(mode))).map(|()| Swap::Done)
    }

    fn disable(&mut self) -> Result {
        self.commit(None)
    }

    fn warnings(&mut self) -> Vec<DisplayWarning> {
        Vec::new()
    }

    fn canvas(&self) -> Arc<dyn Canvas> {
        Arc::new(self.clone())
    }
}

impl Mastership for Board {
    fn claim(&mut self) -> Result<bool> {
        let screen = &mut self.inner().screen;
        screen.master = !screen.other_master;
        Ok(screen.master)
    }

    fn release(&mut self) {
        self.inner().screen.master = false;
    }

    fn is_master(&self) -> bool {
        self.inner().screen.master
    }

    fn is_enforced(&self) -> bool {
        !self.inner().screen.has_intruder
    }

    fn other_master(&self) -> Option<String> {
        self.inner().screen.other_master.then(|| "a simulated compositor".to_owned())
    }

    fn others_have_it_open(&mut self) -> bool {
        let screen = &self.inner().screen;
        screen.other_master || screen.has_intruder
    }

    fn has_console(&self) -> bool {
        false
    }
}

impl Leasing for Board {
    fn lease(&mut self) -> Result<Lease> {
        Err(Error::failed("a simulated board has no DRM device to lease"))
    }

    fn lease_state(&mut self) -> LeaseState {
        LeaseState::None
    }

    fn end_lease(&mut self) -> Result {
        Ok(())
    }
}

impl Vblanks for Board {
    fn await_vblank(&mut self) -> Result {
        Err(Error::failed("a simulated board has no vertical blanks"))
    }

    fn vblank(&mut self) -> Option<u32> {
        self.display_waker.clear();
        None
    }

    fn flip(&mut self, _: Eye) -> Result {
        Ok(())
    }
}

impl Canvas for Board {
    /// Draws, and keeps nothing: there is no screen to see it on.
    fn paint(&self, _: Eye, draw: &dyn Fn(&mut [u8], Layout)) -> Result {
        let pixels = self.setup.panel.pixels;
        let layout = Layout::packed(pixels.width.into(), pixels.height.into());
        draw(&mut vec![0; layout.pitch * layout.height], layout);
        Ok(())
    }
}
