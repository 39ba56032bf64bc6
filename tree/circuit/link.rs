//! The mode, the bit mapping and the link count that the drivers will send.

use paneld_model::mode::{self, Mode};
use paneld_model::profile::{Bounds, Mapping, Pixels};

use super::{Circuit, Driver, Family, dual_flag};
use crate::devicetree::{Node, PanelNode, Timing};
use crate::kernel::Vendor;
use crate::quirks::Quirk;

/// The words that `data-mapping` takes.
pub const MAPPINGS: [&str; 3] = ["jeida-18", "jeida-24", "vesa-24"];
/// Each as the media bus code that a `simple-panel` has in `bus-format`.
pub const BUS_FORMATS: [(&str, u32); 3] =
    [("jeida-18", 0x1010), ("vesa-24", 0x1011), ("jeida-24", 0x1012)];
/// The marks on the two ports of a dual-link panel.
pub const ODD: &str = "dual-lvds-odd-pixels";
pub const EVEN: &str = "dual-lvds-even-pixels";

impl<'a> Circuit<'a> {
    /// The node in which the panel's driver looks for a timing.
    pub fn timing_node(&self) -> Option<Node<'a>> {
        let native = || {
            let list = self.panel.child("display-timings")?;
            list.follow("native-mode").or_else(|| list.children().next())
        };
        let own = self.panel.child("panel-timing");
        match self.driver {
            Driver::Lvds | Driver::Simple | Driver::Dpi => own,
            Driver::Channel => native(),
            Driver::Vendor | Driver::Unknown => native().or(own),
        }
    }

    /// The tree's own timing, if that is complete.
    pub fn stated_mode(&self) -> Option<Mode> {
        let Timing { clock_hz, horizontal, vertical } = Timing::new(self.timing_node()?)?;
        let pixels = Pixels { width: horizontal.active, height: vertical.active };
        Some(Mode::new(pixels, clock_hz / 1000, horizontal.blank, vertical.blank))
    }

    /// The mode in `panel-simple`'s table.
    pub fn built_in_mode(&self) -> Option<Mode> {
        mode::exact_mode(self.entry.as_ref().filter(|_| self.driver == Driver::Simple)?)
    }

    /// What the panel's driver asks for. `panel-simple` takes the tree's timing only within the
    /// ranges of its table, and then at any clock.
    pub fn mode(&self) -> Option<Mode> {
        let stated = self.stated_mode();
        let Some((entry, built_in)) = self.entry.as_ref().zip(self.built_in_mode()) else {
            return stated;
        };
        let table = &entry.timing;
        let has_ranges =
            table.clock.max.is_some() || table.htotal.max.or(table.vtotal.max).is_some();
        let fits = |limits: &Bounds<u32>, total: u16, typical: u16| match limits.max {
            Some(_) => limits.contains(total.into()),
            None => total == typical,
        };
        let in_range = |mode: &Mode| {
            has_ranges
                && (mode.hdisplay, mode.vdisplay) == (built_in.hdisplay, built_in.vdisplay)
                && fits(&table.htotal, mode.htotal, built_in.htotal)
                && fits(&table.vtotal, mode.vtotal, built_in.vtotal)
        };
        stated.filter(in_range).or(Some(built_in))
    }

    /// That mode, with the clock that the transmitter's driver forces, if it forces one.
    pub fn sent_mode(&self) -> Option<Mode> {
        let asked = self.mode()?;
        let forcing = self.socket.filter(|_| !self.is_unforced);
        let forced = forcing.and_then(|socket| socket.facts.forced(asked.clock(), self.links()));
        Some(forced.map_or(asked, |clock| Mode { clock_khz: (clock.hz() / 1e3) as u32, ..asked }))
    }

    /// The bit mapping that is sent, in Linux's spelling, and the node that decides it.
    pub fn mapping(&self) -> Option<(&'a str, Node<'a>)> {
        let mainline = self.linux.vendor == Vendor::Mainline;
        match (self.family(), self.channel_mapping()) {
            (Some(Family::ImxLdb | Family::NxpLdb) | None, Some(overruled)) => Some(overruled),
            (_, Some(overruled)) if !mainline => Some(overruled),
            // It reads the panel's node itself, and sends 18 bits where that has no word.
            (Some(Family::Rockchip), _) if mainline => {
                Some((self.panel.string("data-mapping").unwrap_or("jeida-18"), self.panel))
            }
            (Some(Family::Tcon), _) if self.asked_mapping() == Some("jeida-24") => {
                Some(("vesa-24", self.sender?))
            }
            _ => Some((self.asked_mapping()?, self.panel)),
        }
    }

    /// What the panel's driver asks of the transmitter.
    pub fn asked_mapping(&self) -> Option<&'a str> {
        let stated = self.panel.string("data-mapping");
        match (self.driver, &self.entry) {
            (Driver::Simple, Some(entry)) => {
                let built_in = match (entry.lvds.lanes, entry.lvds.mapping) {
                    (3, _) => "jeida-18",
                    (_, Some(Mapping::Jeida)) => "jeida-24",
                    _ => "vesa-24",
                };
                let is_read = |name: &&str| {
                    !Quirk::SimpleIgnoresMapping.is_in(self.linux) && MAPPINGS.contains(name)
                };
                stated.filter(is_read).or(Some(built_in))
            }
            (Driver::Vendor, _) => {
                let code = self.panel.cell("bus-format");
                let named = BUS_FORMATS.iter().find(|(_, known)| Some(*known) == code);
                let otherwise = match self.family() {
                    Some(Family::RockchipVendor) if code.is_none() => Some("vesa-24"),
                    Some(Family::RockchipVendor) => None,
                    _ => stated,
                };
                named.map(|(name, _)| *name).or(otherwise)
            }
            (Driver::Dpi, _) => None,
            _ => stated,
        }
    }

    /// The i.MX LDB's own properties, which go before the panel's.
    fn channel_mapping(&self) -> Option<(&'a str, Node<'a>)> {
        let channel = self.socket.and_then(|socket| socket.output.channel);
        let mut nodes = channel.into_iter().chain([self.panel]).chain(self.above_remotes());
        let node = nodes.find(|node| node.has("fsl,data-mapping"))?;
        let is_jeida = node.string("fsl,data-mapping")?.eq_ignore_ascii_case("jeida");
        let mapping = match node.cell("fsl,data-width") {
            Some(18) => "jeida-18",
            _ if is_jeida => "jeida-24",
            _ => "vesa-24",
        };
        Some((mapping, node))
    }

    /// What the panel's ports point at, and the nodes above that.
    fn above_remotes(&self) -> impl Iterator<Item = Node<'a>> {
        PanelNode { node: self.panel }.transmitter()
    }

    /// How many links the transmitter drives.
    pub fn links(&self) -> u8 {
        if let Some(socket) = self.socket.filter(|_| self.family() == Some(Family::RockchipVendor))
        {
            let is_asked = dual_flag(socket.transmitter.node, self.linux).is_some();
            return if is_asked { socket.facts.links } else { 1 };
        }
        let sender_says = |test: fn(Node) -> bool| self.sender.is_some_and(test);
        let is_known =
            |&family: &Family| self.linux.vendor == Vendor::Mainline || family == Family::NxpLdb;
        let dual = match self.family().filter(is_known) {
            Some(Family::ImxLdb | Family::NxpLdb) => sender_says(|ldb| ldb.has("fsl,dual-channel")),
            Some(Family::Rockchip) => sender_says(|lvds| {
                lvds.string("rockchip,output").is_some_and(|name| name.starts_with("duallvds"))
            }),
            Some(Family::FslLdb | Family::Tc358775) => self.paired_ports().is_some(),
            Some(_) => self.paired_ports().is_some_and(|[a, b]| {
                let only = |port: Node, mark, other| port.has(mark) && !port.has(other);
                only(a, ODD, EVEN) && only(b, EVEN, ODD) || only(a, EVEN, ODD) && only(b, ODD, EVEN)
            }),
            None => {
                let flags = ["dual-channel", "rockchip,dual-channel"];
                PanelNode { node: self.panel }.is_dual_link()
                    || self.above_remotes().any(|node| flags.iter().any(|flag| node.has(flag)))
            }
        };
        if dual { 2 } else { 1 }
    }

    /// The ports that a transmitter's first and second outputs point at, where it takes two links
    /// from the graph.
    pub fn paired_ports(&self) -> Option<[Node<'a>; 2]> {
        let transmitter = self.socket?.transmitter;
        let [first, second] = transmitter.outputs()[..] else { return None };
        let port = |end: Option<Node<'a>>| end?.follow("remote-endpoint")?.parent();
        let ports = [port(first.endpoint)?, port(second.endpoint)?];
        // These take any two enabled devices for a pair.
        let takes_any = matches!(self.family(), Some(Family::FslLdb | Family::Tc358775));
        let paired = ports[0].device() == ports[1].device()
            || takes_any && ports.iter().all(|port| port.enabled());
        (paired && !transmitter.described.both_links_on_first).then_some(ports)
    }
}
