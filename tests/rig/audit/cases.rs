//! Small trees that each have one mistake, with the answer and the cause that each must get.

use std::fs;
use std::process::Command;

use serde_json::Value;

use super::{PANEL, audit, keys, rig_tree};
use crate::support::{Scratch, panelctl, project, run};

fn file(name: &str) -> String {
    project(&format!("tests/rig/audit/cases/{name}")).to_str().unwrap().to_owned()
}

/// The case called `name`, with `changes` after it, compiled with `options`.
fn built(scratch: &Scratch, name: &str, changes: &str, options: &[&str]) -> String {
    let source = fs::read_to_string(file(name)).unwrap() + changes;
    let (source, blob) = (scratch.write("case.dts", source), scratch.path(&format!("{name}.dtb")));
    let arguments = ["-q", "-i", &file(""), "-o", &blob, &source];
    run(Command::new("dtc").args(options).args(arguments)).ok();
    blob
}

fn tree(scratch: &Scratch, name: &str) -> String {
    built(scratch, name, "", &["-@"])
}

fn profile(name: &str) -> String {
    if name.starts_with("tv-") { PANEL.to_owned() } else { file("panel.yaml") }
}

fn causes(report: &Value) -> &[Value] {
    report["causes"].as_array().unwrap()
}

#[track_caller]
fn assert_cause(report: &Value, answer: &str, node: &str, property: &str) {
    let first = &causes(report)[0];
    let found = [&report["answer"], &first["node"], &first["property"]];
    assert_eq!(found, [answer, node, property], "{:#}", report["causes"]);
}

/// The tree with the overlay's source compiled and applied by the real tools.
fn overlaid(scratch: &Scratch, tree: &str, source: &str) -> String {
    let (overlay, merged) = (scratch.path("fix.dtbo"), scratch.path("fixed.dtb"));
    run(Command::new("dtc").args(["-q", "-@", "-o", &overlay, source])).ok();
    run(Command::new("fdtoverlay").args(["-i", tree, "-o", &merged, &overlay])).ok();
    merged
}

/// A case, its answer, its first cause's node and property, and whether an overlay mends it.
const MISTAKES: &[(&str, &str, &str, &str, bool)] = &[
    ("transmitter-off.dts", "dark", "/bridge@5000", "status", true),
    ("phy-off.dts", "dark", "/phy@6000", "status", true),
    ("pll.dts", "dark", "/bridge@5000", "assigned-clock-rates", true),
    ("line-taken.dts", "dark", "/regulator-card", "gpio", false),
    ("dual-channel.dts", "breaks", "/ldb", "fsl,dual-channel", false),
    ("no-supply.dts", "breaks", "/panel", "enable-gpios", false),
    ("tv-shared-gpio.dts", "breaks", "/touch", "gpio", false),
    ("tv-no-regulator-name.dts", "dark", "/vcc", "regulator-name", true),
    ("tv-even-odd.dts", "dark", "/panel", "remote-endpoint", true),
    ("tv-rk-no-output.dts", "dark", "/tx", "rockchip,output", true),
    ("tv-sunxi-panel-simple.dts", "dark", "/panel", "compatible", false),
    ("tv-inverted-pwm.dts", "breaks", "/backlight", "pwms", false),
    ("tv-vbl-as-supply.dts", "breaks", "/backlight", "power-supply", false),
];

#[test]
fn each_mistake_is_named_and_an_overlay_mends_those_that_are_certain() {
    for &(name, answer, node, property, is_certain) in MISTAKES {
        let scratch = Scratch::new();
        let (profile, tree, fix) = (profile(name), tree(&scratch, name), scratch.path("fix.dtso"));
        let report = audit(&[&profile, &tree, "--fix", &fix]);
        assert_cause(&report, answer, node, property);
        assert_eq!(report["fix"]["answer"] == "holds", is_certain, "{name}: {}", report["fix"]);
        if is_certain {
            assert_eq!(audit(&[&profile, &overlaid(&scratch, &tree, &fix)])["answer"], "holds");
        }
    }
}

