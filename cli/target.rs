//! The arguments that name a panel, a board and a configuration.

use super::{DEFAULT_CONFIG, Result, output};
use paneld_daemon::Disk;
use paneld_model::profile::Setup;
use paneld_model::units::{Frequency, QuantityError};
use paneld_tree::devicetree::Tree;
use paneld_tree::kernel::{Kernel, Linux};

#[derive(Debug, clap::Args)]
pub struct Target {
    /// A shipped panel's name, or a profile's path
    #[arg(required_unless_present = "config")]
    pub panel: Option<String>,
    /// A shipped board's name, or a board file's path
    #[arg(long, value_name = "BOARD")]
    pub board: Option<String>,
    /// Take the panel, the board and the tuning from a configuration
    #[arg(long, value_name = "FILE")]
    pub config: Option<String>,
}

impl Target {
    pub fn setup(&self) -> Result<Setup> {
        let setup = Setup::load(
            self.panel.as_deref(),
            self.board.as_deref(),
            self.config.as_deref(),
            &Disk,
        )?;
        paneld_model::sequence::validate(&setup)?;
        let warnings = [setup.panel.warnings(), setup.board.warnings(), setup.config.warnings()];
        warnings.concat().iter().for_each(|warning| output::warn(warning));
        Ok(setup)
    }
}

// The kernel to work for.
#[derive(Debug, clap::Args)]
pub struct KernelChoice {
    /// The kernel, such as 6.1 or nxp-6.6 [default: the board file's, else by the tree's signs, else 6.12]
    #[arg(long, value_name = "NAME")]
    linux: Option<Linux>,
}

impl KernelChoice {
    /// The kernel that is taken, and the setup under it.
    pub fn apply(&self, setup: Setup, tree: Option<&Tree>) -> Result<(Setup, Kernel)> {
        let kernel = Kernel::for_board(&setup, tree, self.linux);
        if kernel.linux == setup.linux() {
            return Ok((setup, kernel));
        }
        let setup = setup.on(kernel.linux)?;
        paneld_model::sequence::validate(&setup)?;
        Ok((setup, kernel))
    }
}

// What this machine drives. Not a doc comment, which clap would take for the command's own.
#[derive(Debug, clap::Args)]
pub struct System {
    /// The configuration [default without --panel: /etc/paneld/paneld.yaml]
    #[arg(long, value_name = "FILE")]
    pub config: Option<String>,
    /// A shipped panel's name or a profile's path, in place of the configuration's
    #[arg(long)]
    pub panel: Option<String>,
    /// A shipped board's name or a board file's path, in place of the configuration's
    #[arg(long)]
    pub board: Option<String>,
}

impl System {
    pub fn config(&self) -> Option<&str> {
        self.config.as_deref().or(self.panel.is_none().then_some(DEFAULT_CONFIG))
    }
}

/// A frame rate, with or without its `Hz`.
pub fn parse_rate(text: &str) -> std::result::Result<Frequency, QuantityError> {
    match text.ends_with(|c: char| c.is_ascii_digit()) {
        true => format!("{text} Hz").parse(),
        false => text.parse(),
    }
}
