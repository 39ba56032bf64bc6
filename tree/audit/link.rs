//! The timing, the bit mapping and the link count that are sent, against what the panel takes.

use paneld_model::mode::{self, Link, Mode};
use paneld_model::profile::{Line, Mapping, Setup};

use super::subject::{Basis, Subject};
use crate::circuit::{BUS_FORMATS, Circuit, Driver, EVEN, Family, MAPPINGS, ODD, dual_flag};
use crate::devicetree::Node;
use crate::judge::{Fault, Finding, Gravity, timing_properties};
use crate::quirks::Quirk;
use crate::stock::{Model, Remedy};

/// No panel takes two links below the first clock, or one above the second.
const SLOWEST_DUAL_KHZ: u32 = 80_000;
const FASTEST_SINGLE_KHZ: u32 = 112_000;

pub fn findings(circuit: &Circuit, subject: &Subject, model: &Model) -> Vec<Finding> {
    vec![timing(circuit, subject), mapping(circuit, subject, model), links(circuit, subject)]
}

fn timing(circuit: &Circuit, subject: &Subject) -> Finding {
    let profile = &subject.setup.panel;
    let sent =
        circuit.sent_mode().filter(|mode| circuit.driver != Driver::Unknown && mode.clock_khz > 0);
    let breaches = sent.map_or(Vec::new(), |mode| mode::breaches(profile, &mode, false));
    // The catalogue has a timing that works, and no word on the frame rates that do not.
    let size = (profile.pixels.width, profile.pixels.height);
    let may_work = sent.is_some_and(|mode| (mode.hdisplay, mode.vdisplay) == size);
    let open = subject.basis == Basis::Catalogue && !breaches.is_empty() && may_work;
    let wanted = (subject.vouches_for("timing") && !open).then(|| "the profile's".to_owned());
    let finding = Finding::new("timing", "Timing", wanted, sent.map(|mode| mode.to_string()));
    let Some(mode) = sent.filter(|_| finding.wanted.is_some() && !breaches.is_empty()) else {
        return finding;
    };
    let remedy = match circuit.timing_node().filter(|_| circuit.driver != Driver::Simple) {
        Some(node) => retime(node, &subject.setup, mode),
        None => {
            let advice = "make `compatible` \"panel-lvds\", and state the panel's own timing";
            Remedy::advise(&circuit.panel.path(), "compatible", advice)
        }
    };
    finding.with(Fault::new(Gravity::Limit, breaches.join(", and "), Some(remedy)))
}

/// The clock alone if that is enough, and else every figure that differs from the mode we solve.
fn retime(node: Node, setup: &Setup, found: Mode) -> Remedy {
    let vague = Remedy::advise(
        &node.path(),
        "clock-frequency",
        "write a timing within the profile's limits",
    );
    let Ok(Link { mode: solved, .. }) = mode::solve(setup, None) else { return vague };
    let clocks = f64::from(found.htotal) * f64::from(found.vtotal);
    let reclocked = Mode { clock_khz: (solved.rate().hz() * clocks / 1e3).round() as u32, ..found };
    let enough = mode::breaches(&setup.panel, &reclocked, false).is_empty();
    let wanted = timing_properties(if enough { &reclocked } else { &solved });
    let changes = wanted.into_iter().filter(|new| !timing_properties(&found).contains(new));
    let remedies = changes.map(|(name, value)| Remedy::number(&node.path(), name, value.into()));
    remedies.reduce(Remedy::and).unwrap_or(vague)
}

