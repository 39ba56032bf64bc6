//! The profile's rules, against the edges of the drivers' model.

use paneld_model::profile::Setup;
use paneld_model::sequence::{Measurement, Outcome, Phase, Rule, Rules, Signal, Verdict};
use paneld_model::units::Span;

use super::subject::{Basis, Subject};
use crate::stock::{BacklightDriver, Drivers, Judgement, Model, PanelKind};

/// The signals that a tree could switch with the panel. The others move only on request.
pub fn wanted_signals(subject: &Subject) -> Vec<Signal> {
    let on_request = |signal: &Signal| signal.is_auxiliary() || *signal == Signal::Mode3d;
    // A made-up converter has no order to keep between its supply and its other inputs.
    let made_up = |signal: &Signal| *signal == Signal::Vbl && !subject.knows_converter();
    let all = Rules::new(&subject.setup).signals;
    all.iter().filter(|signal| !on_request(signal) && !made_up(signal)).collect()
}

pub fn rules(subject: &Subject, wanted: &[Signal], drivers: &Drivers) -> Rules {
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

/// The second edge of the interval comes first.
pub fn is_reversed(rule: &Rule, worst: Measurement) -> bool {
    match worst.incomplete {
        true => worst.longest <= Span::ZERO,
        false => worst.shortest + rule.settle < Span::ZERO,
    }
}

/// A breach as a sentence.
pub fn describe(rule: &Rule, worst: Measurement) -> String {
    let (to, from) = (rule.to, rule.from);
    let symbol = rule.symbol.as_ref().map_or(String::new(), |symbol| format!(" ({symbol})"));
    if is_reversed(rule, worst) {
        format!("{to} must come after {from}{symbol}, and does not")
    } else if worst.shortest < Span::ZERO {
        let early = Span::ZERO - worst.shortest;
        format!("{to} comes {early} before {} has settled{symbol}", from.signal)
    } else {
        worst.describe(rule)
    }
}

/// With no profile named, a limit that we only assume convicts nobody and clears nobody. The order
/// of its edges still counts. Returns a warning for each such limit that is missed.
pub fn set_guesses_aside(sequence: &mut Judgement, basis: Basis) -> Vec<String> {
    let (mut warnings, all) = (Vec::new(), sequence.remedies.clone());
    for (outcome, remedy) in sequence.report.outcomes.iter_mut().zip(&mut sequence.remedies) {
        let (rule, Some(worst)) = (&outcome.rule, outcome.worst) else { continue };
        let guessed = (rule.assumed || basis == Basis::Tree) && !rule.is_bare_order();
        if guessed && worst.shortest >= Span::ZERO && !is_reversed(rule, worst) {
            // A wait that the tree's author chose is a better guess than ours.
            let has_no_wait = worst.shortest < Span::from_ms(1);
            if let Some(remedy) = remedy.take().filter(|_| has_no_wait || basis == Basis::Catalogue)
            {
                let remedy = remedy.agreeing_with(&all);
                warnings.push(format!("{}, which we only assume; {remedy}", worst.describe(rule)));
            }
            (outcome.captured, outcome.breaches) = (false, 0);
        }
    }
    warnings
}

/// A transmitter that we do not know may start and stop its link at any time.
pub fn set_link_aside(sequence: &mut Judgement) {
    for outcome in &mut sequence.report.outcomes {
        let joins_link =
            [outcome.rule.from, outcome.rule.to].iter().any(|it| it.signal == Signal::Lvds);
        if joins_link && outcome.verdict() == Verdict::Kept {
            (outcome.captured, outcome.worst) = (false, None);
        }
    }
}

/// An encoder with no power-down line of its own may be on the panel's enable line, and then sends
/// only inside the panel's supply.
pub fn set_encoder_aside(sequence: &mut Judgement) {
    for (outcome, remedy) in sequence.report.outcomes.iter_mut().zip(&mut sequence.remedies) {
        let ends = [outcome.rule.from.signal, outcome.rule.to.signal];
        if ends.contains(&Signal::Lvds) && ends.contains(&Signal::Vcc) {
            (outcome.captured, outcome.breaches, outcome.worst, *remedy) = (false, 0, None, None);
        }
    }
}

/// Why a rule is not checked, as a clause.
pub fn why_unchecked(outcome: &Outcome, model: &Model, knows_link: bool) -> String {
    let (ends, known) =
        ([outcome.rule.from.signal, outcome.rule.to.signal], model.drivers.signals());
    let gap =
        model.gaps.iter().find(|(signal, _)| ends.contains(signal) && !known.contains(*signal));
    let missing = ends.into_iter().find(|&signal| !known.contains(signal));
    match (gap, missing) {
        _ if model.drivers.panel.kind == PanelKind::Unknown => {
            "the panel's driver is not modelled".to_owned()
        }
        (Some((_, why)), _) => why.clone(),
        (_, Some(signal)) => format!("no switch in the tree is known to be {signal}"),
        _ if outcome.worst.is_some() => "their limits are only assumed".to_owned(),
        _ if !knows_link => "the way to the panel is not understood".to_owned(),
        _ => "the tree does not show what happens inside the interval".to_owned(),
    }
}
