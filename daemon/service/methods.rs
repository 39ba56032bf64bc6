//! The socket's methods. `io.paneld.Panel.varlink` describes them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::sync::broadcast::error::RecvError;

use super::control::{Brightness, Controller, Reply, StereoRequest};
use super::daemon::Daemon;
use super::varlink::{Call, ClientId, Error, Response, Service};
use super::{Event, Refusal, tcon};
use crate::patterns::Pattern;
use crate::units::{Frequency, Percent, Span};

const PANEL: &str = "io.paneld.Panel";
const VARLINK: &str = "org.varlink.service";
const INTERFACES: [(&str, &str); 3] = [
    (VARLINK, include_str!("varlink/org.varlink.service.varlink")),
    (PANEL, include_str!("io.paneld.Panel.varlink")),
    (tcon::INTERFACE, tcon::DESCRIPTION),
];

type Answer = Result<Value, Error>;

/// Reads a call's parameters into local variables, and refuses any other.
macro_rules! parameters {
    ($call:expr; $($name:ident: $type:ty),*) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Parameters { $($name: $type),* }
        let Parameters { $($name),* } = $call.parameters()?;
    };
}

impl Service for Daemon {
    fn call(self: Arc<Self>, call: Call) {
        match call.names() {
            (tcon::INTERFACE, _) => self.tcon.call(call),
            (PANEL, "Watch") => drop(tokio::spawn(self.watch(call))),
            (PANEL, _) => drop(tokio::spawn(async move {
                let response = self.answer(&call).await.unwrap_or_else(|error| Err(error).into());
                call.finish(response);
            })),
            _ => {
                let answer = introspect(&call);
                call.finish(answer);
            }
        }
    }

    fn is_urgent(&self, method: &str) -> bool {
        matches!(method.strip_prefix(PANEL), Some(".Off" | ".Suspend"))
    }

    fn disconnected(&self, client: ClientId) {
        self.tcon.disconnected(client);
    }
}

fn introspect(call: &Call) -> Answer {
    let unknown = |interface: &str| Error {
        name: "org.varlink.service.InterfaceNotFound",
        parameters: json!({ "interface": interface }),
    };
    match call.names() {
        (VARLINK, "GetInfo") => Ok(json!({
            "vendor": "The paneld developers",
            "product": "paneld",
            "version": env!("CARGO_PKG_VERSION"),
            "url": "man:paneld(8)",
            "interfaces": INTERFACES.map(|(name, _)| name),
        })),
        (VARLINK, "GetInterfaceDescription") => {
            parameters!(call; interface: String);
            let found = INTERFACES.iter().find(|(name, _)| *name == interface);
            Ok(json!({ "description": found.ok_or_else(|| unknown(&interface))?.1 }))
        }
        (VARLINK | "", _) => Err(Error::method_not_found(&call.method)),
        (interface, _) => Err(unknown(interface)),
    }
}

fn value(content: impl Serialize) -> Value {
    serde_json::to_value(content).expect("our replies are plain data")
}

fn rate(hz: f64) -> Result<Frequency, Error> {
    match (1.0..=1000.0).contains(&hz) {
        true => Ok(Frequency::from_hz(hz)),
        false => Err(Error::invalid_parameter("hz", "a frame rate is 1 to 1000 Hz")),
    }
}