fn mapping(circuit: &Circuit, subject: &Subject, model: &Model) -> Finding {
    let (panel, driver) = (circuit.panel, circuit.driver);
    let sent =
        circuit.mapping().filter(|(name, _)| driver != Driver::Unknown && MAPPINGS.contains(name));
    let mirrored = driver == Driver::Lvds && panel.has("data-mirror");
    let found = sent.map(|(name, _)| format!("{name}{}", if mirrored { ", mirrored" } else { "" }));
    // With no profile, the transmitter can still contradict the panel's own node.
    let asked = circuit.asked_mapping().filter(|asked| MAPPINGS.contains(asked));
    let contradicted = asked.filter(|&asked| sent.is_some_and(|(name, _)| name != asked));
    let wanted =
        wanted_mapping(subject, model).or(contradicted.filter(|_| subject.basis != Basis::Named));
    let finding = Finding::new("mapping", "Bit mapping", wanted.map(str::to_owned), found);
    let Some(((sent, by), wanted)) = sent.zip(wanted) else { return finding };
    if sent == wanted {
        let is_meant = subject.basis != Basis::Named;
        return finding
            .unless((mirrored && !is_meant).then(|| Remedy::remove(panel, "data-mirror")));
    }
    let property = if by.has("fsl,data-mapping") { "fsl,data-mapping" } else { "data-mapping" };
    let trees_word = by.has("fsl,data-mapping") || by.string("data-mapping") == Some(sent);
    let open = |advice| Some(Remedy::advise(&by.path(), property, advice));
    let mut fault = if subject.basis == Basis::Named || !trees_word {
        let sentence = format!("Bit mapping is {sent}, and must be {wanted}");
        Fault::new(Gravity::Limit, sentence, Some(remap(circuit, by, wanted)))
    } else if contradicted.is_some() && panel.string("data-mapping") == asked {
        let sentence = format!(
            "Bit mapping is {sent}, and the panel's own node says {}",
            asked.unwrap_or(wanted)
        );
        Fault::new(Gravity::Limit, sentence, open("keep the one that the datasheet shows"))
    } else {
        // Many panels have a strap, which is why the drivers let a tree overrule their table.
        let sentence = format!("Bit mapping is {sent} in the tree, and {wanted} in Linux's table");
        Fault::new(
            Gravity::Unknown,
            sentence,
            open("that is right only if the panel is strapped so; a profile can say"),
        )
    };
    fault.nodes.extend(Some(panel.path()).filter(|path| !fault.nodes.contains(path)));
    // JEIDA's first three lanes are an 18-bit link, so either end may do without the fourth.
    if subject.basis != Basis::Named && [sent, wanted].iter().all(|it| it.starts_with("jeida")) {
        fault.gravity = Gravity::Caution;
    }
    finding.with(fault)
}

/// `by` is the node that decides the mapping now.
fn remap(circuit: &Circuit, by: Node, wanted: &str) -> Remedy {
    let advise = |property, advice| Remedy::advise(&circuit.panel.path(), property, advice);
    let ignores_it =
        circuit.driver == Driver::Simple && Quirk::SimpleIgnoresMapping.is_in(circuit.linux);
    match circuit.family() {
        Some(Family::Tcon) if wanted == "jeida-24" => advise(
            "data-mapping",
            "write \"vesa-24\" and strap the panel for that, since Allwinner's driver sends only VESA",
        ),
        Some(Family::Codec) => advise(
            "data-mapping",
            "see the schematic: the encoder's wiring decides, and this only describes it",
        ),
        _ if by.has("fsl,data-mapping") => Remedy::channel_mapping(by, wanted),
        _ if circuit.driver == Driver::Vendor => {
            let code = BUS_FORMATS.iter().find(|(name, _)| *name == wanted);
            let value = code.map(|(_, code)| format!("<{code:#x}>"));
            Remedy::set_or(circuit.panel, "bus-format", value, "write the panel's own")
        }
        family if ignores_it && family != Some(Family::Rockchip) => advise(
            "compatible",
            "make it \"panel-lvds\": this kernel's panel-simple ignores `data-mapping`",
        ),
        _ => Remedy::set(circuit.panel, "data-mapping", format!("\"{wanted}\"")),
    }
}

/// What the panel takes, which may depend on where the tree or the board leaves SELLVDS.
pub fn wanted_mapping(subject: &Subject, model: &Model) -> Option<&'static str> {
    let lvds = &subject.setup.panel.lvds;
    if !subject.vouches_for("lvds.mapping") {
        return None;
    } else if lvds.lanes == 3 {
        return Some("jeida-18");
    }
    let selected = lvds.sellvds.and_then(|pin| {
        let lines = subject.board().map(|board| &board.lines);
        match model.sellvds.or_else(|| lines?.tied(Line::Sellvds)) {
            Some(level) if level == pin.vesa => Some(Mapping::Vesa),
            Some(_) => Some(Mapping::Jeida),
            // The daemon sets it for the configured mapping, and refuses a tree with another.
            None if lines.is_some() && subject.setup.owns(Line::Sellvds) => {
                mode::solve(&subject.setup, None).ok().map(|link| link.mapping)
            }
            None if lines?.get(Line::Sellvds).is_none() => pin.open,
            None => None,
        }
    });
    Some(match lvds.mapping.or(selected)? {
        Mapping::Vesa => "vesa-24",
        Mapping::Jeida => "jeida-24",
    })
}