#[test]
fn the_controls_hold_and_a_fix_writes_nothing_for_them() {
    let scratch = Scratch::new();
    for name in ["good.dts", "tv-good.dts"] {
        let fix = scratch.path("fix.dtso");
        let arguments = ["audit", &profile(name), &tree(&scratch, name), "--fix", &fix];
        let said = panelctl(&arguments).exits(0, &["nothing to mend", "Linux 6.12, the default"]);
        assert!(
            said.stdout.starts_with("Holds as far as was checked.") && !fs::exists(fix).unwrap()
        );
    }
}

#[test]
fn the_report_leads_with_the_answer_and_its_counts_match_its_rows() {
    let scratch = Scratch::new();
    for (name, lead) in [
        (
            "transmitter-off.dts",
            "Will not light.\n  /bridge@5000 is disabled: write `status = \"okay\"`\n",
        ),
        ("tv-vbl-as-supply.dts", "Breaks a limit.\n  PWM on must come after VBL on"),
        ("panel-on-unknown-bridge.dts", "Breaks a limit.\n"),
    ] {
        for all in [&[][..], &["--all"]] {
            let (profile, tree) = (profile(name), tree(&scratch, name));
            let text = panelctl(&[&["audit", &profile, &tree], all].concat()).exits(1, &[]).stdout;
            assert!(text.starts_with(lead) && !text.contains("-0.001"), "{text}");
            let rows =
                |word: &str| text.lines().filter(|row| row.contains(&format!("  {word}"))).count();
            let [kept, broken, unseen, unchecked] =
                ["kept", "BROKEN", "not seen", "not checked"].map(rows);
            let counts = format!("Rules: {kept} kept, {broken} broken, {unseen} not seen, ");
            let folded = text.lines().last().unwrap().strip_prefix(&counts).expect(&text);
            assert_eq!(unchecked > 0, !all.is_empty() && folded != "0 not checked", "{text}");
            assert!(all.is_empty() || folded == format!("{unchecked} not checked"), "{text}");
        }
    }
}

#[test]
fn a_removal_is_said_and_made_only_in_a_merged_tree() {
    let scratch = Scratch::new();
    let (profile, tree) = (file("panel.yaml"), tree(&scratch, "dual-channel.dts"));
    let (fix, merged) = (scratch.path("fix.dtso"), scratch.path("merged.dtb"));
    let words = ["remove `fsl,dual-channel`", "/delete-property/ fsl,dual-channel", "`--dtb FILE`"];
    panelctl(&["audit", &profile, &tree, "--fix", &fix]).exits(1, &words);
    assert!(!fs::exists(&fix).unwrap());
    panelctl(&["audit", &profile, &tree, "--dtb", &merged]).exits(1, &["merged.dtb: holds"]);
    assert_eq!(audit(&[&profile, &merged])["answer"], "holds");

    // The tree is never lost to its own fix.
    panelctl(&["audit", &profile, &tree, "--fix", &tree]).exits(2, &["it is the tree"]);
    let before = fs::read(&tree).unwrap();
    panelctl(&["audit", &profile, &tree, "--dtb", &tree]).exits(1, &["is kept as"]);
    assert_eq!(fs::read(format!("{tree}.~1~")).unwrap(), before);
}

#[test]
fn a_fix_for_a_tree_with_no_symbols_holds_no_bare_phandle() {
    let scratch = Scratch::new();
    let (profile, fix) = (file("panel.yaml"), scratch.path("fix.dtso"));
    // Nothing names the panel's endpoint now, so the overlay can give it a label of its own.
    let unlinked = "&ldb_out { /delete-property/ remote-endpoint; };";
    let tree = built(&scratch, "good.dts", unlinked, &[]);
    assert_eq!(audit(&[&profile, &tree, "--fix", &fix])["answer"], "dark");
    assert_eq!(audit(&[&profile, &overlaid(&scratch, &tree, &fix)])["answer"], "holds");

    let tree = built(&scratch, "good.dts", "&bl { pwms = <&pwm 0 50000 0>; };", &[]);
    let report = audit(&[&profile, &tree, "--fix", &fix]);
    assert!(report["fix"]["overlay"].is_null() && report["fix"]["merged_answer"] == "holds");
}

