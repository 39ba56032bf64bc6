//! Which picture belongs on the screen, and whether the controller can change to it as it runs.

use std::sync::Arc;

use drm::control::framebuffer;

use super::card::Card;
use super::find::Port;
use super::frames::Frames;
use super::shape::{self, Buffer, Shape};
use crate::hardware::{DisplayWarning, Picture, Result};
use paneld_model::patterns::Eye;
use paneld_model::profile::{Pixels, Setup};

pub struct Pictures {
    pub frames: Arc<Frames>,
    pub wanted: Picture,
    /// Even one whose picture we cannot use may commit, from inside the kernel.
    pub has_console: bool,
    card: Arc<Card>,
    port: Port,
    pixels: Pixels,
    hands_over: bool,
    console: Option<Buffer>,
    /// The shape that the link started with, on a driver that keeps to it.
    first_shape: Option<Shape>,
}

impl Pictures {
    pub fn new(card: Arc<Card>, port: &Port, setup: &Setup) -> Self {
        let pixels = setup.panel.pixels;
        let console = Buffer::of_console(&card, port, pixels);
        let pitch = shape::least_pitch(port, setup, console);
        Self {
            frames: Arc::new(Frames::new(card.clone(), pixels, pitch)),
            wanted: Picture::Resting,
            has_console: port.has_console(),
            card,
            port: port.clone(),
            pixels,
            hands_over: setup.hands_over(),
            console,
            first_shape: None,
        }
    }

    /// The kernel sets the console up a little after the card appears, or at the first hot-plug.
    pub fn look_for_console(&mut self) {
        self.has_console = self.port.has_console();
        self.console =
            self.console.or_else(|| Buffer::of_console(&self.card, &self.port, self.pixels));
    }

    /// The kernel puts the console back only when the last descriptor of the card closes, and ours
    /// stays open. So we show the console's frame buffer ourselves.
    pub fn wanted_frame(&self) -> Result<framebuffer::Handle> {
        match self.console.filter(|_| self.hands_over && self.wanted == Picture::Resting) {
            Some(console) => Ok(console.id),
            None => self.frames.id(Eye::Left),
        }
    }

    pub fn is_console(&self, frame: framebuffer::Handle) -> bool {
        self.hands_over && self.console.is_some_and(|console| console.id == frame)
    }

    pub fn console_id(&self) -> Option<u32> {
        self.console.map(|console| console.id.into())
    }

    fn shape(&self, frame: framebuffer::Handle) -> Option<Shape> {
        let buffer = shape::keeps_first_shape(&self.port).then(|| Buffer::read(&self.card, frame));
        buffer.flatten().map(|buffer| buffer.shape)
    }

    /// The link runs with `frame`. The first that is seen after a stop is taken to have started it.
    pub fn note_shown(&mut self, frame: framebuffer::Handle) {
        self.first_shape = self.first_shape.or_else(|| self.shape(frame));
    }

    pub fn note_stopped(&mut self) {
        self.first_shape = None;
    }

    /// The warning that `frame` deserves on the running link, if the driver would read it wrongly.
    pub fn misread(&self, frame: framebuffer::Handle) -> Option<DisplayWarning> {
        let (first, shape) = (self.first_shape?, self.shape(frame)?);
        let warning = match first.scans_like(Shape { pitch: first.pitch, ..shape }) {
            true => DisplayWarning::Sheared { pitch: shape.pitch, scanned: first.pitch },
            false => DisplayWarning::WrongFormat,
        };
        (!first.scans_like(shape)).then_some(warning)
    }

    /// For the legacy calls, which restart the link whenever the driver wants to.
    pub fn same_shape(&self, one: framebuffer::Handle, other: framebuffer::Handle) -> bool {
        let shape = |frame| Buffer::read(&self.card, frame).map(|buffer| buffer.shape);
        shape(one) == shape(other)
    }
}
