//! Finds each panel in a tree, and puts the enabled LVDS one first.

use super::ledger::Ledger;
use super::{link, power, timing};
use crate::import::error::Error;
use crate::import::found::{Found, Reading};
use crate::import::vendor;
use paneld_model::profile::catalogued;
use paneld_tree::board::{Hookup, usual_circuit};
use paneld_tree::circuit::Circuit;
use paneld_tree::devicetree::{Node, Tree};
use paneld_tree::kernel::{Kernel, Linux};

/// Far more than any board has, and each costs a search of the tree.
const MOST_TIMINGS: usize = 256;

pub fn is_source(text: &str) -> bool {
    let keys = ["hactive", "basic_setting", "lcd_x", "pwms"];
    let property = |line: &str| {
        keys.iter().any(|key| line.trim_start().starts_with(key)) && line.contains('<')
    };
    text.contains("/dts-v1/") || text.lines().any(property)
}

struct Candidate<'a> {
    /// The timing's node, or the panel's where the catalogue has its timing.
    node: Node<'a>,
    /// The node that has the supplies and lines.
    panel: Node<'a>,
    enabled: bool,
    lvds: bool,
    native: bool,
    found: Result<Found, Error>,
}

pub fn read(tree: &Tree) -> Result<Reading, Error> {
    let linux = Kernel::of(tree, None).linux;
    let usual = usual_circuit(tree, linux).map(|circuit| circuit.panel);
    let all = tree.nodes().filter_map(|node| candidate(node, linux));
    let mut all: Vec<_> = all.take(MOST_TIMINGS).collect();
    // An LDB ignores its channel's timing once there is a panel behind it.
    let ignored = |it: &Candidate| !it.node.lineage().any(|node| node == it.panel);
    all.sort_by_key(|it| (Some(it.panel) != usual, !it.enabled, !it.lvds, ignored(it), !it.native));
    let preference = match &all[..] {
        [] => return Err(no_timing(tree, linux)),
        [first, ..] if first.native => "it is the `native-mode`",
        [first, second, ..] if first.enabled && !second.enabled => "the others are disabled",
        [first, second, ..] if first.lvds && !second.lvds => "it is the LVDS panel's",
        [first, second, ..] if first.panel != second.panel => "it is the first output's",
        [first, second, ..] if !ignored(first) && ignored(second) => "it is the panel's own",
        _ => "no `native-mode` names one",
    };
    let timings = all.into_iter().map(|it| it.found).collect();
    Ok(Reading { kind: "a device tree", preference, timings, warnings: Vec::new() })
}

fn candidate(node: Node<'_>, linux: Linux) -> Option<Candidate<'_>> {
    let (panel, lvds, mut found) = if let Some(found) = vendor::read_node(node) {
        let lvds =
            matches!(node.cell("lcd_if"), None | Some(3)) && node.cell("lcd_used") != Some(0);
        (node, lvds, found)
    } else {
        let timing = (node.has("hactive") || node.name() == "panel-timing").then_some(node);
        if timing.is_none() && !is_only_named(node) {
            return None;
        }
        let holder = timing.map_or(node, holder_of);
        let hookup = Hookup::new(Circuit::of(beyond(holder).unwrap_or(holder), linux));
        let lvds = link::is_lvds(timing, &hookup.circuit);
        let found = describe(timing, holder, &hookup, lvds);
        (hookup.circuit.panel, lvds, found.map_err(|fault| fault.at(node.path())))
    };
    if let (Ok(found), false) = (&mut found, node.enabled()) {
        found.warnings.push("this timing is in a disabled part of the tree".to_owned());
    }
    let native = node.parent().and_then(|list| list.follow("native-mode")) == Some(node);
    Some(Candidate { node, panel, enabled: node.enabled(), lvds, native, found })
}

fn no_timing(tree: &Tree, linux: Linux) -> Error {
    let named = tree.nodes().filter(|node| node.name().contains("panel"));
    let mut panels =
        Circuit::all(tree, linux).into_iter().map(|circuit| circuit.panel).chain(named);
    // A generic one, such as `panel-lvds`, names no model.
    let compatible =
        panels.find_map(|node| node.string("compatible").filter(|it| it.contains(',')));
    compatible.map_or(Error::NoTiming, |compatible| Error::UnknownPanel(compatible.to_owned()))
}

/// The node that the timing belongs to.
fn holder_of(timing: Node) -> Node {
    let list = |node: &Node| node.name().contains("timings");
    timing.lineage().skip(1).find(|node| !list(node)).unwrap_or(timing)
}

/// The panel behind a channel whose LDB has no `compatible` here, as in an overlay.
fn beyond(channel: Node<'_>) -> Option<Node<'_>> {
    let is_bare = channel.name() == "lvds-channel" && !channel.parent()?.has("compatible");
    let mut devices = channel.remotes().map(Node::device).filter(|_| is_bare);
    devices.find(|it| it.enabled() && (it.has("power-supply") || it.has("backlight")))
}

/// A panel of the catalogue, with no timing in the tree.
fn is_only_named(node: Node) -> bool {
    let mut names = node.strings("compatible").filter(|name| name.contains(','));
    names.any(|name| catalogued(name).is_some())
        && node.child("panel-timing").or(node.child("display-timings")).is_none()
}

/// What the kernel's driver knows comes first, and the tree may then overrule it. `holder` has the
/// timing: it is the panel, or an LDB's channel that leads on to it.
fn describe<'a>(
    timing: Option<Node<'a>>,
    holder: Node<'a>,
    hookup: &Hookup<'a>,
    lvds: bool,
) -> Result<Found, Error> {
    let circuit = &hookup.circuit;
    let driver = circuit.entry.as_deref().filter(|_| holder == circuit.panel);
    let mut found = driver.map(timing::of_profile).unwrap_or_default();
    let mut ledger = Ledger::default();
    found.place = timing.unwrap_or(holder).path();
    if let Some(timing) = timing {
        timing::read(&ledger.open(timing), &mut found)?;
    }
    identify(holder, &mut ledger, &mut found);
    link::describe(timing, holder, circuit, &mut ledger, &mut found);
    if !lvds {
        let doubt = "nothing in the tree says that this panel is LVDS; it may be parallel or DSI";
        found.warnings.push(doubt.to_owned());
    }
    power::describe(hookup, driver.map(|it| &it.power), &mut ledger, &mut found);
    // All that an overlay changes is likely to be for its panel.
    for node in holder.tree().nodes().filter(|node| node.is_external()).take(MOST_TIMINGS) {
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
