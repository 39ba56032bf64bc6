//! The kernel's own board trees, with no profile named.

use super::{audit, keys};
use crate::boards::trees::upstream;

#[test]
fn an_upstream_tree_is_audited_from_its_compatible_alone() {
    let report = audit(&[&upstream("imx6q-sabresd")]);
    assert!(report["panel"] == "HSD100PXN1" && report["profile_from"] == "catalogue", "{report:#}");
    assert!(keys(&report, "kept").contains(&"mapping"), "{report:#}");
}

/// Its panel has a strap for 6 or 8 bits, so the tree may well be right.
#[test]
fn a_tree_that_overrules_the_catalogues_mapping_is_neither_passed_nor_edited() {
    let report = audit(&[&upstream("imx6q-b450v3")]);
    let cause = &report["causes"][0];
    assert_eq!([&report["answer"], &cause["key"]], ["not_judged", "mapping"]);
    assert_eq!(cause["edits"], serde_json::json!([]));
}
