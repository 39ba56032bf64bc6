//! The control loop as other threads use it.

use std::sync::{Arc, Mutex};

use tokio::sync::oneshot;

use super::control::{Answer, Command, Core, Ticket};
use super::refusal::Refusal;
use super::runner::{Mailbox, Message};
use crate::hardware::{self, Canvas};
use paneld_model::patterns::{Eye, Pattern};
use paneld_model::profile::Setup;
use paneld_model::units::{Celsius, Time};

/// Methods that are not `async` may block, and are for threads other than the socket's.
#[derive(Clone)]
pub struct Handle {
    mailbox: Mailbox,
    canvas: Arc<dyn Canvas>,
    /// Lets one thread at a time draw.
    drawing: Arc<Mutex<()>>,
    pattern: Arc<Mutex<Option<Pattern>>>,
}

impl Handle {
    pub fn new(mailbox: Mailbox, canvas: Arc<dyn Canvas>) -> Self {
        Self { mailbox, canvas, drawing: Arc::default(), pattern: Arc::default() }
    }

    /// Gives a command, and does not wait for it.
    pub fn tell(&self, command: Command) {
        self.mailbox.send(Message::Command(command, None));
    }

    pub fn report_temperature(&self, reading: hardware::Result<Celsius>) {
        self.mailbox.send(Message::Temperature(reading));
    }

    fn post(&self, command: Command) -> oneshot::Receiver<Result<Answer, Refusal>> {
        let (reply, answer) = oneshot::channel();
        self.mailbox.send(Message::Command(command, Some(reply)));
        answer
    }

    /// Gives a command, and waits until its work is done. The work goes on if this is dropped.
    pub async fn ask(&self, command: Command) -> Result<Answer, Refusal> {
        self.post(command).await.unwrap_or(Err(Refusal::Stopping))
    }

    pub async fn query<T: Send + 'static>(
        &self,
        question: impl FnOnce(&Core, Time) -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        let (reply, answer) = oneshot::channel();
        let question = move |core: &Core, now| drop(reply.send(question(core, now)));
        self.mailbox.send(Message::Question(Box::new(question)));
        answer.await.map_err(|_| Refusal::Stopping)
    }

    fn wait(&self, command: Command) -> Result<(), Refusal> {
        self.answer(command).map(drop)
    }

    fn answer(&self, command: Command) -> Result<Answer, Refusal> {
        self.post(command).blocking_recv().unwrap_or(Err(Refusal::Stopping))
    }

    /// Draws into the picture that is on the screen, so the link is never touched.
    pub fn show_pattern(&self, pattern: Pattern) -> Result<(), Refusal> {
        let _drawing = self.drawing.lock();
        let paint =
            |eye| self.canvas.paint(eye, &|pixels, layout| pattern.draw(eye, pixels, layout));
        let show = || self.wait(Command::ShowPicture { two_pictures: pattern.is_stereo() });
        // Allocating is slow, and so is done here and not by a real-time thread.
        match pattern.is_stereo() {
            true => paint(Eye::Right)?,
            false => self.canvas.paint(Eye::Left, &|_, _| {})?,
        }
        show()?;
        paint(Eye::Left)?;
        if let Ok(mut shown) = self.pattern.lock() {
            *shown = Some(pattern);
        }
        // Some controllers show what was drawn only once it is flushed, which needs DRM master.
        show()
    }

    /// The pattern that this process last drew.
    pub fn pattern(&self) -> Option<Pattern> {
        *self.pattern.lock().ok()?
    }

    /// Holds the duty at 100 %, or lets it go. Returns once the converter has it.
    pub fn hold_full_duty(&self, held: bool) -> Result<(), Refusal> {
        self.wait(Command::HoldFullDuty(held))
    }

    /// Has each hand-over of the screen wait for one use of the bus.
    pub fn need_bus_after_power_up(&self, needed: bool) {
        self.tell(Command::NeedBusAfterPowerUp(needed));
    }

    /// Waits until VCC is up and settled and nobody else can cut it. Refuses if the panel is off,
    /// or names the program that is in the way. The setup is the one that the pins go by.
    pub fn hold_bus(&self) -> Result<(BusHold, Arc<Setup>), Refusal> {
        let hold = BusHold { handle: self.clone(), ticket: Ticket::default() };
        match self.answer(Command::HoldBus(hold.ticket.clone()))? {
            Answer::Bus(setup) => Ok((hold, setup)),
            other => unreachable!("the bus is not granted with {other:?}"),
        }
    }
}

/// While this lives VCC stays up, the bus switch is open, and WP protects unless released. The
/// backlight is not held: `off` and faults put it out at once.
///
/// Its holder must not wait for the screen or the lamp, since a power cycle waits for the holder.
pub struct BusHold {
    handle: Handle,
    ticket: Ticket,
}

impl BusHold {
    /// Returns once WP has moved. Where no WP is wired there is nothing to do.
    pub fn set_write_protection(&self, protected: bool) -> Result<(), Refusal> {
        self.handle.wait(Command::WriteProtection { ticket: self.ticket.clone(), protected })
    }

    /// No start waits for it from now on, and it relies on the picture and the lamp too.
    pub fn begin_tuning(&self) {
        self.handle.tell(Command::BeginTuning(self.ticket.clone()));
    }

    /// A power-down, a reload or a restart is waiting, so the job should end as soon as it safely can.
    pub fn is_recalled(&self) -> bool {
        self.ticket.is_recalled()
    }
}

impl Drop for BusHold {
    fn drop(&mut self) {
        self.handle.tell(Command::ReleaseBus(self.ticket.clone()));
    }
}
