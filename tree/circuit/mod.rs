//! The whole way to the glass, read once for every command.
//!
//! ```text
//! controller ─► bridges ─► transmitter ─► bridges ─► panel ◄─ supplies, enable, reset
//!                           ▲ PHY, clocks, pads        └─ backlight ◄─ PWM, supply, enable
//! ```
//!
//! A circuit is what the tree means, even where a node is disabled or a link runs one way.
//! `judge` says whether it works.

mod dsi;
mod find;
mod graph;
mod link;
mod parts;
mod pwm;
mod rockchip;
mod socket;
mod wiring;

use paneld_model::profile::{self, Board, File, Panel};
use serde::Serialize;

use crate::devicetree::{Backlight, Gpio, Node, Regulator};
use crate::kernel::{Linux, Vendor};

pub use dsi::{BURST_CLOCK, Dsi, ESCAPE_CLOCK, Host, LaneRate};
pub use find::NoPanel;
pub use graph::Hop;
pub use link::{BUS_FORMATS, EVEN, MAPPINGS, ODD};
pub use parts::{Part, Role};
pub use pwm::{PwmChip, PwmRest};
pub use rockchip::{dual_flag, pwm_pin_state};
pub use socket::{Family, Socket, described, is_transmitter, sockets};
pub use wiring::{Switch, USUAL, Wiring, wire};

#[derive(Clone, Debug)]
pub struct Circuit<'a> {
    pub linux: Linux,
    /// `None` where the transmitter is unknown, or outside the overlay.
    pub socket: Option<Socket<'a>>,
    /// The transmitter's node, known or not.
    pub sender: Option<Node<'a>>,
    /// From the transmitter back to the display controller.
    pub feed: Vec<Hop<'a>>,
    /// Between the transmitter and the panel.
    pub bridges: Vec<Node<'a>>,
    /// The LDB's channel itself, where the timing stands in that.
    pub panel: Node<'a>,
    pub driver: Driver,
    /// The catalogue's profile, which is also the panel's entry in `panel-simple`'s table.
    pub entry: Option<File<Panel>>,
    /// The panel's own regulator first, and then its parents.
    pub supply: Vec<Regulator<'a>>,
    pub enable: Option<Gpio<'a>>,
    pub reset: Option<Gpio<'a>>,
    pub backlight: Option<Backlight<'a>>,
    /// `Place` where the panel names it, and else `Alone`.
    pub backlight_by: Evidence,
    /// The kernel has had its transmitter's `forced_clock` removed, which no tree shows.
    pub is_unforced: bool,
}

/// What runs the panel's node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    /// `panel-lvds`
    Lvds,
    /// `panel-simple`, from an entry in its table.
    Simple,
    /// `panel-simple`, from the tree's timing.
    Dpi,
    /// None: `imx-ldb` takes the mode from its channel.
    Channel,
    /// The `simple-panel` of vendors' kernels.
    Vendor,
    Unknown,
}

/// Why a node is taken to have its role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// The board file has the signal on that GPIO line.
    Board,
    /// The line or the regulator is named for it.
    Name,
    /// It is where the bindings put it.
    Place,
    /// The graph leads to it.
    Graph,
    /// It is the only one in the tree that nothing names.
    Alone,
}

impl Driver {
    fn of(node: Node, linux: Linux) -> Self {
        // Where both drivers match, `panel-lvds` registers first.
        if node.is_compatible("panel-lvds") {
            Self::Lvds
        } else if catalogue_entry(node, linux).is_some() {
            Self::Simple
        } else if node.is_compatible("panel-dpi") {
            Self::Dpi
        } else if node.string("compatible") == Some("simple-panel") {
            Self::Vendor
        } else if node.name() == "lvds-channel" {
            Self::Channel
        } else {
            Self::Unknown
        }
    }
}

