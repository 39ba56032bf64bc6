//! `panelctl overlay`

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::mode::Choice;
use super::output::{self, say};
use super::target::KernelChoice;
use super::{Context, Failure, Result, tree};
use paneld_daemon::service;
use paneld_model::mode::{self, Link};
use paneld_model::profile::Setup;
use paneld_model::text::one_line;
use paneld_tree::devicetree::Tree;
use paneld_tree::overlay::{Delivery, Dtso, overlay, overlay_for};

/// Print the device tree overlay that joins a panel to a board
#[derive(Debug, clap::Args)]
#[command(mut_arg("board", |board| board.required_unless_present("config")))]
pub struct Args {
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    kernel: KernelChoice,
    /// Write it for this compiled tree, and check that the two fit
    #[arg(long, value_name = "BOARD.dtb")]
    base: Option<PathBuf>,
    /// Also write the merged tree, for a bootloader that applies no overlays
    #[arg(long, value_name = "FILE", requires = "base")]
    dtb: Option<PathBuf>,
}

pub fn run(args: Args, context: &Context) -> Result {
    let stated = args.choice.target.setup()?;
    let base = args.base.as_deref().map(tree::read).transpose()?;
    let (setup, kernel) = args.kernel.apply(stated.clone(), base.as_ref())?;
    let configured = mode::solve_for_overlay(&setup, args.choice.rate);
    let setup = args.choice.remap(setup)?;
    if args.choice.target.board.is_none() && setup.config.board.is_none() {
        return Err(Failure::Usage(service::Error::NoBoard.to_string()));
    }
    let link = mode::solve_for_overlay(&setup, args.choice.rate)?;
    let mut dtso = match args.base.as_deref().zip(base.as_ref()) {
        Some(base) => for_base(&setup, &link, base, args.dtb.as_deref())?,
        None if setup.board.overlay.as_ref().is_some_and(|overlay| overlay.needs_base) => {
            let name = &setup.board.name;
            return Err(Failure::Usage(one_line(&format!(
                "the board {name} leaves its labels and pins to its tree; give that with `--base`"
            ))));
        }
        None => overlay(&setup, &link).map_err(|refusal| Failure::Refused(refusal.to_string()))?,
    };
    if !mode::solve(&setup, None).is_ok_and(|configured| configured.mode == link.mode) {
        dtso.warnings.push(format!(
            "configure the daemon for `rate: {}` too",
            args.choice.rate.unwrap_or(link.mode.rate())
        ));
    }
    if !configured.is_ok_and(|configured| configured.mapping == link.mapping) {
        let mapping = link.mapping.to_string().to_lowercase();
        dtso.warnings.push(format!("configure the daemon for `mapping: {mapping}` too"));
    }
    if setup.board.transmitter != stated.board.transmitter {
        dtso.warnings.push(format!(
            "write `linux: {}` in the board file, or the daemon will expect another driver",
            kernel.linux
        ));
    }
    let evidence = setup.board.transmitter.evidence(kernel.linux);
    dtso.name_kernel(&kernel, &evidence);
    dtso.warnings.iter().for_each(|warning| output::warn(warning));
    if context.json {
        let linux =
            json!({ "name": kernel.linux.to_string(), "why": kernel.why, "evidence": evidence });
        return output::json(
            &json!({ "dtso": dtso.text, "linux": linux, "warnings": dtso.warnings }),
        );
    }
    say!("{}", dtso.text.trim_end());
    Ok(())
}

fn for_base(
    setup: &Setup,
    link: &Link,
    (base, tree): (&Path, &Tree),
    dtb: Option<&Path>,
) -> Result<Dtso> {
    if dtb.is_some() && !base.is_file() {
        let message = "`--dtb` copies the reserved memory from the tree's file; give `--base` \
                       the .dtb that the board boots";
        return Err(Failure::Usage(message.to_owned()));
    }
    let delivery = if dtb.is_some() { Delivery::Tree } else { Delivery::Overlay };
    let (dtso, merged) = overlay_for(setup, link, tree, delivery).map_err(|misfit| {
        let message = format!("the overlay will not apply to {}: {misfit}", base.display());
        Failure::Refused(one_line(&message))
    })?;
    if let Some((path, merged)) = dtb.zip(merged) {
        let blob = fs::read(base).map_err(|error| Failure::unreadable(base, error))?;
        // The board's own tree may be the user's only copy, and the next overlay starts from it.
        if fs::read(path).is_ok_and(|old| old == blob) {
            output::keep_copy(path)?;
        }
        fs::write(path, merged.to_blob(&blob)).map_err(|error| Failure::unwritable(path, error))?;
    }
    Ok(dtso)
}