#[test]
fn a_fix_goes_on_to_what_its_own_edits_bring_about() {
    let scratch = Scratch::new();
    let mistakes = "&timing { clock-frequency = <35500000>; }; &pwm { status = \"disabled\"; };
        &lvds_bridge { assigned-clock-rates = <0>, <745500000>; };
        &bl { post-pwm-on-delay-ms = <20>; brightness-levels = <0 1 50 100>; };";
    let (profile, fix) = (file("panel.yaml"), scratch.path("fix.dtso"));
    let tree = built(&scratch, "good.dts", mistakes, &["-@"]);
    let report = audit(&[&profile, &tree, "--fix", &fix]);
    assert_eq!(report["fix"]["edits"].as_array().unwrap().len(), 5, "{:#}", report["fix"]);
    assert_eq!(fs::read_to_string(&fix).unwrap().matches("\n\n// ").count(), 5);
    assert_eq!(audit(&[&profile, &overlaid(&scratch, &tree, &fix)])["answer"], "holds");
}

#[test]
fn a_label_that_the_base_lacks_is_named() {
    let scratch = Scratch::new();
    let (overlay, base) = (tree(&scratch, "label.dtso"), tree(&scratch, "good.dts"));
    let report = audit(&[&file("panel.yaml"), &overlay, "--base", &base]);
    assert_cause(&report, "dark", "&no_such_label", "target");
    let bare = built(&scratch, "good.dts", "", &[]);
    panelctl(&["audit", &overlay, "--base", &bare]).exits(1, &["&panel", "`dtc -@`"]);
}

#[test]
fn allwinners_limits_are_said_once_each() {
    let scratch = Scratch::new();
    let report = audit(&[&file("panel-jeida.yaml"), &tree(&scratch, "jeida.dts")]);
    assert_cause(&report, "breaks", "/panel", "data-mapping");
    assert!(causes(&report)[0]["advice"].to_string().contains("sends only VESA"));
    let report = audit(&[&file("panel.yaml"), &tree(&scratch, "no-supply.dts")]);
    assert_eq!(causes(&report).len(), 1, "{:#}", report["causes"]);
}

#[test]
fn a_size_that_is_the_pixel_count_is_a_warning() {
    let scratch = Scratch::new();
    panelctl(&["audit", &file("panel.yaml"), &tree(&scratch, "size.dts")])
        .exits(0, &["pixel count"]);
}

#[test]
fn a_pwm_that_does_not_stop_breaks_the_rules_that_follow() {
    let scratch = Scratch::new();
    let report = audit(&[PANEL, &tree(&scratch, "tv-inverted-pwm.dts")]);
    assert_eq!(keys(&report, "broken"), ["vbl_to_pwm", "pwm_before_vbl_off", "pwm_rest"]);
    let rcar = tree(&scratch, "tv-rcar-pwm-only.dts");
    let report = audit(&[&rcar]);
    assert_cause(&report, "breaks", "/backlight", "enable-gpios");
    assert!(keys(&report, "broken").contains(&"backlight_to_lvds_off"));
    // That kernel disables the PWM at every level 0.
    assert!(!keys(&audit(&[&rcar, "--linux", "6.1"]), "broken").contains(&"pwm_rest"));
}

#[test]
fn the_kernels_version_decides_the_backlights_order() {
    let scratch = Scratch::new();
    let tree = tree(&scratch, "tv-vbl-as-supply.dts");
    for (linux, answer) in [("6.12", "breaks"), ("6.1", "holds"), ("5.4", "not_judged")] {
        let report = audit(&[PANEL, &tree, "--linux", linux]);
        assert_eq!([&report["answer"], &report["linux"]["name"]], [answer, linux]);
    }
    panelctl(&["audit", &tree, "--linux", "ti-6.6"]).exits(2, &["a kernel is a version"]);
}

