//! What a circuit is audited against.

use paneld_model::profile::{Board, Error, File, Panel, Setup};

use crate::circuit::Circuit;

/// Stands in where nothing describes the panel but its tree. Only the order of its edges counts.
const STAND_IN: &str = "version: 1
pixels: { width: 1024, height: 768 }
lvds: { links: 1, lanes: 4, mapping: vesa }
timing:
  per: panel
  exact: { clock: 65 MHz, hfront: 24, hsync: 136, hback: 160, vfront: 3, vsync: 6, vback: 29 }
power:
  vcc_to_lvds: { min: 0 ms, assumed: true }
  lvds_to_backlight: { min: 500 ms, assumed: true }
  backlight_to_lvds_off: { min: 200 ms, assumed: true }
  vcc_off: { min: 1000 ms, assumed: true }
backlight: { kind: led, pwm: { typ: 200 Hz }, lowest_duty: 10 % }
";

pub struct Subject {
    pub setup: Setup,
    pub basis: Basis,
    /// The setup's board is the user's, and not the one that stands in.
    pub real_board: bool,
}

/// Where the profile comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    Named,
    /// The catalogue's entry for the panel's `compatible`.
    Catalogue,
    /// None: the tree is its panel's only description.
    Tree,
}

impl Subject {
    /// With no profile `named`, the catalogue's serves, and failing that a stand-in.
    pub fn new(
        circuit: &Circuit,
        named: Option<File<Panel>>,
        board: Option<File<Board>>,
    ) -> Result<Self, Error> {
        let (profile, basis) = match (named, &circuit.entry) {
            (Some(profile), _) => (profile, Basis::Named),
            (None, Some(entry)) => (entry.clone(), Basis::Catalogue),
            (None, None) => {
                let text = format!("{STAND_IN}model: \"{}\"", model(circuit));
                (File::parse("(the tree's panel)", &text)?, Basis::Tree)
            }
        };
        let real_board = board.is_some();
        Ok(Self { setup: Setup::new(profile, board, None)?, basis, real_board })
    }

    pub fn board(&self) -> Option<&Board> {
        self.real_board.then_some(&self.setup.board)
    }

    /// Whether the converter's limits come from a datasheet or a board file.
    pub fn knows_converter(&self) -> bool {
        let panel = &self.setup.panel;
        match panel.backlight {
            Some(_) => self.basis != Basis::Tree && !panel.assumed.contains_key("backlight"),
            None => self.board().is_some_and(|board| board.backlight.is_some()),
        }
    }

    /// Whether the tree can be held to the profile's value at `path`.
    pub fn vouches_for(&self, path: &str) -> bool {
        match self.basis {
            Basis::Named => true,
            Basis::Catalogue => !self.setup.panel.assumed.contains_key(path),
            Basis::Tree => false,
        }
    }
}

/// From its `compatible`, or else its `label`, without what YAML would have to escape.
fn model(circuit: &Circuit) -> String {
    let specific = circuit.panel.string("compatible").and_then(|name| name.split_once(','));
    let name = specific.map(|(_, model)| model.to_uppercase());
    let name = name.or(circuit.panel.string("label").map(str::to_owned)).unwrap_or_default();
    let plain = name.chars().filter(|&c| c.is_ascii_alphanumeric() || " -_.".contains(c));
    match plain.take(40).collect::<String>().trim() {
        "" => "unnamed".to_owned(),
        name => name.to_owned(),
    }
}
