//! The socket's client. It blocks, since a command does one thing at a time.

use std::io::{self, ErrorKind, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{Context, Failure, Result};
use crate::hardware::linux;
use crate::service::varlink::Response;

pub struct Client {
    stream: UnixStream,
    /// What has arrived beyond the last whole reply.
    received: Vec<u8>,
    descriptors: Vec<OwnedFd>,
}

fn lost(cause: impl std::fmt::Display) -> Failure {
    Failure::Refused(format!("lost the daemon: {cause}"))
}

pub fn decode<T: DeserializeOwned>(parameters: Value) -> Result<T> {
    serde_json::from_value(parameters).map_err(|error| {
        Failure::Refused(format!(
            "cannot read the daemon's reply ({error}); is it another version?"
        ))
    })
}

impl Client {
    pub fn connect(context: &Context) -> Result<Self> {
        let stream = UnixStream::connect(&context.socket).map_err(|error| {
            let remedy = match error.kind() {
                ErrorKind::PermissionDenied => "only root and the group paneld may use it",
                _ => "is paneld running? --socket names another place",
            };
            Failure::Refused(format!(
                "cannot reach {}: {error}; {remedy}",
                context.socket.display()
            ))
        })?;
        Ok(Self { stream, received: Vec::new(), descriptors: Vec::new() })
    }

    /// `method` has its interface, as in `io.paneld.Panel.On`.
    pub fn call<T: DeserializeOwned>(&mut self, method: &str, parameters: Value) -> Result<T> {
        self.send(&json!({ "method": method, "parameters": parameters }))?;
        decode(self.receive()?.parameters)
    }

    /// Gives each reply that continues to `update`, and returns the last.
    pub fn stream<T: DeserializeOwned>(
        &mut self,
        method: &str,
        parameters: Value,
        mut update: impl FnMut(Value) -> Result,
    ) -> Result<T> {
        self.send(&json!({ "method": method, "parameters": parameters, "more": true }))?;
        loop {
            match self.receive()? {
                Response { parameters, continues: true, .. } => update(parameters)?,
                Response { parameters, .. } => return decode(parameters),
            }
        }
    }

    /// The descriptors that came with the replies so far.
    pub fn take_descriptors(&mut self) -> Vec<OwnedFd> {
        std::mem::take(&mut self.descriptors)
    }

    fn send(&mut self, request: &Value) -> Result {
        match self.stream.write_all(format!("{request}\0").as_bytes()) {
            // A daemon that turns us away says why before it closes.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(lost(error)),
            _ => Ok(()),
        }
    }

    fn receive(&mut self) -> Result<Response> {
        let mut buffer = [0; 8192];
        let end = loop {
            if let Some(end) = self.received.iter().position(|&byte| byte == 0) {
                break end;
            }
            match linux::receive(self.stream.as_fd(), &mut buffer, &mut self.descriptors) {
                Ok(0) => return Err(lost("it closed the connection")),
                Ok(length) => self.received.extend(&buffer[..length]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(lost(error)),
            }
        };
        let response: Response = serde_json::from_slice(&self.received[..end]).map_err(lost)?;
        self.received.drain(..=end);
        let Some(error) = &response.error else { return Ok(response) };
        let message = response.parameters["message"].as_str();
        let message =
            message.map_or_else(|| format!("{error} {}", response.parameters), str::to_owned);
        Err(match error.ends_with(".InvalidParameter") {
            true => Failure::Usage(message),
            false => Failure::Refused(message),
        })
    }
}

/// One call of `io.paneld.Panel` on a connection of its own.
pub fn panel<T: DeserializeOwned>(context: &Context, method: &str, parameters: Value) -> Result<T> {
    Client::connect(context)?.call(&format!("io.paneld.Panel.{method}"), parameters)
}
