//! From the command line to a controller that holds the hardware. Nothing here moves a line,
//! except to power down a panel that our predecessor left lit and we cannot take on.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Refusal;
use super::control::{Controller, Exit, Past, Start};
use super::record::RecordFile;
use super::runner::{Output, Runner};
use super::saved::Saved;
use super::stored_setup::StoredSetup;
use super::varlink::Listener;
use crate::hardware::linux::{self, Monotonic, Store, kms};
use crate::hardware::sim::{self, RealTime};
use crate::hardware::{Canvas, Clock};
use crate::profile::{self, Setup};
use crate::units::Span;
use crate::{doctor, mode, text};

const RUNTIME_DIR: &str = "/run/paneld";
/// The name of the socket unit's descriptor.
const SOCKET: &str = "varlink";

#[derive(Clone, Debug)]
pub struct Options {
    pub config: Option<String>,
    pub panel: Option<String>,
    pub board: Option<String>,
    pub simulate: bool,
    pub socket: PathBuf,
    pub state_dir: PathBuf,
    /// How long devices may take to appear.
    pub wait: Span,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Profile(#[from] profile::Error),
    #[error(
        "no board is named; set `board` in the configuration, or pass --board (`panelctl list` shows those shipped)"
    )]
    NoBoard,
    #[error(transparent)]
    Refused(#[from] Refusal),
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Refusal(format!("cannot start: {error}")).into()
    }
}

impl Options {
    /// Reads the files, and checks everything that needs no hardware.
    pub(super) fn load(&self) -> Result<Arc<Setup>, Error> {
        let setup =
            Setup::load(self.panel.as_deref(), self.board.as_deref(), self.config.as_deref())?;
        if self.board.is_none() && setup.config.board.is_none() && !self.simulate {
            return Err(Error::NoBoard);
        }
        let link = mode::solve(&setup, None).map_err(Refusal::from)?;
        // The transmitter's mapping is the device tree's to set, and SELLVDS must not disagree.
        if !self.simulate
            && let Some(conflict) = doctor::tree_conflict(&setup, &link)
        {
            return Err(Refusal(conflict).into());
        }
        Ok(Arc::new(setup))
    }
}

/// All that the daemon runs on.
pub struct Parts {
    pub setup: Arc<Setup>,
    pub stored_setup: Option<StoredSetup>,
    pub listener: Listener,
    pub controller: Controller,
    pub canvas: Arc<dyn Canvas>,
    pub card: Option<PathBuf>,
    pub simulated: Option<sim::Board>,
    pub saved: Saved,
    /// What was wrong with the saved state.
    pub trouble: Option<String>,
    /// The hardware is held through our predecessor's descriptors.
    pub resumed: bool,
}

/// Yields only while it waits for devices, and then nothing of ours is powered.
pub async fn start(options: &Options, store: &Store) -> Result<Parts, Error> {
    let mut previous = StoredSetup::inherit(store).and_then(|stored| stored.read()).map(Arc::new);
    let parts = async {
        let setup = options.load()?;
        if let Some(old) = previous.take_if(|old| options.simulate || !old.same_wiring(&setup)) {
            power_down(old, options, store, "the wiring has changed");
        }
        if previous.is_none() && !options.simulate {
            await_devices(&setup, options.wait).await;
        }
        assemble(setup, options, store, previous.is_some())
    };
    let parts = parts.await;
    if let (Err(_), Some(old)) = (&parts, previous) {
        give_up(old, options, store);
    }
    parts
}

/// The stored descriptors reach no process but ours, and fall all at once when the unit ends.
pub fn give_up(setup: Arc<Setup>, options: &Options, store: &Store) {
    power_down(setup, options, store, "the daemon cannot start");
}

fn assemble(
    setup: Arc<Setup>,
    options: &Options,
    store: &Store,
    resumed: bool,
) -> Result<Parts, Error> {
    let listener = match store.get(SOCKET) {
        Some(fd) => Listener::adopt(fd),
        None => Listener::bind(&options.socket).map_err(|error| {
            Refusal(format!(
                "cannot listen on {}: {error}; --socket names another place",
                options.socket.display()
            ))
        })?,
    };
    let simulated = options.simulate.then(|| sim::Board::new(setup.clone(), Arc::new(RealTime)));
    let (hardware, card, start, stored_setup) = match &simulated {
        Some(board) => (board.hardware(), None, Start::default(), None),
        None => {
            let (hardware, port) = linux::open(&setup, store).map_err(Refusal::from)?;
            let stored = match StoredSetup::inherit(store).filter(|_| resumed) {
                Some(stored) => stored.update(&setup).map(|()| Some(stored))?,
                None => StoredSetup::create(store, &setup)?,
            };
            let start = recall(&port);
            (hardware, Some(port.card), start, stored)
        }
    };
    let (saved, trouble) = Saved::load(&options.state_dir);
    let canvas = hardware.display.canvas();
    let controller = Controller::new(setup.clone(), hardware, Start { resumed, saved, ..start })?;
    Ok(Parts {
        setup,
        stored_setup,
        listener,
        controller,
        canvas,
        card,
        simulated,
        saved,
        trouble,
        resumed,
    })
}

/// Early in a boot, drivers may still be probing and udev granting access.
async fn await_devices(setup: &Setup, patience: Span) {
    let deadline = Instant::now() + patience.to_duration();
    let mut said = String::new();
    while Instant::now() < deadline
        && let Err(error) = linux::probe(setup)
    {
        if said != error.0 {
            tracing::info!("waiting for the hardware: {}", text::one_line(&error.0));
            said = error.0;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

/// What earlier processes have recorded of the panel on `port`.
fn recall(port: &kms::Port) -> Start {
    let path = Path::new(RUNTIME_DIR).join(format!("{}.json", port.identity()));
    let record = RecordFile::open(&path)
        .inspect_err(|error| {
            tracing::warn!("cannot keep {}, so each start waits out T4: {error}", path.display())
        })
        .ok();
    let past = record.as_ref().and_then(|file| file.read(Monotonic.now()));
    let past = past.map_or(Past::Unknown, |record| Past::Recorded(record.into()));
    Start { past, record, ..Start::default() }
}

fn power_down(setup: Arc<Setup>, options: &Options, store: &Store, why: &str) {
    tracing::warn!("powering down through the stored descriptors: {why}");
    let attempt = || -> Result<(), Error> {
        let (hardware, port) = linux::salvage(&setup, store).map_err(Refusal::from)?;
        let start = recall(&port);
        let saved = Saved::load(&options.state_dir).0;
        let mut controller =
            Controller::new(setup.clone(), hardware, Start { resumed: true, saved, ..start })?;
        controller.exit(Exit::Stop);
        let (_, failure) = Runner::new(controller)?.0.run(|output| match output {
            Output::Event(event) => event.log(),
            Output::Save(saved) => {
                saved.store(&options.state_dir).unwrap_or_else(|e| tracing::warn!("{e}"))
            }
        });
        failure.map_or(Ok(()), |failure| Err(Refusal(failure).into()))
    };
    if let Err(error) = attempt() {
        tracing::error!("cannot power down: {}", text::one_line(&error.to_string()));
    }
    linux::forget(store);
    StoredSetup::forget(store);
}
