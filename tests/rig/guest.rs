//! Boots the rig around one shell script.

use std::ops::Deref;
use std::process::Command;

use crate::folder::Folder;
use crate::machine::Machine;
use crate::shared_boots::run_script;
use crate::support::{panelctl, project, run};

/// One boot, or a share of one. The script runs as root under `sh -eu` after `guest.sh`, in a folder that starts
/// with the files given to `file` and comes back for `read`.
pub struct Guest {
    folder: Folder,
    prelude: String,
    machine: Machine,
}

impl Deref for Guest {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.folder
    }
}

impl Guest {
    /// With the overlay that `panelctl overlay` makes for this panel and board.
    pub fn new(panel: &str, board: &str) -> Self {
        Self::with_overlay(&panelctl(&["overlay", panel, "--board", board]).ok())
    }

    pub fn with_overlay(source: &str) -> Self {
        let prelude = include_str!("guest.sh").to_owned();
        let machine =
            Machine { overlay: source.to_owned(), counted_time: true, ..Machine::default() };
        Self { folder: Folder::new(), prelude, machine }
    }

    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.folder.write(name, content);
        self
    }

    /// Adds NAME.ko, built from `modules/`, for the script to load.
    pub fn module(self, name: &str) -> Self {
        let path = run(Command::new(project("tests/rig/build-module")).arg(name)).ok();
        self.file(&format!("{name}.ko"), std::fs::read(path.trim()).unwrap())
    }

    /// Boots another base tree than board.dts.
    pub fn board_source(mut self, source: &str) -> Self {
        self.machine.board = Some(source.to_owned());
        self
    }

    pub fn kernel_argument(mut self, argument: &str) -> Self {
        self.machine.kernel_arguments += &format!(" {argument}");
        self
    }

    /// Real systemd is PID 1, and the script also has `systemd/install.sh`.
    pub fn systemd(mut self) -> Self {
        self.prelude += include_str!("systemd/install.sh");
        self.kernel_argument("rig.systemd")
    }

    /// Follows the host's clock, for a test that judges no timing. Counted time races ahead
    /// while the guest waits for the host's files.
    pub fn real_time(mut self) -> Self {
        self.machine.counted_time = false;
        self
    }

    /// Boots, runs the script, and returns the console. Fails the test if the script fails.
    #[track_caller]
    pub fn run(&self, script: &str) -> String {
        let script = format!("{}\n{script}\n", self.prelude);
        run_script(&self.machine, &script, &self.path("")).ok()
    }

    /// The totals that `save_totals` read from the display controller's register.
    pub fn totals(&self, name: &str) -> (u32, u32) {
        let register =
            u32::from_str_radix(self.read(name).trim().trim_start_matches("0x"), 16).unwrap();
        ((register >> 16) + 1, (register & 0xffff) + 1)
    }
}
