//! The `assigned-clocks` that give the transmitter its PLL, at the rate that the mode needs.

use super::link::Joint;
use super::refusal::Refusal;
use super::relink::target_of;
use super::site::Site;
use super::source::Source;
use crate::devicetree::{Node, Specifier};
use paneld_model::mode::{self, Mode};
use paneld_model::profile::{ClockSetup, Overlay, Setup};

const RATES: &str = "assigned-clock-rates";

/// One clock's entry in each of the three lists. `0` leaves its parent or its rate alone.
struct Entry {
    clock: String,
    parent: String,
    rate: String,
}

pub fn write(
    out: &mut Source,
    setup: &Setup,
    board: &Overlay,
    (joint, site): (&Joint, Option<&Site>),
    mode: &Mode,
) -> Result<(), Refusal> {
    let transmitter = &setup.board.transmitter;
    let rate = mode::pll_setting(setup, mode);
    let clocks = transmitter.tree.as_ref().and_then(|tree| tree.clocks.as_ref());
    match (rate, &board.pll, clocks) {
        (Some(rate), Some(source), _) => {
            out.verbatim(&source.replace("{rate}", &format!("{:.0}", rate.hz())));
        }
        (_, _, Some(clocks)) if rate.is_some() || clocks.always && board.nodes.is_none() => {
            let default = transmitter.pll.as_ref().and_then(|pll| pll.settings.first().copied());
            let hz = rate.or(default).map_or(0.0, |rate| rate.hz());
            assign(out, clocks, hz, joint, site)?;
        }
        (Some(rate), ..) => {
            let name = &setup.board.name;
            return Err(Refusal(format!(
                "the board {name} needs `overlay.pll` to set its PLL to {rate}"
            )));
        }
        _ => {}
    }
    Ok(())
}

fn assign(
    out: &mut Source,
    clocks: &ClockSetup,
    hz: f64,
    joint: &Joint,
    site: Option<&Site>,
) -> Result<(), Refusal> {
    let found = site.and_then(|site| site.transmitter);
    let controller = found.and_then(|found| found.clock_controller());
    let label = controller.map_or_else(|| clocks.label.clone(), target_of);
    let (holder, node) = if clocks.on_controller {
        (label.clone(), controller)
    } else if let Some(display) = joint.controller().filter(|_| clocks.on_display) {
        (display.to_owned(), site.and_then(|site| site.tree.labelled(display)))
    } else {
        (joint.transmitter()?, found.map(|found| found.node))
    };
    // The new lists replace the node's own, whose other clocks must not be lost.
    let is_ours = |clock: &Specifier| {
        Some(clock.controller) == controller && clocks.assign.iter().any(|a| clock.cells == [a.id])
    };
    let mut entries = node.map_or(Vec::new(), |node| assigned(node, &|clock| !is_ours(clock)));
    entries.extend(clocks.assign.iter().map(|assignment| Entry {
        clock: format!("&{label} {}", assignment.id),
        parent: assignment.parent.map_or("0".to_owned(), |id| format!("&{label} {id}")),
        rate: format!("{:.0}", if assignment.pll { hz } else { 0.0 }),
    }));
    let names: Vec<_> = clocks.assign.iter().map(|assignment| assignment.name.as_str()).collect();
    out.node(&format!("&{holder}"), |out| {
        out.comment(&[format!("For the panel: {}.", names.join(", "))]);
        let names = ["assigned-clocks", "assigned-clock-parents", RATES];
        for (list, name) in names.into_iter().enumerate() {
            let rows = entries.iter().map(|entry| [&entry.clock, &entry.parent, &entry.rate]);
            let cells: Vec<_> = rows.map(|row| row[list].as_str()).collect();
            if cells.iter().any(|&cell| cell != "0") || node.is_some_and(|node| node.has(name)) {
                out.cells(name, cells.join(">, <"));
            }
        }
    });
    if let Some((site, controller)) = site.zip(controller).filter(|_| hz > 0.0) {
        agree(out, site, (controller, clocks), hz as u32);
    }
    Ok(())
}

/// Gives our rate to every other device that sets the PLL as it probes, which may be after the
/// transmitter. The clock controller and the transmitter's parents come before it.
fn agree(out: &mut Source, site: &Site, (controller, clocks): (Node, &ClockSetup), hz: u32) {
    let Some(transmitter) = site.transmitter else { return };
    let is_pll = |clock: &Specifier| {
        let own =
            |id| clocks.assign.iter().any(|it| it.pll && it.id == id || it.parent == Some(id));
        clock.controller == controller && matches!(clock.cells[..], [id] if own(id))
    };
    let coming = transmitter.still_disabled(site.outputs[0]);
    let runs = |node: Node| (node.enabled() || coming.contains(&node)) && !site.goes(node);
    let is_earlier = |node| node == controller || transmitter.node.lineage().any(|it| it == node);
    for node in site.tree.nodes().filter(|&it| it.has(RATES) && runs(it) && !is_earlier(it)) {
        let mut rates = node.cells(RATES);
        let listed = Specifier::with_gaps(node, "assigned-clocks", "#clock-cells");
        let index = listed.iter().position(|clock| clock.as_ref().is_some_and(is_pll));
        let rate = index.and_then(|index| rates.get_mut(index));
        if let Some(rate) = rate.filter(|rate| ![0, hz].contains(*rate)) {
            *rate = hz;
            let cells: Vec<_> = rates.iter().map(u32::to_string).collect();
            out.node(&format!("&{}", target_of(node)), |out| {
                out.comment(&["It sets the same PLL.".to_owned()]);
                out.cells(RATES, cells.join(">, <"));
            });
        }
    }
}

/// Those of a node's assignments that `keep` accepts.
fn assigned(node: Node, keep: &dyn Fn(&Specifier) -> bool) -> Vec<Entry> {
    let spelled = |clock: &Specifier| {
        let cells = clock.cells.iter().map(|cell| format!(" {cell}"));
        format!("&{}{}", target_of(clock.controller), cells.collect::<String>())
    };
    let parents = Specifier::with_gaps(node, "assigned-clock-parents", "#clock-cells");
    let rates = node.cells(RATES);
    let clocks = Specifier::with_gaps(node, "assigned-clocks", "#clock-cells");
    let entries = clocks.iter().enumerate().filter_map(|(index, clock)| {
        Some(Entry {
            clock: spelled(clock.as_ref().filter(|clock| keep(clock))?),
            parent: parents.get(index).and_then(Option::as_ref).map_or("0".to_owned(), spelled),
            rate: rates.get(index).unwrap_or(&0).to_string(),
        })
    });
    entries.collect()
}
