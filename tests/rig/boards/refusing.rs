//! Overlays that would apply without a word and leave the panel dark, or switch another device.

use super::derived::Derived;
use super::tree::Tree;
use super::trees::{compile, upstream};
use super::{fixture, made_up, merge};
use crate::support::{Run, Scratch, panelctl};

const SINGLE: &str = "V315B5-L08";

fn overlay(panel: &str, board: &str, base: &str) -> Run {
    panelctl(&["overlay", panel, "--board", &fixture(board), "--base", base])
}

fn derived(name: &str, more: &str) -> Derived {
    let scratch = Scratch::new();
    let base = made_up(&scratch, name, more);
    Derived::from(scratch, base, &[])
}

#[test]
fn one_line_for_two_signals_is_refused_however_it_is_spelt() {
    let twice = derived("one-line-twice.dts", "");
    assert!(twice.text.contains("both have gpio line 2"), "{}", twice.text);
    twice
        .overlay(&fixture("panel.yaml"), "")
        .exits(1, &["`overlay.enable` is on the line of BLON"]);
    let by_path = "lines: { enable: null }\noverlay: { enable: { chip: /gpio@1000, offset: 2 } }";
    twice
        .overlay(&fixture("panel.yaml"), by_path)
        .exits(1, &["BLON", "gpio line 2", "enable line"]);
}

#[test]
fn what_the_judge_finds_in_the_merged_tree_is_refused_in_its_words() {
    for (more, words) in [
        (r#"&gpio { status = "disabled"; };"#, &["/gpio@1000 is disabled"][..]),
        (r#"/ { led { gpios = <&gpio 1 0>; compatible = "a,led"; }; };"#, &["/led"]),
        ("&vp_out { /delete-property/ remote-endpoint; };", &["/vop/port/endpoint does not lead"]),
    ] {
        let refused =
            derived("import-board-disagree.dts", more).overlay(&fixture("panel.yaml"), "");
        assert_eq!(refused.exits(1, words).stdout, "");
    }
}

#[test]
fn an_inverted_imx_pwm_is_not_left_to_the_kernel() {
    let board = fixture("inverted-pwm.yaml");
    for command in ["overlay", "check"] {
        panelctl(&[command, SINGLE, "--board", &board]).exits(1, &["100 %", "converter: daemon"]);
    }
    overlay(SINGLE, "inverted-pwm.yaml", &upstream("imx8mp-evk")).exits(1, &["100 %"]);
}

#[test]
fn without_symbols_the_merged_tree_is_required_and_has_an_expander_by_its_label() {
    let scratch = Scratch::new();
    let (base, dtb) = (compile(&scratch, "imx8mp-evk", "", &[]), scratch.path("ours.dtb"));
    overlay(SINGLE, "no-symbols.yaml", &base).exits(1, &["gpio@30200000", "--dtb"]);

    let merged = |lines: &str| {
        let board = format!("extends: {}\n{lines}", fixture("expander.yaml"));
        let board = scratch.write("board.yaml", board);
        panelctl(&["overlay", SINGLE, "--board", &board, "--base", &base, "--dtb", &dtb])
    };
    merged("").ok();
    merged("lines: { vcc: { chip: 2-0020, offset: 11 } }").ok();
    let tree = Tree::read(&dtb);
    let switch = tree.cells("/regulator-panel-vcc", "gpio");
    assert!(tree.by_phandle(switch[0]).ends_with("i2c@30a40000/gpio@20") && switch[1] == 11);

    let wrong = merged("lines: { blon: { chip: 2-0021 } }").exits(1, &["`2-0021`"]).stderr;
    for chip in ["2-0020", "30200000.gpio", "30240000.gpio"] {
        assert_eq!(wrong.matches(chip).count(), 1, "{wrong}");
    }
}

#[test]
fn a_blank_is_refused_where_any_name_would_pass() {
    let checked = panelctl(&["check", SINGLE, "--board", &fixture("fill-in.yaml")]);
    checked.exits(1, &["lines.blon.chip is still FILL_IN"]);
}

#[test]
fn a_vendors_binding_that_we_do_not_write_is_refused_by_name() {
    let (scratch, panel) = (Scratch::new(), fixture("panel.yaml"));
    let (base, driver) = (made_up(&scratch, "timing-in-ldb-channel.dts", ""), "NXP's framebuffer");
    overlay(&panel, "trees/timing-in-ldb-channel.yaml", &base).exits(1, &[driver]);
    panelctl(&["board", &base]).exits(0, &[driver]);
}

#[test]
fn a_board_file_that_describes_the_vendors_binding_is_served() {
    let scratch = Scratch::new();
    let labels = r#"/ { lcdif1: l1 { }; mipi_dsi: dsi { }; ldb_phy: phy { }; };
        / { gpio@30200000 { reg = <0x30200000 4>; gpio-controller; #gpio-cells = <2>; }; };"#;
    let base = made_up(&scratch, "nxp-ldb-overlay.dts", labels);
    let dtso = overlay("V315H3-L02", "trees/nxp-board.yaml", &base).ok();
    let tree = Tree::read(&merge(&scratch, &base, &dtso).0);
    assert!(tree.has("/ldb", "fsl,dual-channel") && !tree.nodes.contains_key("/ldb/ports"));
}

#[test]
fn one_link_on_an_rk356x_leaves_nothing_of_the_second() {
    let (dual, panel) = (derived("rk356x-dual-left-on.dts", ""), fixture("panel.yaml"));
    let alone = panelctl(&["overlay", &panel, "--board", &dual.board, "--base", &dual.base]);
    alone.exits(1, &["`dual-channel`", "--dtb"]);
    dual.overlay(&panel, "").ok();
    let tree = Tree::read(&dual.scratch.path("ours.dtb"));
    assert!(!tree.has("/lvds", "dual-channel") && !tree.enabled("/lvds1"));
}

#[test]
fn dsi_on_the_same_phy_is_named_and_disabled() {
    let scratch = Scratch::new();
    for (board, base, dsi) in [
        (
            "trees/rk356x-phy-shared.yaml",
            made_up(&scratch, "rk356x-phy-shared.dts", ""),
            "/dsi@5000",
        ),
        ("px30.yaml", upstream("px30-evb"), "/dsi@ff450000"),
    ] {
        let made = overlay(&fixture("panel.yaml"), board, &base)
            .exits(0, &[&format!("{dsi} has the same PHY")]);
        assert!(!Tree::read(&merge(&scratch, &base, &made.stdout).0).enabled(dsi));
    }
}
