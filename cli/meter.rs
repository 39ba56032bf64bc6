//! The user's light meter: a shell command, which runs here with the user's rights.

use std::io;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use paneld_model::text;
use paneld_model::units::Span;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot run sh: {0}")]
    Shell(#[from] io::Error),
    #[error("its command did not end in time; --timeout allows it longer")]
    Late,
    #[error("its command failed with {0}")]
    Failed(ExitStatus),
}

/// What it prints, given these variables.
pub fn run(
    command: &str,
    variables: &[(&str, String)],
    timeout: Option<Span>,
) -> Result<String, Error> {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).envs(variables.iter().cloned());
    // It stays in our process group, where Ctrl-C reaches it and it may use the terminal.
    let child = shell.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
    let pid = Pid::from_raw(child.id().cast_signed());
    let (sender, ended) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait_with_output()));
    let Ok(output) = ended.recv_timeout(timeout.map_or(Duration::MAX, Span::to_duration)) else {
        // It fails only if the shell has just ended.
        let _ = kill(pid, Signal::SIGTERM);
        return Err(Error::Late);
    };
    let output = output?;
    match output.status.success() {
        true => Ok(text::decode(&output.stdout).to_string()),
        false => Err(Error::Failed(output.status)),
    }
}
