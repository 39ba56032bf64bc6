//! What a transmitter needs beyond its ports: pads, a bit clock, or a DSI host's lanes and clock.

use std::fs;

use super::derived::{Derived, our_panel};
use super::tree::Tree;
use super::trees::{compile, kernel_source, upstream};
use super::{fixture, merge};
use crate::support::{Run, Scratch, panelctl};

const HD: &str = "V315B5-L08";
const FULL_HD: &str = "V315H3-L02";
const BURST: &str = "samsung,burst-clock-frequency";

/// A board file of `fixtures/boards`, on the upstream tree that its first line names.
fn case(name: &str) -> Derived {
    let board = fixture(&format!("{name}.yaml"));
    let text = fs::read_to_string(&board).unwrap();
    let base = upstream(text.lines().next().unwrap().strip_prefix("# base: ").unwrap());
    Derived { scratch: Scratch::new(), base, board, text }
}

/// What `board` prints for a tree with no panel, with three lines of `chip` filled in.
fn filled(tree: &str, changes: &str, chip: &str) -> Derived {
    let mut derived = Derived::changed(tree, changes);
    let lines = derived.text.lines().filter(|line| !line.starts_with("pwm:"));
    derived.text = lines.map(|line| format!("{line}\n")).collect();
    for offset in 20..23 {
        let line = format!("chip: {chip}, offset: {offset}");
        derived.text = derived.text.replacen("chip: FILL_IN, offset: FILL_IN", &line, 1);
    }
    fs::write(&derived.board, &derived.text).unwrap();
    derived
}

/// Audits the tree with the panel's overlay on it, and then `changes`.
fn audit_with(derived: &Derived, panel: &str, changes: &str) -> Run {
    let Derived { scratch, base, .. } = derived;
    let merged = merge(scratch, base, &(derived.overlay(panel, "").ok() + changes)).0;
    panelctl(&["audit", panel, &merged, "--all"])
}

#[test]
fn an_allwinners_pads_are_muxed_for_lvds() {
    let a64 = filled("sun50i-a64-pine64", "&emac { status = \"disabled\"; };", "1c20800.pinctrl");
    for (derived, first) in [(case("a20"), 0), (case("a33"), 18), (a64, 12)] {
        let tree = derived.merged(HD, "");
        let tcon = tree.by_label("tcon0");
        let [group] = tree.cells(tcon, "pinctrl-0")[..] else { panic!("not one group") };
        let pins: Vec<_> = (first..first + 10).map(|pin| format!("PD{pin}")).collect();
        assert_eq!(tree.strings(tree.by_phandle(group), "pins"), pins);
        assert_eq!(tree.strings(tree.by_phandle(group), "function"), ["lvds0"]);
        assert_eq!(tree.strings(tcon, "pinctrl-names"), ["default"]);
    }
    let on_a_pad = "lines: { blon: { chip: 1c20800.pinctrl, offset: 100 } }";
    case("a20").overlay(HD, on_a_pad).exits(1, &["BLON", "100"]);
    let board = Scratch::new();
    let board = board.write("b.yaml", case("a20").text.replace("needs_base: true", "tree: a20"));
    panelctl(&["overlay", HD, "--board", &board]).exits(1, &["pads", "--base"]);
}

#[test]
fn our_allwinner_pads_are_those_of_the_kernels_drivers() {
    let description = include_str!("../../../profiles/transmitters/allwinner-tcon.yaml");
    let rows = description.lines().filter_map(|row| row.trim().split_once("-pinctrl: ["));
    assert_eq!(rows.clone().count(), 5);
    for (soc, ours) in rows {
        let soc = soc.trim_start_matches("allwinner,").replace("sun7i-a20", "sun4i-a10");
        let driver = kernel_source().join(format!("drivers/pinctrl/sunxi/pinctrl-{soc}.c"));
        let driver = fs::read_to_string(driver).unwrap();
        let pins = driver.split("SUNXI_PINCTRL_PIN(").filter(|pin| pin.contains("\"lvds0\""));
        let name = |pin: &str| format!("P{}", pin.split(')').next().unwrap().replace(", ", ""));
        assert_eq!(pins.map(name).collect::<Vec<_>>().join(", ") + "]", ours, "{soc}");
    }
}

