//! The kinds of mistake, by the driver that they stop. Each gives an edit, or `None` for a tree that
//! has no place for it.

mod backlight;
mod devices;
mod harmless;
mod lines;
mod panel;
mod supplies;
mod transmitters;

use super::edit::Edit;
use super::way::Way;

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    /// Dark, and the tree itself shows what was meant.
    Certain,
    /// Dark, and the panel's profile shows what was meant.
    InProfile,
    /// Dark, and only the schematic shows what was meant.
    Open,
    /// Dark, though the tree shows only that it contradicts itself.
    Doubtful,
    /// Every driver starts, and the tree is wrong all the same.
    Unsound,
    /// It looks like a mistake, and the panel lights.
    Harmless,
}

type Make = fn(&Way) -> Option<Edit>;

pub struct Kind {
    pub name: &'static str,
    pub effect: Effect,
    pub make: Make,
}

pub fn all() -> impl Iterator<Item = &'static Kind> {
    let tables = [
        devices::KINDS,
        supplies::KINDS,
        lines::KINDS,
        backlight::KINDS,
        panel::KINDS,
        transmitters::KINDS,
        harmless::KINDS,
    ];
    tables.into_iter().flatten()
}

#[track_caller]
pub fn named(name: &str) -> &'static Kind {
    all().find(|kind| kind.name == name).expect(name)
}

const fn certain(name: &'static str, make: Make) -> Kind {
    Kind { name, effect: Effect::Certain, make }
}

const fn in_profile(name: &'static str, make: Make) -> Kind {
    Kind { name, effect: Effect::InProfile, make }
}

const fn open(name: &'static str, make: Make) -> Kind {
    Kind { name, effect: Effect::Open, make }
}

const fn doubtful(name: &'static str, make: Make) -> Kind {
    Kind { name, effect: Effect::Doubtful, make }
}

const fn unsound(name: &'static str, make: Make) -> Kind {
    Kind { name, effect: Effect::Unsound, make }
}

const fn harmless(name: &'static str, make: Make) -> Kind {
    Kind { name, effect: Effect::Harmless, make }
}

/// A name for a new node that competes with `node`.
fn rival(node: &str) -> String {
    format!("rival-of-{}", super::way::name(node).replace('@', "-"))
}
