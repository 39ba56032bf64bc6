//! `panelctl list`

use serde_json::json;

use super::{Context, Result, output};
use crate::profile::{Board, File, Kind, Panel, shipped};

/// List the shipped panels and boards
#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args, context: &Context) -> Result {
    let mut panels = Vec::new();
    for (name, _) in shipped(Kind::Panel) {
        let panel = File::<Panel>::load(name)?;
        let links = if panel.lvds.links == 1 { "single" } else { "dual" };
        let cell = if panel.backlight.is_none() { ", open cell" } else { "" };
        let (width, height) = (panel.pixels.width, panel.pixels.height);
        panels.push((*name, format!("{width}x{height}, {links} link{cell}")));
    }
    let mut boards = Vec::new();
    for (name, _) in shipped(Kind::Board) {
        boards.push((*name, File::<Board>::load(name)?.description.clone().unwrap_or_default()));
    }
    if context.json {
        let objects = |files: &[(&str, String)]| -> Vec<_> {
            files.iter().map(|(name, text)| json!({ "name": name, "description": text })).collect()
        };
        return output::json(&json!({ "panels": objects(&panels), "boards": objects(&boards) }));
    }
    let rows = [("panel", panels), ("board", boards)].into_iter().flat_map(|(kind, files)| {
        files.into_iter().map(move |(name, text)| [kind.to_owned(), name.to_owned(), text])
    });
    output::table(&rows.collect::<Vec<_>>())
}
