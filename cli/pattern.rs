//! `panelctl pattern`

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Context, Failure, Result, client, output};
use paneld_daemon::Disk;
use paneld_daemon::service::api::ShowPattern;
use paneld_model::patterns::{CATALOGUE, Eye, Layout, LinkFault, Pattern};
use paneld_model::profile::{File, Panel};

/// Show a test pattern on the panel, or save it as a picture
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The pattern; without one, they are listed
    name: Option<Pattern>,
    /// Save it here, with no daemon and no hardware
    #[arg(long, value_name = "FILE", requires = "name")]
    png: Option<PathBuf>,
    /// Save it at this panel's size
    #[arg(long, value_name = "PANEL", requires = "png")]
    panel: Option<String>,
    /// Save it at this size [default: 1920x1080]
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_size)]
    #[arg(requires = "png", conflicts_with = "panel")]
    size: Option<(usize, usize)>,
    /// Save the right eye's frame of a 3D pattern
    #[arg(long, requires = "png")]
    right_eye: bool,
    /// Save it as a panel with this fault would show it
    #[arg(long, requires = "png")]
    fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Fault {
    /// The board sends VESA and the panel reads JEIDA
    VesaAsJeida,
    /// The board sends JEIDA and the panel reads VESA
    JeidaAsVesa,
    /// The odd and even links are swapped
    SwappedLinks,
}

pub fn run(args: Args, context: &Context) -> Result {
    match (args.name, &args.png) {
        (None, _) => list(context),
        (Some(pattern), Some(path)) => save(pattern, path, &args),
        (Some(pattern), None) => show(context, pattern),
    }
}

/// Has the daemon put `pattern` on the panel.
pub fn show(context: &Context, pattern: Pattern) -> Result {
    client::call(context, ShowPattern { name: pattern }).map(drop)
}

fn list(context: &Context) -> Result {
    let each =
        CATALOGUE.iter().flat_map(|(names, shows)| names.split(' ').map(move |n| (n, shows)));
    if context.json {
        let list: Vec<_> =
            each.map(|(name, shows)| json!({ "name": name, "shows": shows })).collect();
        return output::json(&list);
    }
    output::table(
        &each.map(|(name, shows)| [name.to_owned(), shows.to_string()]).collect::<Vec<_>>(),
    )
}

fn parse_size(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let count = |text: &str| text.trim().parse().ok().filter(|count| (1..=8192).contains(count));
    let size = text.split_once(['x', 'X', '×']).and_then(|(w, h)| count(w).zip(count(h)));
    size.ok_or("write a size as 1366x768, with 1 to 8192 pixels each way")
}

fn save(pattern: Pattern, path: &Path, args: &Args) -> Result {
    let (width, height) = match &args.panel {
        Some(panel) => {
            let pixels = File::<Panel>::load(panel, &Disk)?.pixels;
            (pixels.width.into(), pixels.height.into())
        }
        None => args.size.unwrap_or((1920, 1080)),
    };
    let layout = Layout::packed(width, height);
    let mut frame = vec![0; layout.pitch * height];
    pattern.draw(if args.right_eye { Eye::Right } else { Eye::Left }, &mut frame, layout);
    if let Some(fault) = args.fault {
        let fault = match fault {
            Fault::VesaAsJeida => LinkFault::VesaAsJeida,
            Fault::JeidaAsVesa => LinkFault::JeidaAsVesa,
            Fault::SwappedLinks => LinkFault::SwappedLinks,
        };
        frame.chunks_mut(layout.pitch).for_each(|row| fault.apply(row));
    }
    let file = encode(&frame, layout).map_err(|error| Failure::unwritable(path, error))?;
    fs::write(path, file).map_err(|error| Failure::unwritable(path, error))
}

fn encode(frame: &[u8], layout: Layout) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let rgb: Vec<[u8; 3]> = frame.as_chunks().0.iter().map(|&[b, g, r, _]| [r, g, b]).collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, layout.width as u32, layout.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgb.as_flattened())?;
    writer.finish()?;
    Ok(file)
}
