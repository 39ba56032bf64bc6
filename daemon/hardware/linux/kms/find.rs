//! Finds the card and connector through sysfs, which opens no device.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::place::{Place, Seat};
use crate::hardware::linux::{live_tree, sysfs};
use crate::hardware::{Error, ErrorKind, Result};
use paneld_model::profile::{DisplayPort, Overlay, Setup};

#[derive(Clone, Debug)]
pub struct Port {
    /// Such as `/dev/dri/card0`.
    pub card: PathBuf,
    /// Such as `LVDS-1`.
    pub connector: String,
    /// The connector's folder in sysfs.
    pub folder: PathBuf,
    /// The display controller's device name.
    pub device: String,
    pub driver: String,
    /// The path of the panel's regulator in the device tree, where that is known.
    pub supply: Option<String>,
}

impl Port {
    /// The same for the same hardware, whatever number the card has.
    pub fn identity(&self) -> String {
        format!("{}-{}", self.device, self.connector)
    }

    /// Whether it is the connector that DRM's calls know by this type and number. A driver may give
    /// one a name of its own, as Rockchip's does `LVDS-DUAL`; the usual name is then not in sysfs.
    pub fn is(&self, kind: &str, number: u32) -> bool {
        let usual = format!("{kind}-{number}");
        let is_renamed = self.number().is_none() && self.connector.starts_with(kind);
        let sibling = format!("{}-{usual}", sysfs::file_name(&self.card));
        self.connector == usual || is_renamed && !self.folder.with_file_name(sibling).exists()
    }

    fn number(&self) -> Option<u32> {
        self.connector.rsplit_once('-')?.1.parse().ok()
    }

    /// The `fb` device in sysfs, where the kernel emulates one on this card.
    pub fn console(&self) -> Option<PathBuf> {
        sysfs::entries(self.folder.join("device/device/graphics"), "fb").into_iter().next()
    }

    /// A kernel without `CONFIG_FB_DEVICE` has the console and no `fb` device. It then tells only
    /// that some card has one.
    pub fn has_console(&self) -> bool {
        let is_framebuffer = |console: &PathBuf| {
            sysfs::read(console.join("name"))
                .is_some_and(|name| name.ends_with("frame buffer device"))
        };
        if Path::new("/proc/fb").exists() {
            return self.console().is_some();
        }
        sysfs::entries("/sys/class/vtconsole", "vtcon").iter().any(is_framebuffer)
    }

    fn read(folder: PathBuf) -> Option<Self> {
        let name = sysfs::file_name(&folder);
        let (card, connector) = name.split_once('-')?;
        let device = Path::new("/sys/class/drm").join(card).join("device");
        Some(Self {
            card: Path::new("/dev/dri").join(card),
            connector: connector.to_owned(),
            folder,
            supply: None,
            driver: sysfs::link_name(device.join("driver")).unwrap_or_default(),
            device: sysfs::link_name(device)?,
        })
    }

    fn is_on(&self, device: &str) -> bool {
        let names = [&self.device, &self.driver, &sysfs::file_name(&self.card)];
        names.iter().any(|name| *name == device) || sysfs::same_file(device, &self.card)
    }

    fn is_lvds(&self) -> bool {
        self.connector.starts_with("LVDS-")
    }
}

/// The connector that the board file names, or else that of our panel's node in the device tree,
/// or failing that the first for LVDS.
pub fn find(setup: &Setup) -> Result<Port> {
    let wiring = &setup.board.display;
    let mut all: Vec<Port> =
        sysfs::entries("/sys/class/drm", "card").into_iter().filter_map(Port::read).collect();
    all.sort_by_key(|port| (port.card.clone(), port.number()));
    let is_allowed = |port: &&Port| wiring.device.as_ref().is_none_or(|name| port.is_on(name));
    let (mut ports, place) = (all.iter().filter(is_allowed), live_place(setup));
    let port = match (&wiring.connector, &place) {
        (Some(name), _) => ports.find(|port| port.connector.eq_ignore_ascii_case(name)),
        (None, Some(place)) => at(place, &all).filter(is_allowed),
        (None, None) => ports.find(|port| port.is_lvds()),
    };
    let supply = place.and_then(|place| place.supply);
    port.map(|port| Port { supply, ..port.clone() }).ok_or_else(|| missing(wiring, &all))
}

/// Reading the tree takes long, and our overlay's node never moves once it is there.
fn live_place(setup: &Setup) -> Option<Place> {
    static KNOWN: Mutex<Option<(String, Option<Overlay>, Place)>> = Mutex::new(None);
    let (model, output) = (&setup.panel.model, &setup.board.overlay);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((.., place)) = known.as_ref().filter(|it| (&it.0, &it.1) == (model, output)) {
        return Some(place.clone());
    }
    let tree = live_tree::outline()?;
    let place = Place::find(&tree, live_tree::linux(&tree), setup)?;
    if place.is_labelled {
        *known = Some((model.clone(), output.clone(), place.clone()));
    }
    Some(place)
}

fn at<'a>(place: &Place, all: &'a [Port]) -> Option<&'a Port> {
    let cards: Vec<&[Port]> = all.chunk_by(|one, next| one.card == next.card).collect();
    let is_at = |card: &&[Port], node: &str| {
        sysfs::has_tree_path(&card[0].folder.join("device/device"), node)
    };
    place.on(&cards, is_at).into_iter().find_map(|Seat { card, place: ours, of }| {
        let lvds: Vec<&Port> = cards[card].iter().filter(|port| port.is_lvds()).collect();
        let is_on_our_way = place.ways[place.ours].iter().any(|node| is_at(&cards[card], node));
        match cards[card] {
            _ if lvds.len() == of => Some(lvds[ours]),
            // Behind a bridge, a driver may give it the type of the bridge's input.
            [only] if of == 1 && is_on_our_way => Some(only),
            _ => None,
        }
    })
}

fn missing(wiring: &DisplayPort, all: &[Port]) -> Error {
    let wanted = wiring.connector.as_deref().unwrap_or("LVDS");
    let on = wiring.device.as_ref().map_or(String::new(), |name| format!(" on `{name}`"));
    let found: Vec<_> = all.iter().map(|it| format!("{} on {}", it.connector, it.device)).collect();
    let found = sysfs::listed(&found);
    if wiring.connector.is_none() && all.iter().any(Port::is_lvds) {
        let cause = format!("no DRM connector{on} is surely this panel's; there are: {found}");
        return Error::new(ErrorKind::Missing, cause).with_remedy(
            "see `panelctl doctor`, or name one as `display.connector` in the board file",
        );
    }
    Error::new(ErrorKind::Missing, format!("no DRM connector {wanted}{on}; there are: {found}"))
        .with_remedy("load the overlay that `panelctl overlay` prints, and see `panelctl doctor`")
}
