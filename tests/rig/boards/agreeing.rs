//! `board`, `import` and `overlay` read a tree alike, on made-up trees that once told them apart.

use super::derived::{Derived, our_panel};
use super::tree::Tree;
use super::{fixture, made_up};
use crate::support::{Run, Scratch, panelctl};

fn board(name: &str, more: &str) -> Derived {
    let scratch = Scratch::new();
    let base = made_up(&scratch, name, more);
    Derived::from(scratch, base, &[])
}

fn import(name: &str, more: &str) -> Run {
    panelctl(&["import", &made_up(&Scratch::new(), name, more)])
}

#[track_caller]
fn assert_has(derived: &Derived, lines: &[&str]) {
    for line in lines {
        assert!(derived.text.contains(line), "no `{line}` in {}", derived.text);
    }
}

/// The tree with the profile that `import` makes of it.
#[track_caller]
fn with_own_panel(derived: &Derived) -> Tree {
    let profile = derived.scratch.write("own.yaml", panelctl(&["import", &derived.base]).ok());
    derived.merged(&profile, "")
}

/// The lines that the new panel's regulators and its own node drive, in the order of their rise.
fn driven(tree: &Tree) -> Vec<u32> {
    let follow = |node: &str, name| tree.cells(node, name).first().map(|&it| tree.by_phandle(it));
    let supply = follow(our_panel(tree), "power-supply");
    let chain = std::iter::successors(supply, |node| follow(node, "vin-supply"));
    let mut lines: Vec<u32> = chain.map(|node| tree.cells(node, "gpio")[1]).collect();
    lines.reverse();
    lines.extend(tree.cells(our_panel(tree), "enable-gpios").get(1));
    lines
}

#[test]
fn vcc_is_the_switch_above_a_plain_regulator_and_never_the_line_named_sellvds() {
    let derived = board("switched-parent.dtso", "");
    assert_has(&derived, &["vcc: { chip: rig, offset: 0 }", "sellvds: { chip: rig, offset: 1 }"]);
    import("switched-parent.dtso", "")
        .exits(0, &["lines.vcc is line 0", "lines.sellvds is line 1"]);
    for tree in [with_own_panel(&derived), derived.merged("V315H3-L02", "")] {
        assert_eq!(driven(&tree), [0, 1]);
        assert!(!tree.enabled("/regulator-sw") && !tree.enabled("/regulator-vcc"));
    }
    let unswitched = board("switched-parent.dtso", "&vcc { /delete-property/ vin-supply; };");
    assert_has(&unswitched, &["tied: high, waived: true", "sellvds: { chip: rig, offset: 1 }"]);
}

#[test]
fn a_shared_switch_above_a_plain_regulator_stays_the_kernels() {
    let derived = board("switched-parent.dtso", "/ { touch { vdd-supply = <&vbl>; }; };");
    assert_has(&derived, &["vcc: { regulator: vbl }"]);
    let tree = derived.merged(&fixture("panel.yaml"), "lines: { vcc: { delays: true } }");
    assert!(tree.enabled("/regulator-sw") && !tree.has("/regulator-sw", "regulator-always-on"));
}

#[test]
fn levels_that_run_downwards_invert_the_pwm_for_both() {
    let derived = board("descending-levels.dtso", "");
    assert_has(&derived, &["channel: 0, inverted: true }", "vbl: { chip: rig, offset: 2 }"]);
    import("descending-levels.dtso", "").exits(0, &["pwm: { inverted: true }"]);
    assert_eq!(driven(&with_own_panel(&derived)), [0, 1]);
    let twice = "&backlight { pwms = <&pwm1 0 6250000 1>; };";
    assert!(!board("descending-levels.dtso", twice).text.contains("inverted"));
}

