//! The command on trees that `dtc` compiles, with no boot.

use std::fs;
use std::process::Command;

use super::{Edits, PANEL, audit, compile, edited, keys, rig_tree, with_verdict};
use crate::support::{PANELS, Scratch, panelctl, project, run};

const ON_DELAY: &str = "post-pwm-on-delay-ms = <500>;";
const VCC_DELAY: &str = "startup-delay-us = <10000>;";
const BLON: &str = "enable-gpios = <&gpio1 3 0>;";
const LEVELS: &str = "brightness-levels = <0 20 50 100>;";

/// The hand-tuned overlay with `edits`, compiled.
fn overlay(scratch: &Scratch, edits: Edits) -> String {
    let source = fs::read_to_string(project("tests/rig/mainline.dtso")).unwrap();
    compile(scratch, "panel.dtbo", &edited(&source, edits))
}

/// The same on the rig's tree, merged by libfdt.
fn merged(scratch: &Scratch, edits: Edits) -> String {
    let (base, overlay, tree) =
        (rig_tree(scratch), overlay(scratch, edits), scratch.path("all.dtb"));
    run(Command::new("fdtoverlay").args(["-i", &base, "-o", &tree, &overlay])).ok();
    tree
}

#[test]
fn a_right_tree_passes_whole_and_as_an_overlay() {
    let scratch = Scratch::new();
    let (tree, drawing) = (merged(&scratch, &[]), scratch.path("audit.svg"));
    let whole = audit(&[PANEL, &tree, "--board", "rig"]);
    assert!(whole["passed"] == true && whole["not_checked"] == 0, "{whole:#}");
    let (overlay, base) = (scratch.path("panel.dtbo"), scratch.path("rig.dtb"));
    assert_eq!(audit(&[PANEL, &overlay, "--board", "rig", "--base", &base]), whole);
    assert_eq!(audit(&[PANEL, &overlay, "--board", "rig"])["rules"], whole["rules"]);
    // Without the tree's line names, nothing says that the enable line is SELLVDS.
    let alone = audit(&[PANEL, &overlay]);
    assert!(keys(&alone, "not_checked").contains(&"mapping") && alone["answer"] == "not_judged");

    let row = "LVDS on to BLON on";
    panelctl(&["audit", PANEL, &tree, "--svg", &drawing]).exits(0, &[row, "vesa-24", "160 Hz"]);
    run(Command::new("rsvg-convert").args([&drawing, "-o", &scratch.path("audit.png")])).ok();
    panelctl(&["audit", PANEL, &tree, "--svg", &tree]).exits(2, &["it is the tree"]);
}

#[test]
fn each_fault_is_found_with_the_property_to_change() {
    let cases: &[(Edits, &str, &str)] = &[
        (&[("<148500000>", "<74250000>")], "timing", "clock-frequency"),
        (&[("<1080>", "<1200>")], "timing", "vactive"),
        (&[("vesa-24", "jeida-24")], "mapping", "data-mapping"),
        (&[("width-mm", "data-mirror; width-mm")], "mapping", "data-mirror"),
        (&[("dual-lvds-odd-pixels;", "")], "links", "dual-lvds-odd-pixels"),
        (&[("dual-lvds-even-pixels;", "")], "links", "dual-lvds-even-pixels"),
        (&[("6250000", "50000")], "pwm_frequency", "pwms"),
        (&[("6250000 0", "6250000 1")], "polarity", "pwms"),
        (&[("0 20 50", "0 5 50")], "pwm_duty", "brightness-levels"),
        (&[(LEVELS, "")], "pwm_duty", "brightness-levels"),
        (
            &[("default-bri", "num-interpolated-steps = <4>; default-bri")],
            "pwm_duty",
            "brightness-levels",
        ),
        (&[("0 0>;\n\t\tenable-active-high;", "0 0>;")], "polarity", "enable-active-high"),
        (&[("<&gpio1 3 0>", "<&gpio1 3 1>")], "polarity", "enable-gpios"),
        (&[("width-mm = <698>;", "")], "probe", "width-mm"),
        (&[("default-brightness-level = <2>;", "")], "probe", "default-brightness-level"),
        (&[(ON_DELAY, "status = \"disabled\";")], "probe", "status"),
        (&[(VCC_DELAY, "regulator-always-on;")], "lvds_to_vcc_off", "regulator-always-on"),
        (&[(VCC_DELAY, "regulator-boot-on;")], "vcc_to_lvds", "regulator-boot-on"),
        (
            &[("pwm-backlight", "gpio-backlight"), (BLON, "gpios = <&gpio1 3 0>;")],
            "lvds_to_backlight",
            "compatible",
        ),
        (&[("\"panel-lvds\"", "\"auo,g133han01\"")], "lvds_to_vcc_off", "compatible"),
        (
            &[("vin-supply = <&vbl>;", ""), ("pwms", "power-supply = <&vbl>; pwms")],
            "vbl_to_pwm",
            "power-supply",
        ),
    ];
    let scratch = Scratch::new();
    for (edits, key, property) in cases {
        let report = audit(&[PANEL, &merged(&scratch, edits), "--board", "rig"]);
        let broken = with_verdict(&report, "broken");
        let named =
            broken.iter().any(|row| row["key"] == *key && row["remedy"]["property"] == *property);
        assert!(named, "{edits:?}: {broken:#?}");
    }
    // With no BLON, and no board to say that another program has it, the PWM is the light.
    let words = ["T5 (LVDS on to PWM on) was 0 ms", "in /backlight, add BLON as `enable-gpios`"];
    panelctl(&["audit", PANEL, &merged(&scratch, &[(BLON, "")])]).exits(1, &words);
}

