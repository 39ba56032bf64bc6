//! Checks that a board wires the signals that a panel declares, and no misspelt ones.

use super::board::Board;
use super::diagnostic::Findings;
use super::lines::Line;
use super::panel::Panel;
use super::signals::SignalKind;
use crate::text::nearest;

/// The findings point into the board file.
pub(super) fn check(panel: &Panel, board: &Board, findings: &mut Findings) {
    let model = &panel.model;
    let is_optional = |line| board.lines.get(line).is_some_and(|wire| wire.optional);
    let mut misspelt = false;
    for (line, _) in board.lines.iter().filter(|(line, _)| !is_optional(*line)) {
        if matches!(line, Line::Declared(name) if !panel.signals.contains_key(&name)) {
            let known = Line::ALL.iter().map(Line::key);
            let known = known.chain(panel.signals.keys().map(|name| name.as_str()));
            let advice = "declare it in the panel's `signals`, or mark the line `optional: true`";
            findings.add(format!("lines.{}", line.key()), unknown(line, known.collect(), advice));
            misspelt = true;
        }
    }
    let rails = panel.signals.iter().filter(|(_, signal)| signal.kind == SignalKind::Rail);
    let rails: Vec<_> = ["vcc", "vbl"].into_iter().chain(rails.map(|(n, _)| n.as_str())).collect();
    for &line in board.rails.others.keys() {
        if !rails.contains(&line.key()) && !is_optional(line) {
            let advice = "only a rail has rise and fall times";
            findings.add(format!("rails.{}", line.key()), unknown(line, rails.clone(), advice));
        }
    }

    for (&name, signal) in &panel.signals {
        let (line, level) = (Line::Declared(name), signal.running_level());
        match board.lines.get(line).map(|wire| wire.tied) {
            None if !misspelt => findings.add(
                "lines",
                format!(
                    "the {model} has {line}, and `{name}` is missing here; name the line that \
                     switches it, or write `{name}: {{ tied: {level} }}`"
                ),
            ),
            Some(Some(tied)) if tied != level => findings.add(
                format!("lines.{name}.tied"),
                format!("the {model} runs with {line} {level}, and this board ties it {tied}"),
            ),
            _ => {}
        }
    }
}

fn unknown(line: Line, known: Vec<&str>, advice: &str) -> String {
    let (key, choices) = (line.key(), known.join(", "));
    match nearest(key, known) {
        Some(near) => format!("unknown key `{key}`; did you mean `{near}`? ({choices})"),
        None => format!("unknown key `{key}`; write one of {choices}; {advice}"),
    }
}
