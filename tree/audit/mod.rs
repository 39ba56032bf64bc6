//! Judges what the stock drivers will do with an existing device tree. No I/O.

mod finding;
mod link;
mod nodes;
mod subject;

use crate::devicetree::PanelNode;
use crate::stock::{self, BacklightDriver, Drivers, Judgement, Remedy, Source};
use paneld_model::profile::Setup;
use paneld_model::sequence::{Outcome, Phase, Rules, Signal, Signals, Verdict};
use paneld_model::units::Span;

pub use finding::Finding;
pub use subject::{Basis, Subject, SubjectError, find_panel};

pub struct Audit {
    pub rules: Rules,
    /// The signals whose edges the model knows, and where each was found.
    pub signals: Signals,
    pub sources: Vec<Source>,
    pub sequence: Judgement,
    /// Everything that is not an interval.
    pub findings: Vec<Finding>,
    pub warnings: Vec<String>,
}

/// A broken rule or figure as a sentence, with what would mend it.
pub type Breach<'a> = (String, &'a Remedy);

pub fn audit(panel: PanelNode, subject: &Subject) -> Audit {
    let wanted = wanted_signals(subject);
    let lines: Vec<Signal> = wanted.iter().copied().filter(|s| s.line().is_some()).collect();
    let reading = stock::read(panel, &lines, subject.board());
    let rules = rules(subject, &wanted, &reading.drivers);
    let mut sequence = stock::judge(&reading.drivers, &rules);

    let mut findings = link::findings(panel, subject, &reading);
    findings.extend(nodes::findings(panel, subject, &reading));
    let mut warnings = reading.warnings;
    if subject.basis != Basis::Named {
        warnings.extend(set_guesses_aside(&mut sequence, subject.basis));
    }
    let all = sequence.remedies.clone();
    sequence.remedies.iter_mut().flatten().for_each(|remedy| *remedy = remedy.agreeing_with(&all));
    warnings.append(&mut sequence.doubts);
    let signals = reading.drivers.signals();
    Audit { rules, signals, sources: reading.sources, sequence, findings, warnings }
}

impl Audit {
    pub fn breaches(&self) -> Vec<Breach<'_>> {
        let outcomes = self.sequence.report.outcomes.iter().zip(&self.sequence.remedies);
        let intervals = outcomes.filter_map(|(outcome, remedy)| {
            Some((outcome.worst?.describe(&outcome.rule), remedy.as_ref()?))
        });
        intervals.chain(self.findings.iter().filter_map(Finding::breach)).collect()
    }

    /// How many rules and findings have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        let rules = self.sequence.report.outcomes.iter().map(Outcome::verdict);
        rules.chain(self.findings.iter().map(Finding::verdict)).filter(|&v| v == verdict).count()
    }
}

/// The signals that a tree could switch with the panel. The others move only on request.
fn wanted_signals(subject: &Subject) -> Vec<Signal> {
    let on_request =
        |signal: &Signal| Signal::AUXILIARY.contains(signal) || *signal == Signal::Mode3d;
    // A made-up converter has no order to keep between its supply and its other inputs.
    let made_up = |signal: &Signal| *signal == Signal::Vbl && !subject.knows_converter();
    let all = Rules::new(&subject.setup).signals;
    all.iter().filter(|signal| !on_request(signal) && !made_up(signal)).collect()
}

fn rules(subject: &Subject, wanted: &[Signal], drivers: &Drivers) -> Rules {
    let (setup, driven): (&Setup, _) = (&subject.setup, drivers.signals());
    // With no board file to say otherwise, an input that a known backlight lacks is tied.
    let modelled = matches!(
        drivers.backlight,
        Some(BacklightDriver::Pwm { .. } | BacklightDriver::Gpio { .. })
    );
    let tied = |signal: Signal| {
        let input = [Signal::Pwm, Signal::Blon].contains(&signal);
        input && modelled && subject.board().is_none() && driven.contains(Signal::Lvds)
    };
    let present = wanted.iter().copied().filter(|&signal| !tied(signal));
    let mut rules = Rules::among(setup, present.chain(driven.iter()).collect());
    rules.list.retain(|rule| rule.holds_in(Phase::Normal));
    if subject.board().is_none() {
        rules.list.iter_mut().for_each(|rule| rule.settle = Span::ZERO);
    }
    rules
}

/// With no profile named, a limit that we only assume convicts nobody and clears nobody. The order
/// of its edges still counts. Returns a warning for each such limit that is missed.
fn set_guesses_aside(sequence: &mut Judgement, basis: Basis) -> Vec<String> {
    let (mut warnings, all) = (Vec::new(), sequence.remedies.clone());
    for (outcome, remedy) in sequence.report.outcomes.iter_mut().zip(&mut sequence.remedies) {
        let (rule, Some(worst)) = (&outcome.rule, outcome.worst) else { continue };
        let guessed = (rule.assumed || basis == Basis::Tree) && !rule.is_bare_order();
        let in_order =
            worst.shortest >= Span::ZERO && !(worst.incomplete && worst.longest == Span::ZERO);
        if guessed && in_order {
            if let Some(remedy) = remedy.take().map(|remedy| remedy.agreeing_with(&all)) {
                warnings.push(format!("{}, which we only assume; {remedy}", worst.describe(rule)));
            }
            (outcome.captured, outcome.breaches) = (false, 0);
        }
    }
    warnings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::devicetree::Tree;

    #[test]
    fn a_damaged_tree_is_judged_or_refused_and_never_panics() {
        let setup = Setup::shipped("V315H3-L02", Some("rig")).unwrap();
        let subject = Subject { setup, basis: Basis::Named, real_board: true };
        let sample = include_bytes!("../../tests/fixtures/trees/mainline.dtb");
        crate::mutate::survives(&[sample], 1000, |blob| -> Result<_, Box<dyn std::error::Error>> {
            let tree = Tree::from_blob(blob)?;
            Ok(audit(find_panel(&tree, None, None)?.0, &subject).breaches().len())
        });
    }
}
