//! A board's GPIO lines and the slopes of its rails.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;

use super::backlight::check_wait;
use super::diagnostic::Findings;
use super::level::Level;
use super::name::Name;
use super::reference::check_node;
use crate::units::Span;

macro_rules! lines {
    ($($line:ident = $key:literal, $shown:literal, $purpose:literal;)*) => {
        /// What a GPIO line does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
        #[serde(from = "Name")]
        pub enum Line {
            $(#[doc = $purpose] $line,)*
            /// It carries one of the profile's own `signals`.
            Declared(Name),
        }

        impl Line {
            /// The built-in ones. `Setup::lines` has a panel's own too.
            pub const ALL: &[Self] = &[$(Self::$line,)*];
            const PURPOSES: &[&str] = &[$($purpose,)*];

            /// Its key under `lines:`.
            pub fn key(&self) -> &str {
                match self {
                    $(Self::$line => $key,)*
                    Self::Declared(name) => name.as_str(),
                }
            }
        }

        impl fmt::Display for Line {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$line => f.pad($shown),)*
                    Self::Declared(name) => f.pad(&name.as_str().to_uppercase()),
                }
            }
        }
    };
}

lines! {
    Vcc = "vcc", "VCC", "The panel's supply switch.";
    Sellvds = "sellvds", "SELLVDS", "The bit mapping's select pin.";
    Vbl = "vbl", "VBL", "The converter's supply switch.";
    Blon = "blon", "BLON", "The converter's on/off input.";
    Status = "status", "STATUS", "The converter's fault output.";
    Wp = "wp", "WP", "The EEPROM's write protection.";
    Mode3d = "mode_3d", "2D/3D", "The 2D/3D select pin.";
    Lr = "lr", "L/R", "The left/right eye input.";
    I2cEnable = "i2c_enable", "I2C_EN", "The T-CON's bus switch.";
    Aging = "aging", "AGING_EN", "The T-CON's aging mode.";
}

impl Line {
    pub fn built_in(name: Name) -> Option<Self> {
        Self::ALL.iter().find(|line| line.key() == name.as_str()).copied()
    }

    /// The board reads it, and does not drive it.
    pub fn is_input(self) -> bool {
        self == Self::Status
    }
}

impl From<Name> for Line {
    fn from(name: Name) -> Self {
        Self::built_in(name).unwrap_or(Self::Declared(name))
    }
}

/// A line that is left out is not connected.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct Lines(BTreeMap<Line, Wire>);

/// A GPIO line, by `name` or by `chip` and `offset`; or a pin that is `tied` to a level.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Wire {
    /// As in the device tree's `gpio-line-names`.
    pub name: Option<String>,
    /// The chip's label, its device's name, or a path.
    pub chip: Option<String>,
    pub offset: Option<u32>,
    /// The board inverts the signal on its way.
    pub inverted: bool,
    /// The pin is hard-wired to this level, whatever else is said of it.
    pub tied: Option<Level>,
    /// With `tied`: each rule that needs this line switched draws a warning, not a refusal.
    pub waived: bool,
    /// For `vcc`: the label or the path of a regulator that the tree already has.
    pub regulator: Option<String>,
    /// Give that regulator the panel's delays even if other devices share it.
    pub delays: bool,
    /// For a signal that only some panels declare: the others leave this line alone.
    pub optional: bool,
}

impl Lines {
    pub fn get(&self, line: Line) -> Option<&Wire> {
        self.0.get(&line)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Line, &Wire)> {
        self.0.iter().map(|(line, wire)| (*line, wire))
    }

    /// The line's wiring, if it reaches a GPIO.
    pub fn gpio(&self, line: Line) -> Option<&Wire> {
        self.get(line).filter(|wire| wire.tied.is_none() && wire.regulator.is_none())
    }

    /// Whether a GPIO or a regulator switches it.
    pub fn switches(&self, line: Line) -> bool {
        self.get(line).is_some_and(|wire| wire.tied.is_none())
    }

    pub fn waived(&self, line: Line) -> bool {
        self.get(line).is_some_and(|wire| wire.tied.is_some() && wire.waived)
    }

