//! The shipped units under real systemd, judged from the kernel's side.

mod crashes;
mod service;
mod sharing;

use crate::guest::Guest;

const PANEL: &str = "V315H3-L02";

/// Boots, installs, configures and starts the service, and then runs `script`.
fn serve(panel: &str, board: &str, config: &str, script: &str) -> Guest {
    let guest = Guest::new(panel, board).systemd();
    let healthy = if panel == "V370H4-LE2" { "up" } else { "down" };
    guest.run(&format!(
        "pull STATUS {healthy}; install_units; configure {panel} {board} '{config}'
        systemctl start paneld.service; state_is on
        {script}
        save_trace trace"
    ));
    guest
}
