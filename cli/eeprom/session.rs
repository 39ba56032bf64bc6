//! Calls to the daemon about its EEPROM, behind a progress bar.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use crate::client::Client;
use crate::{Context, Failure, Result, output};
use paneld_daemon::service::tcon::api::{
    EepromInfo, GetEeprom, Image, Progress, ReadEeprom, Working,
};
use paneld_daemon::service::varlink::Streaming;
use paneld_model::chips::eeprom::{Lookalike, lookalike, repeats_every};
use paneld_model::chips::image::{self, Format};
use paneld_model::profile::EepromPart;

/// Room for the largest part as a dump in UTF-32.
const MAX_FILE_BYTES: u64 = 4 << 20;

#[derive(Debug, clap::Args)]
pub struct ImageFile {
    /// Raw bytes, Intel HEX, S-records or a hex dump
    pub file: PathBuf,
    /// Take the bytes that Intel HEX or S-records leave out to be FF
    #[arg(long)]
    pub fill_gaps: bool,
}

pub fn format_of(path: &Path) -> Option<Format> {
    Format::of_extension(path.extension()?.to_str()?)
}

pub struct Session {
    client: Client,
    pub part: EepromPart,
    pub json: bool,
    unfinished: bool,
}

impl Session {
    pub fn open(context: &Context) -> Result<Self> {
        let mut client = Client::connect(context)?;
        let EepromInfo { part, unfinished, .. } = client.call(GetEeprom {})?;
        Ok(Self { client, part, json: context.json, unfinished })
    }

    /// The bar shows only on a terminal.
    pub fn call<M: Streaming<Update = Working>>(&mut self, method: M) -> Result<M::Reply> {
        let style = ProgressStyle::with_template("{msg:9} {wide_bar} {percent:>3} %");
        let bar = ProgressBar::no_length().with_style(style.expect("a fixed template"));
        let reply = self.client.stream(method, |Working { progress }| {
            let Progress { stage, done, total } = progress;
            bar.set_message(format!("{stage:?}"));
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            Ok(())
        });
        bar.finish_and_clear();
        reply
    }

    pub fn read(&mut self) -> Result<Vec<u8>> {
        let Image { image } = self.call(ReadEeprom {})?;
        self.doubt(&image.0);
        if self.unfinished {
            output::warn("a write is unfinished, so the chip may hold parts of two images");
        }
        Ok(image.0)
    }

    /// Warns of what looks wrong in an image from the chip.
    pub fn doubt(&self, image: &[u8]) {
        match lookalike(image) {
            Some(Lookalike::Spd) => output::warn(
                "the chip looks like a memory module's SPD, so the bus is probably wrong, and a \
                 write could keep this machine from booting; check `i2c.adapter`",
            ),
            Some(Lookalike::Edid) => output::warn(
                "the chip holds an EDID, so this may be a monitor's bus and not the T-CON's; check \
                 `i2c.adapter`",
            ),
            None => {}
        }
        if let Some(size) = repeats_every(image) {
            let part = self.part;
            output::warn(&format!("the chip repeats every {size} bytes; is it really a {part}?"));
        }
    }

    pub fn load(&self, ImageFile { file: path, fill_gaps }: &ImageFile) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| Failure::unreadable(path, error))?;
        let refused =
            |cause: &dyn Display| Failure::Refused(format!("{}: {cause}", path.display()));
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(refused(&format_args!("it is far too large for a {}", self.part)));
        }
        image::decode(&bytes, format_of(path), self.part, fill_gaps.then_some(0xff))
            .map_err(|error| refused(&error))
    }
}