#[test]
fn audit_mends_an_allwinner_whose_tree_has_no_group_for_lvds() {
    let (a33, scratch) = (case("a33"), Scratch::new());
    let undone = "&tcon0 { pinctrl-0 = <&lcd_rgb666_pins>; };\n\
                  &panel_lvds_pads { function = \"lcd0\"; };";
    let broken = merge(&a33.scratch, &a33.base, &(a33.overlay(HD, "").ok() + undone)).0;
    let fix = scratch.path("fix.dtso");
    panelctl(&["audit", HD, &broken, "--fix", &fix]).exits(1, &["no pads muxed for LVDS"]);
    let mended = Tree::read(&merge(&scratch, &broken, &fs::read_to_string(fix).unwrap()).0);
    let group = mended.by_phandle(mended.cells(mended.by_label("tcon0"), "pinctrl-0")[0]);
    assert_eq!(mended.strings(group, "function"), ["lvds0"]);
    assert_eq!(mended.strings(group, "pins")[0], "PD18");
}

#[test]
fn a_fixed_dsi_clock_is_made_to_follow_the_mode_and_audit_names_one_that_does_not() {
    let mba8mx = case("mba8mx");
    // The board's own 891 MHz suits the second panel, but at one of its rates only.
    for panel in [HD, FULL_HD] {
        let tree = mba8mx.merged(panel, "");
        assert_eq!(tree.cells(tree.by_label("mipi_dsi"), BURST), [0]);
    }
    for (bits, words) in [
        (891_000_000, "clock 148.5 MHz"),
        (300_000_000, "too slow"),
        (1_200_000_000, "the bridge takes 500 MHz"),
    ] {
        let fixed = format!("&mipi_dsi {{ {BURST} = <{bits}>; }};");
        audit_with(&mba8mx, HD, &fixed).exits(1, &[words, BURST]);
    }
    let suited = audit_with(&mba8mx, HD, &format!("&mipi_dsi {{ {BURST} = <452652000>; }};"));
    assert!(!suited.stdout.contains(BURST), "{}", suited.stdout);
}

#[test]
fn a_delay_on_the_bridges_enable_line_counts_towards_t2() {
    let mba8mx = case("mba8mx");
    mba8mx.overlay(HD, "").exits(0, &["breaks vcc_to_lvds"]);
    audit_with(&mba8mx, HD, "").exits(1, &["172 ms to start", "gpio-delay"]);
    let printed = filled("imx8mm-tqma8mqml-mba8mx", "", "30230000.gpio");
    panelctl(&["check", HD, "--board", &printed.board]).exits(1, &["vcc_to_lvds"]);
}

#[test]
fn two_dsi_lanes_carry_no_full_hd() {
    case("icore").overlay(FULL_HD, "").exits(1, &["2 DSI lanes", "891 MHz", "500 MHz"]);
    let printed = Derived::new("stm32mp157a-icore-stm32mp1-ctouch2-of10");
    panelctl(&["check", FULL_HD, "--board", &printed.board]).exits(1, &["83.333 MHz"]);
}

#[test]
fn the_fifth_that_sts_host_adds_must_fit_the_panels_clock() {
    let icore = case("icore");
    icore.overlay(HD, "").exits(1, &["83.333 MHz", "adds 20 %"]);
    icore.overlay(HD, "transmitter: { pixel_clock: { max: 68.3 MHz } }").ok();
}

#[test]
fn a_dsi_side_that_we_do_not_know_is_never_passed() {
    let phg = Derived::new("imx8mm-phg");
    let panel = fixture("panel.yaml");
    let other_host = "&mipi_dsi { compatible = \"fsl,other-dsi\"; };";
    audit_with(&phg, &panel, other_host).exits(1, &["a DSI host whose driver we do not know"]);

    let own_driver = "&{/soc@0/bus@30800000/i2c@30a30000/bridge@2c} { ti,dsi-lanes = <4>; };";
    audit_with(&phg, &panel, own_driver).exits(1, &["ti,dsi-lanes"]);
    Derived::changed("imx8mm-phg", own_driver).overlay(&panel, "").exits(1, &["ti,dsi-lanes"]);
}

#[test]
fn a_bridges_second_output_alone_is_refused() {
    case("mba8mx").overlay(HD, "overlay: { channel: 1 }").exits(1, &["second"]);
}

