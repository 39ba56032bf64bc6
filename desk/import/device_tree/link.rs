//! The link count, bit mapping and swaps, in each vendor's spelling.

use std::rc::Rc;

use super::ledger::Ledger;
use crate::import::found::{Found, Swap};
use crate::import::settings::Settings;
use paneld_model::profile::Mapping::{self, Jeida, Vesa};
use paneld_model::profile::Parity;
use paneld_tree::circuit::{Circuit, EVEN, ODD};
use paneld_tree::devicetree::{Node, PanelNode};

/// A mapping and its lanes.
type Format = (Mapping, u8);

/// NXP's and Rockchip's, which give the width apart and overrule the panel, and then Linux's own.
const MAPPINGS: [&str; 3] = ["fsl,data-mapping", "rockchip,data-mapping", "data-mapping"];
const WIDTHS: [&str; 3] = ["fsl,data-width", "rockchip,data-width", "data-width"];
const DUAL_FLAGS: [&str; 5] =
    ["fsl,dual-channel", "rockchip,dual-channel", "dual-channel", "split-mode", "dual-link"];
/// Parts of the names of transmitters, and of bridges that end in LVDS.
const TRANSMITTERS: [&str; 6] = ["lvds", "ldb", "sn65dsi8", "tc358775", "tc358764", "lt9211"];
const SWAPS: [(&str, Swap); 7] = [
    ("rockchip,data-swap", Swap::Links),
    ("data-swap", Swap::Links),
    ("data-mirror", Swap::Bits),
    ("swap-rb", Swap::Colours),
    ("swap-rg", Swap::Colours),
    ("swap-gb", Swap::Colours),
    ("ti,lvds-reverse", Swap::Lanes),
];
/// Rockchip's kernels give a media bus code, and before that an index of their own.
const CODES: [(&str, [(u32, Format); 3]); 2] = [
    ("bus-format", [(0x1010, (Jeida, 3)), (0x1011, (Vesa, 4)), (0x1012, (Jeida, 4))]),
    ("lvds-format", [(3, (Jeida, 3)), (0, (Vesa, 4)), (1, (Jeida, 4))]),
];
const SCREEN_TYPES: [(u32, u8); 2] = [(2, 1), (3, 2)];
const FASTEST_LINK_HZ: f64 = 112e6;

fn named_lvds(node: Node) -> bool {
    let mut names = node.strings("compatible").chain([node.full_name()]);
    names.any(|name| TRANSMITTERS.iter().any(|word| name.contains(word)))
}

fn transmitters(panel: Node) -> impl Iterator<Item = Node> {
    PanelNode { node: panel }.transmitter().filter(|&node| named_lvds(node))
}

/// Behind a transmitter that we do not know, vendors' properties have to tell.
pub fn is_lvds(timing: Option<Node>, circuit: &Circuit) -> bool {
    if circuit.socket.is_some() || circuit.entry.is_some() {
        return circuit.is_lvds();
    }
    let panel = circuit.panel;
    let states_format = |node: Node| {
        let settings = Settings::of_node(node);
        MAPPINGS.iter().any(|key| settings.text(key).and_then(named_mapping).is_some())
            || CODES.iter().any(|(key, codes)| settings.choice(key, codes).is_some())
            || settings.choice("screen-type", &SCREEN_TYPES).is_some()
    };
    // An old Rockchip timing has an `lvds-format` whatever its type.
    let other_type =
        timing.and_then(|node| node.cell("screen-type")).is_some_and(|it| !(2..=3).contains(&it));
    named_lvds(panel)
        || transmitters(panel).next().is_some()
        || !other_type && timing.into_iter().chain([panel]).any(states_format)
}

/// The transmitters that no graph joins to the panel. An overlay leaves its graph to the base tree,
/// and some vendors' kernels need none.
fn unjoined(panel: Node) -> impl Iterator<Item = Node> {
    let is_joined = transmitters(panel).next().is_some();
    let has_own_panel = |node: Node| {
        let timed = |it: Node| it.child("panel-timing").or(it.child("display-timings")).is_some();
        timed(node) || node.children().any(timed)
    };
    panel.tree().nodes().filter(move |&node| {
        let mut keys =
            MAPPINGS[..2].iter().chain(&WIDTHS).chain(&DUAL_FLAGS).chain(&["rockchip,output"]);
        keys.any(|key| node.has(key))
            && (node.lineage().any(Node::is_external)
                || !is_joined && node.lineage().any(named_lvds))
            && node.enabled()
            && !has_own_panel(node)
    })
}

