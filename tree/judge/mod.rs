//! Will this circuit light? Judged by what each driver's probe demands, with no profile.
//!
//! A probe that fails or waits for ever anywhere on the way leaves no panel, so the transmitter
//! waits too, and there is no connector. `needs` finds every node that must probe; the other
//! modules each put one kind of question to them. `audit` goes on to the panel's own limits.

mod backlight;
mod clocks;
mod dsi;
mod finding;
mod graph;
mod needs;
mod nxp;
mod oldi;
mod pads;
mod panel;
mod regulator;
mod rockchip;
mod sharing;
mod soc;
mod topic;
mod transmitter;

use paneld_model::mode::Mode;
use paneld_model::profile::Panel;
use paneld_model::text::nearest;
use paneld_model::units::Span;

use crate::circuit::Circuit;
use crate::devicetree::{Node, Tree};
use crate::kernel::Vendor;
use crate::stock::Remedy;

pub use finding::{Fault, Finding, Gravity};
pub use panel::timing_properties;
pub use sharing::holders;
use topic::Topic;

/// What a profile adds: values for the properties that a tree lacks, and limits for a clock.
#[derive(Clone, Copy, Default)]
pub struct Known<'k> {
    pub profile: Option<&'k Panel>,
    pub mode: Option<Mode>,
    pub mapping: Option<&'static str>,
    pub pwm_period: Option<Span>,
}

/// Everything that is wrong on the way to the glass. It is empty if the way is sound.
pub fn path(circuit: &Circuit) -> Vec<Finding> {
    path_knowing(circuit, Known::default())
}

pub fn path_knowing(circuit: &Circuit, known: Known) -> Vec<Finding> {
    let mut judge = Judge::new(circuit, known);
    let needed = judge.needs(judge.roots());
    for &node in &needed {
        judge.panel(node);
        judge.regulator(node);
        judge.backlight(node);
    }
    judge.own_panel();
    judge.own_regulators();
    judge.own_backlight();
    judge.sharing(&needed);
    if circuit.is_modelled() {
        judge.graph();
        judge.transmitter();
        judge.clocks();
        judge.soc(&needed);
    } else {
        judge.other_kernel();
    }
    judge.findings.sort_by_key(Finding::gravity);
    judge.findings
}

/// Whether devices that are no part of the circuit probe and get their pads, such as a PWM that
/// the daemon drives.
pub fn devices<'a>(circuit: &Circuit<'a>, nodes: &[Node<'a>]) -> Vec<Finding> {
    let mut judge = Judge::new(circuit, Known::default());
    let claims = circuit.panel.tree().claims();
    judge.needs(nodes.to_vec()).into_iter().for_each(|node| judge.pads(&claims, node));
    judge.findings
}

/// The labels and paths that an overlay names and its base lacks, in the two merged.
pub fn missing_labels(merged: &Tree, base: &Tree) -> Vec<Finding> {
    let labels = || base.at("/__symbols__").into_iter().flat_map(Node::properties);
    let finding = |node: Node| {
        let name = node.full_name();
        let advice = match nearest(&name[1..], labels().map(|(label, _)| label)) {
            _ if name.starts_with("&{") => "name a node that it has".to_owned(),
            _ if labels().next().is_none() => {
                "build the base with `dtc -@`, since it has no labels".to_owned()
            }
            Some(near) => format!("did you mean &{near}?"),
            None => "use a label that it has".to_owned(),
        };
        let sentence = format!("{name} is not in the base, so the overlay will not apply");
        let fault =
            Fault::new(Gravity::Dark, sentence, Some(Remedy::advise(name, "target", advice)));
        Finding::new("label", "Label", Some("in the base".to_owned()), Some(name.to_owned()))
            .with(fault)
    };
    let is_missing = |node: &Node| node.is_external() && !base.is_overlay();
    merged.nodes().filter(is_missing).map(finding).collect()
}