#[test]
fn the_imx6sx_gets_its_bit_clock_and_its_pixel_clock_from_pll5() {
    let imx6sx = case("imx6sx");
    let tree = imx6sx.merged(HD, "");
    let list = |name| tree.cells(tree.by_label("lcdif1"), name);
    let header = kernel_source().join("include/dt-bindings/clock/imx6sx-clock.h");
    let header = fs::read_to_string(header).unwrap();
    let clock = |name: &str| {
        let mut words =
            header.split_whitespace().skip_while(|it| *it != format!("IMX6SX_CLK_{name}"));
        [tree.cells(tree.by_label("clks"), "phandle")[0], words.nth(1).unwrap().parse().unwrap()]
    };
    let muxes = ["LDB_DI0_SEL", "LDB_DI0_DIV_SEL", "LCDIF1_PRE_SEL", "LCDIF1_SEL"];
    let parents = ["PLL5_VIDEO_DIV", "LDB_DI0_DIV_7", "PLL5_VIDEO_DIV", "LDB_DI0"];
    let pll = clock("PLL5_VIDEO_DIV");
    assert_eq!(list("assigned-clocks"), [muxes.map(clock).as_flattened(), &pll].concat());
    assert_eq!(list("assigned-clock-parents")[..8], *parents.map(clock).as_flattened());
    assert_eq!(list("assigned-clock-rates"), [0, 0, 0, 0, 7 * 75_442_000]);

    let unset = "&lcdif1 { assigned-clocks = <&clks 71>; assigned-clock-parents = <&clks 34>; };";
    audit_with(&imx6sx, HD, unset).exits(1, &["leaves LDB_DI0_SEL"]);
    let slow = "&lcdif1 { assigned-clock-rates = <0 0 0 0 350000000>; };";
    audit_with(&imx6sx, HD, slow).exits(1, &["clock 50 MHz", "528094000"]);
}

#[test]
fn the_px30s_dsi_host_and_its_idle_lanes_are_named() {
    let (px30, idle) = (case("px30"), "even while VCC is off");
    px30.overlay(HD, "").exits(0, &["dsi@ff450000 has the same PHY", idle]);
    let tree = px30.merged(HD, "");
    assert!(!tree.enabled(tree.by_label("dsi")));
    panelctl(&["check", HD, "--board", &px30.board]).exits(0, &[idle]);
    audit_with(&px30, HD, "&dsi { status = \"okay\"; };").exits(1, &["dsi@ff450000", "PHY", idle]);
}

#[test]
fn the_stm32mp25_has_no_rate_but_its_trees() {
    let scratch = Scratch::new();
    let board = case("a20").text.replace("allwinner,sun7i-a20-tcon0", "st,stm32mp25-lvds");
    let checked = panelctl(&["check", HD, "--board", &scratch.write("board.yaml", board)]);
    checked.exits(0, &["lists 50 Hz, which cannot be used", "only its tree's mode"]);
}

#[test]
fn check_refuses_a_pwm_that_would_not_come_to_rest() {
    let check = |yaml: &str| {
        let scratch = Scratch::new();
        let board = scratch.write("board.yaml", format!("version: 1\nname: b\n{yaml}\n"));
        panelctl(&["check", &fixture("panel.yaml"), "--board", &board])
    };
    let imx = "extends: imx8mp-evk\nconverter: kernel\noverlay: null";
    check(imx).ok();
    check(&format!("{imx}\npwm: {{ inverted: true }}")).exits(1, &["100 %"]);
    let rcar = "transmitter: { compatible: 'renesas,r8a7795-lvds' }\n\
                backlight: { pwm: { typ: 200 Hz } }\n\
                pwm: { chip: e6e30000.pwm, channel: 0";
    let (vcc, blon) = ("vcc: { name: VCC }", "blon: { name: BLON }");
    check(&format!("{rcar} }}\nconverter: kernel\nlines: {{ {vcc}, {blon} }}")).ok();
    check(&format!("{rcar} }}\nconverter: kernel\nlines: {{ {vcc} }}")).exits(1, &["duty of 0"]);
    check(&format!("{rcar}, keep_enabled: true }}\nlines: {{ {vcc} }}")).exits(1, &["duty of 0"]);
}

