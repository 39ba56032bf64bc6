//! A supply, and the regulators that feed it.

use super::specifier::Gpio;
use super::tree::Node;
use paneld_model::units::Span;

/// Far more than any board has.
const LONGEST_CHAIN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Regulator<'a> {
    pub node: Node<'a>,
    /// It is a `regulator-fixed`. Any other has a driver of its own, which may add delays.
    pub fixed: bool,
    /// Its polarity is that of `enable-active-high`, since Linux ignores the specifier's flag.
    pub gpio: Option<Gpio<'a>>,
    /// The wait after it is switched on.
    pub startup: Span,
    /// Its least time off.
    pub off_on: Span,
    pub always_on: bool,
    pub boot_on: bool,
}

impl<'a> Regulator<'a> {
    pub fn new(node: Node<'a>) -> Self {
        let delay = |name| Span::from_us(node.cell(name).unwrap_or(0).into());
        let active_low = !node.has("enable-active-high");
        let fixed = node.is_compatible("regulator-fixed");
        let gpio = Gpio::named(node, if fixed { "" } else { "enable" });
        Self {
            node,
            fixed,
            gpio: gpio.map(|gpio| Gpio { active_low, ..gpio }),
            startup: delay(startup_property(node)),
            off_on: delay("off-on-delay-us"),
            always_on: node.has("regulator-always-on"),
            boot_on: node.has("regulator-boot-on"),
        }
    }

    /// The regulator in the consumer's `property`, and then each `vin-supply` above it. Linux
    /// switches them on from the last to the first, and off from the first to the last.
    pub fn chain(consumer: Node<'a>, property: &str) -> Vec<Self> {
        let mut chain: Vec<Self> = Vec::new();
        let mut next = consumer.follow(property);
        while let Some(node) = next.filter(|&node| chain.iter().all(|known| known.node != node)) {
            chain.push(Self::new(node));
            next = node.follow("vin-supply").filter(|_| chain.len() < LONGEST_CHAIN);
        }
        chain
    }

    /// The property that `startup` comes from.
    pub fn startup_property(self) -> &'static str {
        startup_property(self.node)
    }

    /// It has a switch of its own, and Linux may open it.
    pub fn is_switched(self) -> bool {
        !self.always_on && (!self.fixed || self.node.has("gpio") || self.node.has("gpios"))
    }
}

/// The generic property overrides the driver's own.
fn startup_property(node: Node) -> &'static str {
    match node.cell("regulator-enable-ramp-delay") {
        Some(1..) => "regulator-enable-ramp-delay",
        _ => "startup-delay-us",
    }
}
