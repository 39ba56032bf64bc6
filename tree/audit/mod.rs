//! Does a circuit light, and does it keep its panel's limits?
//!
//! `judge` answers the first. For the second, `link` and `lamp` hold the tree's figures against the
//! profile, and `intervals` puts the drivers' model through the checker. `fix` mends what it can.

mod fix;
mod intervals;
mod lamp;
mod link;
mod subject;

use paneld_model::mode;
use paneld_model::sequence::{Outcome, Rules, Signal, Signals, Verdict};
use serde::Serialize;

use crate::circuit::{Circuit, Evidence, Family};
use crate::devicetree::Node;
use crate::judge::{self, Fault, Finding, Gravity, Known};
use crate::stock::{self, Judgement, Model, Source};

pub use fix::{Change, Fix, fix, overlay_source};
pub use intervals::is_reversed;
pub use subject::{Basis, Subject};

pub struct Audit {
    pub rules: Rules,
    /// The signals whose edges the model knows, and where each was found.
    pub signals: Signals,
    pub sources: Vec<Source>,
    pub sequence: Judgement,
    /// Everything that is not an interval. None is a mere caution.
    pub findings: Vec<Finding>,
    /// For each rule and finding that was not checked, the reason.
    pub unchecked: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    Dark,
    Breaks,
    /// Nothing was found wrong, but the path, the timing or the mapping could not be checked.
    NotJudged,
    Holds,
}

/// A fault, with the key of its rule or finding.
#[derive(Clone, Debug)]
pub struct Cause {
    pub key: String,
    pub fault: Fault,
}

pub fn audit(circuit: &Circuit, subject: &Subject) -> Audit {
    let wanted = intervals::wanted_signals(subject);
    let lines: Vec<Signal> = wanted.iter().copied().filter(|s| s.line().is_some()).collect();
    let model = stock::model(circuit, &lines, subject.board());
    let rules = intervals::rules(subject, &wanted, &model.drivers);
    let mut sequence = stock::judge(&model.drivers, &rules);
    let enable_is_unknown = circuit.enable.is_some() && model.drivers.panel.enable.is_none();
    if circuit.family() == Some(Family::Codec)
        && model.drivers.link.starts_early
        && enable_is_unknown
    {
        intervals::set_encoder_aside(&mut sequence);
    }
    let mut warnings = model.warnings.clone();
    if subject.basis != Basis::Named {
        warnings.extend(intervals::set_guesses_aside(&mut sequence, subject.basis));
    }
    let all = sequence.remedies.clone();
    sequence.remedies.iter_mut().flatten().for_each(|remedy| *remedy = remedy.agreeing_with(&all));
    warnings.append(&mut sequence.doubts);
    warnings.append(&mut sequence.late_phys);

    let knows_link = knows_link(circuit, subject);
    let mut figures = link::findings(circuit, subject, &model);
    if !knows_link {
        intervals::set_link_aside(&mut sequence);
        figures.iter_mut().filter(|it| it.fault.is_none()).for_each(|it| it.wanted = None);
    }
    let mut findings = path(circuit, subject, &model, &sequence);
    if findings.iter().all(|finding| finding.gravity() == Some(Gravity::Caution)) {
        let lights = || Some("lights".to_owned());
        findings.push(Finding::new("path", "Path", lights(), lights()));
        figures.iter_mut().for_each(|figure| demand_check(figure, circuit, subject));
    }
    // A forced clock is the cause of whatever else is wrong with the timing.
    if findings.iter().any(|finding| finding.key == "timing") {
        figures.retain(|figure| figure.key != "timing");
    }
    findings.extend(figures.into_iter().chain(lamp::findings(circuit, subject, &model)));
    let is_caution = |finding: &mut Finding| finding.gravity() == Some(Gravity::Caution);
    let cautions = findings.extract_if(.., is_caution).filter_map(|finding| finding.fault);
    warnings.splice(..0, cautions.map(|fault| fault.to_string()));

    let outcomes = sequence.report.outcomes.iter().filter(|it| it.verdict() == Verdict::NotChecked);
    let reasons = outcomes.map(|outcome| intervals::why_unchecked(outcome, &model, knows_link));
    let open = findings.iter().filter(|finding| finding.verdict() == Verdict::NotChecked);
    let unchecked = reasons.chain(open.map(|it| why_unchecked(it, &model, knows_link))).collect();
    let signals = model.drivers.signals();
    Audit { rules, signals, sources: model.sources, sequence, findings, unchecked, warnings }
}

/// We know the transmitter's driver and the panel is straight behind it, or it is outside an
/// overlay and the board file describes it.
fn knows_link(circuit: &Circuit, subject: &Subject) -> bool {
    let is_overlay = circuit.panel.tree().nodes().any(Node::is_external);
    let is_described = circuit.socket.is_some() || is_overlay && subject.real_board;
    circuit.is_modelled() && is_described && circuit.bridges.is_empty()
}

