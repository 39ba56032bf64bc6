//! Which lines, pads and PWM channels each enabled node of a tree takes.

use std::fmt;

use super::pins::{PadIndex, Resource, pin_groups, pins_of};
use super::specifier::{Gpio, Pwm, Specifier};
use super::tree::{Node, Tree};

#[derive(Clone, Copy, Debug)]
pub struct Claim<'a> {
    pub resource: Resource<'a>,
    pub by: Node<'a>,
    pub how: Use<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use<'a> {
    /// Its driver drives or reads it, as this property says.
    Signal(&'a str),
    /// One of its pin groups has the pad.
    Pad { group: Node<'a>, as_gpio: bool },
}

impl Tree {
    pub fn claims(&self) -> Vec<Claim<'_>> {
        let (index, mut claims) = (PadIndex::new(self), Vec::new());
        for by in self.enabled_nodes() {
            for (name, _) in by.properties() {
                let how = Use::Signal(name);
                claims.extend(signals(by, name).into_iter().map(|resource| Claim {
                    resource,
                    by,
                    how,
                }));
            }
            for group in pin_groups(by) {
                claims.extend(pins_of(group, &index).into_iter().map(|(resource, as_gpio)| {
                    Claim { resource, by, how: Use::Pad { group, as_gpio } }
                }));
            }
        }
        claims
    }
}

fn signals<'a>(node: Node<'a>, property: &str) -> Vec<Resource<'a>> {
    let line = |gpio: Gpio<'a>| Resource::Line(gpio.controller, gpio.offset);
    // With three cells, an Allwinner counts its interrupts by other banks than its lines.
    let interrupt = |controller: Node<'a>, cells: &[u32]| {
        let is_line = controller.has("gpio-controller") && cells.len() == 2;
        is_line.then(|| Resource::Line(controller, cells[0]))
    };
    let each =
        |controller: Node<'a>, count: &str, read: &dyn Fn(&[u32]) -> Option<Resource<'a>>| {
            let width = controller.cell(count).unwrap_or(2).max(1) as usize;
            node.cells(property).chunks_exact(width).filter_map(read).collect()
        };
    match property {
        "gpios" if node.has("gpio-hog") => node.parent().map_or(Vec::new(), |controller| {
            each(controller, "#gpio-cells", &|cells| Gpio::new(controller, cells).map(line))
        }),
        "interrupts" => {
            let parent = node.lineage().find_map(|node| node.follow("interrupt-parent"));
            parent.map_or(Vec::new(), |parent| {
                each(parent, "#interrupt-cells", &|cells| interrupt(parent, cells))
            })
        }
        "interrupts-extended" => {
            let entries = Specifier::list(node, property, "#interrupt-cells");
            entries.iter().filter_map(|entry| interrupt(entry.controller, &entry.cells)).collect()
        }
        "pwms" => {
            Pwm::list(node).iter().map(|pwm| Resource::Pwm(pwm.controller, pwm.channel)).collect()
        }
        _ if matches!(property.rsplit(['-', ',']).next(), Some("gpio" | "gpios")) => {
            let lines = Gpio::list(node, property).into_iter();
            lines.filter(|gpio| gpio.controller.has("gpio-controller")).map(line).collect()
        }
        _ => Vec::new(),
    }
}

impl fmt::Display for Resource<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(controller, offset) => {
                write!(f, "{} line {offset}", controller.short_name())
            }
            Self::Pad(mux) => write!(f, "the pad at {mux:#x}"),
            Self::Pwm(controller, channel) => {
                write!(f, "{} channel {channel}", controller.short_name())
            }
        }
    }
}

impl fmt::Display for Claim<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.how {
            Use::Signal(property) => write!(f, "{} (its `{property}`)", self.by.path()),
            Use::Pad { group, .. } => {
                write!(f, "{} (its pin group {})", self.by.path(), group.full_name())
            }
        }
    }
}
