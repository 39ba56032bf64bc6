//! A node as a device: what Linux calls it, and who depends on it.

use super::tree::{Node, Tree};

impl Tree {
    /// The enabled nodes, without the tables that `dtc` adds.
    pub fn enabled_nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes().filter(|node| !node.full_name().starts_with("__") && node.enabled())
    }

    /// The node that has `property` and that a board file calls `chip`.
    pub fn chip(&self, property: &str, chip: &str) -> Option<Node<'_>> {
        let called = |node: &Node| node.path() == chip || node.chip_name() == chip;
        self.nodes().filter(|node| node.has(property)).find(called)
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
