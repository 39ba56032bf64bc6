//! Why a job on the T-CON's bus was refused or failed. `docs/commands.md` lists the codes.

use std::io;
use std::path::PathBuf;

use crate::hardware::i2c;
use crate::service::refusal::Refusal;
use crate::service::varlink;
use crate::service::versioned::Unreadable;
use paneld_model::chips::eeprom::Misread;
use paneld_model::chips::image::WrongSize;
use paneld_model::profile::{EepromPart, VcomChip};

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

pub const WAYS_OUT: &str =
    "`panelctl eeprom finish` completes it, and `panelctl eeprom restore` rolls it back";
const APPLIED_ANYWAY: &str = "paneld applies a set code at each power-up anyway";

/// What the setup must say before a chip can be used.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Absent {
    #[error(
        "the {model} has no I2C bus on its connector; if you have wired one to its T-CON, extend \
         its profile with `pins: {{ i2c: true }}`"
    )]
    Bus { model: String },
    #[error(
        "the board file names no I2C adapter; add `i2c: {{ adapter: NAME }}`, with a name from \
         `i2cdetect -l`"
    )]
    Adapter,
    #[error(
        "no {what} is configured, and paneld never guesses one. Read the chip's marking, find \
         its address with `panelctl i2c scan`, and add your own to the configuration, as in:\n\n\
         tcon:\n  {example}\n\nSupported: {}", supported.join(", ")
    )]
    Chip { what: &'static str, example: &'static str, supported: Vec<String> },
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The control loop's own refusal.
    #[error(transparent)]
    Panel(Box<Refusal>),
    #[error(transparent)]
    Absent(#[from] Absent),
    #[error("{}; {}", .0, .0.remedy())]
    Adapter(#[from] i2c::adapters::Error),
    #[error("the {chip} at {address:#04x}: {error}{}", wiring_hint(error))]
    Bus { chip: String, address: u8, error: i2c::Error },
    #[error("stopped, because the panel is being switched off or reconfigured")]
    Interrupted,
    #[error("cannot {verb} {path}: {error}")]
    File { verb: &'static str, path: PathBuf, error: io::Error },
    #[error("cannot read {path}: {cause}; mend it or move it away")]
    DamagedFile { path: PathBuf, cause: Box<Unreadable> },

    #[error(
        "on an SMBus-only adapter, even reading a {0} takes a message that would write to a \
         smaller part, and there is no WP line to prevent it; wire WP, or use a plain I2C adapter \
         such as i2c-gpio"
    )]
    NeedsWp(EepromPart),
    #[error(
        "two reads of the chip differ, first at {at:#06x}: the bus is unsound, or the chip is not \
         a {part}; check its marking, the pull-ups and the cable"
    )]
    UnsteadyEeprom { part: EepromPart, at: usize },
    #[error("there is no image to write")]
    NoImage,
    #[error(transparent)]
    WrongSize(#[from] WrongSize),
    #[error("{path}: {size}; `panelctl eeprom restore FILE` takes another")]
    WrongBackup { path: PathBuf, size: WrongSize },
    #[error("the chip no longer reads as it did when the changes were shown; nothing was written")]
    ImageChanged,
    #[error("an earlier write was cut short: {WAYS_OUT}")]
    EarlierWrite,
    #[error("no write is unfinished")]
    NothingToFinish,
    #[error("nothing has been written, so there is nothing to go back to")]
    NothingToRestore,
    #[error(
        "the chip does not hold what the last write left, so this may be another panel, and \
         nothing was written. If it is the same, run `panelctl eeprom restore {backup}`; if not, \
         `panelctl eeprom restore FILE` takes its own image"
    )]
    ForeignEeprom { backup: PathBuf },
    #[error(
        "the {0} is write-protected, and nothing was changed; check that WP is wired \
         (`lines.wp`) and which level protects (`pins.wp`)"
    )]
    Protected(EepromPart),
    #[error("{0}; nothing was changed")]
    Unsent(Box<Error>),
    #[error("{0}. The old image is back, and verified")]
    RolledBack(Misread),
    #[error("{0}. The old image did not go back either")]
    NotRolledBack(Misread),
    #[error("{0}. The write is unfinished: {WAYS_OUT}")]
    Unfinished(Box<Error>),

    #[error("two reads of Vcom differ; check the pull-ups and the cable")]
    UnsteadyVcom,
    #[error(
        "the chip at {address:#04x} has the id {found:04x}, and a {chip} has {wanted:04x}; check \
         its marking"
    )]
    WrongId { chip: VcomChip, address: u8, found: u16, wanted: u16 },
    #[error(
        "the chip at {address:#04x} has the id of a {found}, which takes far fewer commits than a \
         {chip}; check its marking, and set `tcon.vcom.chip`"
    )]
    OtherChip { chip: VcomChip, address: u8, found: VcomChip },
    #[error(
        "the Vcom chip came up with {found}, not the {recorded} on record, so it is left alone; \
         if this is another panel, run `panelctl vcom forget`"
    )]
    ForeignVcom { found: u16, recorded: u16 },
    #[error("a {chip}'s codes run from 0 to {highest}")]
    OutsideScale { chip: VcomChip, highest: u16 },
    #[error(
        "{code} is outside {low} to {high}, the window around the factory's {factory}; a wrong \
         Vcom burns the picture in, so add --force only if you are sure"
    )]
    OutsideWindow { code: u16, low: u16, high: u16, factory: u16 },
    #[error(
        "{path} holds {code}, which is outside the window of {low} to {high} and was not forced, \
         so it was not sent; mend the file, or set a code with `panelctl vcom set`"
    )]
    RecordOutsideWindow { path: PathBuf, code: u16, low: u16, high: u16 },
    #[error(
        "{path} gives {factory} as the factory's code and {stored} as the chip's own, so no code \
         is sent; mend it or move it away"
    )]
    RecordDisagrees { path: PathBuf, factory: u16, stored: u16 },
    #[error(
        "the {chip} holds {found} after being set to {code}, so it may be write-protected; if the \
         panel's WP pin reaches it, wire `lines.wp` and set `tcon.vcom.release_wp`"
    )]
    VcomNotSet { chip: VcomChip, code: u16, found: u16 },
    #[error("there is no record to forget")]
    NothingToForget,
    #[error("the code is now {code}, not {agreed}; not committed")]
    CodeChanged { code: u16, agreed: u16 },
    #[error("the {0} has no commits left. {APPLIED_ANYWAY}")]
    NoCommitsLeft(VcomChip),
    #[error(
        "the {chip}'s last {left} of its commits are in reserve; --force uses one. {APPLIED_ANYWAY}"
    )]
    CommitsInReserve { chip: VcomChip, left: u32 },
    #[error(
        "{used} commits are used, and a TI chip that answers like a {chip} takes only {life}; if \
         the marking says {chip}, --force uses another. {APPLIED_ANYWAY}"
    )]
    MayBeTi { chip: VcomChip, used: u32, life: u32 },
    #[error(
        "{0}. The commit is counted and was not repeated; the next power-up shows whether it took"
    )]
    CommitUnknown(Box<Error>),
    #[error(
        "the commit of {code} failed: the chip's memory holds {stored}, not {code}; it may be \
         worn out. The commit was not repeated"
    )]
    CommitFailed { code: u16, stored: u16 },
    #[error("`panelctl vcom tune` has the bus; end it first")]
    Tuning,
    #[error("no tuning is under way; one ends, with the old code back, when the panel goes down")]
    NotTuning,
}

