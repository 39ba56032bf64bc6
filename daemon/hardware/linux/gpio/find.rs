//! From a board file's wire to a chip and an offset.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use gpiocdev::line::Info;

use crate::hardware::linux::sysfs;
use crate::hardware::{Error, Result};
use crate::profile::{Line, Wire};

#[derive(Clone, Debug)]
pub struct Place {
    pub chip: PathBuf,
    pub offset: u32,
    pub inverted: bool,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} line {}", self.chip.display(), self.offset)
    }
}

impl Place {
    /// Who has requested the line, if anyone.
    pub fn holder(&self) -> Option<String> {
        let info = gpiocdev::Chip::from_path(&self.chip).ok()?.line_info(self.offset).ok()?;
        let named = !info.consumer.is_empty();
        info.used.then(|| if named { info.consumer } else { "the kernel".to_owned() })
    }

    pub(super) fn cannot_request(&self, line: Line, error: &io::Error) -> Error {
        let remedy = match self.holder().filter(|_| error.kind() == io::ErrorKind::ResourceBusy) {
            Some(holder) if holder == super::CONSUMER => "another paneld holds it".to_owned(),
            Some(holder) => format!(
                "it is busy, held by `{holder}`; stop that program, or load the overlay made for \
                 this board file"
            ),
            None => error.to_string(),
        };
        Error(format!("cannot request {line} ({self}): {remedy}"))
    }
}

struct Chip {
    path: PathBuf,
    label: String,
    device: Option<String>,
    lines: Vec<Info>,
}

impl Chip {
    fn read(path: &Path) -> Result<Self> {
        // The crate's error would hide the errno, and with it the remedy.
        std::fs::File::open(path).map_err(|error| sysfs::cannot_open(path, &error))?;
        let failed = |error| Error(format!("cannot read {}: {error}", path.display()));
        let chip = gpiocdev::Chip::from_path(path).map_err(failed)?;
        let info = chip.info().map_err(failed)?;
        let lines = (0..info.num_lines).map(|offset| chip.line_info(offset).map_err(failed));
        let node = std::fs::canonicalize(Path::new("/sys/bus/gpio/devices").join(&info.name));
        Ok(Self {
            path: path.to_owned(),
            label: info.label,
            device: node.ok().and_then(|node| node.parent().map(sysfs::file_name)),
            lines: lines.collect::<Result<_>>()?,
        })
    }

    fn is_called(&self, name: &str) -> bool {
        self.label == name
            || self.device.as_deref() == Some(name)
            || sysfs::file_name(&self.path) == name
            || sysfs::same_file(name, &self.path)
    }
}

/// Finds every wire, or says which lines there are.
pub fn find(wires: &[(Line, &Wire)]) -> Result<Vec<(Line, Place)>> {
    let (mut chips, mut closed) = (Vec::new(), None);
    for path in sysfs::entries("/dev", "gpiochip") {
        match Chip::read(&path) {
            Ok(chip) => chips.push(chip),
            Err(error) => closed = Some(error),
        }
    }
    let place = |&(line, wire): &(Line, &Wire)| {
        let place = locate(&chips, wire).map_err(|cause| match &closed {
            Some(closed) => Error(format!("{line}: {cause}; {closed}")),
            None => Error(format!("{line}: {cause}")),
        })?;
        Ok((line, place))
    };
    wires.iter().map(place).collect()
}

fn locate(all: &[Chip], wire: &Wire) -> std::result::Result<Place, String> {
    let called = |chip: &&Chip| wire.chip.as_ref().is_none_or(|name| chip.is_called(name));
    let chips: Vec<&Chip> = all.iter().filter(called).collect();
    if let (Some(name), []) = (&wire.chip, &chips[..]) {
        let labels: Vec<_> = all.iter().map(|chip| chip.label.clone()).collect();
        return Err(format!(
            "no GPIO chip is called `{name}`; there are: {}",
            sysfs::listed(&labels)
        ));
    }
    let offset = wire.offset.filter(|_| wire.chip.is_some());
    let lines = || chips.iter().flat_map(|chip| chip.lines.iter().map(move |info| (chip, info)));
    let mut found = lines().filter(|(_, info)| match offset {
        Some(offset) => info.offset == offset,
        None => Some(&info.name) == wire.name.as_ref(),
    });
    let place = |(chip, info): (&&Chip, &Info)| Place {
        chip: chip.path.clone(),
        offset: info.offset,
        inverted: wire.inverted,
    };
    match (found.next().map(place), found.next().map(place), offset) {
        (Some(place), None, _) => Ok(place),
        (Some(one), Some(other), _) => {
            Err(format!("both {one} and {other} fit; name the `chip` and the `offset`"))
        }
        (None, _, Some(offset)) => {
            Err(format!("no line {offset} on a chip of {} lines", lines().count()))
        }
        (None, _, None) => {
            let names = lines().map(|(_, info)| info.name.clone()).filter(|name| !name.is_empty());
            Err(format!(
                "no GPIO line is called `{}`; there are: {}",
                wire.name.as_deref().unwrap_or_default(),
                sysfs::listed(&names.collect::<Vec<_>>())
            ))
        }
    }
}
