//! The user's light meter: a shell command, which runs here with the user's rights.

use std::process::{Command, Stdio};

use crate::text;

/// What it prints, given these variables.
pub fn run(command: &str, variables: &[(&str, String)]) -> Result<String, String> {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).envs(variables.iter().cloned()).stderr(Stdio::inherit());
    let output = shell.output().map_err(|error| format!("cannot run sh: {error}"))?;
    match output.status.success() {
        true => Ok(text::decode(&output.stdout).to_string()),
        false => Err(format!("its command failed with {}", output.status)),
    }
}
