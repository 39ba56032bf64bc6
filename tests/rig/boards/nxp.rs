//! NXP's kernels, on a made-up tree in their binding. Their source is no part of the tests.

use std::fs;
use std::process::Command;

use super::derived::Derived;
use super::tree::Tree;
use super::trees::upstream;
use super::{fixture, made_up, merge};
use crate::support::{Run, Scratch, panelctl, project, run};

const CHANNEL: &str = "/ldb/lvds-channel@0";
/// What the SoC's own tree has, and the sketch leaves out.
const SOC: &str = r#"
    &ldb {
        clocks = <&clk 1>; clock-names = "ldb"; gpr = <&clk>;
        assigned-clocks = <&clk 174>; assigned-clock-parents = <&clk 40>;
        lvds-channel@1 { phys = <&phy>; phy-names = "ldb_phy"; };
    };
    / { display-subsystem { compatible = "fsl,imx-display-subsystem"; }; };
"#;
const JDI: &str = r#"/ { panel { compatible = "jdi,tx26d202vm0bwa"; }; };"#;

fn derived(more: &str, options: &[&str]) -> Derived {
    let scratch = Scratch::new();
    let base = made_up(&scratch, "nxp-ldb-overlay.dts", &format!("{SOC}{more}"));
    Derived::from(scratch, base, options)
}

fn audit(more: &str, options: &[&str]) -> Run {
    let scratch = Scratch::new();
    let tree = made_up(&scratch, "nxp-ldb-overlay.dts", &format!("{SOC}{more}"));
    panelctl(&[&["audit", &tree], options].concat())
}

fn imx93(pll_hz: &str) -> String {
    let soc = r#"
        &clk { compatible = "fsl,imx93-ccm"; };
        &ldb {
            compatible = "fsl,imx93-ldb";
            assigned-clocks = <&clk 79>; assigned-clock-parents = <&clk 10>;
            /delete-node/ lvds-channel@1;
        };
        / { lcdif { assigned-clocks = <&clk 10>, <&clk 80>; assigned-clock-parents = <0>, <&clk 10>; }; };"#;
    format!("{soc} / {{ lcdif {{ assigned-clock-rates = <{pll_hz}>, <0>; }}; }};")
}

#[test]
fn the_trees_signs_choose_nxps_binding_for_a_board_file_that_names_no_kernel() {
    let scratch = Scratch::new();
    let base = made_up(&scratch, "nxp-ldb-overlay.dts", r#"&phy { status = "disabled"; };"#);
    let board = fixture("trees/nxp-ldb-overlay.yaml");
    let made = panelctl(&["overlay", "V315H3-L02", "--board", &board, "--base", &base]);
    let dtso = made.exits(0, &["write `linux: nxp-6.6`"]).stdout;
    assert!(dtso.contains("For Linux nxp-6.6, since") && dtso.contains("apart from"), "{dtso}");

    let tree = Tree::read(&merge(&scratch, &base, &dtso).0);
    assert!(tree.has("/ldb", "fsl,dual-channel") && !tree.nodes.contains_key("/ldb/ports"));
    let end = tree.remote(&format!("{CHANNEL}/port@1/endpoint")).unwrap();
    assert!(end.starts_with("/panel-lvds/"), "{end}");
    assert!(tree.enabled("/phy") && !tree.enabled("/panel"));
}

#[test]
fn board_names_the_kernel_and_finds_the_wiring() {
    let found = derived("", &[]);
    for line in ["linux: nxp-6.6", "forced_clock: 74.25 MHz", "the switch of /rail", "uname -r"] {
        assert!(found.text.contains(line), "{line}: {}", found.text);
    }
    let named = derived("", &["--linux", "nxp-5.15"]);
    assert!(named.text.contains("linux: nxp-5.15") && !named.text.contains("uname"));
    assert!(named.overlay("V315B5-L08", "").ok().contains("only been read"));
    panelctl(&["board", &found.base, "--linux", "nxp-4.14"])
        .exits(1, &["only in 5.19 and later, nxp-5.10"]);
}

#[test]
fn the_mode_is_solved_for_the_forced_clock_unless_the_kernel_lacks_it() {
    let clocks = |panel, yaml| {
        let tree = derived("", &[]).merged(panel, yaml);
        let rates = tree.cells("/ldb", "assigned-clock-rates");
        (tree.cells("/panel-lvds/panel-timing", "clock-frequency")[0], rates[1])
    };
    assert_eq!(clocks("V315B5-L08", ""), (74_250_000, 1_039_500_000));
    let (unforced, narrow) = ("transmitter: { forced_clock: null }", "boe,ev121wxm-n10-1850");
    assert_eq!(clocks(narrow, unforced), (71_000_000, 14 * 71_000_000));
    derived("", &[]).overlay(narrow, "").exits(1, &["74.25 MHz", "`forced_clock: null`"]);
}

#[test]
fn the_forced_clock_breaks_a_narrow_timing_and_a_board_file_can_deny_it() {
    let scratch = Scratch::new();
    let sketch = made_up(&scratch, "nxp-ldb-overlay.dts", "");
    let broken = panelctl(&["audit", &sketch, "--linux", "nxp-6.1"]);
    let report = broken.exits(1, &["Breaks a limit", "74.25 MHz"]).stdout;
    assert!(report.lines().any(|row| row.contains("Timing") && row.contains("BROKEN")), "{report}");

    let pll = "&ldb { assigned-clocks = <&clk 174>, <&clk 20>;
                      assigned-clock-rates = <0>, <994000000>; };";
    let forced = |options: &[&str]| audit(pll, options).stdout.contains("forces the clock");
    let unforced = derived("", &[]).text.replace("74.25 MHz", "null");
    assert!(forced(&[]) && !forced(&["--board", &scratch.write("board.yaml", unforced)]));
}

