//! What is wrong with the merged tree. A bootloader would apply it without a word.
//!
//! The judge decides, as it does for `audit`. This adds only what no tree shows: the lines, the PWM
//! and the bus that the daemon will use, and the display that the overlay would put out unasked.

use paneld_model::profile::Setup;
use paneld_model::sequence::RuleId;
use paneld_model::units::Span;

use super::refusal::Conflict;
use super::site::{Site, is_from_our_overlay};
use crate::audit::{self, Audit, Basis, Subject};
use crate::circuit::Circuit;
use crate::devicetree::{Edit, Node, OutputNode, Resource, Tree};
use crate::judge::{self, Fault, Finding, Gravity};

pub struct Judged {
    pub conflicts: Vec<Conflict>,
    pub warnings: Vec<String>,
}

fn circuit<'a>(site: &Site, merged: &'a Tree) -> Circuit<'a> {
    let is_new = |node: &Node| site.tree.at(&node.path()).is_none();
    let panel = merged.nodes().find(|node| is_from_our_overlay(*node) && is_new(node));
    Circuit::of(panel.expect("every overlay adds its panel"), site.linux).on_board(site.board)
}

fn audit(setup: &Setup, circuit: &Circuit) -> Audit {
    audit::audit(circuit, &Subject { setup: setup.clone(), basis: Basis::Named, real_board: true })
}

/// The judge's certain edits to nodes that the overlay relies on and does not write: the clock
/// of a DSI host that the board file brings, and a backlight that stays. Each comes with the fault that it mends.
pub fn still_needed(setup: &Setup, site: &Site, merged: &Tree) -> Vec<(String, Vec<Edit>)> {
    let circuit = circuit(site, merged);
    let findings = judge::path(&circuit).into_iter().filter(|it| ["pll", "pad"].contains(&it.key));
    let mut faults: Vec<Fault> = findings.filter_map(|it| it.fault).collect();
    if let Some(lamp) = site.backlight.map(Node::path) {
        let causes = audit(setup, &circuit).causes().into_iter().map(|cause| cause.fault);
        faults.extend(causes.filter(|fault| fault.nodes.first() == Some(&lamp)));
    }
    // The overlay's own clocks are those of the solved mode, and stand.
    let is_plain =
        |edit: &Edit| edit.value.is_some() && !edit.property.starts_with("assigned-clock");
    let edits = faults.into_iter().filter_map(|fault| Some((fault.sentence, fault.remedy?.edits)));
    edits.filter(|(_, edits)| !edits.is_empty() && edits.iter().all(is_plain)).collect()
}

pub fn judge(setup: &Setup, site: &Site, merged: &Tree) -> Judged {
    let circuit = circuit(site, merged);
    let mut conflicts = [twice(site), taken(site, merged), other_channel(site)].concat();
    let mut warnings = Vec::new();

    let audit = audit(setup, &circuit);
    let cautions =
        judge::path(&circuit).into_iter().filter(|it| it.gravity() == Some(Gravity::Caution));
    let devices = judge::devices(&circuit, &daemons_devices(setup, merged));
    let lines_named = conflicts.iter().any(|it| matches!(it, Conflict::Taken { .. }));
    for Finding { key, fault, .. } in audit.findings.iter().cloned().chain(cautions).chain(devices)
    {
        let Some(fault) = fault else { continue };
        match (key, fault.gravity) {
            // The solver has warned of it.
            ("idle_lanes", _) => {}
            ("line" | "pwm", _) if lines_named => {}
            ("pll_shared", _) => conflicts.push(Conflict::Pll(fault.nodes[0].clone())),
            ("pwm_rest", _) => conflicts.push(Conflict::PwmRest(fault.sentence)),
            (_, Gravity::Dark | Gravity::Limit) => {
                conflicts.push(Conflict::Judged(fault.to_string()))
            }
            // That the tree is an excerpt, or hides a SELLVDS that the daemon sets, says nothing of ours.
            ("path", Gravity::Caution) | ("mapping", _) => {}
            (_, Gravity::Unknown | Gravity::Caution) => warnings.push(fault.to_string()),
        }
    }
    let is_rule = |key: &str| audit.findings.iter().all(|finding| finding.key != key);
    for broken in audit.faults().into_iter().filter(|cause| is_rule(&cause.key)) {
        let (rule, sentence) = (broken.key, broken.fault.sentence);
        // The board itself holds the bridge back, and no wiring of the panel changes that.
        let held = circuit.socket.map_or(Span::ZERO, |socket| socket.enable_delay());
        if rule == RuleId::VccToLvds.to_string() && held > Span::ZERO {
            let why = format!("since it delays the bridge's enable line by {held}");
            warnings.push(format!("this board breaks {rule}, {why}: {sentence}"));
            continue;
        }
        let of_shared = site.vcc.is_some_and(|vcc| broken.fault.nodes.contains(&vcc.path()));
        let way_out =
            if of_shared { " (`delays: true` under `lines.vcc` sets its waits)" } else { "" };
        conflicts.push(Conflict::Judged(format!("it would break {rule}: {sentence}{way_out}")));
    }
    conflicts.sort();
    conflicts.dedup();
    Judged { conflicts, warnings }
}

fn daemons_devices<'a>(setup: &Setup, merged: &'a Tree) -> Vec<Node<'a>> {
    let pwm = setup.dimmer().and_then(|(pwm, _)| merged.chip("#pwm-cells", &pwm.chip));
    let bus = setup.board.i2c.as_ref().filter(|_| setup.panel.pins.i2c);
    pwm.into_iter().chain(bus.and_then(|bus| merged.chip("reg", &bus.adapter))).collect()
}

/// Only the tree shows that two names mean one line.
fn twice(site: &Site) -> Vec<Conflict> {
    let repeated = site.lines.iter().enumerate().filter_map(|(place, (purpose, line))| {
        let (user, _) = site.lines[..place].iter().find(|(_, earlier)| earlier == line)?;
        let (purpose, user) = (purpose.clone(), user.clone());
        Some(Conflict::Taken { purpose, resource: line.to_string(), user })
    });
    repeated.collect()
}

/// Other nodes' claims on the panel's lines and PWM channel.
fn taken(site: &Site, merged: &Tree) -> Vec<Conflict> {
    let claims = merged.claims();
    // A merge only adds nodes, after the old ones, so those are the same nodes in both trees.
    let added = merged.nodes().skip(site.tree.nodes().count());
    let ours: Vec<Node> = site.kept().into_iter().chain(added).collect();
    let wanted = site.lines.iter().cloned().chain(site.pwm.map(|pwm| ("the PWM".to_owned(), pwm)));
    let conflict = |(purpose, resource): (String, Resource)| {
        let user = judge::holders(&claims, resource, &ours).first()?.to_string();
        Some(Conflict::Taken { purpose, resource: resource.to_string(), user })
    };
    wanted.filter_map(conflict).collect()
}

/// The overlay disables an LDB's other channel, so the board file must give up what is on it.
fn other_channel(site: &Site) -> Vec<Conflict> {
    let outputs = site.transmitter.map_or(Vec::new(), |found| found.outputs());
    let is_other = |it: &OutputNode| site.outputs.iter().all(|ours| ours.channel != it.channel);
    let others = outputs.into_iter().filter(|it| is_other(it) && it.in_use());
    let users = others.filter_map(|it| it.sink().or(it.channel));
    let stays = |node: &Node| !site.goes(*node) && !site.old_panels.contains(node);
    users.filter(stays).map(|node| Conflict::Pll(node.path())).collect()
}
