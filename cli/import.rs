//! `panelctl import`

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::output::{self, say};
use super::{Context, Failure, Result, tree};
use paneld_desk::import::{Imported, Source};
use paneld_model::mode;
use paneld_model::profile::{File, Setup};
use paneld_model::text::one_line;

/// The largest device trees, and logs that hold an EDID, are far smaller.
const MAX_BYTES: u64 = 16 << 20;

/// Print a profile made from an EDID, a device tree, a list of modes or a TV's firmware
#[derive(Debug, clap::Args)]
pub struct Args {
    /// An EDID (binary or a hex dump); a .dtb, a .dtbo or /proc/device-tree; the output of
    /// modetest, xrandr --verbose, fbset or dmesg; xorg.conf, weston.ini or U-Boot's environment; an
    /// MStar panel .ini or an Allwinner .fex; or - for standard input
    file: PathBuf,
    /// Take the Nth of several timings, and not the preferred one
    #[arg(long, value_name = "N")]
    timing: Option<usize>,
}

pub fn run(Args { file, timing }: Args, context: &Context) -> Result {
    let piped = file == Path::new("-");
    let name = if piped { "standard input".to_owned() } else { file.display().to_string() };
    let source = if piped {
        read(io::stdin()).map(|bytes| Source::from_bytes(&bytes))
    } else if file.is_dir() {
        Ok(Source::from_tree(&tree::read(&file)?))
    } else {
        fs::File::open(&file).and_then(read).map(|bytes| Source::from_bytes(&bytes))
    };
    let imported = source
        .map_err(|error| Failure::unreadable(&file, error))?
        .and_then(|source| source.import(&name, timing));
    let cannot =
        |cause: String| Failure::Usage(format!("cannot import {}: {cause}", one_line(&name)));
    let Imported { profile, mut warnings } =
        imported.map_err(|cause| cannot(one_line(&cause.to_string())))?;

    // Read back as the user's file will be, which also finds the timing's own oddities.
    let setup =
        File::parse("(imported profile)", &profile).and_then(|panel| Setup::new(panel, None, None));
    let setup = setup.map_err(|fault| cannot(format!("its figures do not agree: {fault}")))?;
    warnings.extend_from_slice(setup.panel.warnings());
    match mode::solve(&setup, None) {
        Ok(link) => warnings.extend(link.warnings),
        Err(unsolvable) => warnings.push(unsolvable.to_string()),
    }
    warnings.iter().for_each(|warning| output::warn(warning));
    if context.json {
        return output::json(&json!({ "profile": profile, "warnings": warnings }));
    }
    say!("{}", profile.trim_end());
    Ok(())
}

fn read(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match input.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        ..=MAX_BYTES => Ok(bytes),
        _ => Err(io::Error::other("it is too large; the limit is 16 MiB")),
    }
}
