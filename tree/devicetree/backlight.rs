//! A backlight's node.

use super::specifier::{Gpio, Pwm};
use super::supply::Regulator;
use super::tree::Node;
use paneld_model::units::Span;

#[derive(Clone, Debug)]
pub enum Backlight<'a> {
    Pwm(PwmBacklight<'a>),
    Gpio {
        node: Node<'a>,
        enable: Option<Gpio<'a>>,
    },
    /// One with another driver, or an external node.
    Other(Node<'a>),
}

#[derive(Clone, Debug)]
pub struct PwmBacklight<'a> {
    pub node: Node<'a>,
    pub pwm: Option<Pwm<'a>>,
    pub enable: Option<Gpio<'a>>,
    pub supply: Vec<Regulator<'a>>,
    /// From the PWM and the supply to the enable line.
    pub on_delay: Span,
    /// From the enable line to the supply and the PWM.
    pub off_delay: Span,
    /// `None` leaves the driver to make a perceptual table, which starts near 0 %.
    pub levels: Option<Levels>,
}

/// `brightness-levels`, with the steps that the driver puts between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    table: Vec<u32>,
    steps: u32,
}

impl<'a> Backlight<'a> {
    pub fn new(node: Node<'a>) -> Self {
        let delay = |name| Span::from_ms(node.cell(name).unwrap_or(0).into());
        if node.is_compatible("pwm-backlight") {
            let steps = node.cell("num-interpolated-steps").unwrap_or(1);
            Self::Pwm(PwmBacklight {
                node,
                pwm: Pwm::of(node),
                enable: Gpio::named(node, "enable"),
                supply: Regulator::chain(node, "power-supply"),
                on_delay: delay("post-pwm-on-delay-ms"),
                off_delay: delay("pwm-off-delay-ms"),
                levels: Levels::new(node.cells("brightness-levels"), steps),
            })
        } else if node.is_compatible("gpio-backlight") {
            Self::Gpio { node, enable: Gpio::named(node, "") }
        } else {
            Self::Other(node)
        }
    }

    /// The line that switches the lamp.
    pub fn enable(&self) -> Option<Gpio<'a>> {
        match *self {
            Self::Pwm(PwmBacklight { enable, .. }) | Self::Gpio { enable, .. } => enable,
            Self::Other(_) => None,
        }
    }

    pub fn node(&self) -> Node<'a> {
        match *self {
            Self::Pwm(PwmBacklight { node, .. }) | Self::Gpio { node, .. } | Self::Other(node) => {
                node
            }
        }
    }
}

impl Levels {
    /// `None` unless some level is above zero.
    pub fn new(table: Vec<u32>, steps: u32) -> Option<Self> {
        table.iter().any(|&level| level > 0).then_some(Self { table, steps: steps.max(1) })
    }

    /// The class device's `max_brightness`.
    pub fn max_brightness(&self) -> u32 {
        (self.table.len() as u32 - 1).saturating_mul(self.steps)
    }

    /// From 0 to 1. Brightness 0 is off, whatever the table says.
    pub fn duty(&self, brightness: u32) -> f64 {
        if brightness == 0 {
            return 0.0;
        }
        let brightness = brightness.min(self.max_brightness());
        let (index, step) = ((brightness / self.steps) as usize, brightness % self.steps);
        let from = i128::from(self.table[index]);
        let to = self.table.get(index + 1).map_or(from, |&level| level.into());
        let level = from + (to - from) * i128::from(step) / i128::from(self.steps);
        level as f64 / f64::from(self.table.iter().copied().max().unwrap_or(1))
    }

    /// The lowest duty at which the lamp is switched on.
    pub fn lowest_duty(&self) -> f64 {
        let corners = (1..self.table.len() as u32).map(|index| index.saturating_mul(self.steps));
        corners.map(|brightness| self.duty(brightness)).fold(self.duty(1), f64::min)
    }
}
