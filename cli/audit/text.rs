//! The report for people: the answer, its causes, what was judged, and then each rule.

use paneld_model::sequence::{Outcome, Verdict};
use paneld_model::text::one_line;
use paneld_tree::audit::{self, Answer, Basis};
use paneld_tree::circuit::Role;
use paneld_tree::judge::Finding;

use super::Report;
use super::mend::Mended;
use crate::output::{self, say};
use crate::{Result, report};

fn words(answer: Answer) -> &'static str {
    match answer {
        Answer::Dark => "Will not light",
        Answer::Breaks => "Breaks a limit",
        Answer::NotJudged => "Not judged",
        Answer::Holds => "Holds as far as was checked",
    }
}

impl Report<'_> {
    /// `all` gives a row to each rule that was not checked.
    pub fn print(&self, all: bool) -> Result {
        let (found, causes) = (self.found, self.found.causes());
        say!("{}.", words(found.answer()));
        for cause in &causes {
            say!("  {}", one_line(&cause.fault.to_string()));
        }
        let can_mend = causes.iter().flat_map(|it| &it.fault.remedy).any(|it| !it.edits.is_empty());
        match self.mended {
            Some(mended) => mended.print()?,
            None if can_mend => {
                say!("`--fix FILE` writes the edits that are certain as an overlay.")
            }
            None => {}
        }
        say!();
        self.print_subject()?;
        say!();
        let outcomes = found.sequence.report.outcomes.iter().map(|it| (it.verdict(), rule_row(it)));
        let rows = outcomes.chain(found.findings.iter().map(|it| (it.verdict(), finding_row(it))));
        let shown = rows.filter(|(verdict, _)| all || *verdict != Verdict::NotChecked);
        let mut table = vec![report::heading()];
        table.extend(shown.map(|(_, row)| row));
        if table.len() > 1 {
            output::table(&table)?;
            say!();
        }
        if !found.unchecked.is_empty() {
            let more = if all { "" } else { " (`--all` lists them)" };
            say!("Not checked{more}: {}", one_line(&self.reasons().join("; ")));
        }
        let verdicts = [Verdict::Kept, Verdict::Broken, Verdict::NotSeen, Verdict::NotChecked];
        let counts =
            verdicts.map(|v| format!("{} {}", found.count(v), report::word(v).to_lowercase()));
        say!("Rules: {}", counts.join(", "));
        Ok(())
    }

    fn print_subject(&self) -> Result {
        let Self { kernel, circuit, subject, found, .. } = *self;
        let model = &subject.setup.panel.model;
        let profile = match subject.basis {
            Basis::Named => model.clone(),
            Basis::Catalogue => format!("{model}, from the catalogue"),
            Basis::Tree => "none; name one before the tree to check the panel's limits".to_owned(),
        };
        let way = circuit.parts().into_iter().filter(|part| {
            use Role::*;
            matches!(part.role, Controller | Bridge | Transmitter | Channel | Panel)
        });
        let way: Vec<&str> = way.map(|part| part.node.full_name()).collect();
        let switches: Vec<String> =
            found.sources.iter().map(|it| format!("{}={}", it.signal.key(), it.node)).collect();
        let rails = match subject.board() {
            Some(board) => format!("with the rise and fall of {}", board.name),
            None => "taken to follow their switches at once; --board adds rise and fall times"
                .to_owned(),
        };
        for (label, text) in [
            ("Panel", circuit.panel.path()),
            ("Profile", profile),
            ("Kernel", kernel.to_string()),
            ("Path", way.join(" > ")),
            ("Switches", if switches.is_empty() { "none".to_owned() } else { switches.join(", ") }),
            ("Rails", rails),
        ] {
            say!("{label}: {}", one_line(&text));
        }
        Ok(())
    }

    /// Each reason for which something was not checked, once, with how many it accounts for.
    pub fn reasons(&self) -> Vec<String> {
        let all = &self.found.unchecked;
        let firsts = all.iter().enumerate().filter(|&(at, reason)| !all[..at].contains(reason));
        let count = |reason| all.iter().filter(|other| *other == reason).count();
        firsts.map(|(_, reason)| format!("{} since {reason}", count(reason))).collect()
    }
}

impl Mended {
    fn print(&self) -> Result {
        let fix = &self.fix;
        let with = |answer| words(answer).to_lowercase();
        say!();
        if fix.changes.is_empty() {
            let why = if fix.merged_answer == Answer::Holds {
                "There is nothing to mend"
            } else {
                "No edit is certain"
            };
            say!("{why}, so no file was written.");
            return Ok(());
        }
        if let Some(path) = &self.overlay {
            say!("Wrote the overlay {}. The tree with it: {}.", path.display(), with(fix.answer));
        }
        if let Some(path) = &self.dtb {
            say!("Wrote the merged tree {}: {}.", path.display(), with(fix.merged_answer));
        } else if !fix.only_merged.is_empty() {
            say!("An overlay cannot remove a property, or name a node that has no label:");
            for edit in &fix.only_merged {
                say!("  {}", one_line(&format!("in {}: {};", edit.node, edit.statement())));
            }
            say!(
                "Write that in the tree's source, or let `--dtb FILE` write a merged tree: {}.",
                with(fix.merged_answer)
            );
        }
        if !fix.left.is_empty() {
            say!("Left for you, with the schematic and the datasheet:");
            for cause in &fix.left {
                say!("  {}", one_line(&cause.fault.to_string()));
            }
        }
        Ok(())
    }
}

fn rule_row(outcome: &Outcome) -> report::Row {
    let mut row = report::row(outcome);
    if outcome.worst.is_some_and(|worst| audit::is_reversed(&outcome.rule, worst)) {
        [row[3], row[4]] = ["wrong order", "-"].map(str::to_owned);
    }
    row
}

fn finding_row(finding: &Finding) -> report::Row {
    let [wanted, found] =
        [&finding.wanted, &finding.found].map(|side| side.as_deref().unwrap_or("-"));
    let verdict = report::word(finding.verdict());
    ["-", &finding.name, wanted, found, "-", verdict, ""].map(str::to_owned)
}
