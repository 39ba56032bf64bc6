//! `panelctl mode`

use serde::Serialize;

use super::output::{self, say};
use super::target::{Target, parse_rate};
use super::{Context, Result};
use paneld_model::mode::{self, Link, Mode};
use paneld_model::profile::{File, Level, Mapping, Setup};
use paneld_model::units::Frequency;

/// Work out the DRM mode and the bit mapping for a frame rate
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    choice: Choice,
    /// Use the panel's 3D timing
    #[arg(long = "3d")]
    stereo: bool,
    /// Keep to the overlay for the configured rate, as `panelctl rate` must
    #[arg(long)]
    live: bool,
}

/// What decides a link.
#[derive(Debug, clap::Args)]
pub struct Choice {
    #[command(flatten)]
    pub target: Target,
    /// The frame rate [default: the configured one, or the panel's typical one]
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    pub rate: Option<Frequency>,
    /// The bit mapping [default: VESA where the panel and the board both can]
    #[arg(long, value_parser = ["vesa", "jeida"], ignore_case = true)]
    mapping: Option<String>,
}

impl Choice {
    /// `setup` with the mapping that was asked for.
    pub fn remap(&self, mut setup: Setup) -> Result<Setup> {
        if let Some(mapping) = &self.mapping {
            let mut config = setup.config.to_json();
            if let Some(keys) = config.as_object_mut() {
                keys.retain(|key, _| !key.eq_ignore_ascii_case("mapping"));
                keys.insert("mapping".to_owned(), mapping.as_str().into());
            }
            setup.config = File::parse("(command line)", &config.to_string())?;
        }
        Ok(setup)
    }
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    mode: Mode,
    rate_hz: f64,
    links: u8,
    mapping: Mapping,
    sellvds: Option<Level>,
    stereo: bool,
    warnings: &'a [String],
}

pub fn run(args: Args, context: &Context) -> Result {
    let setup = args.choice.remap(args.choice.target.setup()?)?;
    let solve = match (args.stereo, args.live) {
        (true, _) => mode::solve_stereo,
        (false, true) => mode::solve,
        (false, false) => mode::solve_for_overlay,
    };
    let link = solve(&setup, args.choice.rate)?;
    let Link { mode, mapping, sellvds, stereo, ref warnings } = link;
    warnings.iter().for_each(|warning| output::warn(warning));
    if context.json {
        let (rate_hz, links) = (mode.rate().hz(), setup.panel.lvds.links);
        return output::json(&Report { mode, rate_hz, links, mapping, sellvds, stereo, warnings });
    }
    say!("{}: {mode}\n", setup.panel.model);
    output::table(&[
        ["", "active", "front", "sync", "back", "total", "polarity"].map(str::to_owned),
        axis("horizontal", mode.hdisplay, mode.hblank(), mode.htotal, mode.hsync_active),
        axis("vertical", mode.vdisplay, mode.vblank(), mode.vtotal, mode.vsync_active),
    ])?;
    say!("");
    output::table(&summary(&setup, &link))
}

fn axis(name: &str, active: u16, blank: [u16; 3], total: u16, sync: Level) -> [String; 7] {
    let [active, front, width, back, total] =
        [active, blank[0], blank[1], blank[2], total].map(|figure| figure.to_string());
    [name.to_owned(), active, front, width, back, total, sign(sync).to_owned()]
}

fn sign(sync: Level) -> &'static str {
    if sync.is_high() { "+" } else { "-" }
}

fn summary(setup: &Setup, link: &Link) -> [[String; 2]; 4] {
    let (mode, links) = (link.mode, setup.panel.lvds.links);
    let clock = Frequency::from_hz(mode.clock().hz() / f64::from(links));
    let htotal = f64::from(mode.htotal) / f64::from(links);
    let sellvds = link.sellvds.map_or(String::new(), |level| format!(", SELLVDS {level}"));
    let edges = [
        [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal],
        [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal],
    ];
    let modeline = format!(
        "\"{}x{}\" {:.3} {} {}hsync {}vsync",
        mode.hdisplay,
        mode.vdisplay,
        mode.clock().hz() / 1e6,
        edges.as_flattened().iter().map(u16::to_string).collect::<Vec<_>>().join(" "),
        sign(mode.hsync_active),
        sign(mode.vsync_active),
    );
    [
        ("links", format!("{links} at {clock}, {htotal} clocks a line")),
        ("line rate", mode.line_rate().to_string()),
        ("mapping", format!("{}{sellvds}", link.mapping)),
        ("Modeline", modeline),
    ]
    .map(|(name, value)| [name.to_owned(), value])
}
