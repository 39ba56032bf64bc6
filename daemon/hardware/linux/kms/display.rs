//! One connector of a card, as the control loop's `Display`.
//!
//! Two descriptors do the work. The keeper owns our frame buffers and is never master, so the
//! picture stays whoever commits. The other exists only while we are master. We open it to claim
//! and close it to release: without CAP_SYS_ADMIN, only the process that first held master on a
//! descriptor may drop or retake it, and after a restart that is not us.

use std::fs::TryLockError;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;

use drm::control::{Device as _, Event, PageFlipFlags, framebuffer};
use drm::{ClientCapability, Device as _, VblankWaitFlags, VblankWaitTarget};

use super::card::{Card, retry};
use super::clients::{clients, name_master, newest_painter};
use super::clock::{LinkClock, Reading};
use super::find::Port;
use super::lease::Lessor;
use super::master::Permission;
use super::pictures::Pictures;
use super::pipe::{Commit, Pipe};
use super::tripwire::Tripwire;
use super::watch::{LinkFiles, Openings};
use crate::hardware::linux::clock::is_ready;
use crate::hardware::linux::store::Store;
use crate::hardware::{
    Canvas, Display, DisplayWarning, Error, ErrorKind, Lease, LeaseState, Leasing, LinkProbe,
    Mastership, Modesetting, Picture, Result, Scanout, Swap, Vblanks,
};
use paneld_model::mode::Mode;
use paneld_model::patterns::Eye;
use paneld_model::profile::Setup;

const KEEPER: &str = "drm-keeper";
const MASTER: &str = "drm-master";

pub struct Kms {
    port: Port,
    store: Store,
    keeper: Arc<Card>,
    master: Option<Card>,
    permission: Permission,
    pipe: Pipe,
    pictures: Pictures,
    link: Arc<LinkFiles>,
    openings: Openings,
    tripwire: Tripwire,
    lessor: Lessor,
    clocks: Vec<LinkClock>,
}

impl Kms {
    pub fn open(port: Port, setup: &Setup, store: Store) -> Result<Self> {
        let keeper = match store.get(KEEPER) {
            Some(fd) => Card::from(fd),
            None => {
                // The first opener becomes master, and older kernels let only root drop that.
                let _first = Card::open(&port.card)?;
                Card::open(&port.card)?
            }
        };
        // The lock goes with the descriptor, into the store and to our successor.
        if let Err(TryLockError::WouldBlock) = keeper.0.try_lock() {
            let cause = format!("another paneld already drives {}", port.card.display());
            return Err(Error::new(ErrorKind::Busy, cause).with_remedy("stop it first"));
        }
        store.keep(KEEPER, keeper.as_fd());

        let atomic = !setup.board.display.legacy && keeper.go_atomic();
        let pipe = (keeper.set_client_capability(ClientCapability::UniversalPlanes, true))
            .and_then(|()| Pipe::find(&keeper, &port, atomic))
            .map_err(|error| failed(&port, "use", &error))?;
        let keeper = Arc::new(keeper);
        Ok(Self {
            master: store.get(MASTER).map(Card::from).filter(Card::may_commit),
            permission: Permission::find(&keeper, &port.card)?,
            pictures: Pictures::new(keeper.clone(), &port, setup),
            link: Arc::new(LinkFiles::open(&port, setup.kernel_vcc())?),
            openings: Openings::watch(&port.card),
            tripwire: Tripwire::default(),
            lessor: Lessor::new(store.clone()),
            clocks: LinkClock::all(setup),
            port,
            store,
            keeper,
            pipe,
        })
    }

    fn master(&self) -> Result<&Card> {
        self.master.as_ref().ok_or_else(|| not_master(&self.port))
    }

    fn find_pipe_again(&mut self) -> Result {
        if !self.pipe.is_still_ours(&self.keeper).map_err(|e| failed(&self.port, "read", &e))? {
            self.pipe = Pipe::find(&self.keeper, &self.port, self.pipe.atomic)
                .map_err(|error| failed(&self.port, "use", &error))?;
        }
        Ok(())
    }

    /// The mode and the picture of a link that runs.
    fn running(&mut self) -> Result<Option<(Mode, Option<framebuffer::Handle>)>> {
        let mut now = None;
        if self.pipe.is_fed(&self.keeper).map_err(|e| failed(&self.port, "read", &e))?
            && self.link.connector_on().unwrap_or(true)
        {
            self.find_pipe_again()?;
            now = self.pipe.current(&self.keeper).map_err(|e| failed(&self.port, "read", &e))?;
        }
        match now {
            Some((_, frame)) => frame.into_iter().for_each(|id| self.pictures.note_shown(id)),
            None => self.pictures.note_stopped(),
        }
        Ok(now)
    }

