//! What the daemon asks of a display, as one trait for each job.

use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::Arc;

use super::error::Result;
use super::screen::{DisplayWarning, Picture, Swap};
use paneld_model::mode::Mode;
use paneld_model::patterns::{Eye, Layout};

/// What an active link carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scanout {
    pub mode: Mode,
    /// The picture is one of ours.
    pub ours: bool,
}

/// What another program needs to use a lease.
#[derive(Debug)]
pub struct Lease {
    pub card: OwnedFd,
    /// The lease lasts until the last copy of this is closed.
    pub token: OwnedFd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeaseState {
    None,
    Out,
    /// Its holder has gone.
    Returned,
}

/// One connector and the pipeline behind it.
pub trait Display: Modesetting + Mastership + Leasing + Vblanks + Send {
    /// The descriptors that become readable when any of its parts has news.
    fn wakers(&self) -> Vec<BorrowedFd<'_>>;
}

/// The link, and the pictures that it carries.
pub trait Modesetting {
    /// None while the link is off. Waits for any commit of another program's to end.
    fn scanout(&mut self) -> Result<Option<Scanout>>;
    /// Whether the link runs. Never waits.
    fn link_up(&mut self) -> Result<bool>;
    fn probe(&self) -> Arc<dyn LinkProbe>;
    /// Whether the link has been down since the last call, however briefly, where the driver gives
    /// a sign of that. Only a call with `keep_watching` makes the next one sure to tell.
    fn has_dropped(&mut self, keep_watching: bool) -> bool;
    /// Allocates and tests, so that `show` will be quick and succeed.
    fn prepare(&mut self, mode: &Mode) -> Result;
    /// Starts the link with the picture last asked for. A link that already has `mode` runs on.
    fn show(&mut self, mode: &Mode) -> Result;
    /// Changes the picture, or flushes what was drawn in it, and never stops the link.
    fn swap(&mut self, picture: Picture) -> Result<Swap>;
    fn disable(&mut self) -> Result;
    /// What is wrong with the running link. Waits for any commit of another program's to end.
    fn warnings(&mut self) -> Vec<DisplayWarning>;
    fn canvas(&self) -> Arc<dyn Canvas>;
}

/// For another thread, while the display's own is waiting for somebody's commit.
pub trait LinkProbe: Send + Sync {
    /// Never waits.
    fn is_surely_down(&self) -> bool;
}

/// DRM master, and the other programs that may want it.
pub trait Mastership {
    /// Becomes DRM master, unless another program is.
    fn claim(&mut self) -> Result<bool>;
    fn release(&mut self);
    fn is_master(&self) -> bool;
    /// False on a kernel that lets every program commit.
    fn is_enforced(&self) -> bool;
    /// The program that is master, where we may know it.
    fn other_master(&self) -> Option<String>;
    /// False only if we know that no other program has the device open.
    fn others_have_it_open(&mut self) -> bool;
    /// A framebuffer console can switch the link whenever nobody is master.
    fn has_console(&self) -> bool;
}

/// Lending the pipeline to another program while we stay master.
pub trait Leasing {
    fn lease(&mut self) -> Result<Lease>;
    fn lease_state(&mut self) -> LeaseState;
    /// Revokes the lease and puts our picture back, if that needs no stop of the link.
    fn end_lease(&mut self) -> Result;
}

/// Following the link frame by frame, as 3D must.
pub trait Vblanks {
    /// Asks to be woken at the next vertical blank.
    fn await_vblank(&mut self) -> Result;
    /// The number of the frame that has begun, once that request is answered.
    fn vblank(&mut self) -> Option<u32>;
    /// Shows one eye's picture from the next frame on. Never waits.
    fn flip(&mut self, eye: Eye) -> Result;
}

/// Our pictures' memory, for any thread to draw in.
pub trait Canvas: Send + Sync {
    fn paint(&self, eye: Eye, draw: &dyn Fn(&mut [u8], Layout)) -> Result;
}