impl<'a> Circuit<'a> {
    fn new(panel: Node<'a>, socket: Option<Socket<'a>>, linux: Linux) -> Self {
        let is_generic = linux.vendor == Vendor::Rockchip && panel.is_compatible("simple-panel");
        let driver = match Driver::of(panel, linux) {
            Driver::Unknown if is_generic => Driver::Vendor,
            driver => driver,
        };
        let way = socket.as_ref().and_then(graph::downstream).filter(|(_, end)| *end == panel);
        let other_sender = || match driver {
            Driver::Channel => panel.parent(),
            _ => panel.remotes().next().map(Node::device),
        };
        let (backlight, backlight_by) = match panel.follow("backlight") {
            Some(named) => (Some(named), Evidence::Place),
            // Our overlay leaves the lamp to the daemon, so a backlight that remains is another's.
            None if crate::overlay::is_from_our_overlay(panel) => (None, Evidence::Alone),
            None => (lone_backlight(panel), Evidence::Alone),
        };
        Self {
            linux,
            socket,
            sender: socket.map(|socket| socket.transmitter.node).or_else(other_sender),
            feed: socket.as_ref().map_or(Vec::new(), graph::feed),
            bridges: way.map_or(Vec::new(), |(bridges, _)| bridges),
            panel,
            driver,
            entry: catalogue_entry(panel, linux)
                .and_then(|(name, text)| File::parse(name, text).ok()),
            supply: Regulator::chain(panel, "power-supply"),
            enable: Gpio::named(panel, "enable"),
            reset: Gpio::named(panel, "reset"),
            backlight: backlight.map(Backlight::new),
            backlight_by,
            is_unforced: false,
        }
    }

    /// Whether we know this kernel's display drivers, and the transmitter's own among them.
    pub fn is_modelled(&self) -> bool {
        let is_its_own = |socket: Socket| socket.facts.linux.vendor == self.linux.vendor;
        self.linux.is_modelled() && self.socket.is_none_or(is_its_own)
    }

    /// With what only a board file can say of its kernel.
    pub fn on_board(mut self, board: &Board) -> Self {
        let described = &board.transmitter;
        let is_same = self.socket.is_some_and(|socket| {
            socket.facts.compatible == described.compatible && socket.facts.linux == described.linux
        });
        self.is_unforced = is_same && described.forced_clock.is_none();
        self
    }

    pub fn family(&self) -> Option<Family> {
        self.socket?.family()
    }

    /// The backlight that the kernel switches with the panel.
    pub fn own_backlight(&self) -> Option<&Backlight<'a>> {
        let is_switched = self.backlight_by == Evidence::Place && self.driver != Driver::Channel;
        self.backlight.as_ref().filter(|_| is_switched)
    }

    /// The backlight's regulator, and then its parents.
    pub fn backlight_supply(&self) -> &[Regulator<'a>] {
        match &self.backlight {
            Some(Backlight::Pwm(lamp)) => &lamp.supply,
            _ => &[],
        }
    }

    /// The panel's and the backlight's, each once.
    pub fn regulators(&self) -> impl Iterator<Item = Regulator<'a>> {
        let own = self.backlight_supply().iter().filter(|it| !self.supply.contains(it));
        self.supply.iter().chain(own).copied()
    }
}

fn catalogue_entry(node: Node, linux: Linux) -> Option<(&'static str, &'static str)> {
    // The catalogue also answers to a bare model, which no driver does.
    let mut names = node.strings("compatible").filter(|name| name.contains(','));
    names.find_map(|name| profile::catalogued_in(name, linux))
}

fn lone_backlight(panel: Node<'_>) -> Option<Node<'_>> {
    let is_stock =
        |it: &Node| it.is_compatible("pwm-backlight") || it.is_compatible("gpio-backlight");
    let all = panel.tree().nodes().filter(|it| is_stock(it) && it.enabled());
    let unnamed: Vec<Node> = all.filter(|it| it.consumers().next().is_none()).collect();
    let [only] = unnamed[..] else { return None };
    Some(only)
}