#[test]
fn writing_the_advised_value_mends_each_delay() {
    let scratch = Scratch::new();
    for delay in ["<500>", "<300>", "<510000>", "<120000>", "<10000>", "<148500000>"] {
        for wrong in
            ["<0>", "<90000>"].into_iter().filter(|&to| (to == "<90000>") <= (delay == "<10000>"))
        {
            let tree = merged(&scratch, &[(delay, wrong)]);
            let report = audit(&[PANEL, &tree, "--board", "rig"]);
            assert_eq!(report["passed"], false, "{delay}");
            // One property may serve several rules, and no advice may undo an earlier one.
            for row in with_verdict(&report, "broken") {
                let [node, property] =
                    ["node", "property"].map(|key| row["remedy"][key].as_str().unwrap());
                let value = row["remedy"]["value"].to_string();
                run(Command::new("fdtput").args([&tree, node, property, &value])).ok();
            }
            let report = audit(&[PANEL, &tree, "--board", "rig"]);
            assert_eq!(report["passed"], true, "{delay}: {}", report["breaches"]);
        }
    }
}

#[test]
fn what_has_another_driver_is_not_checked_and_never_passed() {
    let second_consumer = "camera { vdd-supply = <&vcc>; };\n\tpanel {";
    let cases: &[(Edits, &[&str], &str)] = &[
        (
            &[("pwm-backlight", "ti,lp8556")],
            &["lvds_to_backlight", "pwm_duty"],
            "neither a pwm-backlight",
        ),
        (&[("backlight = <&backlight>;", "")], &["backlight_to_lvds_off"], "has no `backlight`"),
        (
            &[("\"panel-lvds\"", "\"acme,x1\"")],
            &["vcc_to_lvds", "lvds_to_backlight", "timing"],
            "acme,x1",
        ),
        (
            &[("fixed\";\n\t\tregulator-name = \"vcc", "gpio\";\n\t\tregulator-name = \"vcc")],
            &["vcc_off"],
            "not a `regulator-fixed`",
        ),
        (&[("panel {", second_consumer)], &["vcc_to_lvds", "vbl_to_pwm"], "also feeds /camera"),
    ];
    let scratch = Scratch::new();
    for (edits, unchecked, reason) in cases {
        let report = audit(&[PANEL, &merged(&scratch, edits), "--board", "rig"]);
        let found = keys(&report, "not_checked");
        assert!(unchecked.iter().all(|key| found.contains(key)), "{edits:?}: {found:?}");
        let said = format!("{} {}", report["not_checked_because"], report["causes"]);
        assert!(said.contains(reason), "{said}");
        assert_eq!(report["breaches"], serde_json::json!([]));
    }
}

