//! The T-CON's chips, as the Varlink interface `io.paneld.Tcon`.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::Value;

use super::handle::Handle;
use super::varlink::{Call, ClientId, Error};
use crate::hardware::sim;
use crate::profile::Setup;

pub const INTERFACE: &str = "io.paneld.Tcon";
pub const DESCRIPTION: &str = "interface io.paneld.Tcon\n";

pub struct Context {
    pub setup: Arc<Setup>,
    pub panel: Handle,
    pub state_dir: PathBuf,
    /// The board, under `--simulate`.
    pub simulated: Option<sim::Board>,
}

/// Every method but `start` is called on the socket's thread, and must return at once.
pub struct Tcon {}

impl Tcon {
    /// Runs before the control loop's first turn, so `Handle`'s blocking calls would never return.
    pub fn start(_: Context) -> std::io::Result<Self> {
        Ok(Self {})
    }

    pub fn call(&self, call: Call) {
        let error = Error::method_not_found(&call.method);
        call.finish(Err(error));
    }

    pub fn disconnected(&self, _: ClientId) {}

    /// VCC has come up. If not by our doing, another program is DRM master.
    pub fn powered_up(&self, _ours: bool) {}

    /// Takes a setup that the control loop has accepted.
    pub fn reconfigure(&self, _: Arc<Setup>) {}

    /// The `tcon` part of `status`. `panelctl status` prints each string in its `summary` list.
    pub fn status(&self) -> Value {
        Value::Null
    }
}