pub fn describe<'a>(
    timing: Option<Node<'a>>,
    panel: Node<'a>,
    circuit: &Circuit<'a>,
    ledger: &mut Ledger<'a>,
    found: &mut Found,
) {
    let mut nodes: Vec<Node> =
        timing.into_iter().chain([panel]).chain(transmitters(panel)).collect();
    nodes.extend(unjoined(panel).take(8));
    let ends = panel.ports().flat_map(Node::children).chain(panel.remotes());
    let ports: Vec<Node> = nodes.iter().flat_map(|node| node.ports()).chain(ends).collect();
    let all: Vec<Rc<Settings>> =
        nodes.iter().chain(&ports).map(|&node| ledger.open(node)).collect();
    format(&all, found);
    links(panel, circuit, &all, found);
    for (key, swap) in SWAPS {
        if all.iter().filter(|settings| settings.is_set(key)).count() > 0 {
            found.swap(key, swap);
        }
    }
}

/// Such as `jeida-24`, as the mapping and the bits if they are there.
fn named_mapping(text: &str) -> Option<(Mapping, Option<u32>)> {
    let lower = text.to_lowercase();
    let (name, bits) = lower.split_once('-').unwrap_or((&lower, ""));
    let mapping =
        [("vesa", Vesa), ("spwg", Vesa), ("jeida", Jeida)].into_iter().find(|it| it.0 == name)?.1;
    Some((mapping, bits.parse().ok()))
}

fn format(all: &[Rc<Settings>], found: &mut Found) {
    // Read from the weakest to the strongest, so that each overrules those before it.
    if let Some(bits) = all.iter().find_map(|it| it.number("bpc")) {
        found.set_depth(bits, "bpc");
    }
    for (key, codes) in CODES {
        if let Some((mapping, lanes)) = all.iter().find_map(|it| it.choice(key, &codes)) {
            (found.mapping, found.lanes) = (Some(mapping), Some(lanes));
        }
    }
    for key in MAPPINGS.into_iter().rev() {
        let Some(text) = all.iter().find_map(|it| it.text(key)) else { continue };
        match named_mapping(text) {
            Some((mapping, bits)) => {
                found.mapping = Some(mapping);
                bits.into_iter().for_each(|bits| found.set_depth(bits / 3, key));
            }
            None => found.warnings.push(format!("`{key} = \"{text}\"` is not a mapping we know")),
        }
    }
    for key in WIDTHS {
        if let Some(bits) = all.iter().find_map(|it| it.number(key)) {
            found.set_depth(bits / 3, key);
        }
    }
}

fn links(panel: Node, circuit: &Circuit, all: &[Rc<Settings>], found: &mut Found) {
    let anywhere = |key: &str| all.iter().filter(|settings| settings.is_set(key)).count() > 0;
    let halves = anywhere("dual-lvds-left-pixels") | anywhere("dual-lvds-right-pixels");
    if halves {
        found.warnings.push(
            "each link carries the left or the right half of a line (`dual-lvds-left-pixels`), and \
             paneld's overlays send odd and even pixels, which this panel cannot show"
                .to_owned(),
        );
    }
    // Drivers pair two ports only if both are marked.
    let alternate = anywhere(ODD) & anywhere(EVEN);
    let lone_mark = anywhere(ODD) != anywhere(EVEN);
    let flagged = DUAL_FLAGS.into_iter().filter(|flag| anywhere(flag)).count() > 0;
    let output = |settings: &Rc<Settings>| match settings.text("rockchip,output") {
        Some("duallvds") => Some(2),
        Some("lvds") => Some(1),
        _ => settings.choice("screen-type", &SCREEN_TYPES),
    };
    let stated = all.iter().filter_map(output).max();
    // These two bindings must state a second link where there is one, but an overlay may leave that
    // to its base tree.
    let is_overlay = panel.tree().nodes().any(Node::is_external);
    let could_be_one =
        found.likely_links() == 1 || !is_overlay && found.video.clock.hz() <= FASTEST_LINK_HZ;
    let states_mapping = all.iter().any(|it| it.has("data-mapping") || it.has("fsl,data-mapping"));
    let dual = halves || alternate || flagged || circuit.links() == 2;
    let single = could_be_one && (states_mapping || lone_mark || circuit.socket.is_some());
    found.links = if dual { Some(2) } else { stated.or(found.links).or(single.then_some(1)) };
    let first_port = panel.ports().min_by_key(|port| port.cell("reg"));
    found.first_pins = first_port.filter(|_| found.links == Some(2)).and_then(|port| {
        port.has(ODD).then_some(Parity::Odd).or(port.has(EVEN).then_some(Parity::Even))
    });
}
