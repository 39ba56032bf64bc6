//! `panelctl eeprom`

mod change;
mod rows;
mod session;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::output::{self, say};
use super::{Context, Failure, Result};
use paneld_daemon::service::tcon::api::Goal;
use paneld_model::chips::eeprom::differences;
use paneld_model::chips::image::{Format, Hex};
use rows::{count, show_rows};
use session::{ImageFile, Session, format_of};

/// Read, write and restore the T-CON's EEPROM
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Save the chip's content: Intel HEX in a .hex, a hex dump in a .txt, else raw bytes
    Read { file: PathBuf },
    /// Print the chip's content as a hex dump
    Dump,
    /// Fail unless the chip holds this image
    Verify(ImageFile),
    /// Show the rows in which an image differs from the chip
    Diff(ImageFile),
    /// Back the chip up, write the pages that differ, and verify it all
    Write {
        #[command(flatten)]
        image: ImageFile,
        #[command(flatten)]
        consent: change::Consent,
    },
    /// Go back to the image from before the last write, finished or not
    #[command(visible_alias = "rollback")]
    Restore {
        /// Another backup to go back to
        file: Option<PathBuf>,
        /// Take the bytes that Intel HEX or S-records leave out to be FF
        #[arg(long, requires = "file")]
        fill_gaps: bool,
        #[command(flatten)]
        consent: change::Consent,
    },
    /// Complete a write that was cut short
    Finish(change::Consent),
}

pub fn run(args: Args, context: &Context) -> Result {
    let session = &mut Session::open(context)?;
    match args.command {
        Command::Read { file } => read(session, &file),
        Command::Dump if context.json => output::json(&json!({ "image": Hex(session.read()?) })),
        Command::Dump => Ok(io::stdout().write_all(&Format::Dump.encode(&session.read()?))?),
        Command::Verify(image) => verify(session, &image),
        Command::Diff(image) => diff(session, &image),
        Command::Write { image, consent } => {
            let image = session.load(&image)?;
            change::run(session, Goal::Write, Some(image), &consent)
        }
        Command::Restore { file, fill_gaps, consent } => {
            let image = file.map(|file| session.load(&ImageFile { file, fill_gaps }));
            change::run(session, Goal::Restore, image.transpose()?, &consent)
        }
        Command::Finish(consent) => change::run(session, Goal::Finish, None, &consent),
    }
}

fn read(session: &mut Session, path: &Path) -> Result {
    let image = session.read()?;
    let file = format_of(path).unwrap_or(Format::Raw).encode(&image);
    if path == Path::new("-") {
        return Ok(io::stdout().write_all(&file)?);
    }
    if std::fs::metadata(path).is_ok_and(|old| old.is_file())
        && std::fs::read(path).is_ok_and(|old| old != file)
    {
        output::keep_copy(path)?;
    }
    std::fs::write(path, file).map_err(|error| Failure::unwritable(path, error))?;
    if session.json {
        return output::json(&json!({ "part": session.part, "bytes": image.len() }));
    }
    say!("saved the {}'s {} bytes in {}", session.part, image.len(), path.display());
    Ok(())
}

fn verify(session: &mut Session, file: &ImageFile) -> Result {
    let (image, chip) = (session.load(file)?, session.read()?);
    let differing: Vec<_> = differences(&chip, &image).collect();
    if session.json {
        output::json(&json!({ "same": differing.is_empty(), "differing_bytes": differing.len() }))?;
    } else if differing.is_empty() {
        say!("the {} holds {}", session.part, file.file.display());
    }
    differing.first().map_or(Ok(()), |first| {
        Err(Failure::Refused(format!(
            "the chip differs from the file in {}, starting at {first:#06x}; `panelctl eeprom \
             diff` shows where",
            count(differing.len(), "byte")
        )))
    })
}

fn diff(session: &mut Session, file: &ImageFile) -> Result {
    let (image, chip) = (session.load(file)?, session.read()?);
    let offsets = differences(&chip, &image);
    if session.json {
        let byte = |at: usize| json!({ "offset": at, "chip": chip[at], "file": image[at] });
        return output::json(&json!({ "differences": offsets.map(byte).collect::<Vec<_>>() }));
    }
    show_rows(&chip, &image, usize::MAX)?;
    say!("the chip (-) and the file (+) differ in {}", count(offsets.count(), "byte"));
    Ok(())
}
