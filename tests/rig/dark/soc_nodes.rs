//! Mistakes in the nodes that only one family of SoCs has, each in one of the kernel's trees.

use super::report::Audit;
use super::source::{Source, Symbols};
use crate::support::{Scratch, panelctl};

/// Each edit must make `audit` give its answer, and say those words of some cause.
fn assert_found(tree: &str, edits: &[(&str, &str, &str)]) {
    let source = Source::upstream(tree);
    let audit = |edit| Audit::default().of(&source.compile(&Scratch::new(), edit, Symbols::With));
    assert_eq!(audit("").unwrap().answer, "holds", "{tree}");
    for &(edit, answer, words) in edits {
        let report = audit(edit).unwrap();
        let is_named = report.causes.iter().any(|cause| cause.sentence.contains(words));
        assert!(report.answer == answer && is_named, "{edit}: {:?}", report.causes);
    }
}

#[test]
fn every_part_of_an_imx6s_card_is_needed() {
    let clocks =
        r#"&ldb { clock-names = "di0_pll", "di1_pll", "di0_sel", "di1_sel", "di0", "x"; };"#;
    assert_found(
        "imx6qp-sabresd",
        &[
            (r#"&i2c2 { status = "disabled"; };"#, "dark", "`ddc-i2c-bus`"),
            ("&{/display-subsystem} { /delete-property/ ports; };", "dark", "has no `ports`"),
            (clocks, "dark", "no clock called \"di1\""),
            ("&pinctrl_pwm1 { fsl,pins = <1 2 0 3 0>; };", "dark", "pwm1grp has 5 cells"),
            ("&pwm1 { /delete-property/ compatible; };", "dark", "has no `compatible`"),
            ("&pwm1 { /delete-property/ clocks; };", "dark", "has no `clocks`"),
        ],
    );
}

#[test]
fn an_imx8mps_controller_needs_its_bus_its_interrupt_and_its_clocks() {
    assert_found(
        "imx8mp-evk+imx8mp-evk-mx8-dlvds-lcd1",
        &[
            ("&aips4 { /delete-property/ compatible; };", "dark", "is no bus"),
            ("&lcdif2 { /delete-property/ interrupts; };", "dark", "has no `interrupts`"),
            ("&lcdif2 { /delete-property/ clock-names; };", "dark", "no clock called \"pix\""),
        ],
    );
}

#[test]
fn an_allwinner_needs_its_own_mixer_every_lvds_pad_and_lines_that_exist() {
    assert_found(
        "sun8i-a83t-tbs-a711",
        &[
            (r#"&mixer0 { status = "disabled"; };"#, "dark", "mixer@1100000 is disabled"),
            ("&de { /delete-property/ allwinner,pipelines; };", "dark", "`allwinner,pipelines`"),
            ("&tcon0 { /delete-property/ clock-output-names; };", "dark", "`clock-output-names`"),
            (r#"&lcd_lvds_pins { pins = "PD18", "PD19"; };"#, "dark", "only 2 pads"),
            ("&backlight { enable-gpios = <&pio 3 125 0>; };", "dark", "line 125 of a bank"),
            ("&backlight { enable-gpios = <&pio 11 2 0>; };", "dark", "asks for line 354"),
            ("&reg_dcdc1 { regulator-min-microvolt = <5000000>; };", "dark", "above its"),
            ("&{/panel} { backlight = <&mmc0>; };", "not_judged", "as its `backlight`"),
        ],
    );
}

#[test]
fn a_dsi_host_or_a_bridge_is_not_passed_on_a_kernel_whose_driver_differs() {
    let (source, scratch) = (Source::upstream("imx8mm-phg"), Scratch::new());
    let audit = |edit, linux| {
        let blob = source.compile(&scratch, edit, Symbols::With);
        panelctl(&["audit", "auo,g121ean01", &blob, "--linux", linux])
    };
    audit("", "6.1").exits(1, &["a DSI host whose driver we do not know"]);
    let toshiba = r#"&i2c2 { bridge@2c { compatible = "toshiba,tc358775"; }; };"#;
    audit(toshiba, "6.6").exits(1, &["has no `stby-gpios`"]);
    assert!(!audit(toshiba, "6.12").stdout.contains("stby-gpios"));
}