    fn own_frames(&self) -> Vec<framebuffer::Handle> {
        self.keeper.resource_handles().map(|all| all.fbs).unwrap_or_default()
    }

    /// For a claim, whose descriptor is open beside the keeper.
    fn has_intruder(&mut self) -> bool {
        if self.permission.is_enforced() || !self.openings.others_have_it_open(2) {
            return false;
        }
        self.pictures.look_for_console();
        let console = self.pictures.console_id();
        self.permission.has_intruder(&self.keeper, |id| Some(id) == console)
    }

    /// Frees the pictures that the one just shown has replaced.
    fn tidy(&mut self) {
        self.pictures.frames.remove_inherited();
        self.lessor.drop_picture();
    }
}

fn not_master(port: &Port) -> Error {
    Error::new(ErrorKind::Busy, format!("we are not DRM master of {}", port.card.display()))
}

fn failed(port: &Port, doing: &str, error: &io::Error) -> Error {
    Error::io(format!("cannot {doing} {} of {}", port.connector, port.card.display()), error)
}

impl Display for Kms {
    fn wakers(&self) -> Vec<BorrowedFd<'_>> {
        let is_ours_alone = self.master.is_some() && self.permission.is_enforced();
        let opens = if is_ours_alone { None } else { self.openings.waker() };
        [Some(self.keeper.as_fd()), self.lessor.waker(), opens].into_iter().flatten().collect()
    }
}

impl Modesetting for Kms {
    fn probe(&self) -> Arc<dyn LinkProbe> {
        self.link.clone()
    }

    fn has_dropped(&mut self, keep_watching: bool) -> bool {
        let has_dropped = self.tripwire.was_tripped();
        if keep_watching {
            self.tripwire.set(&self.keeper, self.pipe.index);
        }
        has_dropped
    }

    fn scanout(&mut self) -> Result<Option<Scanout>> {
        let Some((mode, frame)) = self.running()? else { return Ok(None) };
        let ours = |frame| self.pictures.is_console(frame) || self.own_frames().contains(&frame);
        Ok(Some(Scanout { mode, ours: frame.is_some_and(ours) }))
    }

    fn link_up(&mut self) -> Result<bool> {
        let up = self.link.read().map_err(|error| failed(&self.port, "read", &error))?;
        if !up {
            self.pictures.note_stopped();
            // Another program has had the screen, so an old pattern is no longer what is expected.
            if self.master.is_none() {
                self.pictures.wanted = Picture::Resting;
            }
        }
        Ok(up)
    }

    fn prepare(&mut self, mode: &Mode) -> Result {
        self.find_pipe_again()?;
        self.pictures.look_for_console();
        self.pipe.probe(self.master()?).map_err(|error| failed(&self.port, "probe", &error))?;
        let frame = self.pictures.wanted_frame()?;
        self.pipe.show(self.master()?, mode, frame, Commit::Test).map_err(|error| {
            failed(&self.port, &format!("set {mode} on"), &error)
                .with_remedy("check the board file's transmitter limits and the overlay")
        })
    }

    fn show(&mut self, mode: &Mode) -> Result {
        if self.running()?.is_some_and(|(running, _)| running == *mode) {
            return self.swap(self.pictures.wanted).map(drop);
        }
        self.find_pipe_again()?;
        let frame = self.pictures.wanted_frame()?;
        self.pipe
            .show(self.master()?, mode, frame, Commit::Start)
            .map_err(|error| failed(&self.port, &format!("set {mode} on"), &error))?;
        self.pictures.note_stopped();
        self.pictures.note_shown(frame);
        self.tidy();
        Ok(())
    }

    fn swap(&mut self, picture: Picture) -> Result<Swap> {
        self.pictures.wanted = picture;
        let frame = self.pictures.wanted_frame()?;
        let Some((mode, shown)) = self.running()? else { return Ok(Swap::Done) };
        let safe = self.pipe.atomic || shown.is_none_or(|id| self.pictures.same_shape(id, frame));
        if !safe || self.pictures.misread(frame).is_some() {
            return Ok(Swap::NeedsRestart);
        }
        let master = self.master()?;
        match self.pipe.show(master, &mode, frame, Commit::Swap) {
            Err(e) if e.kind() == io::ErrorKind::InvalidInput => return Ok(Swap::NeedsRestart),
            result => result.map_err(|e| failed(&self.port, "change the picture on", &e))?,
        }
        // Only drivers that scan out a copy need this; the others say ENOSYS.
        let _ = master.dirty_framebuffer(frame, &[]);
        self.tidy();
        Ok(Swap::Done)
    }

