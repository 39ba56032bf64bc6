//! The T-CON's chips, as the Varlink interface `io.paneld.Tcon`.
//!
//! All the work is done by one thread of its own, so jobs never share the bus and never delay an
//! edge.

pub mod api;
mod commit;
mod eeprom;
mod files;
mod fitted;
mod link;
mod pages;
mod report;
#[cfg(test)]
mod tests;
mod tuning;
mod vcom;
mod worker;

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use serde_json::Value;

use super::Refusal;
use super::handle::Handle;
use super::varlink::{Call, ClientId};
use crate::hardware::sim;
use crate::profile::Setup;
use worker::{Message, Shared, Worker};

pub const INTERFACE: &str = "io.paneld.Tcon";
pub const DESCRIPTION: &str = include_str!("io.paneld.Tcon.varlink");

type Result<T = (), E = Refusal> = std::result::Result<T, E>;

fn refusal(message: &str) -> Refusal {
    Refusal(message.to_owned())
}

pub struct Context {
    pub setup: Arc<Setup>,
    pub panel: Handle,
    pub state_dir: PathBuf,
    /// The board, under `--simulate`.
    pub simulated: Option<sim::Board>,
}

/// Every method but `start` is called on the socket's thread, and must return at once.
pub struct Tcon {
    worker: mpsc::Sender<Message>,
    shared: Arc<Shared>,
}

impl Tcon {
    /// Runs before the control loop's first turn, so `Handle`'s blocking calls would never return.
    pub fn start(context: Context) -> std::io::Result<Self> {
        let (sender, messages) = mpsc::channel();
        let shared = Arc::<Shared>::default();
        let worker = Worker::new(context, shared.clone());
        super::spawn("tcon", move || worker.run(&messages))?;
        Ok(Self { worker: sender, shared })
    }

    fn send(&self, message: Message) {
        // A call that is dropped is answered as refused.
        let _ = self.worker.send(message);
    }

    pub fn call(&self, call: Call) {
        self.send(Message::Call(call));
    }

    pub fn disconnected(&self, client: ClientId) {
        self.send(Message::Disconnected(client));
    }

    /// VCC has come up. If not by our doing, another program is DRM master.
    pub fn powered_up(&self, ours: bool) {
        self.shared.fresh_power.store(true, Ordering::SeqCst);
        self.send(Message::PoweredUp { ours });
    }

    /// Takes a setup that the control loop has accepted.
    pub fn reconfigure(&self, setup: Arc<Setup>) {
        self.send(Message::Reconfigure(setup));
    }

    /// The `tcon` part of `status`. `panelctl status` prints each string in its `summary` list.
    pub fn status(&self) -> Value {
        self.shared.status.lock().map_or(Value::Null, |status| status.clone())
    }
}
