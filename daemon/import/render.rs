//! Writes what was found as a commented profile, with a cautious value for all that was not.

use std::fmt::Display;

use super::Found;
use crate::profile::{Bounds, Mapping, Parity};
use crate::text::one_line;

/// Long waits and short windows, within the limits of every shipped panel's signals.
const POWER: &str = "\
# None of this is in the source. A wrong power sequence can damage a panel: copy each figure from
# the datasheet, then delete its `assumed`.
power:
  vcc_rise: { min: 0.5 ms, max: 10 ms, assumed: true }
  vcc_to_lvds: { min: 0 ms, max: 50 ms, assumed: true }
  lvds_to_vcc_off: { min: 0 ms, max: 50 ms, assumed: true }
  vcc_off: { min: 1000 ms, assumed: true }
  lvds_to_backlight: { min: 1000 ms, assumed: true }
  backlight_to_lvds_off: { min: 200 ms, assumed: true }
  vbl_to_pwm: { min: 100 ms, assumed: true }
  pwm_to_backlight: { min: 300 ms, assumed: true }
  backlight_off: { min: 300 ms, assumed: true }
  backlight_to_vbl_off: { min: 300 ms, assumed: true }

# For a panel with no converter of its own, describe yours in the board file instead.
backlight:
  pwm: { typ: 160 Hz }
  lowest_duty: 20 %
";

#[derive(Default)]
struct Page {
    text: String,
    assumed: Vec<(&'static str, &'static str)>,
}

pub fn profile(found: &Found, origin: &str, warnings: &[String]) -> String {
    let mut page = Page::default();
    page.line(format!("# Imported from {}.", one_line(origin)));
    page.line("# What is marked `assumed` is a guess, and paneld says so when it uses it.");
    for warning in warnings {
        page.line(format!("# Warning: {}", one_line(warning)));
    }
    page.identity(found);
    page.lvds(found);
    page.timing(found);
    page.line(format!("\n{POWER}"));
    page.assumed.push(("backlight.pwm", "not in the source; usual for a TV's converter"));
    page.assumed.push(("backlight.lowest_duty", "not in the source; high enough for a CCFL"));
    page.line("# Delete each line once the datasheet has confirmed or corrected its value.");
    page.line("assumed:");
    for (path, reason) in std::mem::take(&mut page.assumed) {
        page.line(format!("  {path}: {reason}"));
    }
    page.text
}

impl Page {
    fn line(&mut self, line: impl Display) {
        self.text += &format!("{line}\n");
    }

    /// The source's value, or else the guess, marked as one.
    fn or_assume<T>(
        &mut self,
        value: Option<T>,
        guess: T,
        mark: (&'static str, &'static str),
    ) -> T {
        value.unwrap_or_else(|| {
            self.assumed.push(mark);
            guess
        })
    }

    fn identity(&mut self, found: &Found) {
        let (width, height) = (found.video.horizontal.active, found.video.vertical.active);
        let model = found.model.clone().filter(|model| !model.trim().is_empty());
        self.line("version: 1");
        self.line(format!(
            "model: {}",
            quoted(&model.unwrap_or(format!("panel-{width}x{height}")))
        ));
        if let Some(maker) = &found.maker {
            self.line(format!("maker: {}", quoted(maker)));
        }
        self.line(format!("pixels: {{ width: {width}, height: {height} }}"));
        if let Some(size) = found.size {
            self.line(format!("size: {{ width: {}, height: {} }}", size.width, size.height));
        }
    }

    fn lvds(&mut self, found: &Found) {
        let mark = ("lvds.links", "guessed from the size and the clock; count the clock pairs");
        let links = self.or_assume(found.links, likely_links(found), mark);
        let mark = ("lvds.lanes", "not in the source; count one link's data pairs");
        let lanes = self.or_assume(found.lanes, 4, mark);
        // Only JEIDA's order still works with the last lanes left off.
        let guess = if lanes == 4 { Mapping::Vesa } else { Mapping::Jeida };
        let mark = ("lvds.mapping", "not in the source; if colours are false, it is the other one");
        let mapping = self.or_assume(found.mapping, guess, mark);
        self.line("\nlvds:");
        self.line(format!("  links: {links}"));
        self.line(format!("  lanes: {lanes} # 3 for 6 bits a colour, 4 for 8, 5 for 10"));
        self.line(format!("  mapping: {} # vesa or jeida", mapping.to_string().to_lowercase()));
        if let Some(parity) = found.first_pins {
            let parity = if parity == Parity::Odd { "odd" } else { "even" };
            self.line(format!("  first_pins: {parity} # as on the tree's first port"));
        }
    }

    fn timing(&mut self, found: &Found) {
        let video = found.video;
        self.line("\ntiming:");
        self.line("  per: panel # the clock and horizontal figures count all links together");
        self.limits("clock", &found.clock);
        self.limits("htotal", &found.htotal);
        self.limits("vtotal", &found.vtotal);
        if found.clock.max.is_some() {
            self.line("  # To use those limits at other frame rates, list the datasheet's here:");
            self.line("  # rates: [{ min: 50 Hz, max: 60 Hz }]");
        }
        self.line(format!("  exact: # {video}, used as it is"));
        self.line(format!("    clock: {}", video.clock));
        if found.clock_assumed {
            self.assumed.push(("timing.exact.clock", "not in the source; this one gives 60 Hz"));
        }
        for (name, axis) in [('h', video.horizontal), ('v', video.vertical)] {
            self.line(format!("    {name}front: {}", axis.front));
            self.line(format!("    {name}sync: {}", axis.sync));
            self.line(format!("    {name}back: {}", axis.back));
            if let Some(level) = axis.sync_active {
                self.line(format!("    {name}sync_active: {level}"));
            }
        }
    }

    fn limits<T: Display>(&mut self, key: &str, limits: &Bounds<T>) {
        let columns = [("min", &limits.min), ("typ", &limits.typ), ("max", &limits.max)];
        let stated =
            |(column, value): (&str, &Option<T>)| Some(format!("{column}: {}", value.as_ref()?));
        let columns: Vec<_> = columns.into_iter().filter_map(stated).collect();
        if !columns.is_empty() {
            self.line(format!("  {key}: {{ {} }}", columns.join(", ")));
        }
    }
}

/// One link serves up to WXGA, whose fastest usual clock is 85.5 MHz.
fn likely_links(found: &Found) -> u8 {
    let (width, height) = (found.video.horizontal.active, found.video.vertical.active);
    let large = width * height > 1366 * 800 || found.video.clock.hz() > 85.5e6;
    if large && width % 2 == 0 { 2 } else { 1 }
}

/// A JSON string is a YAML one, whatever it holds.
fn quoted(text: &str) -> serde_json::Value {
    one_line(text).into()
}
