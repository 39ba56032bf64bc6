//! A node as a device: what Linux calls it, and who depends on it.

use super::tree::{Node, Tree};

impl Tree {
    /// The enabled nodes, without the tables that `dtc` adds.
    pub fn enabled_nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(|node| !node.full_name().starts_with("__") && node.enabled())
    }

    /// The node that has `property` and that a board file calls `chip`.
    pub fn chip(&self, property: &str, chip: &str) -> Option<Node<'_>> {
        let called = |node: &Node| {
            node.path() == chip
                || node.chip_name() == chip
                || node.other_name().as_deref() == Some(chip)
        };
        let chips = || self.nodes().filter(|node| node.has(property));
        // Some expanders' drivers take the part's name for their label.
        let is_part = |node: &Node| {
            node.strings("compatible")
                .any(|name| name.split_once(',').is_some_and(|it| it.1 == chip))
        };
        let parts: Vec<_> = chips().filter(is_part).collect();
        chips().find(called).or(if let [only] = parts[..] { Some(only) } else { None })
    }

    /// A name that `chip` takes for each enabled node that has `property`.
    pub fn chip_names(&self, property: &str) -> Vec<String> {
        let chips = self.nodes().filter(|node| node.has(property) && node.enabled());
        let name = |node: Node| Some(node.chip_name()).filter(|name| !name.starts_with('/'));
        chips.map(|node| name(node).or(node.other_name()).unwrap_or(node.path())).collect()
    }
}

impl<'a> Node<'a> {
    pub fn phandle(self) -> Option<u32> {
        self.cell("phandle").or(self.cell("linux,phandle"))
    }

    /// Its label, or else its path.
    pub fn short_name(self) -> String {
        self.label().map_or_else(|| self.path(), str::to_owned)
    }

    /// `pattern` is a `compatible`, a name, or `@` and a unit address.
    pub fn matches(self, pattern: &str) -> bool {
        let by_address = pattern.starts_with('@') && self.full_name().ends_with(pattern);
        by_address || self.name() == pattern || self.is_compatible(pattern)
    }

    /// The number in its alias, such as 2 for `gpio2`.
    pub fn alias(self, stem: &str) -> Option<u32> {
        let (aliases, path) = (self.tree().at("/aliases")?, self.path());
        let mut own = aliases.properties().filter(|(name, _)| aliases.string(name) == Some(&path));
        own.find_map(|(name, _)| name.strip_prefix(stem)?.parse().ok())
    }

    /// What a board file should call this GPIO or PWM controller: the name that Linux gives it,
    /// or its path where the tree cannot tell that name.
    pub fn chip_name(self) -> String {
        let label = self.string("gpio-sim,label").or(self.string("st,bank-name"));
        let on_bus = || Some(format!("{:x}.{}", self.cpu_address()?, self.name()));
        label.map(str::to_owned).or_else(on_bus).unwrap_or_else(|| self.path())
    }

    /// What `gpiodetect` prints for it, where that rests on an alias: `2-0020` for an expander on
    /// `i2c2`, and `gpio3` for a Rockchip's bank.
    fn other_name(self) -> Option<String> {
        if self.is_compatible("rockchip,gpio-bank") {
            return Some(format!("gpio{}", self.alias("gpio")?));
        }
        Some(format!("{}-{:04x}", self.parent()?.alias("i2c")?, self.cell("reg")?))
    }

    /// Its first `reg`, carried through the `ranges` of each bus above it.
    fn cpu_address(self) -> Option<u64> {
        let widths = |bus: Node| {
            let width = |name| bus.lineage().find_map(|node| node.cell(name)).unwrap_or(1) as usize;
            (width("#address-cells"), width("#size-cells"))
        };
        let number = |cells: &[u32]| cells.iter().fold(0, |sum, &cell| sum << 32 | u64::from(cell));
        let mut bus = self.parent()?;
        let mut address = number(self.cells("reg").get(..widths(bus).0.max(1))?);
        while let Some(above) = bus.parent() {
            let ranges = bus.has("ranges").then(|| bus.cells("ranges"))?;
            let ((inner, size), (outer, _)) = (widths(bus), widths(above));
            if !ranges.is_empty() {
                address = ranges.chunks_exact((inner + outer + size).max(1)).find_map(|range| {
                    let offset = address.checked_sub(number(&range[..inner]))?;
                    let start = number(&range[inner..inner + outer]);
                    start.checked_add(offset).filter(|_| offset < number(&range[inner + outer..]))
                })?;
            }
            bus = above;
        }
        Some(address)
    }

    /// The enabled nodes that have it as a supply or as their backlight.
    pub fn consumers(self) -> impl Iterator<Item = Self> {
        self.tree().enabled_nodes().filter(move |node| {
            let mut names = node.properties().map(|(name, _)| name);
            names.any(|name| {
                (name.ends_with("-supply") || name == "backlight")
                    && node.follow(name) == Some(self)
            })
        })
    }
}
