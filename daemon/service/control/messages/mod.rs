//! What goes into the core and what comes out of it.

mod command;
mod job;
mod news;
mod solve;
mod turn;

pub use command::{Answer, Brightness, Command, Exit, RequestId, StereoRequest, Ticket};
pub use job::{
    BacklightState, Device, DisplayJob, DisplayReply, FailedCall, Intensity, Job, Outcome, Setting,
    View,
};
pub use news::{Cause, News};
pub use solve::{Problem, Solution, Stereo};
pub use turn::{Action, Done, Input, Persistence};