struct Judge<'c, 'a> {
    circuit: &'c Circuit<'a>,
    known: Known<'c>,
    /// No node has `clocks`, so this is an overlay or an excerpt, without the SoC's own tree.
    is_sketch: bool,
    findings: Vec<Finding>,
}

/// Lets a finding name the other nodes that it concerns.
struct Concerning<'f>(Option<&'f mut Fault>);

impl Concerning<'_> {
    fn concerning<'a>(self, nodes: impl IntoIterator<Item = Node<'a>>) {
        let Some(fault) = self.0 else { return };
        for path in nodes.into_iter().map(Node::path) {
            if !fault.nodes.contains(&path) {
                fault.nodes.push(path);
            }
        }
    }
}

impl<'c, 'a> Judge<'c, 'a> {
    fn new(circuit: &'c Circuit<'a>, known: Known<'c>) -> Self {
        let is_sketch = !circuit.panel.tree().nodes().any(|node| node.has("clocks"));
        Self { circuit, known, is_sketch, findings: Vec::new() }
    }

    /// A second fault with the same remedy adds nothing.
    fn add(&mut self, topic: Topic, fault: Fault) -> Concerning<'_> {
        let repeats =
            |old: &Fault| *old == fault || old.remedy.is_some() && old.remedy == fault.remedy;
        if self.findings.iter().filter_map(|finding| finding.fault.as_ref()).any(repeats) {
            return Concerning(None);
        }
        let [key, name, wanted, found] = topic.words();
        let finding = Finding::new(key, name, Some(wanted.to_owned()), Some(found.to_owned()));
        self.findings.push(finding.with(fault));
        Concerning(self.findings.last_mut().and_then(|finding| finding.fault.as_mut()))
    }

    /// `what` is said of the remedy's node.
    fn find(
        &mut self,
        gravity: Gravity,
        topic: Topic,
        what: &str,
        remedy: Remedy,
    ) -> Concerning<'_> {
        self.add(topic, Fault::new(gravity, format!("{} {what}", remedy.node), Some(remedy)))
    }

    fn dark(&mut self, topic: Topic, what: &str, remedy: Remedy) -> Concerning<'_> {
        self.find(Gravity::Dark, topic, what, remedy)
    }

    fn unknown(&mut self, node: Node, what: &str) {
        let fault = Fault::new(Gravity::Unknown, format!("{} {what}", node.path()), None);
        self.add(Topic::Path, fault).concerning([node]);
    }

    /// The driver refuses a node without this property. `value` is given where it is certain.
    fn require(&mut self, node: Node, property: &str, value: Option<String>) {
        // The tree under an overlay may have what the overlay lacks.
        if node.has(property) || node.lineage().any(Node::is_external) {
            return;
        }
        let remedy = Remedy::set_or(node, property, value, &format!("add `{property}`"));
        self.dark(Topic::Probe, &format!("has no `{property}`, so its driver fails"), remedy);
    }

    fn other_kernel(&mut self) {
        let linux = self.circuit.linux;
        let sentence = match linux.vendor {
            Vendor::Mainline => format!("the display drivers of Linux {linux} are not modelled"),
            _ => format!(
                "the {linux} kernel has display drivers of its own, which are not modelled; only \
                 the nodes' status, supplies, lines and pads were judged"
            ),
        };
        self.add(Topic::Path, Fault::new(Gravity::Unknown, sentence, None));
    }
}

/// `compatible` ends in a name with no vendor that is none of `generic`, or that is one of them
/// but for its punctuation. No driver has such a name.
fn misspelt<'a>(node: Node<'a>, generic: &[&str]) -> Option<&'a str> {
    let letters = |name: &str| name.replace(|c: char| !c.is_ascii_alphanumeric(), "");
    let name = node.strings("compatible").last()?;
    let is_slip =
        !name.contains(',') || generic.iter().any(|right| letters(right) == letters(name));
    (is_slip && !generic.iter().any(|right| node.is_compatible(right))).then_some(name)
}
