//! Writes the overlay for one tree, and merges the two to see that they fit.

use super::compose::{Dtso, compose};
use super::conflicts::Judged;
use super::refusal::{Conflicts, Misfit, Refusal};
use super::relink::{Relinked, relink, target};
use super::site::Site;
use super::source::Source;
use super::{complete, conflicts};
use crate::devicetree::{Edit, Node, Tree};
use paneld_model::mode::Link;
use paneld_model::profile::{Overlay, Setup};

/// How the result will reach the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    Overlay,
    /// As the merged tree, from which properties can also be removed.
    Tree,
}

/// The tree is `None` only for `Delivery::Overlay`, and a warning then says why.
pub fn overlay_for(
    setup: &Setup,
    link: &Link,
    base: &Tree,
    delivery: Delivery,
) -> Result<(Dtso, Option<Tree>), Misfit> {
    if base.is_overlay() {
        return Err(Misfit::IsOverlay);
    }
    let stated = setup.board.overlay.clone().unwrap_or_default();
    let site = Site::new(setup, &stated, base)?;
    let board = complete::from_tree(setup, &stated, base);
    let mut dtso = compose(setup, &board, link, Some(&site))?;
    if let (Ok(draft), None) = (base.clone().with_source(&dtso.text), site.own_panel) {
        dtso.text += &fragments(&conflicts::still_needed(setup, &site, &draft));
    }
    let Relinked { text, unlabelled } = relink(&dtso.text, base)?;
    dtso.text = text;
    if !unlabelled.is_empty() {
        if delivery == Delivery::Overlay {
            return Err(Misfit::Unlabelled(unlabelled.into_iter().collect()));
        }
        let record = "the tree lacks symbols, so this source only records what was merged and no \
                      bootloader can apply it; boot the merged tree";
        dtso.text.insert_str(0, "// For the record only: boot the tree that `--dtb` wrote.\n");
        dtso.warnings.push(record.to_owned());
    }

    let other_panel = other_panel(&site, &stated).map(|panel| {
        let path = panel.path();
        format!(
            "the tree already has the LVDS panel {path}; apply the overlay to a tree without it"
        )
    });
    if let Some(message) = other_panel {
        // Our own nodes of an earlier overlay would be merged with, and keep their old properties.
        match (site.own_panel, delivery) {
            (Some(_), Delivery::Tree) => return Err(Refusal(message).into()),
            _ => dtso.warnings.push(message),
        }
    }
    let mut merged = match (base.clone().with_source(&dtso.text), delivery) {
        _ if site.own_panel.is_some() => return Ok((dtso, None)),
        (Ok(merged), _) => merged,
        (Err(error), Delivery::Tree) => return Err(Misfit::Unreadable(error)),
        (Err(error), Delivery::Overlay) => {
            dtso.warnings.push(format!("nothing was checked for conflicts, since {error}"));
            return Ok((dtso, None));
        }
    };
    for (path, property) in leftovers(setup, &site) {
        let fault = format!("{path} has `{property}`, which a single link must not have");
        if delivery == Delivery::Overlay {
            let remedy = "an overlay cannot remove it: write the merged tree with `--dtb FILE`";
            return Err(Refusal(format!("{fault}, and {remedy}")).into());
        }
        dtso.warnings.push(format!("{fault}; only the merged tree is rid of it, so boot that"));
        merged.remove_property(&path, property);
    }
    let Judged { conflicts, warnings } = conflicts::judge(setup, &site, &merged);
    if !conflicts.is_empty() {
        return Err(Misfit::Conflicts(Conflicts(conflicts)));
    }
    dtso.warnings.extend(warnings);
    Ok((dtso, Some(merged)))
}

/// Each list of edits, under the fault that it mends.
fn fragments(mends: &[(String, Vec<Edit>)]) -> String {
    let mut out = Source::default();
    for (fault, edits) in mends {
        out.heading(&format!("As the tree stood: {fault}."));
        for edits in edits.chunk_by(|a, b| a.node == b.node) {
            out.node(&format!("&{}", target(&edits[0].node)), |out| {
                edits.iter().for_each(|edit| out.properties(&(edit.statement() + ";")));
            });
        }
    }
    let text = out.finish();
    if text.is_empty() { text } else { format!("\n{text}") }
}

/// One that the overlay cannot switch off: its own, or any beside a board file's own source.
fn other_panel<'a>(site: &Site<'a>, board: &Overlay) -> Option<Node<'a>> {
    let beside = || site.tree.enabled_nodes().find(|node| node.has("data-mapping"));
    site.own_panel.or_else(|| board.nodes.as_ref().and_then(|_| beside()))
}

/// The properties that set the transmitter up for two links, where the panel has one.
fn leftovers<'a>(setup: &Setup, site: &Site<'a>) -> Vec<(String, &'a str)> {
    let Some(found) = site.transmitter.filter(|_| setup.panel.lvds.links == 1) else {
        return Vec::new();
    };
    let present = found.described.not_for_single_link.iter().filter(|name| found.node.has(name));
    present.map(|name| (found.node.path(), name.as_str())).collect()
}
