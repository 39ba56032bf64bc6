//! How a board file may name a node of its device tree. The name is copied into source.

use super::Findings;

pub(super) fn check_label(path: String, label: &str, findings: &mut Findings) {
    let plain = label.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !plain || label.chars().next().is_none_or(|c| c.is_ascii_digit()) {
        findings.add(path, "a label is letters, digits and `_`, with no `&` and no digit first");
    }
}

/// A label, or a path.
pub(super) fn check_node(path: String, node: &str, findings: &mut Findings) {
    if !node.starts_with('/') {
        check_label(path, node, findings);
    } else if !node.chars().all(|c| c.is_ascii_alphanumeric() || "/@,._+-".contains(c)) {
        findings.add(path, "a node's path is letters, digits and any of `/@,._+-`");
    }
}
