//! Finds each panel in a tree, and puts the enabled LVDS one first.

use super::ledger::Ledger;
use super::{link, power, timing};
use crate::import::error::Error;
use crate::import::found::{Found, Reading};
use crate::import::vendor;
use paneld_model::profile::{File, Panel, catalogued};
use paneld_tree::devicetree::{Node, PanelNode, Tree};

/// Far more than any board has, and each costs a search of the tree.
const MOST_TIMINGS: usize = 256;

pub fn is_source(text: &str) -> bool {
    let keys = ["hactive", "basic_setting", "lcd_x", "pwms"];
    let property = |line: &str| {
        keys.iter().any(|key| line.trim_start().starts_with(key)) && line.contains('<')
    };
    text.contains("/dts-v1/") || text.lines().any(property)
}

struct Candidate {
    enabled: bool,
    lvds: bool,
    native: bool,
    found: Result<Found, Error>,
}

pub fn read(tree: &Tree) -> Result<Reading, Error> {
    let mut all: Vec<_> = tree.nodes().filter_map(candidate).take(MOST_TIMINGS).collect();
    all.sort_by_key(|it| (!it.enabled, !it.lvds, !it.native));
    let preference = match &all[..] {
        [] => return Err(no_timing(tree)),
        [first, ..] if first.native => "it is the `native-mode`",
        [first, second, ..] if first.enabled && !second.enabled => "the others are disabled",
        [first, second, ..] if first.lvds && !second.lvds => "it is the LVDS panel's",
        _ => "no `native-mode` names one",
    };
    let timings = all.into_iter().map(|it| it.found).collect();
    Ok(Reading { kind: "a device tree", preference, timings, warnings: Vec::new() })
}

fn candidate(node: Node) -> Option<Candidate> {
    let (lvds, mut found) = if let Some(found) = vendor::read_node(node) {
        let lvds =
            matches!(node.cell("lcd_if"), None | Some(3)) && node.cell("lcd_used") != Some(0);
        (lvds, found)
    } else {
        let own_timing = node.child("panel-timing").or(node.child("display-timings"));
        let (timing, panel) = match node.has("hactive") || node.name() == "panel-timing" {
            true => (Some(node), panel_of(node)),
            false => {
                (None, Some(node).filter(|&node| own_timing.is_none() && entry(node).is_some())?)
            }
        };
        let lvds = entry(panel).is_some() || link::is_lvds(timing, panel);
        (lvds, describe(timing, panel, lvds).map_err(|fault| fault.at(node.path())))
    };
    if let (Ok(found), false) = (&mut found, node.enabled()) {
        found.warnings.push("this timing is in a disabled part of the tree".to_owned());
    }
    let native = node.parent().and_then(|list| list.follow("native-mode")) == Some(node);
    Some(Candidate { enabled: node.enabled(), lvds, native, found })
}

fn no_timing(tree: &Tree) -> Error {
    let named = tree.nodes().filter(|node| node.name().contains("panel"));
    let mut panels = PanelNode::all(tree).map(|panel| panel.node).chain(named);
    // A generic one, such as `panel-lvds`, names no model.
    let compatible =
        panels.find_map(|node| node.string("compatible").filter(|it| it.contains(',')));
    compatible.map_or(Error::NoTiming, |compatible| Error::UnknownPanel(compatible.to_owned()))
}

/// The node that the timing belongs to.
fn panel_of(timing: Node) -> Node {
    let list = |node: &Node| node.name().contains("timings");
    timing.lineage().skip(1).find(|node| !list(node)).unwrap_or(timing)
}

/// The panel's place in the catalogue: its `compatible`, and its profile's text.
fn entry(panel: Node) -> Option<&'static (&'static str, &'static str)> {
    panel.strings("compatible").filter(|name| name.contains(',')).find_map(catalogued)
}

/// What the kernel's driver knows comes first, and the tree may then overrule it.
fn describe<'a>(timing: Option<Node<'a>>, panel: Node<'a>, lvds: bool) -> Result<Found, Error> {
    // The i.MX's older binding has the timing on a channel, which may lead on to the panel's node.
    let is_panel = |node: &Node| PanelNode::all(node.tree()).any(|it| it.node == *node);
    let beyond =
        panel.remotes().map(Node::device).find(is_panel).filter(|_| panel.name() == "lvds-channel");
    let driver = entry(panel).map(|(name, text)| File::<Panel>::parse(name, text));
    let driver = driver.map(|file| file.expect("a test reads the whole catalogue"));
    let mut found = driver.as_deref().map(timing::of_profile).unwrap_or_default();
    let mut ledger = Ledger::default();
    found.place = timing.unwrap_or(panel).path();
    if let Some(timing) = timing {
        timing::read(&ledger.open(timing), &mut found)?;
    }
    identify(panel, &mut ledger, &mut found);
    link::describe(timing, panel, &mut ledger, &mut found);
    if !lvds {
        let doubt = "nothing in the tree says that this panel is LVDS; it may be parallel or DSI";
        found.warnings.push(doubt.to_owned());
    }
    power::describe(
        beyond.unwrap_or(panel),
        driver.as_ref().map(|it| &it.power),
        &mut ledger,
        &mut found,
    );
    // All that an overlay changes is likely to be for its panel.
    for node in panel.tree().nodes().filter(|node| node.is_external()).take(MOST_TIMINGS) {
        ledger.open(node);
    }
    found.warnings.extend(ledger.left_out());
    Ok(found)
}

fn identify<'a>(panel: Node<'a>, ledger: &mut Ledger<'a>, found: &mut Found) {
    let settings = ledger.open(panel);
    let length = |name: &str| settings.number(name).or(settings.number(&format!("panel-{name}")));
    if let (Some(width), Some(height)) = (length("width-mm"), length("height-mm")) {
        found.set_size(width, height);
    }
    if let Some(degrees @ 1..) = settings.number("rotation") {
        let fact = format!("the panel is mounted at a `rotation` of {degrees} degrees");
        found.for_board(&format!("display: {{ rotation: {degrees} }}"), &fact);
    }
    // A timing may also sit under a controller, whose name is not the panel's.
    let is_panel = panel.strings("compatible").chain([panel.name()]).any(|it| it.contains("panel"));
    let specific = panel.string("compatible").filter(|first| is_panel && !first.contains("panel"));
    let label = settings.text("label").map(str::to_owned);
    match specific.and_then(|first| first.split_once(',')) {
        Some((maker, model)) => {
            (found.maker, found.model) = (Some(maker.to_owned()), Some(model.to_uppercase()))
        }
        None => found.model = found.model.take().or(label),
    }
}
