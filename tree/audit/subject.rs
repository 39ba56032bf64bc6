//! Which panel of a tree is audited, and against what.

use crate::devicetree::{PanelNode, Tree};
use crate::stock;
use paneld_model::profile::{Board, Panel, Setup};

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
    /// The tree's own timing.
    Tree,
}

#[derive(Debug, thiserror::Error)]
pub enum SubjectError {
    #[error("it has no panel")]
    NoPanel,
    #[error("it has no enabled LVDS panel; `--node` takes one of its others: {}", .0.join(", "))]
    OnlyOthers(Vec<String>),
    #[error("it has no panel at {wanted}; its panels are {}", .known.join(", "))]
    NoSuchNode { wanted: String, known: Vec<String> },
    #[error(
        "its panel {0} is not in the catalogue and has no usable timing of its own; name a \
         profile before the tree"
    )]
    NoProfile(String),
}

impl Subject {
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

/// The panel at `node`, which is a path or a label. Else the enabled LVDS panel that is most like
/// `profile`, and with it the paths of any others.
pub fn find_panel<'a>(
    tree: &'a Tree,
    node: Option<&str>,
    profile: Option<&Panel>,
) -> Result<(PanelNode<'a>, Vec<String>), SubjectError> {
    let all: Vec<PanelNode> = PanelNode::all(tree).collect();
    let paths = |panels: &[PanelNode]| panels.iter().map(|panel| panel.node.path()).collect();
    if all.is_empty() {
        return Err(SubjectError::NoPanel);
    }
    if let Some(wanted) = node {
        let labelled = tree.labelled(wanted.trim_start_matches('&'));
        let named =
            |panel: &&PanelNode| panel.node.path() == wanted || Some(panel.node) == labelled;
        let missing = || SubjectError::NoSuchNode { wanted: wanted.to_owned(), known: paths(&all) };
        return Ok((*all.iter().find(named).ok_or_else(missing)?, Vec::new()));
    }
    let is_lvds = |panel: &PanelNode| panel.is_lvds() || stock::catalogued(*panel).is_some();
    let mut lit: Vec<_> = all.iter().copied().filter(|p| p.node.enabled() && is_lvds(p)).collect();
    lit.sort_by_cached_key(|&panel| {
        let stated = panel.timing().map(|timing| timing.horizontal.active);
        let width = stated.or_else(|| Some(stock::catalogued(panel)?.pixels.width));
        let unlinked = panel.node.remotes().next().is_none();
        (profile.is_some_and(|profile| width != Some(profile.pixels.width)), unlinked)
    });
    let (&first, others) =
        lit.split_first().ok_or_else(|| SubjectError::OnlyOthers(paths(&all)))?;
    Ok((first, paths(others)))
}
