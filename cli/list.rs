//! `panelctl list`

use serde::Serialize;
use serde_json::json;

use super::{Context, Failure, Result, output};
use paneld_model::profile::{Board, File, Kind, Panel, catalogue, shipped};
use paneld_model::text::{nearest, one_line};

/// List the shipped panels and boards
#[derive(Debug, clap::Args)]
pub struct Args {
    /// Show only the lines that hold each of these, as in `auo 1920x1080` or `dual jeida`
    #[arg(value_name = "WORD")]
    filter: Vec<String>,
}

#[derive(Serialize)]
struct Row {
    #[serde(skip)]
    kind: &'static str,
    name: &'static str,
    description: String,
    #[serde(flatten)]
    figures: Option<Figures>,
}

#[derive(Serialize)]
struct Figures {
    model: String,
    maker: Option<String>,
    /// Where the figures come from: `datasheet` or `linux`.
    origin: &'static str,
    width: u16,
    height: u16,
    width_mm: Option<f64>,
    height_mm: Option<f64>,
    links: u8,
}

pub fn run(Args { filter }: Args, context: &Context) -> Result {
    let mut rows = Vec::new();
    for (origin, files) in [("datasheet", shipped(Kind::Panel)), ("linux", catalogue())] {
        for (name, text) in files {
            rows.push(panel_row(name, &*File::parse(name, text)?, origin));
        }
    }
    for (name, _) in shipped(Kind::Board) {
        let description = File::<Board>::shipped(name)?.description.clone().unwrap_or_default();
        rows.push(Row { kind: "board", name, description, figures: None });
    }
    let names: Vec<&str> = rows.iter().flat_map(|row| row.name.split(',')).collect();
    rows.retain(|row| filter.iter().all(|word| row.mentions(word)));
    if context.json {
        let of = |kind| rows.iter().filter(|row| row.kind == kind).collect::<Vec<_>>();
        return output::json(&json!({ "panels": of("panel"), "boards": of("board") }));
    }
    if rows.is_empty() {
        let words = one_line(&filter.join(" "));
        let hint =
            nearest(&words, names).map_or(String::new(), |near| format!("; did you mean {near}?"));
        return Err(Failure::Refused(format!("no panel or board matches `{words}`{hint}")));
    }
    let cells = |row: Row| [row.kind.to_owned(), row.name.to_owned(), row.description];
    output::table(&rows.into_iter().map(cells).collect::<Vec<_>>())
}

fn panel_row(name: &'static str, panel: &Panel, origin: &'static str) -> Row {
    let (width, height, links) = (panel.pixels.width, panel.pixels.height, panel.lvds.links);
    let mut parts = vec![format!("{width}x{height}")];
    parts.push(if links == 1 { "single link" } else { "dual link" }.to_owned());
    parts.extend(panel.backlight.is_none().then(|| "open cell".to_owned()));
    parts.extend(panel.size.map(|size| {
        let inches = size.width.0.hypot(size.height.0) / 25.4;
        format!("{inches:.1}\", {:.0} x {:.0} mm", size.width.0, size.height.0)
    }));
    parts.push(match (panel.lvds.lanes, panel.lvds.mapping) {
        (3, _) => "6 bits".to_owned(),
        (_, Some(mapping)) => mapping.to_string(),
        (_, None) => "VESA or JEIDA".to_owned(),
    });
    parts.extend((origin == "linux").then(|| "from Linux".to_owned()));
    let figures = Figures {
        model: panel.model.clone(),
        maker: panel.maker.clone(),
        origin,
        width,
        height,
        width_mm: panel.size.map(|size| size.width.0),
        height_mm: panel.size.map(|size| size.height.0),
        links,
    };
    Row { kind: "panel", name, description: parts.join(", "), figures: Some(figures) }
}

impl Row {
    fn mentions(&self, word: &str) -> bool {
        let maker = self.figures.as_ref().and_then(|it| it.maker.as_deref()).unwrap_or_default();
        let line = [self.kind, self.name, maker, &self.description].join(" ");
        line.to_lowercase().contains(&word.to_lowercase())
    }
}