fn links(circuit: &Circuit, subject: &Subject) -> Finding {
    let name = |links| if links == 2 { "dual" } else { "single" }.to_owned();
    let sent = circuit.links();
    let joined =
        circuit.panel.ports().filter(|port| port.children().any(|end| end.has("remote-endpoint")));
    let evident = match circuit.mode().map(|mode| mode.clock_khz) {
        _ if circuit.driver != Driver::Channel && joined.count() == 2 => Some(2),
        Some(1000..SLOWEST_DUAL_KHZ) if sent == 2 => Some(1),
        Some(FASTEST_SINGLE_KHZ..) if sent == 1 => Some(2),
        _ => None,
    };
    let wanted = if subject.vouches_for("lvds.links") {
        Some(subject.setup.panel.lvds.links)
    } else {
        evident
    };
    let remedy = wanted.filter(|&wanted| wanted != sent).map(|wanted| relink(circuit, wanted == 2));
    Finding::new("links", "Link", wanted.map(name), Some(name(sent))).unless(remedy)
}

fn relink(circuit: &Circuit, dual: bool) -> Remedy {
    let (panel, socket) = (circuit.panel, circuit.socket.filter(|_| circuit.is_modelled()));
    let advise =
        |node: Node, property, advice: &str| Remedy::advise(&node.path(), property, advice);
    let Some(socket) = socket else {
        return advise(panel, ODD, "set the transmitter up for the panel's links");
    };
    let node = socket.transmitter.node;
    let other = panel.remotes().map(Node::device).find(|other| *other != node);
    match (socket.family(), dual, circuit.paired_ports()) {
        (_, true, _) if socket.facts.links == 1 => {
            advise(node, "compatible", "use a transmitter with two links; this one has one")
        }
        (Some(Family::ImxLdb | Family::NxpLdb), true, _) if socket.channel == 1 => advise(
            node,
            "fsl,dual-channel",
            "move the panel to channel 0, and add `fsl,dual-channel`",
        ),
        (Some(Family::ImxLdb | Family::NxpLdb), true, _) => {
            Remedy::set(node, "fsl,dual-channel", "")
        }
        (Some(Family::ImxLdb | Family::NxpLdb), false, _) => {
            Remedy::remove(node, "fsl,dual-channel")
        }
        (Some(Family::RockchipVendor), true, _) => Remedy::set(node, "dual-channel", ""),
        (Some(Family::RockchipVendor), false, _) => {
            Remedy::remove(node, dual_flag(node, circuit.linux).unwrap_or_default())
        }
        (Some(Family::Rockchip), true, _) => Remedy::set(node, "rockchip,output", "\"duallvds\""),
        (Some(Family::Rockchip), false, _) => Remedy::set(node, "rockchip,output", "\"lvds\""),
        (_, true, Some([first, second])) => {
            // One mark tells the other. With none, only the schematic does.
            let marks = |port: Node| [ODD, EVEN].map(|mark| port.has(mark));
            match (marks(first), marks(second)) {
                ([true, false], [false, false]) => Remedy::set(second, EVEN, ""),
                ([false, true], [false, false]) => Remedy::set(second, ODD, ""),
                ([false, false], [true, false]) => Remedy::set(first, EVEN, ""),
                ([false, false], [false, true]) => Remedy::set(first, ODD, ""),
                _ => advise(
                    panel,
                    ODD,
                    &format!("mark one port `{ODD}` and the other `{EVEN}`, as they are wired"),
                ),
            }
        }
        (Some(Family::Rcar), true, None) if other.is_some() && !node.has("renesas,companion") => {
            Remedy::set_or(
                node,
                "renesas,companion",
                other.map(|it| it.specifier(&[])),
                "name the second transmitter",
            )
        }
        (_, true, None) => advise(
            panel,
            ODD,
            &format!(
                "join two ports to the transmitter, with `{ODD}` on one and `{EVEN}` on the other"
            ),
        ),
        (_, false, _) => advise(panel, ODD, &format!("keep one port, with no `{ODD}` or `{EVEN}`")),
    }
}
