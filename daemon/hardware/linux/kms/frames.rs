//! Our frame buffers.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::ptr::{NonNull, null_mut};
use std::sync::{Arc, Mutex, OnceLock};

use drm::control::{Device, framebuffer, from_u32};
use drm_ffi::mode::{add_fb, dumbbuffer};
use nix::libc::{MAP_FAILED, MAP_SHARED, PROT_READ, PROT_WRITE, mmap64};
use nix::sys::mman::munmap;

use super::card::{Card, retry};
use crate::hardware::{Canvas, Error, Result};
use paneld_model::patterns::{Eye, Layout};
use paneld_model::profile::Pixels;

/// One for each eye, made when first needed. The kernel hands them over black.
pub struct Frames {
    card: Arc<Card>,
    pixels: Pixels,
    least_pitch: u32,
    frames: [OnceLock<Frame>; 2],
    allocating: Mutex<()>,
}

/// Never removed on drop: removing the one on screen would stop the link.
struct Frame {
    id: framebuffer::Handle,
    pitch: usize,
    memory: Mutex<Mapping>,
}

struct Mapping {
    start: NonNull<c_void>,
    length: usize,
}

// SAFETY: the mapping belongs to no thread, and its mutex lets one at a time use it.
unsafe impl Send for Mapping {}

impl Mapping {
    fn new(card: BorrowedFd<'_>, offset: u64, length: usize) -> io::Result<Self> {
        // A 64-bit kernel's offsets start at 4 GiB, beyond the plain `mmap` of a 32-bit program.
        let offset = offset.try_into().map_err(io::Error::other)?;
        let (access, fd) = (PROT_READ | PROT_WRITE, card.as_raw_fd());
        // SAFETY: a new mapping at an address of the kernel's choosing aliases nothing of ours.
        let start = unsafe { mmap64(null_mut(), length, access, MAP_SHARED, fd, offset) };
        let start = NonNull::new(start).filter(|start| start.as_ptr() != MAP_FAILED);
        start.map(|start| Self { start, length }).ok_or_else(io::Error::last_os_error)
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that mmap returned, and no borrow of it outlives `self`.
        let _ = unsafe { munmap(self.start, self.length) };
    }
}

impl Frames {
    pub fn new(card: Arc<Card>, pixels: Pixels, least_pitch: u32) -> Self {
        Self { card, pixels, least_pitch, frames: Default::default(), allocating: Mutex::new(()) }
    }

    pub fn id(&self, eye: Eye) -> Result<framebuffer::Handle> {
        self.frame(eye).map(|frame| frame.id)
    }

    /// Removes the frames of earlier processes. None of them may be on screen.
    pub fn remove_inherited(&self) {
        // The lock keeps a frame that is being made from looking inherited.
        let Ok(_allocating) = self.allocating.try_lock() else { return };
        let Ok(resources) = self.card.resource_handles() else { return };
        for &id in resources.framebuffers() {
            if !self.frames.iter().filter_map(OnceLock::get).any(|frame| frame.id == id) {
                let _ = self.card.destroy_framebuffer(id);
            }
        }
    }

    fn frame(&self, eye: Eye) -> Result<&Frame> {
        let slot = &self.frames[eye as usize];
        if let Some(frame) = slot.get() {
            return Ok(frame);
        }
        let _allocating = self.allocating.lock();
        if let Some(frame) = slot.get() {
            return Ok(frame);
        }
        let frame = self.allocate().map_err(|error| {
            let Pixels { width, height } = self.pixels;
            let failure = Error::io(format!("cannot make a {width}x{height} frame buffer"), &error);
            match error.kind() {
                io::ErrorKind::OutOfMemory => {
                    failure.with_remedy("raise `cma=` on the kernel's command line")
                }
                _ => failure,
            }
        })?;
        Ok(slot.get_or_init(|| frame))
    }

    fn allocate(&self) -> io::Result<Frame> {
        let fd = self.card.as_fd();
        let (width, height) = (self.pixels.width.into(), self.pixels.height.into());
        let dumb = retry(|| dumbbuffer::create(fd, self.least_pitch.div_ceil(4), height, 32, 0))?;
        let frame = (|| {
            let offset = dumbbuffer::map(fd, dumb.handle, 0, 0)?.offset;
            let memory = Mutex::new(Mapping::new(fd, offset, dumb.size as usize)?);
            let added = retry(|| add_fb(fd, width, height, dumb.pitch, 32, 24, dumb.handle))?;
            let id = from_u32(added.fb_id).ok_or(io::ErrorKind::InvalidData)?;
            Ok(Frame { id, pitch: dumb.pitch as usize, memory })
        })();
        // The mapping and the frame buffer hold the memory. The handle would outlive us in the
        // descriptor store, and leak it.
        let _ = dumbbuffer::destroy(fd, dumb.handle);
        frame
    }
}

impl Canvas for Frames {
    fn paint(&self, eye: Eye, draw: &dyn Fn(&mut [u8], Layout)) -> Result {
        let frame = self.frame(eye)?;
        let memory = frame.memory.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        // SAFETY: the mapping is live and writable for its whole length, and we hold its lock.
        let pixels = unsafe {
            std::slice::from_raw_parts_mut(memory.start.as_ptr().cast::<u8>(), memory.length)
        };
        let (width, height) = (self.pixels.width.into(), self.pixels.height.into());
        draw(pixels, Layout { width, height, pitch: frame.pitch });
        Ok(())
    }
}