#[test]
fn each_signal_that_import_declares_is_wired_and_another_panel_does_without_it() {
    let derived = board("import-board-disagree.dts", "");
    assert_eq!(driven(&with_own_panel(&derived)), [1, 4]);
    assert_eq!(driven(&derived.merged(&fixture("panel.yaml"), "")), [1, 4]);

    let more = r#"/ { avdd: avdd { compatible = "regulator-fixed"; regulator-name = "a"; gpio = <&gpio 5 0>; };
        vgh: vgh { compatible = "regulator-fixed"; regulator-name = "b"; };
        panel { avdd-supply = <&avdd>; vgh-supply = <&vgh>; reset-gpios = <&gpio 6 1>; }; };"#;
    let derived = board("import-board-disagree.dts", more);
    assert_has(&derived, &["offset: 5, inverted: true, optional", "vgh: { tied: high, optional"]);
    assert_eq!(driven(&with_own_panel(&derived)), [1, 5, 4, 6]);
    assert_eq!(driven(&derived.merged(&fixture("panel.yaml"), "")), [1, 4]);
}

#[test]
fn an_enable_line_beside_a_supply_with_no_switch_is_vcc_for_both() {
    let (name, more) = ("import-board-disagree.dts", "&rail { /delete-property/ gpio; };");
    import(name, more).exits(0, &["lines.vcc is line 4"]);
    assert_eq!(driven(&with_own_panel(&board(name, more))), [4]);
}

#[test]
fn an_encoder_with_a_supply_is_not_the_panel() {
    let derived = board("encoder-taken-for-panel.dts", "");
    assert_has(&derived, &["/panel.", "vcc: { tied: high, waived: true }"]);
    import("encoder-taken-for-panel.dts", "").exits(0, &["(/panel)", "TM070JVHG33"]);
}

#[test]
fn a_modems_hog_is_not_the_panels_reset() {
    let derived = board("unrelated-reset-hog.dts", "");
    assert_has(&derived, &["reset: { chip: 1000.gpio, offset: 3, optional: true }"]);
    let tree = with_own_panel(&derived);
    assert!(driven(&tree) == [1, 3] && tree.enabled("/gpio@1000/modem-reset-hog"));
}

#[test]
fn a_timing_in_the_ldbs_channel_has_the_trees_one_backlight() {
    let (name, drm) = ("timing-in-ldb-channel.dts", "/ { /delete-node/ fb; };");
    let derived = board(name, drm);
    assert_has(&derived, &["blon: { chip: 1000.gpio, offset: 2 }", "pwm: { chip: 2000.pwm"]);
    import(name, drm).exits(0, &["width: 1024", "lines.blon is line 2"]);
    let tree = with_own_panel(&derived);
    assert!(tree.enabled("/ldb/lvds-channel@0") && !tree.enabled("/light"));

    let second =
        r#"/ { /delete-node/ fb; other { compatible = "pwm-backlight"; pwms = <&pwm 1 9 0>; }; };"#;
    assert_has(&board(name, second), &["any of /light, /other could be it", "blon: { tied"]);
    import(name, second).exits(0, &["any of /light, /other could be it"]);
}

#[test]
fn a_panel_on_an_unknown_transmitter_is_named_before_another_output_is_offered() {
    let derived = board("panel-on-unknown-bridge.dts", "");
    let first = "# Mind: the tree's panel /panel is on /other-lvds (`example,other-lvds`)";
    assert!(derived.text.starts_with(first), "{}", derived.text);
    assert!(panelctl(&["board", &derived.base]).stderr.contains("/other-lvds"));
}

#[test]
fn one_marked_port_is_one_link() {
    let profile = import("lone-even-port.dts", "").exits(0, &["links: 1"]).stdout;
    assert!(!profile.contains("first_pins") && !profile.contains("lvds.links:"), "{profile}");
}

#[test]
fn a_size_that_is_the_pixel_count_makes_no_tv() {
    let size = "/ { panel { width-mm = <1280>; height-mm = <800>; }; };";
    let profile = import("import-board-disagree.dts", size).exits(0, &["pixel count", "kind: led"]);
    assert!(!profile.stdout.contains("\nsize:"));
}

#[test]
fn an_amlogic_tv_may_use_the_table_in_its_key_store() {
    import("amlogic-key-valid.dts", "").exits(0, &["key store"]);
    let unset = import("amlogic-key-valid.dts", "/ { lcd { key_valid = <0>; }; };");
    assert!(!unset.ok().contains("key"));
}
