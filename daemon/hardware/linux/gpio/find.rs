//! From a board file's wire to a chip and an offset.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use gpiocdev::line::{Direction, Info};

use crate::hardware::linux::sysfs;
use crate::hardware::{Error, ErrorKind, Result};
use paneld_model::profile::{Line, Wire};

/// What `gpioinfo` shows as the holder of our lines.
pub const CONSUMER: &str = "paneld";
const DEVICES: &str = "/sys/bus/gpio/devices";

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
    fn info(&self) -> Option<Info> {
        gpiocdev::Chip::from_path(&self.chip).ok()?.line_info(self.offset).ok()
    }

    pub(super) fn is_input(&self) -> bool {
        self.info().is_some_and(|info| info.direction == Direction::Input)
    }

    /// Who has requested the line, if anyone.
    pub fn holder(&self) -> Option<String> {
        let info = self.info()?;
        let named = !info.consumer.is_empty();
        info.used.then(|| if named { info.consumer } else { "the kernel".to_owned() })
    }

    pub(super) fn cannot_request(&self, line: Line, error: &io::Error) -> Error {
        let what = format!("cannot request {line} ({self})");
        let busy = |why: &str| Error::new(ErrorKind::Busy, why).about(&what);
        match self.holder().filter(|_| error.kind() == io::ErrorKind::ResourceBusy) {
            Some(holder) if holder == CONSUMER => busy("another paneld holds it"),
            Some(holder) => busy(&format!("it is busy, held by `{holder}`"))
                .with_remedy("stop that program, or load the overlay made for this board file"),
            None => Error::io(&what, error),
        }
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
        let failed = |error| Error::failed(format!("cannot read {}: {error}", path.display()));
        let chip = gpiocdev::Chip::from_path(path).map_err(failed)?;
        let info = chip.info().map_err(failed)?;
        let lines = (0..info.num_lines).map(|offset| chip.line_info(offset).map_err(failed));
        let node = std::fs::canonicalize(Path::new(DEVICES).join(&info.name));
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
            || sysfs::has_tree_path(&Path::new(DEVICES).join(sysfs::file_name(&self.path)), name)
    }
}

/// The chips that we can read, and the error of one that we cannot.
struct Chips {
    open: Vec<Chip>,
    closed: Option<Error>,
}

impl Chips {
    fn read() -> Self {
        let mut chips = Self { open: Vec::new(), closed: None };
        for path in sysfs::entries("/dev", "gpiochip") {
            match Chip::read(&path) {
                Ok(chip) => chips.open.push(chip),
                Err(error) => chips.closed = Some(error),
            }
        }
        chips
    }

    /// A line that is not found may be on the chip that we could not read.
    fn locate(&self, wire: &Wire) -> Result<Place> {
        search(&self.open, wire).map_err(|error| match &self.closed {
            Some(closed) => closed.clone().about(error),
            None => error,
        })
    }
}

/// Finds every wire, or says which lines there are.
pub fn find(wires: &[(Line, &Wire)]) -> Result<Vec<(Line, Place)>> {
    let chips = Chips::read();
    let place = |&(line, wire): &(Line, &Wire)| {
        Ok((line, chips.locate(wire).map_err(|error| error.about(line))?))
    };
    wires.iter().map(place).collect()
}

/// Finds one wire. The error does not say which signal it carries.
pub fn locate(wire: &Wire) -> Result<Place> {
    Chips::read().locate(wire)
}

fn search(all: &[Chip], wire: &Wire) -> Result<Place> {
    let missing = |cause: String| Err(Error::new(ErrorKind::Missing, cause));
    let called = |chip: &&Chip| wire.chip.as_ref().is_none_or(|name| chip.is_called(name));
    let chips: Vec<&Chip> = all.iter().filter(called).collect();
    if let (Some(name), []) = (&wire.chip, &chips[..]) {
        let labels: Vec<_> = all.iter().map(|chip| chip.label.clone()).collect();
        return missing(format!(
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
            Err(Error::new(ErrorKind::Unsupported, format!("both {one} and {other} fit"))
                .with_remedy("name the `chip` and the `offset`"))
        }
        (None, _, Some(offset)) => {
            missing(format!("no line {offset} on a chip of {} lines", lines().count()))
        }
        (None, _, None) => {
            let names = lines().map(|(_, info)| info.name.clone()).filter(|name| !name.is_empty());
            missing(format!(
                "no GPIO line is called `{}`; there are: {}",
                wire.name.as_deref().unwrap_or_default(),
                sysfs::listed(&names.collect::<Vec<_>>())
            ))
        }
    }
}