fn wiring_hint(error: &i2c::Error) -> &'static str {
    match error {
        i2c::Error::Nack => "; check the wiring, and the address with `panelctl i2c scan`",
        _ => "",
    }
}

impl Error {
    pub fn code(&self) -> &'static str {
        match self {
            Self::Panel(refusal) => refusal.code(),
            Self::Unsent(cause) => cause.code(),
            Self::Absent(Absent::Bus { .. }) => "no_bus",
            Self::Absent(Absent::Adapter) | Self::Adapter(_) => "no_adapter",
            Self::Absent(Absent::Chip { .. }) => "no_chip",
            Self::Bus { error: i2c::Error::Nack, .. } => "no_answer",
            Self::Bus { error: i2c::Error::Owned { .. }, .. } => "address_owned",
            Self::Bus { .. } => "bus_failed",
            Self::Interrupted => "interrupted",
            Self::File { .. } => "file_failed",
            Self::DamagedFile { .. } | Self::RecordDisagrees { .. } => "file_damaged",
            Self::NeedsWp(_) => "needs_wp",
            Self::UnsteadyEeprom { .. } | Self::UnsteadyVcom => "reads_differ",
            Self::NoImage | Self::WrongSize(_) | Self::WrongBackup { .. } => "wrong_image",
            Self::ImageChanged | Self::CodeChanged { .. } => "changed_meanwhile",
            Self::EarlierWrite | Self::Unfinished(_) | Self::NotRolledBack(_) => "write_unfinished",
            Self::NothingToFinish | Self::NothingToRestore | Self::NothingToForget => "no_record",
            Self::ForeignEeprom { .. } | Self::ForeignVcom { .. } => "foreign_panel",
            Self::Protected(_) | Self::VcomNotSet { .. } => "write_protected",
            Self::RolledBack(_) => "rolled_back",
            Self::WrongId { .. } | Self::OtherChip { .. } => "wrong_chip",
            Self::OutsideScale { .. } => "outside_scale",
            Self::OutsideWindow { .. } | Self::RecordOutsideWindow { .. } => "outside_window",
            Self::NoCommitsLeft(_) => "no_commits_left",
            Self::CommitsInReserve { .. } | Self::MayBeTi { .. } => "commits_in_reserve",
            Self::CommitUnknown(_) => "commit_unknown",
            Self::CommitFailed { .. } => "commit_failed",
            Self::Tuning => "tuning",
            Self::NotTuning => "not_tuning",
        }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Panel(Box::new(refusal))
    }
}

impl From<Error> for varlink::Error {
    fn from(error: Error) -> Self {
        Self::refused(error.code(), error)
    }
}
