//! The daemon's side of `io.paneld.Panel`, whose methods `api.rs` declares.

use std::sync::Arc;

use tokio::sync::broadcast::error::RecvError;

use super::api::{self, InForce, Leased, Level, Reached, Request, Watched};
use super::control::{Answer, Brightness, Command, StereoRequest};
use super::daemon::Daemon;
use super::event::Event;
use super::refusal::Refusal;
use super::tcon;
use super::varlink::service::{GetInfo, introspect};
use super::varlink::{self, Call, ClientId, Empty, Error, Method, Response, Service};
use paneld_model::patterns::Pattern;
use paneld_model::units::{Frequency, Percent, Span};

const INTERFACES: [(&str, &str); 2] =
    [(api::INTERFACE, api::DESCRIPTION), (tcon::api::INTERFACE, tcon::api::DESCRIPTION)];

type Result<T> = std::result::Result<T, Error>;

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::refused(refusal.code(), refusal)
    }
}

impl Service for Daemon {
    fn call(self: Arc<Self>, mut call: Call) {
        // These two have always ignored their parameters, and clients may rely on that.
        if [api::Watch::NAME, GetInfo::NAME].contains(&call.method.as_str()) {
            call.parameters.clear();
        }
        match call.interface() {
            tcon::api::INTERFACE => self.tcon.call(call),
            api::INTERFACE => drop(tokio::spawn(async move {
                let answer = self.answer(&mut call).await;
                call.finish(answer);
            })),
            _ => {
                let answer = introspect(&call, &INTERFACES);
                call.finish(answer);
            }
        }
    }

    fn is_urgent(&self, method: &str) -> bool {
        [api::Off::NAME, api::Suspend::NAME].contains(&method)
    }

    fn disconnected(&self, client: ClientId) {
        self.tcon.disconnected(client);
    }
}

fn rate(hz: f64) -> Result<Frequency> {
    match (1.0..=1000.0).contains(&hz) {
        true => Ok(Frequency::from_hz(hz)),
        false => Err(Error::invalid_parameter("hz", "a frame rate is 1 to 1000 Hz")),
    }
}

impl Daemon {
    async fn answer(&self, call: &mut Call) -> Result<Response> {
        Ok(match Request::try_from(&*call)? {
            Request::GetStatus(_, reply) => reply.with(self.status().await?),
            Request::GetTrace(_, reply) => {
                reply.with(self.panel.query(|core, now| core.trace(now)).await?)
            }
            Request::GetSetup(_, reply) => {
                reply.with(InForce { setup: self.setup.borrow().to_json() })
            }
            Request::Watch(_, reply) => self.watch(call, reply).await?,
            Request::On(_, reply) => reply.with(self.command(Command::On).await?),
            Request::Clear(_, reply) => reply.with(self.command(Command::Clear).await?),
            Request::Suspend(_, reply) => reply.with(self.command(Command::Suspend).await?),
            Request::Resume(_, reply) => reply.with(self.command(Command::Resume).await?),
            Request::Reload(_, reply) => {
                self.reload().await?;
                reply.with(self.state().await?)
            }
            Request::Off(api::Off { wait }, reply) => {
                let partly = wait != Some(true);
                reply.with(self.command(Command::Off { partly }).await?)
            }
            Request::SetRate(api::SetRate { hz }, reply) => {
                let rate = rate(hz)?;
                reply.with(self.command(Command::Rate(rate)).await?)
            }
            Request::SetAging(api::SetAging { on }, reply) => {
                reply.with(self.command(Command::Aging(on)).await?)
            }
            Request::SetBrightness(wish, reply) => reply.with(self.set_brightness(wish).await?),
            Request::SetStereo(wish, reply) => reply.with(self.set_stereo(wish).await?),
            Request::ShowPattern(api::ShowPattern { name }, reply) => {
                self.show_pattern(name).await?;
                reply.with(Empty {})
            }
            Request::Inject(api::Inject { fault, present }, reply) => {
                let fault =
                    fault.parse().map_err(|error| Error::invalid_parameter("fault", error))?;
                self.inject(fault, present != Some(false)).await?;
                reply.with(Empty {})
            }
            Request::Lease(_, reply) => {
                let Answer::Lease(lease) = self.panel.ask(Command::Lease).await? else {
                    unreachable!("a lease is answered with one")
                };
                let descriptors = vec![lease.card, lease.token];
                Response { descriptors, ..reply.with(Leased { card: 0, token: 1 }) }
            }
        })
    }

    async fn command(&self, command: Command) -> Result<Reached> {
        if let Some(sleeps) = &self.sleeps {
            sleeps.catch_up();
        }
        self.panel.ask(command).await?;
        self.state().await
    }

    async fn state(&self) -> Result<Reached> {
        let (state, reason) = self.panel.query(|core, _| core.state()).await?;
        Ok(Reached { state, reason: reason.to_string() })
    }

    async fn set_brightness(&self, wish: api::SetBrightness) -> Result<Level> {
        let request = match (wish.percent, wish.step) {
            (Some(percent @ 0.0..=100.0), None) => Brightness::To(Percent(percent)),
            (None, Some(step)) => Brightness::By(Percent(step)),
            _ => {
                let message = "give `percent`, 0 to 100, or `step`";
                return Err(Error::invalid_parameter("percent", message));
            }
        };
        if wish.fade_ms.is_some_and(|ms| !(0.0..=3.6e6).contains(&ms)) {
            return Err(Error::invalid_parameter("fade_ms", "a fade takes from 0 ms to an hour"));
        }
        let fade = wish.fade_ms.map(|ms| Span::from_ns((ms * 1e6) as i64));
        self.panel.ask(Command::Brightness { request, fade }).await?;
        let (brightness, duty) = self.panel.query(|core, _| core.brightness()).await?;
        Ok(Level { brightness, duty })
    }

    async fn set_stereo(&self, wish: api::SetStereo) -> Result<Reached> {
        let api::SetStereo { on, hz, live, swap_eyes } = wish;
        let request = StereoRequest { on, rate: hz.map(rate).transpose()?, live, swap_eyes };
        // The datasheet has the live switch happen behind a black picture.
        if let Answer::WouldSwitchLive(true) = self.panel.ask(Command::TryStereo(request)).await? {
            self.show_pattern(Pattern::BLACK).await?;
        }
        self.command(Command::Stereo(request)).await
    }

    async fn show_pattern(&self, pattern: Pattern) -> Result<()> {
        let panel = self.panel.clone();
        let drawn = tokio::task::spawn_blocking(move || panel.show_pattern(pattern)).await;
        let failed = |error| Error::refused("drawing_failed", format!("drawing failed: {error}"));
        Ok(drawn.map_err(failed)??)
    }

    async fn watch(&self, call: &mut Call, reply: varlink::Reply<api::Watch>) -> Result<Response> {
        if !call.wants_more() {
            return Err(Error::ExpectedMore {});
        }
        let mut events = self.events.subscribe();
        let Reached { state, reason } = self.state().await?;
        let mut next = Ok::<_, RecvError>(Event::State { state, reason });
        while next.is_ok_and(|event| reply.update(call, Watched::new(&event))) {
            tokio::select! {
                event = events.recv() => next = event,
                () = call.abandoned() => return Ok(reply.with(Empty {})),
            }
        }
        Err(Error::refused("events_lost", "events came faster than they were read"))
    }
}
