//! Puts the model's edges through the checker.

use super::drivers::Drivers;
use super::remedy::Remedy;
use super::timeline::{self, Pace};
use super::waits::{Timeline, Wait};
use paneld_model::sequence::{
    Checker, Edge, Measurement, Outcome, Report, Rules, Signals, Verdict,
};
use paneld_model::units::{Span, Time};

#[derive(Debug)]
pub struct Judgement {
    pub report: Report,
    /// For each of the report's outcomes, what would mend it if it is broken.
    pub remedies: Vec<Option<Remedy>>,
    /// The rules that are kept only while the kernel's timers are punctual, as sentences.
    pub doubts: Vec<String>,
    /// Those that the PHYs' start may break, whoever switches VCC.
    pub late_phys: Vec<String>,
    pub edges: Vec<Edge>,
    pub end: Time,
}

/// A rule is broken if it is at either of two paces: a minimum needs the fastest, and a maximum the
/// usual one.
pub fn judge(drivers: &Drivers, rules: &Rules) -> Judgement {
    let [fastest, usual, slowest] = [Pace::Fastest, Pace::Usual, Pace::Slowest].map(|pace| {
        let timeline = timeline::run(drivers, pace);
        (outcomes(&timeline, drivers.signals(), rules), timeline)
    });
    let is_broken = |outcome: &Outcome| outcome.verdict() == Verdict::Broken;
    let (mut outcomes, mut remedies, mut doubts) = (Vec::new(), Vec::new(), Vec::new());
    let mut late_phys = Vec::new();
    for (index, late) in slowest.0.iter().enumerate() {
        let too_long = !is_broken(&fastest.0[index]) && is_broken(&usual.0[index]);
        let (all, timeline) = if too_long { &usual } else { &fastest };
        let mut outcome = all[index].clone();
        let breach = outcome.worst.filter(|_| is_broken(&outcome));
        // A delay that is too long must be cut by enough for the usual pace.
        let max = outcome.rule.max;
        let over = usual.0[index].worst.filter(|worst| max.is_some_and(|max| worst.longest > max));
        remedies.push(breach.map(|worst| match over {
            Some(over) => Remedy::new(drivers, &usual.1, &outcome.rule, over),
            None => Remedy::new(drivers, timeline, &outcome.rule, worst),
        }));
        if let Some(worst) = late.worst.filter(|_| breach.is_none() && is_broken(late)) {
            let (rule, longest) = (&late.rule, rounded(worst).longest);
            let stated = format!("{} is {}", rule.name(), rule.limits());
            let waits = slowest.1.between(worst.start - rule.settle, worst.end);
            // These sleeps run over every time, so the rule is not called kept.
            if waits.iter().any(|wait| matches!(wait, Wait::Phys)) {
                late_phys.push(format!(
                    "{stated} ({}), and the transmitter's driver may not keep it: it sleeps for \
                     each link's PHY in turn, which can make it {longest}. CONFIG_HZ_1000 shortens \
                     those sleeps; measure the last link with `panelctl verify`",
                    rule.id
                ));
                outcome = unchecked(outcome);
            } else {
                doubts.push(format!(
                    "{stated}, and the kernel's delays can run timer ticks over, to {longest}"
                ));
            }
        }
        (outcome.worst, outcome.last) = (outcome.worst.map(rounded), outcome.last.map(rounded));
        outcomes.push(outcome);
    }
    let Timeline { edges, end, .. } = fastest.1;
    Judgement { report: Report { outcomes }, remedies, doubts, late_phys, edges, end }
}

fn outcomes(timeline: &Timeline, known: Signals, rules: &Rules) -> Vec<Outcome> {
    let mut checker = Checker::new(rules, &known, Signals::NONE);
    timeline.edges.iter().for_each(|&edge| checker.feed(edge));
    checker.finish(timeline.end);
    let judged = checker.report().outcomes.into_iter();
    judged
        .map(|outcome| if is_open(&outcome, timeline) { unchecked(outcome) } else { outcome })
        .collect()
}

/// An unknown driver inside an interval makes it longer by any amount. That cannot break a minimum
/// or mend a maximum, and leaves everything else open.
fn is_open(outcome: &Outcome, timeline: &Timeline) -> bool {
    let (rule, Some(worst)) = (&outcome.rule, outcome.worst) else { return false };
    let waits = timeline.between(worst.start - rule.settle, worst.end);
    let settled = match rule.max {
        Some(max) => worst.longest > max,
        None => worst.shortest >= rule.min,
    };
    !settled && waits.iter().any(|wait| matches!(wait, Wait::Unknown))
}

fn unchecked(outcome: Outcome) -> Outcome {
    Outcome { captured: false, count: 0, breaches: 0, last: None, worst: None, ..outcome }
}

/// Without the nanoseconds that only put the edges in order. Rounding down leaves two edges in the
/// wrong order a microsecond apart.
fn rounded(measurement: Measurement) -> Measurement {
    let whole = |span: Span| Span::from_us(span.as_ns().div_euclid(1000));
    let (shortest, longest) = (whole(measurement.shortest), whole(measurement.longest));
    Measurement { shortest, longest, ..measurement }
}
