//! Varlink on a Unix socket: JSON objects, each ended by a NUL.

mod connection;
mod listener;
mod seats;

use std::os::fd::OwnedFd;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use tokio::sync::{mpsc, oneshot};

pub use connection::{UPDATE_BACKLOG, serve};
pub use listener::Listener;

use super::Refusal;

/// What answers calls.
pub trait Service: Send + Sync + 'static {
    /// Must return at once, and finish the call later if it takes time.
    fn call(self: std::sync::Arc<Self>, call: Call);
    /// Whether a call is served even when the daemon has no room for another client.
    fn is_urgent(&self, method: &str) -> bool;
    fn disconnected(&self, client: ClientId);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(pub u64);

/// A call on the wire.
#[derive(Debug, Serialize, Deserialize)]
pub struct Request {
    pub method: String,
    #[serde(default)]
    pub parameters: Option<Map<String, Value>>,
    #[serde(default)]
    pub more: bool,
    #[serde(default)]
    pub oneway: bool,
}

/// A reply on the wire.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Response {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(default)]
    pub parameters: Value,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub continues: bool,
    #[serde(skip)]
    pub descriptors: Vec<OwnedFd>,
}

#[derive(Clone, Debug)]
pub struct Error {
    pub name: &'static str,
    pub parameters: Value,
}

impl Error {
    /// The request was understood, and not carried out.
    pub const REFUSED: &'static str = "io.paneld.Panel.Refused";

    pub fn with_message(name: &'static str, message: impl std::fmt::Display) -> Self {
        Self { name, parameters: json!({ "message": message.to_string() }) }
    }

    pub fn invalid_parameter(parameter: &str, message: impl std::fmt::Display) -> Self {
        let parameters = json!({ "parameter": parameter, "message": message.to_string() });
        Self { name: "org.varlink.service.InvalidParameter", parameters }
    }

    pub fn method_not_found(method: &str) -> Self {
        Self { name: "org.varlink.service.MethodNotFound", parameters: json!({ "method": method }) }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::with_message(Self::REFUSED, refusal)
    }
}

impl From<Result<Value, Error>> for Response {
    fn from(result: Result<Value, Error>) -> Self {
        match result {
            Ok(parameters) => Self { parameters, ..Self::default() },
            Err(Error { name, parameters }) => {
                Self { error: Some(name.to_owned()), parameters, ..Self::default() }
            }
        }
    }
}

/// A call that is waiting for its answer. Any thread may give it, and none is ever blocked by a
/// slow client.
#[derive(Debug)]
pub struct Call {
    /// With its interface, as in `io.paneld.Panel.On`.
    pub method: String,
    pub client: ClientId,
    parameters: Map<String, Value>,
    /// None unless the client asked for `more`.
    updates: Option<mpsc::Sender<Value>>,
    answer: oneshot::Sender<Response>,
}

impl Call {
    /// Its interface, and the method's own name.
    pub fn names(&self) -> (&str, &str) {
        self.method.rsplit_once('.').unwrap_or(("", &self.method))
    }

    pub fn parameters<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let without = |skipped: Option<&String>| {
            let kept = self.parameters.iter().filter(|(key, _)| Some(*key) != skipped);
            T::deserialize(kept.map(|(key, value)| (key.clone(), value.clone())).collect::<Value>())
        };
        without(None).map_err(|error| {
            // serde does not name the field at fault: it is the one without which the error goes.
            let message = error.to_string();
            let cures =
                |key: &&String| without(Some(key)).err().is_none_or(|e| e.to_string() != message);
            let culprit = self.parameters.keys().take(16).find(cures).map(String::as_str);
            Error::invalid_parameter(culprit.or(message.split('`').nth(1)).unwrap_or(""), &message)
        })
    }

    pub fn wants_more(&self) -> bool {
        self.updates.is_some()
    }

    /// Sends a reply that continues. It is dropped, and this is false, if the client did not ask
    /// for `more`, has gone, or is far behind.
    pub fn update(&self, parameters: Value) -> bool {
        self.updates.as_ref().is_some_and(|updates| updates.try_send(parameters).is_ok())
    }

    /// Resolves when the client has gone.
    pub async fn abandoned(&mut self) {
        self.answer.closed().await;
    }

    pub fn finish(self, response: impl Into<Response>) {
        let _ = self.answer.send(response.into());
    }
}
