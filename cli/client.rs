//! The socket's client. It blocks, since a command does one thing at a time.

use std::io::{self, ErrorKind, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Context, Failure, Result};
use paneld_daemon::hardware::linux::{self, kms};
use paneld_daemon::service::api::GetStatus;
use paneld_daemon::service::status::{Screen, Status};
use paneld_daemon::service::varlink::{Error, Method, Request, Response, Streaming};

/// The codes of the refusals whose cause is another program.
const OTHER_PROGRAM: [&str; 2] = ["other_master", "leased"];
/// How long a daemon that was started just before us may take to listen. It does that once it has
/// read its files, and from then on our call waits in its queue.
const START_PATIENCE: Duration = Duration::from_secs(2);
const RETRY: Duration = Duration::from_millis(10);

pub struct Client {
    stream: UnixStream,
    /// What has arrived beyond the last whole reply.
    received: Vec<u8>,
    descriptors: Vec<OwnedFd>,
}

fn lost(cause: impl std::fmt::Display) -> Failure {
    Failure::Refused(format!("lost the daemon: {cause}"))
}

fn decode<T: DeserializeOwned>(parameters: Value) -> Result<T> {
    serde_json::from_value(parameters).map_err(|error| {
        Failure::Refused(format!(
            "cannot read the daemon's reply ({error}); is it another version?"
        ))
    })
}

impl Client {
    pub fn connect(context: &Context) -> Result<Self> {
        let began = Instant::now();
        // A killed daemon leaves its socket behind, until the next one replaces it.
        let is_absent = |error: &io::Error| {
            matches!(error.kind(), ErrorKind::NotFound | ErrorKind::ConnectionRefused)
        };
        let mut stream = UnixStream::connect(&context.socket);
        while stream.as_ref().is_err_and(is_absent) && began.elapsed() < START_PATIENCE {
            thread::sleep(RETRY);
            stream = UnixStream::connect(&context.socket);
        }
        let stream = stream.map_err(|error| {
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

    pub fn call<M: Method>(&mut self, method: M) -> Result<M::Reply> {
        self.send(method, false)?;
        decode(self.next_reply()?.parameters)
    }

    /// Gives each reply that continues to `update`, and returns the last.
    pub fn stream<M: Streaming>(
        &mut self,
        method: M,
        mut update: impl FnMut(M::Update) -> Result,
    ) -> Result<M::Reply> {
        self.send(method, true)?;
        loop {
            match self.next_reply()? {
                Response { parameters, continues: true, .. } => update(decode(parameters)?)?,
                Response { parameters, .. } => return decode(parameters),
            }
        }
    }

    /// Adds the name of the program that has the screen, where only we can find it out.
    pub fn name_other_master(&mut self, text: &mut String) {
        let status =
            self.send(GetStatus {}, false).and_then(|()| decode(self.receive()?.parameters));
        if let Some(name) = status.ok().as_ref().and_then(unnamed_master) {
            *text += &format!("; the program is {name}");
        }
    }

    /// The descriptors that came with the replies so far.
    pub fn take_descriptors(&mut self) -> Vec<OwnedFd> {
        std::mem::take(&mut self.descriptors)
    }

    fn send<M: Method>(&mut self, parameters: M, more: bool) -> Result {
        let (method, parameters) = (M::NAME.to_owned(), Some(parameters));
        let request = serde_json::json!(Request { method, parameters, more, oneway: false });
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
                Err(error) if error.kind() == ErrorKind::ConnectionReset => {
                    return Err(lost("it ended before it could answer; its log says why"));
                }
                Ok(length) => self.received.extend(&buffer[..length]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(lost(error)),
            }
        };
        let response: Response = serde_json::from_slice(&self.received[..end]).map_err(lost)?;
        self.received.drain(..=end);
        Ok(response)
    }

    fn next_reply(&mut self) -> Result<Response> {
        let response = self.receive()?;
        let Some(error) = response.failure() else { return Ok(response) };
        let mut message = error.to_string();
        if OTHER_PROGRAM.contains(&error.code()) {
            self.name_other_master(&mut message);
        }
        Err(match error {
            Error::InvalidParameter { .. } => Failure::Usage(message),
            _ => Failure::Refused(message),
        })
    }
}

/// One call, on a connection of its own.
pub fn call<M: Method>(context: &Context, method: M) -> Result<M::Reply> {
    Client::connect(context)?.call(method)
}

/// The DRM master that the daemon could not name. It may not look at other users' processes, but
/// whoever runs us often may.
pub fn unnamed_master(status: &Status) -> Option<String> {
    let unnamed = status.master.is_none() && status.screen != Screen::Ours;
    kms::other_master(Path::new(status.card.as_ref().filter(|_| unnamed)?))
}