    fn disable(&mut self) -> Result {
        // With the connector unfed, the CRTC that was ours may be another output's.
        if self.pipe.is_fed(&self.keeper).map_err(|e| failed(&self.port, "switch off", &e))? {
            self.find_pipe_again()?;
            self.pipe.disable(self.master()?).map_err(|e| failed(&self.port, "switch off", &e))?;
        }
        self.pictures.note_stopped();
        self.lessor.drop_picture();
        Ok(())
    }

    fn warnings(&mut self) -> Vec<DisplayWarning> {
        let Ok(Some((mode, frame))) = self.running() else { return Vec::new() };
        let wrong = self.clocks.iter().find_map(|clock| match clock.read(mode.clock()) {
            Reading::Wrong(wrong) => Some(DisplayWarning::Clock(wrong)),
            Reading::Right(_) | Reading::Unknown => None,
        });
        wrong.into_iter().chain(frame.and_then(|frame| self.pictures.misread(frame))).collect()
    }

    fn canvas(&self) -> Arc<dyn Canvas> {
        self.pictures.frames.clone()
    }
}

impl Mastership for Kms {
    fn claim(&mut self) -> Result<bool> {
        if self.master.is_none() {
            let card = Card::open(&self.port.card)?;
            if !self.permission.is_master(&card) || self.has_intruder() {
                return Ok(false);
            }
            if self.pipe.atomic {
                card.go_atomic();
            }
            self.store.keep(MASTER, card.as_fd());
            self.master = Some(card);
        }
        Ok(true)
    }

    fn release(&mut self) {
        if let Some(card) = self.master.take() {
            // Immediate where it is allowed. Otherwise master ends when the store closes its copy.
            let _ = card.release_master_lock();
            self.store.forget(MASTER);
            self.pictures.look_for_console();
        }
    }

    fn is_master(&self) -> bool {
        self.master.is_some()
    }

    fn is_enforced(&self) -> bool {
        self.permission.is_enforced()
    }

    fn other_master(&self) -> Option<String> {
        let ours: Vec<u32> = self.own_frames().into_iter().map(u32::from).collect();
        let master = name_master(clients(&self.port.card)?, &self.port.card, &ours);
        let intruder = || newest_painter(&self.port.card, &ours);
        if self.permission.is_enforced() { master } else { master.or_else(intruder) }
    }

    fn others_have_it_open(&mut self) -> bool {
        self.openings.others_have_it_open(1 + usize::from(self.master.is_some()))
    }

    fn has_console(&self) -> bool {
        self.pictures.has_console
    }
}

impl Leasing for Kms {
    fn lease(&mut self) -> Result<Lease> {
        self.find_pipe_again()?;
        let master = self.master.as_ref().ok_or_else(|| not_master(&self.port))?;
        self.lessor.grant(master, &self.pipe.objects()).map_err(|e| failed(&self.port, "lease", &e))
    }

    fn lease_state(&mut self) -> LeaseState {
        self.lessor.state()
    }

    fn end_lease(&mut self) -> Result {
        if self.lessor.state() == LeaseState::None {
            return Ok(());
        }
        let master = self.master.as_ref().ok_or_else(|| not_master(&self.port))?;
        let revoked = self.lessor.revoke(master).map_err(|e| failed(&self.port, "take back", &e));
        revoked.and(self.swap(self.pictures.wanted).map(drop))
    }
}

impl Vblanks for Kms {
    fn await_vblank(&mut self) -> Result {
        let (next, event) = (VblankWaitTarget::Relative(1), VblankWaitFlags::EVENT);
        retry(|| self.keeper.wait_vblank(next, event, self.pipe.index, 0))
            .map(drop)
            .map_err(|error| failed(&self.port, "follow the frames of", &error))
    }

    fn vblank(&mut self) -> Option<u32> {
        let events = is_ready(self.keeper.as_fd()).then(|| self.keeper.receive_events().ok())??;
        let frames = events.filter_map(|event| match event {
            Event::Vblank(vblank) if !self.tripwire.take(&vblank) => Some(vblank.frame),
            _ => None,
        });
        frames.last()
    }

    fn flip(&mut self, eye: Eye) -> Result {
        let (master, frame) = (self.master()?, self.pictures.frames.id(eye)?);
        retry(|| master.page_flip(self.pipe.crtc(), frame, PageFlipFlags::empty(), None))
            .map_err(|error| failed(&self.port, "flip", &error))
    }
}