#[test]
fn the_panels_are_those_of_nxps_own_table() {
    let dual = format!("{JDI} &ldb {{ fsl,dual-channel; }};");
    let report = audit(&dual, &["--all"]).stdout;
    assert!(report.contains("TX26D202VM0BWA") && report.contains("100 ms"), "{report}");
    let disable_delay = |linux| audit("", &["--all", "--linux", linux]).stdout.contains("560 ms");
    assert!(disable_delay("nxp-6.6") && !disable_delay("nxp-6.1"));
    panelctl(&["check", "jdi,tx26d202vm0bwa"]).ok();
}

#[test]
fn the_judge_knows_what_nxps_driver_demands() {
    let panel_with_two_ports = format!("{JDI} / {{ panel {{ port@1 {{ reg = <1>; }}; }}; }};");
    for (more, words) in [
        ("&ldb { ports { }; };", "/ldb/ports has no `reg`"),
        (r#"&phy { status = "disabled"; };"#, "/phy is disabled"),
        ("&ldb { lvds-channel@0 { /delete-property/ phy-names; }; };", "\"ldb_phy\""),
        (&panel_with_two_ports, "fsl,dual-channel"),
        (&imx93("484000000"), "cannot make the clock"),
    ] {
        let found = audit(more, &[]);
        assert!(found.code == Some(1) && found.stdout.contains(words), "{more}: {}", found.stdout);
    }
    let in_step = audit(&imx93("498000000"), &[]).stdout;
    assert!(!in_step.contains("will not light") && !in_step.contains("74.25"), "{in_step}");
}

#[test]
fn on_an_imx93_the_controller_is_given_the_same_pll_rate() {
    let tree = derived(&imx93("300000000"), &[]).merged("V315B5-L08", "");
    let rate = |node| tree.cells(node, "assigned-clock-rates")[0];
    assert!(rate("/ldb") == rate("/lcdif") && rate("/ldb") != 300_000_000);
}

#[test]
fn a_binding_of_another_kernel_gets_no_overlay() {
    let nxp = derived("", &[]);
    let refused = nxp.overlay("V315B5-L08", "linux: 6.12").exits(1, &["NXP's own LDB driver"]);
    assert_eq!(refused.stdout, "");
    let mainline = upstream("imx8mp-evk");
    let arguments = ["overlay", "V315B5-L08", "--board", "imx8mp-evk", "--base", &mainline];
    let refused = panelctl(&[&arguments[..], &["--linux", "nxp-6.6"]].concat());
    assert_eq!(refused.exits(1, &["mainline's LDB driver"]).stdout, "");
}

#[test]
fn a_shipped_overlay_does_not_apply_where_its_label_is_an_hdmi_chip() {
    let scratch = Scratch::new();
    let labels = "/ { lvds_bridge: hdmi { }; lcdif1: a { }; lcdif2: b { }; mipi_dsi: c { };
        gpio1: d { }; gpio5: e { }; iomuxc: f { }; pwm2: g { }; pinctrl_pwm2: h { }; i2c6: i { }; };";
    let applies = |more: &str| {
        let base = made_up(&scratch, "nxp-ldb-overlay.dts", &format!("{labels}{more}"));
        let (dtbo, out) = (scratch.path("panel.dtbo"), scratch.path("out.dtb"));
        let shipped = fs::read_to_string(project("dts/imx8mp-evk/V315H3-L02.dtso")).unwrap();
        let source = scratch.write("panel.dtso", shipped);
        run(Command::new("dtc").args(["-@", "-I", "dts", "-o", &dtbo, &source])).ok();
        run(Command::new("fdtoverlay").args(["-i", &base, "-o", &out, &dtbo])).code == Some(0)
    };
    assert!(!applies(""));
    assert!(applies("/ { ldb_lvds_ch0: j { }; };"));
}
