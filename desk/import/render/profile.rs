//! The whole of an imported profile, and its identity, link and timing.

use std::fmt::Display;

use super::page::{Page, quoted};
use super::power;
use crate::import::found::Found;
use crate::import::sequence::Delay;
use paneld_model::profile::{Bounds, Mapping, Parity};
use paneld_model::text::one_line;
use paneld_model::units::Span;

/// The most that a profile takes.
const LONGEST_WAIT: Span = Span::from_secs(60);

/// Takes out what a profile would be refused for, with a warning for each.
pub fn fit(found: &mut Found) {
    if found.links == Some(2) && found.video.horizontal.active % 2 == 1 {
        found.warnings.push("two links cannot share an odd width, so one is assumed".to_owned());
        (found.links, found.first_pins) = (None, None);
    }
    for wait in found.sequence.waits.iter_mut().filter(|wait| wait.delay.span > LONGEST_WAIT) {
        let (from, to, delay) = (&wait.from, &wait.to, &wait.delay);
        found.warnings.push(format!("{delay} from {from} to {to} is over a minute, and left out"));
        wait.delay = Delay::default();
    }
    let pixels = [found.video.horizontal, found.video.vertical].map(|axis| f64::from(axis.active));
    if let Some(size) = found.size.take_if(|size| [size.width.0, size.height.0] == pixels) {
        let (width, height) = (size.width, size.height);
        found
            .warnings
            .push(format!("a size of {width} by {height} is the pixel count, and is left out"));
    }
    // Three lanes have one layout, which vendors call by either name.
    if found.lanes == Some(3) && found.mapping.is_some() {
        found.mapping = Some(Mapping::Jeida);
    }
}

pub fn profile(found: &Found, origin: &str, warnings: &[String]) -> String {
    let mut page = Page { assumed: found.assumed.clone(), ..Page::default() };
    page.line(format!("# Imported from {}.", one_line(origin)));
    page.line("# What is marked `assumed` is a guess, and paneld says so when it uses it.");
    for warning in warnings {
        page.line(format!("# Warning: {}", one_line(warning)));
    }
    page.identity(found);
    page.lvds(found);
    page.timing(found);
    power::power(&mut page, found);
    power::backlight(&mut page, found);
    page.list("cautions:", found.cautions.iter().map(|text| format!("  - {}", quoted(text))));
    let assumed = std::mem::take(&mut page.assumed);
    page.list(
        "# Delete each line once the datasheet has confirmed or corrected its value.\nassumed:",
        assumed.iter().map(|(path, reason)| format!("  {path}: {reason}")),
    );
    page.list(
        "# The source also describes its board's wiring, which belongs in a board file:",
        found.board.iter().map(|line| format!("#   {}", one_line(line))),
    );
    page.text
}

impl Page {
    fn list(&mut self, heading: &str, lines: impl ExactSizeIterator<Item = String>) {
        if lines.len() > 0 {
            self.line(format!("\n{heading}"));
        }
        lines.for_each(|line| self.line(line));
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
        let links = self.or_assume(found.links, found.likely_links(), mark);
        let mark = ("lvds.lanes", "not in the source; count one link's data pairs");
        let lanes = self.or_assume(found.lanes, 4, mark);
        // Only JEIDA's order still works with the last lanes left off.
        let guess = if lanes == 4 { Mapping::Vesa } else { Mapping::Jeida };
        let mark = ("lvds.mapping", "not in the source; if colours are false, it is the other one");
        let mapping = self.or_assume(found.mapping, guess, mark);
        self.line("\nlvds:");
        self.line(format!("  links: {links}"));
        self.line(format!("  lanes: {lanes} # 3 for 6 bits a colour, 4 for 8, 5 for 10"));
        let name = mapping.to_string().to_lowercase();
        match found.sellvds.map(|level| level.is_high() == (mapping == Mapping::Vesa)) {
            Some(true) => self.line(format!(
                "  sellvds: {{ vesa: high, jeida: low }} # the source selects {name}"
            )),
            Some(false) => self.line(format!(
                "  sellvds: {{ vesa: low, jeida: high }} # the source selects {name}"
            )),
            None => self.line(format!("  mapping: {name} # vesa or jeida")),
        }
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
        if let Some(rates) = columns(&found.rates) {
            self.line(format!("  rates: [{rates}]"));
        } else if found.clock.max.is_some() {
            self.line("  # To use those limits at other frame rates, list the datasheet's here:");
            self.line("  # rates: [{ min: 50 Hz, max: 60 Hz }]");
        }
        self.line(format!("  exact: # {video}, used as it is"));
        self.line(format!("    clock: {}", video.clock));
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
        if let Some(columns) = columns(limits) {
            self.line(format!("  {key}: {columns}"));
        }
    }
}

fn columns<T: Display>(limits: &Bounds<T>) -> Option<String> {
    let columns = [("min", &limits.min), ("typ", &limits.typ), ("max", &limits.max)];
    let stated =
        |(column, value): (&str, &Option<T>)| Some(format!("{column}: {}", value.as_ref()?));
    let columns: Vec<_> = columns.into_iter().filter_map(stated).collect();
    (!columns.is_empty()).then(|| format!("{{ {} }}", columns.join(", ")))
}