#[test]
fn with_no_profile_the_catalogue_or_the_trees_own_timing_serves() {
    let scratch = Scratch::new();
    let own = audit(&[&merged(&scratch, &[])]);
    assert!(own["profile_from"] == "tree" && own["passed"] == true, "{own:#}");
    assert!(keys(&own, "not_checked").contains(&"timing"));

    // panel-simple keeps the waits of its own table, which panel-lvds knows nothing of.
    let (name, mapping) = ("\"panel-lvds\"", ("vesa-24", "jeida-24"));
    let simple = audit(&[&merged(&scratch, &[(name, "\"auo,g133han01\""), mapping])]);
    assert!(simple["panel"] == "G133HAN01" && simple["passed"] == true, "{simple:#}");
    assert!(keys(&simple, "kept").contains(&"vcc_to_lvds"));
    let generic =
        audit(&[&merged(&scratch, &[(name, "\"auo,g133han01\", \"panel-lvds\""), mapping])]);
    assert!(keys(&generic, "broken").starts_with(&["vcc_to_lvds", "vcc_off"]), "{generic:#}");
}

#[test]
fn bad_input_is_named() {
    let scratch = Scratch::new();
    let (tree, source) = (merged(&scratch, &[]), project("tests/rig/mainline.dtso"));
    let cut = scratch.write("cut.dtb", &fs::read(&tree).unwrap()[..200]);
    panelctl(&["audit", PANEL, &scratch.path("rig.dtb")])
        .exits(2, &["it has no panel", "`panelctl board`"]);
    panelctl(&["audit", PANEL, source.to_str().unwrap()]).exits(2, &["give the compiled"]);
    panelctl(&["audit", PANEL, &cut]).exits(2, &["truncated"]);
    panelctl(&["audit", PANEL, &tree, "--node", "/lcd"]).exits(2, &["its panels are /panel"]);
    panelctl(&["audit", PANEL, &tree, "--base", &tree]).exits(2, &["takes no --base"]);
    let off = merged(&scratch, &[("width-mm", "status = \"disabled\"; width-mm")]);
    panelctl(&["audit", PANEL, &off]).exits(1, &["/panel is disabled"]);
    run(Command::new("fdtput").args(["-ts", &off, "/syscon@1f001000", "status", "disabled"])).ok();
    panelctl(&["audit", PANEL, &off]).exits(2, &["no enabled LVDS panel", "/panel"]);
}

#[test]
fn our_own_overlays_pass_once_compiled() {
    let scratch = Scratch::new();
    for board in ["rig", "imx8mp-evk", "rk3288-firefly"] {
        let board = scratch.write("board.yaml", format!("extends: {board}\nconverter: kernel"));
        for panel in PANELS {
            let made = panelctl(&["overlay", panel, "--board", &board]);
            if made.stderr.contains("this board has one") {
                continue;
            }
            let report =
                audit(&[panel, &compile(&scratch, "own.dtbo", &made.ok()), "--board", &board]);
            assert_eq!(report["breaches"], serde_json::json!([]), "{panel} on {board}");
            let kept = keys(&report, "kept");
            assert!(
                ["vcc_off", "lvds_to_backlight", "pwm_duty"].iter().all(|key| kept.contains(key))
            );
        }
    }
}

#[test]
fn the_trees_own_backlight_and_regulator_serve_where_the_board_names_them() {
    let scratch = Scratch::new();
    let own = r#"/ {
        leds: leds { compatible = "ti,lp8556"; };
        lcd: lcd { compatible = "regulator-fixed"; regulator-name = "lcd"; gpio = <&gpio1 9 1>; };
    };"#;
    let source = fs::read_to_string(project("tests/rig/board.dts")).unwrap() + own;
    let base = compile(&scratch, "base.dtb", &source);
    let panel = "extends: V315H3-L02\nsignals: { avdd: { kind: rail } }
rules: [{ from: vcc on, to: avdd on, min: 5 ms, symbol: Ta }]";
    let board = "extends: rig\nconverter: kernel\nbacklight_device: { name: lp8556, label: leds }
lines: { vcc: { regulator: lcd }, aging: null, avdd: { chip: rig, offset: 10 } }";
    let (panel, board) = (scratch.write("panel.yaml", panel), scratch.write("board.yaml", board));
    let made = panelctl(&["overlay", &panel, "--board", &board, "--base", &base]);
    let made = made.exits(0, &["backlight = <&leds>", "the backlight's rules are not checked"]);
    let overlay = compile(&scratch, "own.dtbo", &made.stdout);
    let report = audit(&[&panel, &overlay, "--base", &base, "--board", &board]);
    let kept = keys(&report, "kept");
    assert!(
        ["rules.0", "vcc_to_lvds", "vcc_off"].iter().all(|key| kept.contains(key)),
        "{report:#}"
    );
    assert!(
        report["passed"] == true && keys(&report, "not_checked").contains(&"lvds_to_backlight")
    );
}
