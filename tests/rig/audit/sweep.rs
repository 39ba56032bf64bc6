//! The kernel's own board trees, with no profile named.

use super::{audit, keys};
use crate::boards::trees::{compile, upstream};
use crate::support::Scratch;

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

#[test]
fn what_a_tree_has_made_ready_and_left_unused_is_named() {
    let scratch = Scratch::new();
    let rail = r#"/ { rail { compatible = "regulator-fixed"; regulator-name = "lvds-3v3";
        gpio = <&gpio4 21 1>; }; };"#;
    for (changes, answer, property) in [
        ("&pwm1 { /delete-property/ pinctrl-0; };", "dark", "pinctrl-0"),
        ("&pinctrl_pwm1 { fsl,pins = <0x344 0x72c 0 5 0 0x1b0b1>; };", "dark", "pinctrl-0"),
        (rail, "not_judged", "power-supply"),
    ] {
        let report = audit(&[&compile(&scratch, "imx6q-sabresd", changes, &["-@"])]);
        assert_eq!(
            [&report["answer"], &report["causes"][0]["property"]],
            [answer, property],
            "{changes}"
        );
    }
}
