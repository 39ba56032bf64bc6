//! Rockchip's own kernels, on made-up trees in the shape of theirs.

use std::process::Command;

use serde_json::Value;

use super::derived::{Derived, our_panel};
use super::{fixture, made_up};
use crate::support::{Run, Scratch, panelctl, project, run};

const DUAL: &str = "V315H3-L02";
const TREE: &str = "rk3568-vendor.dts";
const PHY_OF_4_19: &str = r#"&phy0 { compatible = "rockchip,rk3568-video-phy"; };"#;
const SECOND_PANEL: &str = r#"
    / { second { compatible = "simple-panel"; enable-gpios = <&gpio 7 0>; backlight = <&light2>;
            port { glass2: endpoint { remote-endpoint = <&out2>; }; }; };
        light2: light2 { compatible = "pwm-backlight"; pwms = <&pwm 1 5000000 0>; enable-gpios = <&gpio 8 0>; }; };
    &lvds1 { status = "okay"; ports { port@1 { reg = <1>; out2: endpoint { remote-endpoint = <&glass2>; }; }; }; };
    &phy1 { status = "okay"; };"#;

fn derived(name: &str, more: &str, options: &[&str]) -> Derived {
    let scratch = Scratch::new();
    let base = made_up(&scratch, name, more);
    Derived::from(scratch, base, options)
}

fn audit(profile: &str, tree: &str) -> Value {
    let Run { stdout, stderr, .. } = panelctl(&["audit", profile, tree, "--json"]);
    serde_json::from_str(&stdout).expect(&stderr)
}

fn audited(more: &str) -> Value {
    audit(&fixture("panel.yaml"), &made_up(&Scratch::new(), TREE, more))
}

#[test]
fn the_four_delays_of_a_simple_panel_are_judged_and_each_is_its_own_remedy() {
    let sound = audited("");
    assert_eq!([&sound["answer"], &sound["linux"]["name"]], ["holds", "rockchip-6.1"], "{sound:#}");
    for (property, wrong, rule) in [
        ("prepare-delay-ms", 60, "vcc_to_lvds"),
        ("enable-delay-ms", 20, "lvds_to_backlight"),
        ("disable-delay-ms", 20, "backlight_to_lvds_off"),
        ("unprepare-delay-ms", 20, "vcc_off"),
    ] {
        let report = audited(&format!("&panel {{ {property} = <{wrong}>; }};"));
        assert_eq!(
            [&report["answer"], &report["causes"][0]["key"]],
            ["breaks", rule],
            "{report:#}"
        );
    }
    let slow = audited("&panel { prepare-delay-ms = <60>; };");
    assert_eq!(slow["causes"][0]["property"], "prepare-delay-ms");
}