    pub fn tied(&self, line: Line) -> Option<Level> {
        self.get(line)?.tied
    }

    pub(super) fn check(&self, findings: &mut Findings) {
        let mut gpios: Vec<(Line, &Wire)> = Vec::new();
        for (line, wire) in self.iter() {
            let path = format!("lines.{}", line.key());
            if matches!(line, Line::Vcc | Line::Vbl | Line::Blon) && wire.tied == Some(Level::Low) {
                findings.add(format!("{path}.tied"), format!("{line} tied low is never on"));
            }
            match &wire.regulator {
                Some(node) if line == Line::Vcc => {
                    check_node(format!("{path}.regulator"), node, findings)
                }
                Some(_) => {
                    findings.add(format!("{path}.regulator"), "only `vcc` can be a `regulator`")
                }
                None => {}
            }
            if wire.tied.is_some() || wire.regulator.is_some() {
                continue;
            }
            if wire.name.is_none() && (wire.chip.is_none() || wire.offset.is_none()) {
                let message = format!("{line} needs `name`, or `chip` and `offset`, or `tied`");
                findings.add(path, message);
            } else if let Some((other, _)) = gpios.iter().find(|(_, other)| other.same_line(wire)) {
                findings.add(path, format!("{line} is on the line of {other}; give each its own"));
            }
            gpios.push((line, wire));
        }
    }
}

impl Wire {
    pub(super) fn same_line(&self, other: &Self) -> bool {
        let by_number = self.offset.is_some() && self.offset == other.offset;
        let by_name = self.name.is_some() && self.name == other.name;
        let same_chip = self.chip == other.chip;
        same_chip && by_number
            || by_name && (same_chip || self.chip.is_none() || other.chip.is_none())
    }
}

/// How long a rail takes to follow its switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rail {
    pub rise: Span,
    /// Until fully discharged.
    pub fall: Span,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "BTreeMap<Line, Rail>")]
pub struct Rails {
    pub vcc: Rail,
    pub vbl: Rail,
    /// Those of the profile's own rails.
    pub others: BTreeMap<Line, Rail>,
}

impl From<BTreeMap<Line, Rail>> for Rails {
    fn from(mut others: BTreeMap<Line, Rail>) -> Self {
        let mut take = |line| others.remove(&line).unwrap_or_default();
        Self { vcc: take(Line::Vcc), vbl: take(Line::Vbl), others }
    }
}

impl Rails {
    /// A pin, and a rail of which the file says nothing, follow at once.
    pub fn of(&self, line: Line) -> Rail {
        match line {
            Line::Vcc => self.vcc,
            Line::Vbl => self.vbl,
            _ => self.others.get(&line).copied().unwrap_or_default(),
        }
    }

    pub(super) fn check(&self, findings: &mut Findings) {
        for line in [Line::Vcc, Line::Vbl].iter().chain(self.others.keys()) {
            let (key, rail) = (line.key(), self.of(*line));
            check_wait(&format!("rails.{key}.rise"), rail.rise, findings);
            check_wait(&format!("rails.{key}.fall"), rail.fall, findings);
        }
    }
}

/// A map whose keys are `lines`, or the names of a profile's own signals.
fn by_line<T: JsonSchema>(generator: &mut SchemaGenerator, lines: &[Line]) -> Schema {
    let value = generator.subschema_for::<Option<T>>();
    let properties: serde_json::Map<_, _> = (Line::ALL.iter().zip(Line::PURPOSES))
        .filter(|(line, _)| lines.contains(line))
        .map(|(line, purpose)| {
            let mut property = value.clone();
            property.insert("description".to_owned(), (*purpose).into());
            (line.key().to_owned(), property.to_value())
        })
        .collect();
    json_schema!({ "type": "object", "properties": properties, "additionalProperties": value })
}

impl JsonSchema for Lines {
    fn schema_name() -> Cow<'static, str> {
        "Lines".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        by_line::<Wire>(generator, Line::ALL)
    }
}

impl JsonSchema for Rails {
    fn schema_name() -> Cow<'static, str> {
        "Rails".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        by_line::<Rail>(generator, &[Line::Vcc, Line::Vbl])
    }
}
