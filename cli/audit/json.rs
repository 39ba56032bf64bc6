//! The report for programs.

use paneld_model::sequence::Verdict;
use paneld_tree::audit::{Answer, Audit, Cause};
use paneld_tree::judge::Gravity;
use serde_json::{Value, json};

use super::Report;
use super::mend::Mended;
use crate::report;

/// Each broken rule and finding, as a sentence.
pub fn breaches(found: &Audit) -> Vec<String> {
    let faults = found.faults().into_iter().map(|cause| cause.fault);
    faults.filter(|fault| fault.gravity <= Gravity::Limit).map(|fault| fault.sentence).collect()
}

impl Report<'_> {
    pub fn to_json(&self) -> Value {
        let Self { kernel, circuit, subject, found, mended } = *self;
        let sequence = &found.sequence;
        let mut rules = report::to_json(&sequence.report)["rules"].take();
        for (index, remedy) in sequence.remedies.iter().enumerate() {
            rules[index]["remedy"] = json!(remedy);
        }
        let findings = found.findings.iter().map(|finding| {
            json!({
                "key": finding.key,
                "name": finding.name,
                "wanted": finding.wanted,
                "found": finding.found,
                "verdict": finding.verdict(),
                "remedy": finding.fault.as_ref().and_then(|fault| fault.remedy.as_ref()),
            })
        });
        let edges = sequence.edges.iter().map(|edge| {
            let time_ms = (edge.earliest.as_ms() * 1e3).round() / 1e3;
            json!({ "time_ms": time_ms, "signal": edge.change.signal, "high": edge.change.high })
        });
        let parts = circuit.parts().into_iter().map(|part| {
            json!({ "role": part.role, "node": part.node.path(), "found_by": part.found_by })
        });
        json!({
            "answer": found.answer(),
            "causes": causes(&found.causes()),
            "linux": { "name": kernel.linux.to_string(), "why": kernel.why },
            "panel": subject.setup.panel.model,
            "profile_from": subject.basis,
            "node": circuit.panel.path(),
            "circuit": parts.collect::<Vec<_>>(),
            "passed": found.answer() == Answer::Holds,
            "not_checked": found.count(Verdict::NotChecked),
            "not_checked_because": self.reasons(),
            "breaches": breaches(found),
            "warnings": found.warnings,
            "switches": found.sources,
            "rules": rules,
            "findings": findings.collect::<Vec<_>>(),
            "edges": edges.collect::<Vec<_>>(),
            "fix": mended.map(fix),
        })
    }
}

fn causes(causes: &[Cause]) -> Value {
    let cause = |Cause { key, fault }: &Cause| {
        let remedy = fault.remedy.as_ref();
        json!({
            "key": key,
            "gravity": fault.gravity,
            "sentence": fault.sentence,
            "node": fault.nodes.first(),
            "nodes": fault.nodes,
            "property": remedy.map(|remedy| &remedy.property),
            "advice": remedy.map(|remedy| &remedy.advice),
            "edits": remedy.map_or(&[][..], |remedy| &remedy.edits),
        })
    };
    causes.iter().map(cause).collect()
}

fn fix(Mended { fix, overlay, dtb }: &Mended) -> Value {
    json!({
        "overlay": overlay.as_ref().map(|path| path.to_string_lossy()),
        "dtb": dtb.as_ref().map(|path| path.to_string_lossy()),
        "edits": fix.changes.iter().flat_map(|change| &change.edits).collect::<Vec<_>>(),
        "only_merged": fix.only_merged,
        "answer": fix.answer,
        "merged_answer": fix.merged_answer,
        "left": fix.left.iter().map(|cause| cause.fault.to_string()).collect::<Vec<_>>(),
    })
}
