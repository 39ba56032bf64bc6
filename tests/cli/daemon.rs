//! A simulated daemon for a test to talk to.

use std::os::unix::net::UnixStream;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{PANELCTL, PANELD, Run, Scratch, run};

/// `paneld --simulate`, in a folder of its own. Killed on drop.
pub struct Daemon {
    pub child: Child,
    pub socket: String,
    log: String,
}

impl Daemon {
    pub fn simulate(scratch: &Scratch, arguments: &[&str]) -> Self {
        Self::start(scratch, &[&["--simulate"], arguments].concat())
    }

    /// Returns once it listens. Its state is in `scratch`'s `state`.
    pub fn start(scratch: &Scratch, arguments: &[&str]) -> Self {
        let (socket, log) = (scratch.path("socket"), scratch.path("log"));
        let child = Command::new(PANELD)
            .args(["--socket", &socket, "--state-dir", &scratch.path("state")])
            .args(arguments)
            .stderr(std::fs::File::create(&log).unwrap())
            .spawn()
            .unwrap();
        let mut daemon = Self { child, socket, log };
        eventually(|| {
            assert_eq!(daemon.child.try_wait().unwrap(), None, "{}", daemon.log());
            UnixStream::connect(&daemon.socket).is_ok()
        });
        daemon
    }

    pub fn ctl(&self, arguments: &[&str]) -> Run {
        run(Command::new(PANELCTL).args(["--socket", &self.socket]).args(arguments))
    }

    pub fn status(&self) -> serde_json::Value {
        self.ctl(&["status", "--json"]).json()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// Stops it with SIGTERM, and returns its log.
    pub fn stop(mut self) -> String {
        self.signal(Signal::SIGTERM);
        assert_eq!(self.child.wait().unwrap().code(), Some(0), "{}", self.log());
        self.log()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Waits for another process. The limit only keeps a broken test from hanging.
#[track_caller]
pub fn eventually(mut done: impl FnMut() -> bool) {
    let limit = Instant::now() + Duration::from_secs(60);
    while !done() {
        assert!(Instant::now() < limit, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}
