//! The user's light meter: a shell command, which runs here with the user's rights.

use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::text;
use crate::units::Span;

/// What it prints, given these variables.
pub fn run(
    command: &str,
    variables: &[(&str, String)],
    timeout: Option<Span>,
) -> Result<String, String> {
    let cannot = |error| format!("cannot run sh: {error}");
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).envs(variables.iter().cloned());
    // It stays in our process group, where Ctrl-C reaches it and it may use the terminal.
    let child = shell.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().map_err(cannot)?;
    let pid = Pid::from_raw(child.id().cast_signed());
    let (sender, ended) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait_with_output()));
    let Ok(output) = ended.recv_timeout(timeout.map_or(Duration::MAX, Span::to_duration)) else {
        // It fails only if the shell has just ended.
        let _ = kill(pid, Signal::SIGTERM);
        return Err("its command did not end in time; --timeout allows it longer".to_owned());
    };
    let output = output.map_err(cannot)?;
    match output.status.success() {
        true => Ok(text::decode(&output.stdout).to_string()),
        false => Err(format!("its command failed with {}", output.status)),
    }
}