#[test]
fn each_mistake_in_a_vendors_tree_is_named_with_its_property() {
    let with_second = |more| format!("{SECOND_PANEL} {more}");
    for (more, answer, node, property) in [
        ("&panel { bus-format = <0x1012>; };".to_owned(), "breaks", "/panel", "bus-format"),
        ("&panel { /delete-node/ display-timings; };".into(), "dark", "/panel", "display-timings"),
        (
            r#"&lvds_vp1 { status = "disabled"; };"#.into(),
            "dark",
            "/lvds/ports/port@0/endpoint@1",
            "status",
        ),
        (r#"&phy0 { status = "disabled"; };"#.into(), "dark", "/phy0", "status"),
        (r#"&lvds1 { status = "okay"; };"#.into(), "dark", "/lvds1", "status"),
        (r#"&dsi1 { status = "okay"; phys = <&phy0>; };"#.into(), "dark", "/dsi1", "status"),
        (
            r#"&pwm { pinctrl-names = "default"; pinctrl-0 = <&cru>; };"#.into(),
            "dark",
            "/pwm@2000",
            "pinctrl-names",
        ),
        ("&lvds { dual-channel; };".into(), "dark", "/lvds1", "status"),
        (
            with_second("&lvds { dual-channel; }; / { /delete-node/ aliases; };"),
            "dark",
            "/lvds",
            "dual-channel",
        ),
    ] {
        let report = audited(&more);
        let named = |cause: &Value| cause["node"] == node && cause["property"] == property;
        assert_eq!(report["answer"], answer, "{more}: {:#}", report["causes"]);
        assert!(report["causes"].as_array().unwrap().iter().any(named), "{more}: {report:#}");
    }
    assert_eq!(
        audited(r#"&pwm { pinctrl-names = "active"; pinctrl-0 = <&cru>; };"#)["answer"],
        "holds"
    );
    assert_eq!(audited("&panel { power-invert; };")["answer"], "not_judged");
}

#[test]
fn a_port_that_divides_a_shared_pll_sends_the_clock_below() {
    let moved = r#"&lvds_vp1 { status = "disabled"; }; &lvds_vp2 { status = "okay"; };"#;
    assert!(audited(moved).to_string().contains("makes the panel's clock 33 MHz"));
}

#[test]
fn two_links_take_the_second_transmitter_with_its_phy_and_the_same_video_port() {
    let derived = derived(TREE, r#"&dsi1 { status = "okay"; };"#, &[]);
    let tree = derived.merged(DUAL, "");
    assert!(tree.has("/lvds", "dual-channel") && !tree.enabled("/dsi1"));
    let enabled =
        ["lvds1", "phy1", "lvds1_vp1", "lvds1_vp2"].map(|it| tree.enabled(tree.by_label(it)));
    assert_eq!(enabled, [true, true, true, false]);
    for (transmitter, pixels) in [("/lvds", "odd"), ("/lvds1", "even")] {
        let end = tree.remote(&format!("{transmitter}/ports/port@1/endpoint")).unwrap();
        let port = end.strip_suffix("/endpoint").unwrap();
        assert!(tree.has(port, &format!("dual-lvds-{pixels}-pixels")), "{port}");
    }

    let tree = self::derived("rk356x-dual-refused.dts", "", &[]).merged(DUAL, "");
    assert!(tree.has("/lvds", "dual-channel") && tree.enabled("/lvds1"));
    assert!(tree.remote("/lvds1/ports/port@1/endpoint").unwrap().starts_with(our_panel(&tree)));
}

#[test]
fn check_names_the_rule_that_two_sleeping_phys_can_break_and_audit_does_not_call_it_kept() {
    let derived = derived(TREE, "", &[]);
    let words = ["vcc_to_lvds", "each link's PHY"];
    panelctl(&["check", DUAL, "--board", &derived.board]).exits(0, &words);
    derived.overlay(DUAL, "").exits(0, &words);
    let report = audit(DUAL, &derived.scratch.path("ours.dtb"));
    assert!(!crate::audit::keys(&report, "kept").contains(&"vcc_to_lvds"), "{report:#}");

    let single = panelctl(&["check", &fixture("panel.yaml"), "--board", &derived.board]);
    assert!(!(single.stderr.clone() + &single.ok()).contains("PHY"));
}

#[test]
fn a_width_that_the_driver_would_round_is_refused() {
    derived(TREE, "", &[]).overlay("V315B5-L08", "").exits(1, &["1366", "1368"]);
}

#[test]
fn only_a_kernel_whose_regulator_cannot_wait_sleeps_out_the_time_off_in_the_commit() {
    let panel = fixture("panel.yaml");
    let tree = derived(TREE, "", &[]).merged(&panel, "");
    assert_eq!(tree.strings(our_panel(&tree), "compatible")[1], "simple-panel");
    assert!(!tree.has(our_panel(&tree), "unprepare-delay-ms"));
    let time_off = tree.cells("/regulator-panel-vcc", "off-on-delay-us")[0];
    assert!(time_off >= 500_000);

    let older = derived(TREE, PHY_OF_4_19, &[]);
    let tree = older.merged(&panel, "");
    assert_eq!(tree.cells(our_panel(&tree), "unprepare-delay-ms"), [time_off / 1000]);
    older.overlay(DUAL, "").exits(1, &["link"]);
}

#[test]
fn the_logos_route_stays_on_and_its_rail_is_not_cut_at_the_probe() {
    let (panel, logo) =
        (fixture("panel.yaml"), derived(TREE, r#"&route { status = "okay"; };"#, &[]));
    let tree = logo.merged(&panel, "");
    assert!(tree.enabled(tree.by_label("route")));
    assert!(tree.has("/regulator-panel-vcc", "regulator-boot-on"));
    let tree = logo.merged(&panel, "overlay: { disable: [route] }");
    assert!(!tree.has("/regulator-panel-vcc", "regulator-boot-on"));
}

#[test]
fn the_second_output_gets_a_video_port_of_its_own_and_that_ports_clock() {
    let derived = derived(TREE, SECOND_PANEL, &["--output", "lvds1"]);
    for line in ["pixel: [dclk_vop2]", "inputs: [1188 MHz]"] {
        assert!(derived.text.contains(line), "{}", derived.text);
    }
    let tree = derived.merged(&fixture("panel.yaml"), "");
    let enabled = ["panel", "lvds1_vp1", "lvds1_vp2"].map(|it| tree.enabled(tree.by_label(it)));
    assert_eq!(enabled, [true, false, true]);
    assert!(tree.remote("/lvds1/ports/port@1/endpoint").unwrap().starts_with(our_panel(&tree)));
}

#[test]
fn the_rk3288_and_the_px30_get_the_vendors_binding_under_mainlines_name() {
    let as_soc = |soc| {
        format!(
            r#"&lvds {{ compatible = "rockchip,{soc}-lvds"; }}; &lvds1 {{ /delete-property/ compatible; }};"#
        )
    };
    for (soc, panel) in [("rk3288", DUAL), ("px30", "V315B5-L08")] {
        let tree = derived(TREE, &as_soc(soc), &[]).merged(panel, "");
        assert_eq!(tree.strings(our_panel(&tree), "compatible")[1], "simple-panel");
        assert_eq!(tree.has("/lvds", "dual-channel"), panel == DUAL);
        assert!(!tree.has("/lvds", "rockchip,output"));
    }
}

#[test]
fn a_node_in_another_shape_than_the_kernels_binding_is_refused() {
    let panel = fixture("panel.yaml");
    let rk3288 = r#"&lvds { compatible = "rockchip,rk3288-lvds"; };"#;
    derived(TREE, rk3288, &[]).overlay(&panel, "linux: 6.12").exits(1, &["Rockchip's own driver"]);
    let other = derived(TREE, r#"&lvds { phy-names = "dphy"; };"#, &[]);
    other.overlay(&panel, "").exits(1, &["/lvds is for another driver"]);

    let scratch = Scratch::new();
    let old = made_up(&scratch, "rk3288-vendor-4.4.dts", "");
    panelctl(&["board", &old]).exits(1, &["rockchip-4.4"]);
    let made = panelctl(&["overlay", &panel, "--board", "rk3288-firefly", "--base", &old]);
    assert_eq!(made.exits(1, &["4.4"]).stdout, "");
}

/// Rockchip's trees have the same labels as Linux's, and the transmitter inside the GRF.
#[test]
fn a_shipped_overlay_finds_its_transmitter_by_mainlines_path() {
    let (scratch, dtso) = (Scratch::new(), project("dts/rk3288-firefly/V315H3-L02.dtso"));
    let moved = r#"/delete-node/ &lvds; /delete-node/ &vopb_out_lvds; /delete-node/ &vopl_out_lvds;
        &grf { lvds: lvds { }; };"#;
    let base = super::trees::compile(&scratch, "rk3288-firefly", moved, &["-@"]);
    let (dtbo, merged) = (scratch.path("shipped.dtbo"), scratch.path("merged.dtb"));
    run(Command::new("dtc").args(["-q", "-@", "-o", &dtbo]).arg(dtso)).ok();
    let applied = run(Command::new("fdtoverlay").args(["-i", &base, "-o", &merged, &dtbo]));
    applied.exits(1, &["FDT_ERR_NOTFOUND"]);
}

#[test]
fn a_panel_that_is_part_of_a_serializer_is_replaced_with_a_warning() {
    let chip = r#"/ { i2c { serializer@55 { compatible = "example,serializer"; reg = <0x55>;
        far-panel { compatible = "example,far-panel"; power-supply = <&rail>; backlight = <&light>;
            port { far: endpoint { remote-endpoint = <&out>; }; }; }; }; }; };
        /delete-node/ &panel; &out { remote-endpoint = <&far>; };"#;
    let made = derived(TREE, chip, &[]).overlay(&fixture("panel.yaml"), "");
    made.exits(0, &["/i2c/serializer@55, probably a serializer"]);
}
