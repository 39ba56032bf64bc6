//! One turn of the core: an input, and the actions that it leads to.

use super::command::{Answer, Command, RequestId, Ticket};
use super::job::{BacklightState, Device, Job, Outcome, View};
use super::news::News;
use crate::hardware;
use crate::service::refusal::Refusal;
use paneld_model::units::{Celsius, Time};

#[derive(Debug)]
pub enum Input {
    /// The deadline has come.
    Tick,
    Command(RequestId, Command),
    /// Whoever gave this command no longer waits for its answer.
    Abandoned(RequestId),
    Temperature(hardware::Result<Celsius>),
    /// The converter's status line changed at this time.
    StatusMoved(Time),
    /// Another program opened or closed the card, a lease ended, or a frame began.
    Seen(hardware::Result<View>),
    /// Another program wrote to the backlight device.
    DimmedByOther(BacklightState),
    Done(Done),
    /// A device whose job failed may be tried again.
    Rested(Device),
    /// A device has not answered for far too long.
    Stalled(Device, hardware::Error, Persistence),
}

#[derive(Debug)]
pub struct Done {
    /// Whatever the job did happened between these two.
    pub began: Time,
    pub ended: Time,
    pub outcome: Outcome,
    /// It failed, and the device takes no job until `Input::Rested`.
    pub failure: Option<Persistence>,
}

/// How long a job has gone on failing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Persistence {
    Brief,
    /// Those who wait for it are told. The attempts go on.
    Stuck,
    /// A daemon that is stopping gives up.
    Hopeless,
}

#[derive(Debug)]
pub enum Action {
    Do(Job),
    /// Write `Core::record` for the next process.
    Record,
    /// Write `Core::saved` to the disk.
    Save,
    Answer(RequestId, Result<Answer, Refusal>),
    Recall(Ticket, bool),
    Tell(News),
}
