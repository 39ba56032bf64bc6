//! The T-CON's thread as the other threads use it.

use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use serde_json::Value;

use super::worker::{Context, Message, Shared, Worker};
use crate::hardware::i2c::simulated::Fault;
use crate::service::threads::spawn;
use crate::service::varlink::{Call, ClientId};
use paneld_model::profile::Setup;

/// Every method but `start` returns at once and loses nothing, so any thread may call it.
#[derive(Clone)]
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
        spawn("tcon", move || worker.run(&messages))?;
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

    /// Gives the simulated chips a fault or takes it away, before any later call is served.
    pub fn inject(&self, fault: Fault, present: bool) {
        self.send(Message::Inject { fault, present });
    }

    /// The `tcon` part of `status`, which is an `api::Report`.
    pub fn status(&self) -> Value {
        self.shared.status.lock().map_or(Value::Null, |status| status.clone())
    }
}
