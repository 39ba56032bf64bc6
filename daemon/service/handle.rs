//! The control loop as other threads use it.

use std::sync::{Arc, Mutex};

use tokio::sync::oneshot;

use super::Refusal;
use super::control::{Controller, Reply, Ticket};
use super::runner::Door;
use crate::hardware::Canvas;
use crate::patterns::{Eye, Pattern};

/// Methods that are not `async` block, and are for threads other than the socket's.
#[derive(Clone)]
pub struct Handle {
    door: Door,
    canvas: Arc<dyn Canvas>,
    /// Lets one thread at a time draw.
    drawing: Arc<Mutex<()>>,
    pattern: Arc<Mutex<Option<Pattern>>>,
}

fn gone<T>(_: oneshot::error::RecvError) -> Result<T, Refusal> {
    Err(Refusal("the daemon is stopping".to_owned()))
}

impl Handle {
    pub fn new(door: Door, canvas: Arc<dyn Canvas>) -> Self {
        Self { door, canvas, drawing: Arc::default(), pattern: Arc::default() }
    }

    pub fn tell(&self, job: impl FnOnce(&mut Controller) + Send + 'static) {
        self.door.send(job);
    }

    fn post<T: Send + 'static>(
        &self,
        command: impl FnOnce(&mut Controller, Reply<T>) + Send + 'static,
    ) -> oneshot::Receiver<Result<T, Refusal>> {
        let (reply, answer) = oneshot::channel();
        self.tell(|controller| command(controller, reply));
        answer
    }

    /// Gives a command, and waits until its work is done. The work goes on if this is dropped.
    pub async fn ask<T: Send + 'static>(
        &self,
        command: impl FnOnce(&mut Controller, Reply<T>) + Send + 'static,
    ) -> Result<T, Refusal> {
        self.post(command).await.unwrap_or_else(gone)
    }

    /// For what the controller can answer at once.
    pub async fn query<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Controller) -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        self.ask(|controller, reply| drop(reply.send(Ok(question(controller))))).await
    }

    fn wait(
        &self,
        command: impl FnOnce(&mut Controller, Reply) + Send + 'static,
    ) -> Result<(), Refusal> {
        self.post(command).blocking_recv().unwrap_or_else(gone)
    }

    /// Draws into the picture that is on the screen, so the link is never touched.
    pub fn show_pattern(&self, pattern: Pattern) -> Result<(), Refusal> {
        let _drawing = self.drawing.lock();
        let paint =
            |eye| self.canvas.paint(eye, &|pixels, layout| pattern.draw(eye, pixels, layout));
        // Allocating is slow, and so is done here and not by the hardware thread.
        match pattern.is_stereo() {
            true => paint(Eye::Right)?,
            false => self.canvas.paint(Eye::Left, &|_, _| {})?,
        }
        self.wait(move |panel, reply| drop(reply.send(panel.show_picture(pattern.is_stereo()))))?;
        paint(Eye::Left)?;
        if let Ok(mut shown) = self.pattern.lock() {
            *shown = Some(pattern);
        }
        Ok(())
    }

    /// The pattern that this process last drew.
    pub fn pattern(&self) -> Option<Pattern> {
        *self.pattern.lock().ok()?
    }

    /// Holds the duty at 100 %, or lets it go. Returns once the converter has it.
    pub fn hold_full_duty(&self, held: bool) -> Result<(), Refusal> {
        self.wait(move |panel, reply| panel.hold_full_duty(held, reply))
    }

    /// Has each hand-over of the screen wait for one use of the bus.
    pub fn need_bus_after_power_up(&self, needed: bool) {
        self.tell(move |panel| panel.need_bus_after_power_up(needed));
    }

    /// Waits until VCC is up and settled and nobody else can cut it. Refuses if the panel is off,
    /// or names the program that is in the way.
    pub fn hold_bus(&self) -> Result<BusHold, Refusal> {
        let hold = BusHold { handle: self.clone(), ticket: Ticket::default() };
        let ticket = hold.ticket.clone();
        self.wait(|panel, reply| panel.hold_bus(ticket, reply))?;
        Ok(hold)
    }
}

/// While this lives VCC stays up, the bus switch is open, and WP protects unless released. The
/// backlight is not held: `off` and faults put it out at once.
pub struct BusHold {
    handle: Handle,
    ticket: Ticket,
}

impl BusHold {
    /// Returns once WP has moved. Where no WP is wired there is nothing to do.
    pub fn set_write_protection(&self, protected: bool) -> Result<(), Refusal> {
        let ticket = self.ticket.clone();
        self.handle.wait(move |panel, reply| panel.set_write_protection(&ticket, protected, reply))
    }

    /// A power-down or a restart is waiting, so the job should end as soon as it safely can.
    pub fn is_recalled(&self) -> bool {
        self.ticket.is_recalled()
    }
}

impl Drop for BusHold {
    fn drop(&mut self) {
        let ticket = self.ticket.clone();
        self.handle.tell(move |panel| panel.release_bus(&ticket));
    }
}