impl Daemon {
    async fn answer(&self, call: &Call) -> Result<Response, Error> {
        let plain = || {
            parameters!(call;);
            Ok::<(), Error>(())
        };
        let answer = match call.names().1 {
            "GetStatus" => plain().and(Ok(value(self.status().await?))),
            "GetTrace" => plain().and(Ok(value(self.panel.query(|panel| panel.trace()).await?))),
            "On" => self.command(plain().map(|()| Controller::on)?).await,
            "Clear" => self.command(plain().map(|()| Controller::clear)?).await,
            "Suspend" => self.command(plain().map(|()| Controller::suspend)?).await,
            "Resume" => self.command(plain().map(|()| Controller::resume)?).await,
            "Reload" => {
                plain()?;
                self.reload().await?;
                self.state().await
            }
            "Off" => {
                parameters!(call; wait: Option<bool>);
                self.command(move |panel, reply| panel.off(wait != Some(true), reply)).await
            }
            "SetRate" => {
                parameters!(call; hz: f64);
                let rate = rate(hz)?;
                self.command(move |panel, reply| panel.set_rate(rate, reply)).await
            }
            "SetAging" => {
                parameters!(call; on: bool);
                self.command(move |panel, reply| panel.set_aging(on, reply)).await
            }
            "SetBrightness" => self.set_brightness(call).await,
            "SetStereo" => self.set_stereo(call).await,
            "ShowPattern" => {
                parameters!(call; name: Pattern);
                self.show_pattern(name).await?;
                Ok(json!({}))
            }
            "Lease" => {
                plain()?;
                let lease = self.panel.query(Controller::lease).await??;
                let response = Response::from(Ok(json!({ "card": 0, "token": 1 })));
                return Ok(Response { descriptors: vec![lease.card, lease.token], ..response });
            }
            _ => Err(Error::method_not_found(&call.method)),
        };
        Ok(answer.into())
    }

    async fn command(
        &self,
        command: impl FnOnce(&mut Controller, Reply) + Send + 'static,
    ) -> Answer {
        self.panel.ask(command).await?;
        self.state().await
    }

    async fn state(&self) -> Answer {
        let (state, reason) = self.panel.query(|panel| panel.state()).await?;
        Ok(json!({ "state": state, "reason": reason }))
    }

    async fn set_brightness(&self, call: &Call) -> Answer {
        parameters!(call; percent: Option<f64>, step: Option<f64>, fade_ms: Option<f64>);
        let request = match (percent, step) {
            (Some(percent @ 0.0..=100.0), None) => Brightness::To(Percent(percent)),
            (None, Some(step)) => Brightness::By(Percent(step)),
            _ => {
                return Err(Error::invalid_parameter(
                    "percent",
                    "give `percent`, 0 to 100, or `step`",
                ));
            }
        };
        if fade_ms.is_some_and(|ms| !(0.0..=3.6e6).contains(&ms)) {
            return Err(Error::invalid_parameter("fade_ms", "a fade takes from 0 ms to an hour"));
        }
        let fade = fade_ms.map(|ms| Span::from_ns((ms * 1e6) as i64));
        self.panel.ask(move |panel, reply| panel.set_brightness(request, fade, reply)).await?;
        let (brightness, duty) = self.panel.query(|panel| panel.brightness()).await?;
        Ok(json!({ "brightness": brightness, "duty": duty }))
    }

    async fn set_stereo(&self, call: &Call) -> Answer {
        parameters!(call; on: Option<bool>, hz: Option<f64>, live: Option<bool>, swap_eyes: Option<bool>);
        let request = StereoRequest { on, rate: hz.map(rate).transpose()?, live, swap_eyes };
        // The datasheet has the live switch happen behind a black picture.
        if self.panel.query(move |panel| panel.check_live_switch(request)).await?? {
            self.show_pattern(Pattern::BLACK).await?;
        }
        self.command(move |panel, reply| panel.set_stereo(request, reply)).await
    }

    async fn show_pattern(&self, pattern: Pattern) -> Result<(), Refusal> {
        let panel = self.panel.clone();
        let drawn = tokio::task::spawn_blocking(move || panel.show_pattern(pattern)).await;
        drawn.map_err(|error| Refusal(format!("drawing failed: {error}")))?
    }

    async fn watch(self: Arc<Self>, mut call: Call) {
        if !call.wants_more() {
            let error = Error { name: "org.varlink.service.ExpectedMore", parameters: json!({}) };
            return call.finish(Err(error));
        }
        let mut events = self.events.subscribe();
        let state = self.panel.query(|panel| panel.state()).await;
        let mut next =
            state.map(|(state, reason)| Event::State { state, reason }).or(Err(RecvError::Closed));
        while let Ok(event) = &next
            && call.update(json!({ "event": event }))
        {
            tokio::select! {
                event = events.recv() => next = event,
                () = call.abandoned() => return,
            }
        }
        call.finish(Err(Refusal("events came faster than they were read".to_owned()).into()));
    }
}
