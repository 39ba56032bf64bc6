//! `panelctl manual`: what a package needs, made from the definitions that the programs run on.

mod formats;

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::{Command, CommandFactory, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;

use super::daemon::Paneld;
use super::schema::FileKind;
use super::{Failure, Result};

const SOURCE: &str = concat!("paneld ", env!("CARGO_PKG_VERSION"));

const EXIT_STATUS: &str = "\
.SH EXIT STATUS
0 on success, 1 for a broken limit or a refused operation, 2 for bad usage or an unreadable file.
";
const FILES: &str = "\
.SH FILES
.TP
/etc/paneld/paneld.yaml
The configuration. Without it the service does not start.
.TP
/run/paneld/paneld.sock
The Varlink socket, open to the group paneld.
.TP
/var/lib/paneld
The brightness, the hours lit, the Vcom code and the EEPROM backups.
";
const SEE_ALSO: &str = "\
.SH SEE ALSO
.BR paneld (8),
.BR panelctl (1),
.BR paneld\\-config (5),
.BR paneld\\-panel (5),
.BR paneld\\-board (5)
.PP
The guides are in /usr/share/doc/paneld.
";

/// Write the man pages and shell completions
#[derive(Debug, clap::Args)]
#[command(hide = true)]
pub struct Args {
    /// Laid out as /usr/share is
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(Args { folder }: Args, panelctl: Command) -> Result {
    write_all(&folder, panelctl).map_err(|error| Failure::unwritable(&folder, error))
}

fn write_all(share: &Path, panelctl: Command) -> io::Result<()> {
    for (command, section) in [(panelctl, 1), (Paneld::command(), 8)] {
        let mut command = command.disable_help_subcommand(true);
        command.build();
        command_pages(share, &command, section)?;
        completions(share, command)?;
    }
    for &kind in FileKind::value_variants() {
        let name = format!("paneld-{}", kind.name());
        let page = formats::page(&name, kind, SOURCE) + SEE_ALSO;
        write(&share.join(format!("man/man5/{name}.5")), page.as_bytes())?;
    }
    Ok(())
}

fn command_pages(share: &Path, command: &Command, section: u8) -> io::Result<()> {
    let man = Man::new(command.clone()).section(section.to_string()).source(SOURCE);
    let mut page = Vec::new();
    man.render(&mut page)?;
    page.extend([EXIT_STATUS, if section == 8 { FILES } else { "" }, SEE_ALSO].concat().bytes());
    write(&share.join(format!("man/man{section}")).join(man.get_filename()), &page)?;
    let mut shown = command.get_subcommands().filter(|inner| !inner.is_hide_set());
    shown.try_for_each(|inner| command_pages(share, inner, section))
}

fn completions(share: &Path, mut command: Command) -> io::Result<()> {
    let name = command.get_name().to_owned();
    for (shell, path) in [
        (Shell::Bash, format!("bash-completion/completions/{name}")),
        (Shell::Fish, format!("fish/vendor_completions.d/{name}.fish")),
        (Shell::Zsh, format!("zsh/vendor-completions/_{name}")),
    ] {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command, &name, &mut script);
        write(&share.join(path), &script)?;
    }
    Ok(())
}

fn write(path: &Path, content: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, content)
}
