//! References with arguments, such as `<&gpio1 3 0>`. The controller says how many cells follow it.

use super::tree::Node;
use paneld_model::units::{Frequency, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Specifier<'a> {
    pub controller: Node<'a>,
    pub cells: Vec<u32>,
}

impl<'a> Specifier<'a> {
    /// Each entry of a property, up to the first that cannot be read. `count` is the controller's
    /// property, such as `#gpio-cells`. An external controller has none, and takes all that is left.
    pub fn list(node: Node<'a>, property: &str, count: &str) -> Vec<Self> {
        Self::with_gaps(node, property, count).into_iter().flatten().collect()
    }

    /// The same, for a list whose places matter.
    pub fn with_gaps(node: Node<'a>, property: &str, count: &str) -> Vec<Option<Self>> {
        let (cells, mut found) = (node.cells(property), Vec::new());
        let mut rest = &cells[..];
        while let [phandle, after @ ..] = rest {
            rest = after;
            // A zero is a gap in the list.
            if *phandle == 0 {
                found.push(None);
                continue;
            }
            let Some(controller) = node.tree().with_phandle(*phandle) else { break };
            let count = controller.cell(count).map_or(rest.len(), |count| count as usize);
            let Some((own, after)) = rest.split_at_checked(count) else { break };
            found.push(Some(Self { controller, cells: own.to_vec() }));
            rest = after;
        }
        found
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gpio<'a> {
    pub controller: Node<'a>,
    /// A controller with three cells names a bank of 32 lines first, which is counted in.
    pub offset: u32,
    pub active_low: bool,
}

impl<'a> Gpio<'a> {
    /// The line that a driver gets when it asks for `function`: from `enable-gpios` or
    /// `enable-gpio` for `enable`, and from `gpios` or `gpio` for the empty name.
    pub fn named(node: Node<'a>, function: &str) -> Option<Self> {
        let dash = if function.is_empty() { "" } else { "-" };
        let first =
            |suffix| Self::list(node, &format!("{function}{dash}{suffix}")).first().copied();
        first("gpios").or_else(|| first("gpio"))
    }

    pub fn list(node: Node<'a>, property: &str) -> Vec<Self> {
        let specifiers = Specifier::list(node, property, "#gpio-cells");
        specifiers.iter().filter_map(|entry| Self::new(entry.controller, &entry.cells)).collect()
    }

    /// From the cells after the phandle, which is also how a hog names its line.
    pub fn new(controller: Node<'a>, cells: &[u32]) -> Option<Self> {
        let (offset, flags) = match *cells {
            [offset] => (offset, 0),
            [offset, flags] => (offset, flags),
            [bank, line, flags] => (bank.checked_mul(32)?.checked_add(line)?, flags),
            _ => return None,
        };
        Some(Self { controller, offset, active_low: flags & 1 == 1 })
    }

    /// The same line, whatever the polarity.
    pub fn is_line(self, other: Self) -> bool {
        (self.controller, self.offset) == (other.controller, other.offset)
    }

    /// Its entry in the controller's `gpio-line-names`.
    pub fn name(self) -> Option<&'a str> {
        let name = self.controller.strings("gpio-line-names").nth(self.offset as usize);
        name.filter(|name| !name.is_empty())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pwm<'a> {
    pub controller: Node<'a>,
    pub channel: u32,
    /// `None` where the controller chooses it.
    pub period: Option<Span>,
    pub inverted: bool,
}

impl<'a> Pwm<'a> {
    /// The first entry of the node's `pwms`.
    pub fn of(node: Node<'a>) -> Option<Self> {
        Self::list(node).first().copied()
    }

    pub fn list(node: Node<'a>) -> Vec<Self> {
        Specifier::list(node, "pwms", "#pwm-cells").into_iter().filter_map(Self::new).collect()
    }

    fn new(entry: Specifier<'a>) -> Option<Self> {
        let mut names = entry.controller.strings("compatible");
        let fixed_period = names.any(|name| name.starts_with("google,cros-ec-pwm"));
        let (channel, period, flags) = match entry.cells[..] {
            [channel] if fixed_period => (channel, 0, 0),
            [period] => (0, period, 0),
            [channel, period] => (channel, period, 0),
            [channel, period, flags, ..] => (channel, period, flags),
            [] => return None,
        };
        let period = (period > 0).then(|| Span::from_ns(period.into()));
        Some(Self { controller: entry.controller, channel, period, inverted: flags & 1 == 1 })
    }

    pub fn frequency(self) -> Option<Frequency> {
        self.period.map(|period| Frequency::from_hz(1e9 / period.as_ns() as f64))
    }
}
