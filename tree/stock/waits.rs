//! What a run of the model leaves: its edges, and each place where a driver waited.

use paneld_model::sequence::Edge;
use paneld_model::units::{Span, Time};

use super::drivers::Regulator;

#[derive(Debug)]
pub struct Timeline<'a> {
    pub edges: Vec<Edge>,
    /// Every place where a driver waits or could, in order.
    pub waits: Vec<(Time, Wait<'a>)>,
    pub end: Time,
}

#[derive(Clone, Copy, Debug)]
pub enum Wait<'a> {
    Startup(&'a Regulator),
    OffOn(&'a Regulator),
    /// A backlight's or a panel's node, its property, and that property's value.
    Property(&'a str, &'static str, Span),
    /// A wait that is written into `panel-simple`.
    Simple(Span),
    /// The transmitter's PHYs sleep as they start.
    Phys,
    /// A driver that we have no model of runs here, for any length of time.
    Unknown,
}

impl<'a> Timeline<'a> {
    /// The waits from one instant to another.
    pub fn between(&self, from: Time, to: Time) -> Vec<Wait<'a>> {
        self.waits.iter().filter(|(at, _)| (from..to).contains(at)).map(|(_, wait)| *wait).collect()
    }
}
