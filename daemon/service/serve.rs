//! The daemon's life: its threads, its signals and its end.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use sd_notify::NotifyState;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::{broadcast, mpsc, watch};

use super::control::{Command, Exit};
use super::daemon::Daemon;
use super::event::Event;
use super::executor::Output;
use super::handle::Handle;
use super::power_down::power_down;
use super::refusal::Refusal;
use super::runner::{Ending, Runner};
use super::saver::Saver;
use super::sensor::Sensor;
use super::sleeps::Sleeps;
use super::standby::Standby;
use super::startup::{self, Error, Options, Parts};
use super::tcon::{self, Tcon};
use super::threads::spawn;
use super::troubles::{Trouble, Troubles};
use super::{custody, varlink};
use crate::hardware::linux::{self, Priority, Store};
use paneld_model::profile::Setup;
use paneld_model::text::one_line;

/// Events wait here for the socket's thread. Nothing but the log and `watch` depends on them.
const EVENT_BACKLOG: usize = 1024;

fn notify(state: &[NotifyState<'_>]) {
    if let Err(error) = sd_notify::notify(state) {
        tracing::warn!("cannot reach systemd: {error}");
    }
}

pub fn run(options: Options) -> Result<Exit, Error> {
    custody::guard(&options, |store, standby| run_with(options.clone(), store, standby))
}

fn run_with(options: Options, store: Store, standby: &Standby) -> Result<Exit, Error> {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    // A helper thread that lingered would wake to end itself.
    let runtime = runtime.enable_all().thread_keep_alive(Duration::ZERO).build()?;
    let result = runtime.block_on(serve(options, store, standby));
    runtime.shutdown_background();
    result
}

async fn serve(options: Options, store: Store, standby: &Standby) -> Result<Exit, Error> {
    // From here on a signal waits for us, and cannot end the process with the panel lit.
    let mut endings = Endings::listen(!options.simulate && Store::exists())?;
    let mut hangup = signal(SignalKind::hangup())?;

    let (listener, parts) = tokio::select! {
        // First, since a panel that our predecessor left lit must not be abandoned.
        biased;
        started = startup::start(&options, &store, &mut hangup) => started?,
        exit = endings.next() => return Ok(exit),
    };
    let (setup, resumed, real) = (parts.setup.clone(), parts.resumed, parts.simulated.is_none());
    let running = launch(parts, options.clone());
    if running.is_err() && resumed {
        power_down(&store, &options.state_dir, "the daemon cannot start");
    }
    let Running { daemon, mut events, hardware } = running?;
    introduce(&setup);
    daemon.review_setup();
    tokio::spawn(report_ready(daemon.clone()));

    let stop = |exit| {
        notify(&[NotifyState::Stopping]);
        daemon.panel.tell(Command::Exit(exit));
        if exit == Exit::Stop && real {
            standby.cover_stop();
        }
    };
    let mut server = std::pin::pin!(varlink::serve(&listener, daemon.clone()));
    let mut broken = None;
    loop {
        tokio::select! {
            event = events.recv() => match event {
                Some(event) => publish(&daemon, event),
                None => break,
            },
            exit = endings.next() => stop(exit),
            _ = hangup.recv() => {
                let daemon = daemon.clone();
                tokio::spawn(async move { daemon.reload().await });
            }
            result = &mut server, if broken.is_none() => {
                broken = Some(Error::Socket(result.err().unwrap_or(std::io::ErrorKind::Other.into())));
                stop(Exit::Stop);
            }
        }
    }
    // Lets the last replies and events out.
    tokio::time::sleep(Duration::from_millis(1)).await;
    let (exit, failure) = hardware.join().map_err(|_| Refusal::Panicked("control loop"))?;
    daemon.saver.finish();
    match failure.map(|error| Refusal::from(error).into()).or(broken) {
        // After a restart, what could not be brought down is the next process's to keep trying.
        Some(failure) if exit == Exit::Stop => Err(failure),
        _ => Ok(exit),
    }
}

/// The signals that end the daemon, whatever it is doing.
struct Endings {
    terminate: Signal,
    interrupt: Signal,
    quit: Signal,
    restart: Signal,
    /// Without one, a restart would abandon a lit panel.
    has_successor: bool,
}

impl Endings {
    fn listen(has_successor: bool) -> std::io::Result<Self> {
        Ok(Self {
            terminate: signal(SignalKind::terminate())?,
            interrupt: signal(SignalKind::interrupt())?,
            quit: signal(SignalKind::quit())?,
            restart: signal(SignalKind::user_defined2())?,
            has_successor,
        })
    }

    async fn next(&mut self) -> Exit {
        tokio::select! {
            _ = self.terminate.recv() => Exit::Stop,
            _ = self.interrupt.recv() => Exit::Stop,
            _ = self.quit.recv() => Exit::Stop,
            _ = self.restart.recv() => if self.has_successor { Exit::Restart } else { Exit::Stop },
        }
    }
}

struct Running {
    daemon: Arc<Daemon>,
    events: mpsc::Receiver<Event>,
    hardware: thread::JoinHandle<Ending>,
}

/// Starts the threads. The hardware's is the last, so after a failure no line has moved.
fn launch(parts: Parts, options: Options) -> std::io::Result<Running> {
    let Parts { setup, executor, canvas, simulated, saved, .. } = parts;
    let (real, state_dir, troubles) =
        (simulated.is_none(), &options.state_dir, Troubles::default());
    let (mut runner, mailbox) = Runner::new(executor)?;
    runner.start_lanes(real)?;
    let panel = Handle::new(mailbox, canvas);
    let sensor = Sensor::start(setup.config.temperature.clone(), panel.clone(), simulated.clone())?;
    let sleeps = real.then(|| Sleeps::watch(panel.clone())).transpose()?;
    let (saver, saves) = Saver::start(state_dir.clone(), saved, troubles.clone())?;
    let tcon = Tcon::start(tcon::Context {
        setup: setup.clone(),
        panel: panel.clone(),
        state_dir: state_dir.clone(),
        simulated: simulated.clone(),
    })?;
    troubles.set(Trouble::Load, parts.trouble);

    let ((event_sender, events), chips) = (mpsc::channel(EVENT_BACKLOG), tcon.clone());
    let hardware = spawn("hardware", move || {
        if real && let Err(error) = linux::prefer_this_thread(Priority::Sequence) {
            let message =
                format!("no real-time priority, so edges may be late under load: {error}");
            let _ = event_sender.try_send(Event::Notice { message });
        }
        runner.run(|output| match output {
            Output::Save(saved) => drop(saves.send(saved)),
            Output::Event(event) => {
                // Vcom hangs on this one, so it does not go by a queue that may be full.
                if let Event::PoweredUp { ours } = event {
                    chips.powered_up(ours);
                }
                let _ = event_sender.try_send(event);
            }
        })
    })?;
    let daemon = Daemon {
        events: broadcast::channel(varlink::UPDATE_BACKLOG).0,
        cautions: watch::Sender::default(),
        first_setup: setup.clone(),
        setup: watch::Sender::new(setup),
        reloading: Default::default(),
        card: parts.card,
        stored_setup: parts.stored_setup,
        panel,
        tcon,
        options,
        simulated,
        sleeps,
        sensor,
        saver,
        troubles,
    };
    Ok(Running { daemon: Arc::new(daemon), events, hardware })
}

fn introduce(setup: &Setup) {
    let (panel, board) = (one_line(&setup.panel.model), one_line(&setup.board.name));
    tracing::info!(event = "start", panel, board, "driving the {panel} on {board}");
    let assumed = setup.assumed_in_use();
    if !assumed.is_empty() {
        tracing::info!("using assumed values for {}", one_line(&assumed.join(", ")));
    }
    for warning in
        paneld_model::mode::solve(setup, None).map(|link| link.warnings).unwrap_or_default()
    {
        tracing::warn!(event = "warning", "{}", one_line(&warning));
    }
}

/// Once the panel is lit and handed over, so that a compositor ordered after us can start.
async fn report_ready(daemon: Arc<Daemon>) {
    // A start that failed has been logged, and `status` explains it.
    let _ = daemon.panel.ask(Command::AwaitSteady).await;
    notify(&[NotifyState::Ready]);
    if daemon.card.is_some()
        && let Err(error) = linux::lock_memory()
    {
        tracing::info!("the code is not locked in memory, so edges may wait for the disk: {error}");
    }
}

fn publish(daemon: &Daemon, event: Event) {
    event.log();
    if let Event::State { .. } = event {
        notify(&[NotifyState::Status(&one_line(&event.to_string()))]);
    }
    // It fails when nobody is watching.
    let _ = daemon.events.send(event);
}