/// No tree in Linux 6.12 has either, so each takes the place of a board's SN65DSI84.
#[test]
fn the_tc358775_and_the_lt9211_are_joined_and_are_too_slow_for_a_t2_of_50_ms() {
    let chip = |compatible: &str, lanes: &str| {
        let changes = format!(
            "&dsi_lvds_bridge {{ compatible = \"{compatible}\"; reset-gpios = <&gpio4 9 0>;\n\
             /delete-property/ enable-gpios; ports {{ /delete-node/ port@2; }}; }};\n\
             / {{ /delete-node/ panel-lvds; }}; &lvds_bridge_in {{ data-lanes = <{lanes}>; }};"
        );
        filled("imx8mm-tqma8mqml-mba8mx", &changes, "30230000.gpio")
    };
    let scratch = Scratch::new();
    let patient = |panel: &str| {
        let power = "power: { vcc_to_lvds: { max: null }, lvds_to_vcc_off: { max: null } }";
        scratch.write("patient.yaml", format!("version: 1\nextends: {panel}\n{power}"))
    };
    for (compatible, first) in [("toshiba,tc358775", 1), ("lontium,lt9211", 2)] {
        let derived = chip(compatible, "1 2 3 4");
        derived.overlay(FULL_HD, "").exits(1, &["vcc_to_lvds", "no owner"]);
        let tree = derived.merged(&patient(FULL_HD), "");
        for link in 0..2 {
            let end = format!("{}/ports/port@{link}/endpoint", our_panel(&tree));
            let port = format!("bridge@2d/ports/port@{}/endpoint", first + link);
            assert!(tree.remote(&end).unwrap().ends_with(&port), "{compatible}");
        }
        assert_eq!(tree.cells(tree.by_label("mipi_dsi"), BURST), [0]);
    }
    chip("toshiba,tc358775", "1 2").overlay(&patient(HD), "").exits(1, &["as for four"]);
}

#[test]
fn the_am65s_first_port_is_lvds_and_outlasts_the_kernels_vcc() {
    let am65 = filled("k3-am654-base-board", "", "600000.gpio");
    assert!(am65.text.contains("vcc: daemon"), "{}", am65.text);
    am65.overlay(HD, "").exits(0, &["has only been read"]);
    let tree = am65.merged(HD, "");
    let output = tree.remote(&format!("{}/port/endpoint", our_panel(&tree))).unwrap();
    assert_eq!(output, format!("{}/ports/port@0/endpoint", tree.by_label("dss")));
    assert!(tree.enabled(output));
    am65.overlay(FULL_HD, "").exits(1, &["link"]);
}

/// The nodes are in the shape of the binding, since Linux 6.12's tree has none.
#[test]
fn the_am62s_two_oldis_are_paired_for_two_links_and_an_older_tree_is_refused() {
    let oldi = |n| {
        format!(
            "oldi{n}: oldi@{n} {{ reg = <{n}>; clocks = <&k3_clks 186 0>; clock-names = \"serial\";
             ti,oldi-io-ctrl = <&main_conf>; status = \"disabled\";
             ports {{ #address-cells = <1>; #size-cells = <0>;
             oldi{n}_port0: port@0 {{ reg = <0>; }}; port@1 {{ reg = <1>; }}; }}; }};"
        )
    };
    let cells = "#address-cells = <1>; #size-cells = <0>;";
    let nodes = format!("&dss {{ oldi-transmitters {{ {cells} {} {} }}; }};", oldi(0), oldi(1));
    let am62 = filled("k3-am625-sk", &nodes, "600000.gpio");
    for (panel, links) in [(HD, 1), (FULL_HD, 2)] {
        let tree = am62.merged(panel, "");
        let [first, second] = ["oldi0", "oldi1"].map(|label| tree.by_label(label));
        for oldi in &[first, second][..links] {
            let remote = |port| tree.remote(&format!("{oldi}/ports/port@{port}/endpoint")).unwrap();
            assert!(remote(0).contains("dss@30200000/ports/port@0/") && tree.enabled(oldi));
            assert!(remote(1).starts_with(our_panel(&tree)));
        }
        let paired = tree.cells(first, "ti,companion-oldi") == tree.cells(second, "phandle");
        let seconds = [paired, tree.enabled(second), tree.has(second, "ti,secondary-oldi")];
        assert_eq!(seconds, [links == 2; 3]);
    }
    let cloned = "&oldi0 { ti,companion-oldi = <&oldi1>; };";
    audit_with(&am62, HD, cloned).exits(1, &["has a companion"]);

    let older = compile(&am62.scratch, "k3-am625-sk", "", &["-@"]);
    Derived { base: older, ..am62 }.overlay(HD, "").exits(1, &["oldi-transmitters"]);
}