#[test]
fn what_is_not_understood_is_never_kept() {
    let scratch = Scratch::new();
    for (name, linux, word) in [
        ("panel-on-unknown-bridge.dts", "6.12", "/other-lvds"),
        ("timing-in-ldb-channel.dts", "nxp-6.6", "not modelled"),
        ("rk3288-vendor-4.4.dts", "rockchip-4.4", "not modelled"),
    ] {
        let report = audit(&[&tree(&scratch, name)]);
        assert_eq!(report["answer"], "not_judged", "{name}");
        assert!(report["linux"]["name"].as_str().unwrap().starts_with(linux), "{name}");
        assert!(report["causes"].to_string().contains(word), "{name}");
        let kept = keys(&report, "kept");
        assert!(["path", "timing", "mapping", "vcc_to_lvds"].iter().all(|key| !kept.contains(key)));
    }
}

#[test]
fn a_vendors_simple_panel_is_judged_by_its_own_timing_format_and_delays() {
    let scratch = Scratch::new();
    let tree = tree(&scratch, "simple-panel-pass.dts");
    let report = audit(&["boe,hv070wsa-100", &tree]);
    let broken = keys(&report, "broken");
    assert!(
        ["timing", "mapping", "lvds_to_backlight"].iter().all(|key| broken.contains(key)),
        "{broken:?}"
    );
}

fn node_with(report: &Value, list: &str, key: &str, value: &str) -> Option<String> {
    let row = report[list].as_array().unwrap().iter().find(|row| row[key] == value)?;
    row["node"].as_str().map(str::to_owned)
}

#[test]
fn the_graph_tells_which_node_is_the_panel() {
    let scratch = Scratch::new();
    let report = audit(&[&tree(&scratch, "encoder-taken-for-panel.dts")]);
    assert_eq!([&report["node"], &report["answer"]], ["/panel", "holds"]);

    let mainline = "/ { /delete-node/ fb; }; &{/ldb/lvds-channel@0} { /delete-property/ crtc; };";
    let report = audit(&[&built(&scratch, "timing-in-ldb-channel.dts", mainline, &[])]);
    assert_eq!([&report["node"], &report["answer"]], ["/ldb/lvds-channel@0", "holds"]);
    assert!(report["findings"].to_string().contains("1024x600"));
    assert_eq!(node_with(&report, "circuit", "role", "backlight").unwrap(), "/light");

    // A panel that is newer than the catalogue needs a profile, but its path is judged without.
    let newer = "&panel { compatible = \"acme,x1\"; /delete-node/ panel-timing; };";
    panelctl(&["audit", &built(&scratch, "good.dts", newer, &[])]).exits(2, &["name a profile"]);
    let report = audit(&[&built(&scratch, "transmitter-off.dts", newer, &[])]);
    assert_cause(&report, "dark", "/bridge@5000", "status");
}

#[test]
fn each_panel_and_each_switch_is_taken_for_what_it_is() {
    let scratch = Scratch::new();
    let base = rig_tree(&scratch);
    let second = audit(&[&tree(&scratch, "two-panels.dtso"), "--base", &base, "--node", "/panel2"]);
    assert!(second["findings"].to_string().contains("800x480"), "{:#}", second["findings"]);

    let report = audit(&[&tree(&scratch, "switched-parent.dtso"), "--base", &base]);
    assert_eq!(node_with(&report, "switches", "signal", "vcc").unwrap(), "/regulator-sw");

    let with_reset = format!(
        "version: 1\nextends: {}\nsignals: {{ reset: {{ kind: pin }} }}
rules: [{{ from: vcc on, to: reset on, min: 1 ms }}]",
        file("panel.yaml")
    );
    let profile = scratch.write("reset.yaml", with_reset);
    let report = audit(&[&profile, &tree(&scratch, "unrelated-reset-hog.dts")]);
    assert!(!report["switches"].to_string().contains("modem"), "{}", report["switches"]);
}
