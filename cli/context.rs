//! What every command may need, and where things are by default.

use std::path::PathBuf;

pub const DEFAULT_CONFIG: &str = "/etc/paneld/paneld.yaml";
pub const DEFAULT_SOCKET: &str = "/run/paneld/paneld.sock";

#[derive(Debug, clap::Args)]
pub struct Context {
    /// The daemon's socket
    #[arg(long, global = true, value_name = "PATH", env = "PANELD_SOCKET")]
    #[arg(default_value = DEFAULT_SOCKET)]
    pub socket: PathBuf,
    /// Print results as JSON
    #[arg(long, global = true)]
    pub json: bool,
}
