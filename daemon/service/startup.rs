//! From the command line to an executor that holds the hardware. Nothing here moves a line,
//! except to power down a panel that our predecessor left lit and we cannot take on.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::signal::unix::Signal;

use super::control::{Past, Start};
use super::executor::Executor;
use super::power_down::{power_down, recall};
use super::refusal::Refusal;
use super::saved::Saved;
use super::stored_setup::StoredSetup;
use super::varlink::Listener;
use crate::doctor;
use crate::hardware::i2c::adapters;
use crate::hardware::linux::{self, Store};
use crate::hardware::sim::{self, RealTime};
use crate::hardware::{self, Canvas, ErrorKind};
use paneld_model::profile::{self, Setup};
use paneld_model::units::Span;
use paneld_model::{mode, sequence, text};
use paneld_tree::stock;

/// The least that we wait for a device that is there but not yet ours, whatever `--wait` says:
/// udev is opening the PWM channel that we exported, or a killed daemon's standby is powering down.
const HANDOVER_PATIENCE: Duration = Duration::from_secs(5);
/// The most that the picture waits for the I2C adapter, without which the panel still works.
const I2C_PATIENCE: Duration = Duration::from_secs(5);
const RETRY: Duration = Duration::from_millis(50);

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
    Hardware(#[from] hardware::Error),
    /// `--wait` ran out on a device that may yet appear or come free.
    #[error(transparent)]
    StillWaiting(hardware::Error),
    #[error("the standby process has died, so the panel was powered down")]
    StandbyLost,
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Unkeepable(#[from] stock::Unkeepable),
    /// The loaded device tree disagrees with the files, in `doctor`'s words.
    #[error("{0}")]
    TreeConflict(String),
    #[error("cannot listen on {}: {}; --socket names another place", .0.display(), .1)]
    Listen(PathBuf, std::io::Error),
    #[error("the socket failed: {0}")]
    Socket(std::io::Error),
    #[error("cannot start: {0}")]
    System(#[from] std::io::Error),
}

impl Options {
    /// Reads the files, and checks everything that needs no hardware.
    pub(super) fn load(&self) -> Result<Arc<Setup>, Error> {
        let setup = Setup::load(
            self.panel.as_deref(),
            self.board.as_deref(),
            self.config.as_deref(),
            &crate::Disk,
        )?;
        if self.board.is_none() && setup.config.board.is_none() && !self.simulate {
            return Err(Error::NoBoard);
        }
        sequence::validate(&setup)?;
        let link = mode::solve(&setup, None).map_err(Refusal::from)?;
        stock::check(&setup, link.sellvds)?;
        // The transmitter's mapping is the device tree's to set, and SELLVDS must not disagree.
        if !self.simulate
            && let Some(conflict) = doctor::tree_conflict(&setup, &link)
        {
            return Err(Error::TreeConflict(conflict));
        }
        Ok(Arc::new(setup))
    }
}

/// All that the daemon runs on.
pub struct Parts {
    pub setup: Arc<Setup>,
    pub stored_setup: Option<StoredSetup>,
    pub executor: Executor,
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
pub async fn start(
    options: &Options,
    store: &Store,
    hangup: &mut Signal,
) -> Result<(Listener, Parts), Error> {
    let mut previous = StoredSetup::inherit(store).and_then(|stored| stored.read());
    let parts = async {
        let setup = options.load()?;
        // Before anything slow, so that a client which comes early waits for us. After the files,
        // so that whoever finds the socket may change them.
        let listener = listen(options, store)?;
        if previous.take_if(|old| options.simulate || !old.same_wiring(&setup)).is_some() {
            power_down(store, &options.state_dir, "the wiring has changed");
        }
        let parts = if previous.is_some() || options.simulate {
            assemble(setup, options, store, previous.is_some())?
        } else {
            assemble_patiently(setup, options, store, hangup).await?
        };
        Ok((listener, parts))
    };
    let parts = parts.await;
    if parts.is_err() && previous.is_some() {
        power_down(store, &options.state_dir, "the daemon cannot start");
    }
    parts
}

fn listen(options: &Options, store: &Store) -> Result<Listener, Error> {
    match store.get(Store::SOCKET) {
        Some(fd) => Ok(Listener::adopt(fd)),
        None => Listener::bind(&options.socket)
            .map_err(|error| Error::Listen(options.socket.clone(), error)),
    }
}

/// Early in a boot, drivers are still probing, udev is granting access, and a splash may be master.
async fn assemble_patiently(
    mut setup: Arc<Setup>,
    options: &Options,
    store: &Store,
    hangup: &mut Signal,
) -> Result<Parts, Error> {
    let (began, wait) = (Instant::now(), options.wait.to_duration());
    let mut said = None;
    loop {
        let waited = began.elapsed();
        let probed = linux::probe(&setup);
        let obstacle = match (&probed, missing_i2c(&setup)) {
            (Err(error), _) if waited < wait => error.clone(),
            (_, Some(error)) if waited < wait.min(I2C_PATIENCE) => error,
            _ => {
                if said.is_some() {
                    // The device may have come with an overlay, which has yet to be checked.
                    setup = options.load()?;
                }
                let error = match assemble(setup.clone(), options, store, false) {
                    Err(Error::Hardware(error)) if may_pass(&error) => error,
                    outcome => return outcome,
                };
                store.forget_all();
                if probed.is_err() || waited >= wait.max(HANDOVER_PATIENCE) {
                    let asked_to_wait = !wait.is_zero();
                    return Err(if asked_to_wait {
                        Error::StillWaiting(error)
                    } else {
                        error.into()
                    });
                }
                // An attempt costs much more than a probe.
                tokio::time::sleep(RETRY * 3).await;
                error
            }
        };
        if said.as_ref() != Some(&obstacle) {
            let cause = text::one_line(&obstacle.to_string());
            let status = format!("waiting for the hardware: {cause}");
            tracing::info!(code = obstacle.code(), "{status}");
            let _ = sd_notify::notify(&[sd_notify::NotifyState::Status(&status)]);
            said = Some(obstacle);
        }
        // What we wait for may be a mistake in the files.
        if tokio::time::timeout(RETRY, hangup.recv()).await.is_ok() {
            match options.load() {
                Ok(reloaded) => {
                    tracing::info!(event = "reload", "reloaded the configuration");
                    setup = reloaded;
                }
                Err(error) => {
                    let refusal = Refusal::Reload(Refusal::InvalidSetup(error.to_string()).into());
                    tracing::warn!(event = "warning", "{}", text::one_line(&refusal.to_string()));
                }
            }
        }
    }
}

fn may_pass(error: &hardware::Error) -> bool {
    matches!(error.kind(), ErrorKind::Missing | ErrorKind::Denied | ErrorKind::Busy)
}

/// Vcom is set at each power-up, so its bus should be there before the first.
fn missing_i2c(setup: &Setup) -> Option<hardware::Error> {
    let bus = setup.board.i2c.as_ref().filter(|_| setup.config.tcon.vcom.is_some())?;
    match adapters::find(&bus.adapter) {
        Ok(node) => linux::sysfs::writable(&node).err(),
        Err(error) => Some(hardware::Error::new(ErrorKind::Missing, error.to_string())),
    }
}

fn assemble(
    setup: Arc<Setup>,
    options: &Options,
    store: &Store,
    resumed: bool,
) -> Result<Parts, Error> {
    let simulated = options.simulate.then(|| sim::Board::new(setup.clone(), Arc::new(RealTime)));
    let (hardware, card, (past, record), stored_setup) = match &simulated {
        Some(board) => (board.hardware(), None, (Past::Unknown, None), None),
        None => {
            let (hardware, port) = linux::open(&setup, store)?;
            let stored = match StoredSetup::inherit(store).filter(|_| resumed) {
                Some(stored) => stored.update(&setup).map(|()| stored)?,
                None => StoredSetup::create(store, &setup)?,
            };
            let recalled = recall(&port);
            (hardware, Some(port.card), recalled, Some(stored))
        }
    };
    let (saved, trouble) = Saved::load(&options.state_dir);
    let canvas = hardware.display.canvas();
    let executor = Executor::new(setup.clone(), hardware, Start { past, resumed, saved }, record)?;
    Ok(Parts {
        setup,
        stored_setup,
        executor,
        canvas,
        card,
        simulated,
        saved,
        trouble: trouble.map(|trouble| trouble.to_string()),
        resumed,
    })
}