/// The judge's findings, with what the profile and the board file add.
fn path(circuit: &Circuit, subject: &Subject, model: &Model, sequence: &Judgement) -> Vec<Finding> {
    let setup = &subject.setup;
    let is_described = subject.basis != Basis::Tree;
    let pwm = setup.backlight().filter(|_| subject.knows_converter()).and_then(|it| it.pwm.usual());
    let known = Known {
        profile: is_described.then_some(&*setup.panel),
        mode: is_described.then(|| mode::solve(setup, None).ok()).flatten().map(|link| link.mode),
        mapping: link::wanted_mapping(subject, model),
        pwm_period: pwm.map(|frequency| frequency.period()),
    };
    let mut findings = judge::path_knowing(circuit, known);
    // The board file knows a line's polarity better than the tree's flags do.
    let by_board = |node: &String| {
        model.sources.iter().any(|it| it.node == *node && it.found_by == Evidence::Board)
    };
    findings.retain(|it| {
        it.key != "polarity" || !it.fault.iter().flat_map(|it| &it.nodes).any(by_board)
    });
    for finding in findings.iter_mut().filter(|it| ["line", "pwm_rest"].contains(&it.key)) {
        let Some(fault) = &mut finding.fault else { continue };
        let mut remedies = sequence.remedies.iter().flatten();
        let breaks_a_rule = remedies.any(|remedy| fault.nodes.first() == Some(&remedy.node));
        if breaks_a_rule && subject.basis == Basis::Named {
            fault.gravity = fault.gravity.min(Gravity::Limit);
        }
    }
    findings
}

/// A tree passes only if we know what it sends, and what the named profile takes.
fn demand_check(figure: &mut Finding, circuit: &Circuit, subject: &Subject) {
    let is_named = subject.basis == Basis::Named;
    let by_wiring = circuit.socket.is_some_and(|it| it.transmitter.described.wired_mapping);
    let sentence = match (figure.key, &figure.found, &figure.wanted) {
        ("timing", None, _) => "the tree does not show the timing that is sent",
        ("mapping", None, _) if is_named || !by_wiring => {
            "the tree does not show the bit mapping that is sent"
        }
        ("mapping", _, None) if is_named => {
            "the panel's bit mapping depends on SELLVDS, whose level the tree does not show; say \
             how it is wired with `--board`"
        }
        _ => return,
    };
    let mut fault = Fault::new(Gravity::Unknown, sentence, None);
    fault.nodes.push(circuit.panel.path());
    figure.fault = Some(fault);
}

fn why_unchecked(finding: &Finding, model: &Model, knows_link: bool) -> String {
    let of_lamp = model.gaps.iter().find(|(signal, _)| *signal == Signal::Pwm);
    match (finding.key.starts_with("pwm"), of_lamp) {
        (true, Some((_, why))) if finding.found.is_none() => why.clone(),
        (false, _) if finding.key == "path" || !knows_link => {
            "the way to the panel is not understood".to_owned()
        }
        _ if finding.fault.is_some() => "it is in doubt".to_owned(),
        _ if finding.found.is_none() => "the tree does not state the figure".to_owned(),
        _ => "no profile states the limit".to_owned(),
    }
}

impl Audit {
    pub fn answer(&self) -> Answer {
        match self.faults().iter().map(|cause| cause.fault.gravity).min() {
            Some(Gravity::Dark) => Answer::Dark,
            Some(Gravity::Limit) => Answer::Breaks,
            Some(Gravity::Unknown) => Answer::NotJudged,
            Some(Gravity::Caution) | None => Answer::Holds,
        }
    }

    /// One for each broken rule, and for each finding that is broken or not understood.
    pub fn faults(&self) -> Vec<Cause> {
        let outcomes = self.sequence.report.outcomes.iter().zip(&self.sequence.remedies);
        let intervals = outcomes.filter_map(|(outcome, remedy)| {
            let sentence = intervals::describe(&outcome.rule, outcome.worst?);
            let fault = Fault::new(Gravity::Limit, sentence, Some(remedy.clone()?));
            Some(Cause { key: outcome.rule.id.to_string(), fault })
        });
        let others = self.findings.iter().filter_map(|finding| {
            Some(Cause { key: finding.key.to_owned(), fault: finding.fault.clone()? })
        });
        intervals.chain(others).collect()
    }

    /// The faults, the gravest first, with those that have the same remedy as one.
    pub fn causes(&self) -> Vec<Cause> {
        let mut faults = self.faults();
        // An interval is often broken by what a finding names.
        faults.sort_by_key(|it| {
            (it.fault.gravity, self.findings.iter().all(|own| own.key != it.key))
        });
        let mut causes: Vec<Cause> = Vec::new();
        for new in faults {
            let remedy = &new.fault.remedy;
            match causes.iter_mut().find(|old| remedy.is_some() && old.fault.remedy == *remedy) {
                Some(old) => old.fault.sentence += &format!("; and {}", new.fault.sentence),
                None => causes.push(new),
            }
        }
        causes
    }

    /// How many rules and findings have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        let rules = self.sequence.report.outcomes.iter().map(Outcome::verdict);
        rules.chain(self.findings.iter().map(Finding::verdict)).filter(|&v| v == verdict).count()
    }
}

#[cfg(test)]
mod tests {
    use paneld_model::profile::Setup;

    use super::*;
    use crate::devicetree::Tree;
    use crate::kernel::Linux;

    #[test]
    fn a_damaged_tree_is_judged_or_refused_and_never_panics() {
        let setup = Setup::shipped("V315H3-L02", Some("rig")).unwrap();
        let subject = Subject { setup, basis: Basis::Named, real_board: true };
        let sample = include_bytes!("../../tests/fixtures/trees/mainline.dtb");
        crate::mutate::survives(&[sample], 1000, |blob| -> Result<_, Box<dyn std::error::Error>> {
            let tree = Tree::from_blob(blob)?;
            let (circuit, _) = Circuit::find(&tree, Linux::default(), None, None)?;
            Ok(fix(&circuit, &subject).left.len())
        });
    }
}
