//! Overlays that would apply and then not work, and what is written or refused in their place.

use std::fs;
use std::process::Command;

use super::derived::{Derived, our_panel};
use super::tree::Tree;
use super::trees::{compile, kernel_source, upstream};
use super::{apply, fixture, merge};
use crate::support::{Run, Scratch, panelctl, project, run};

fn overlay(board: &str, base: &str) -> Run {
    panelctl(&["overlay", &fixture("panel.yaml"), "--board", board, "--base", base])
}

fn tree_of(scratch: &Scratch, source: &str) -> String {
    let (dts, dtb) = (scratch.write("own.dts", source), scratch.path("own.dtb"));
    run(Command::new("dtc").args(["-q", "-@", "-o", &dtb, &dts])).ok();
    dtb
}

fn rig_with(scratch: &Scratch, more: &str) -> String {
    tree_of(scratch, &(fs::read_to_string(project("tests/rig/board.dts")).unwrap() + more))
}

#[test]
fn a_controller_with_three_cells_gets_a_bank_and_a_pin() {
    let scratch = Scratch::new();
    let base = tree_of(&scratch, &fs::read_to_string(fixture("three-cell-gpio.dts")).unwrap());
    overlay(&fixture("three-cell-gpio.yaml"), &base).exits(0, &["gpio = <&pio 7 8 0>"]);
}

#[test]
fn a_pin_pwm_or_pll_that_another_node_uses_is_refused_by_that_nodes_name() {
    let refused = overlay(&fixture("pin-in-use.yaml"), &upstream("imx8mp-verdin-wifi-dev"));
    assert_eq!(refused.exits(1, &["BLON is on gpio1 line 10", "ethernet-phy@7"]).stdout, "");

    let scratch = Scratch::new();
    let changes = r#"/ { fan { compatible = "pwm-fan"; pwms = <&pwm2 0 40000 0>; }; };
        &gpio1 { taken-hog { gpio-hog; gpios = <5 0>; output-high; }; };"#;
    let base = compile(&scratch, "imx8mp-evk", changes, &["-@"]);
    let board = scratch.write("board.yaml", "extends: imx8mp-evk\noverlay: { disable: [] }\n");
    let named = ["the PWM is on pwm2 channel 0, which /fan", "taken-hog", "@32e80000 uses the PLL"];
    overlay(&board, &base).exits(1, &named);
    // The pad of UART2's RXD, which is no GPIO and still not free.
    let moved = "extends: imx8mp-evk\nlines: { blon: { chip: 30240000.gpio, offset: 24 } }\n";
    let refused = overlay(&scratch.write("board.yaml", moved), &upstream("imx8mp-evk"));
    refused.exits(1, &["serial@30890000 (its pin group uart2grp)"]);
}

#[test]
fn one_link_can_be_on_the_second_channel_and_a_one_way_link_is_refused() {
    let (scratch, base) = (Scratch::new(), upstream("imx8mp-evk"));
    let dtso = overlay(&fixture("second-channel.yaml"), &base).ok();
    let tree = Tree::read(&apply(&scratch, &base, &dtso));
    let (end, output) = ("/panel-lvds/port/endpoint", tree.by_label("ldb_lvds_ch1"));
    assert!(output.contains("port@2") && tree.remote(tree.by_label("ldb_lvds_ch0")).is_none());
    assert_eq!((tree.remote(end), tree.remote(output)), (Some(output), Some(end)));

    // The released file's own source joins the first channel, whatever `endpoints` says.
    let released = project("tests/fixtures/v1/boards/imx8mp-evk.yaml");
    let board =
        format!("extends: {}\noverlay: {{ endpoints: [ldb_lvds_ch1] }}", released.display());
    overlay(&scratch.write("board.yaml", board), &base).exits(1, &["endpoint does not lead back"]);
    let dual = ["overlay", "V315H3-L02", "--board", &fixture("second-channel.yaml")];
    panelctl(&dual).exits(1, &["needs both channels"]);
}

#[test]
fn rotation_reaches_the_panels_node() {
    let (scratch, base) = (Scratch::new(), upstream("imx8mp-evk"));
    let dtso = overlay(&fixture("rotation.yaml"), &base).ok();
    assert_eq!(Tree::read(&apply(&scratch, &base, &dtso)).cells("/panel-lvds", "rotation"), [270]);
}

#[test]
fn a_regulator_of_the_tree_is_used_and_gets_our_delays_only_if_unshared_or_asked() {
    let pmic = r#"/ { pmic { reg_dc1sw: dc1sw { regulator-name = "lcd"; }; }; };"#;
    let touch = "/ { touch { vdd-supply = <&reg_dc1sw>; }; };";
    let scratch = Scratch::new();
    let asked =
        format!("extends: {}\nlines: {{ vcc: {{ delays: true }} }}", fixture("pmic-vcc.yaml"));
    let asked = scratch.write("asked.yaml", asked);
    for (board, others, delayed) in [
        (&fixture("pmic-vcc.yaml"), "", true),
        (&fixture("pmic-vcc.yaml"), touch, false),
        (&asked, touch, true),
    ] {
        let base = rig_with(&scratch, &format!("{pmic}{others}"));
        let made = overlay(board, &base);
        assert_eq!(made.stderr.contains("also feeds /touch"), !others.is_empty());
        let tree = Tree::read(&apply(&scratch, &base, &made.ok()));
        assert_eq!(tree.by_phandle(tree.cells("/panel-lvds", "power-supply")[0]), "/pmic/dc1sw");
        assert_eq!(tree.has("/pmic/dc1sw", "regulator-enable-ramp-delay"), delayed);
        assert!(!tree.nodes.contains_key("/regulator-panel-vcc"));
    }
    overlay(&fixture("pmic-vcc.yaml"), &rig_with(&scratch, "")).exits(1, &["lacks", "reg_dc1sw"]);
}

#[test]
fn only_the_merged_tree_can_be_rid_of_a_second_link_and_it_keeps_the_reserved_memory() {
    let derived = Derived::changed("imx6q-mccmon6", "&ldb { fsl,dual-channel; };");
    overlay(&derived.board, &derived.base).exits(1, &["fsl,dual-channel", "--dtb"]);
    derived.overlay(&fixture("panel.yaml"), "").exits(0, &["boot that"]);
    assert!(!Tree::read(&derived.scratch.path("ours.dtb")).has("/ldb", "fsl,dual-channel"));

    let (scratch, rig) =
        (Scratch::new(), fs::read_to_string(project("tests/rig/board.dts")).unwrap());
    let base = tree_of(&scratch, &rig.replace("/dts-v1/;", "/dts-v1/; /memreserve/ 0x1000 0x20;"));
    let original = fs::read(&base).unwrap();
    panelctl(&["overlay", "V315H3-L02", "--board", "rig", "--base", &base, "--dtb", &base]).ok();
    let source = run(Command::new("dtc").args(["-q", "-O", "dts", &base])).ok();
    assert!(source.contains("0x0000000000001000 0x0000000000000020") && source.contains("V315H3"));
    assert_eq!(fs::read(format!("{base}.~1~")).unwrap(), original);
}

#[test]
fn a_released_board_file_gives_the_released_overlay_and_fits_its_tree() {
    for (board, tree) in [
        ("imx8mp-evk", "imx8mp-evk"),
        ("imx6q-sabresd", "imx6q-sabresd"),
        ("rk3288-firefly", "rk3288-firefly"),
        ("rzg2e-ek874", "r8a774c0-ek874"),
    ] {
        let (scratch, base) = (Scratch::new(), upstream(tree));
        let file = project(&format!("tests/fixtures/v1/boards/{board}.yaml"));
        let (file, dtb) = (file.to_str().unwrap(), scratch.path("ours.dtb"));
        let made = ["overlay", "V315H3-L02", "--board", file, "--base", &base, "--dtb", &dtb];
        let dtso = panelctl(&made).ok();
        let squeezed = |text: &str| text.split_whitespace().collect::<String>();
        let text = fs::read_to_string(file).unwrap();
        let nodes = text.split("  nodes: |\n").nth(1).unwrap().lines();
        let nodes: String = nodes.take_while(|line| !line.ends_with(": |")).collect();
        assert!(squeezed(&dtso).contains(&squeezed(&nodes)), "{dtso}");
        assert_eq!(our_panel(&Tree::read(&apply(&scratch, &base, &dtso))), "/panel-lvds");
    }
}

/// No tree in Linux 6.12 has these, so each is a few nodes in the shape of its binding.
#[test]
fn the_transmitters_that_no_upstream_tree_uses_are_joined_too() {
    const PORTS: &str = r#"status = "disabled"; ports { #address-cells = <1>; #size-cells = <0>;
        port@0 { reg = <0>; tx_in: endpoint { status = "disabled"; remote-endpoint = <&dc_out>; }; }; };"#;
    for (compatible, panel, words) in [
        ("st,stm32mp25-lvds", "V370H4-LE2", &["port@2", "dual-lvds-even-pixels", "doctor"][..]),
        ("fsl,imx93-ldb", "V315B5-L08", &["<&clk 10>, <&clk 79>, <&clk 80>"]),
    ] {
        let scratch = Scratch::new();
        let source = format!(
            r#"/dts-v1/; / {{ #address-cells = <1>; #size-cells = <1>;
            clk: clk {{ compatible = "fsl,imx93-ccm"; #clock-cells = <1>; }};
            gpio@100 {{ reg = <0x100 4>; gpio-controller; #gpio-cells = <2>; }};
            dc {{ status = "disabled"; port {{ dc_out: endpoint {{ remote-endpoint = <&tx_in>; }}; }}; }};
            tx {{ compatible = "{compatible}"; {PORTS} }}; }};"#
        );
        let base = tree_of(&scratch, &source);
        let derived = Derived::from(scratch, base, &[]);
        let line = |offset| format!("{{ chip: 100.gpio, offset: {offset} }}");
        let filled = format!(
            "pwm: null\nlines: {{ vcc: {}, vbl: {}, blon: {} }}",
            line(0),
            line(1),
            line(2)
        );
        derived.overlay(panel, &filled).exits(0, words);
        let tree = derived.merged(panel, &filled);
        assert!(tree.enabled("/dc") && tree.enabled("/tx/ports/port@0/endpoint"), "{compatible}");
    }
}

#[test]
fn a_bridge_that_the_tree_lacks_can_come_from_the_board_file() {
    let scratch = Scratch::new();
    let board = project("docs/cm4-bridge.yaml").to_str().unwrap().to_owned();
    let base = compile(&scratch, "bcm2711-rpi-cm4-io", "", &["-@"]);
    let made = panelctl(&["overlay", "V315H3-L02", "--board", &board, "--base", &base]);
    let dtso = made.exits(0, &["rounds its clock up", "166.666667 MHz"]).stdout;
    let tree = Tree::read(&merge(&scratch, &base, &dtso).0);
    for (link, port) in [(0, 2), (1, 3)] {
        let output = tree.remote(&format!("/panel-lvds/ports/port@{link}/endpoint")).unwrap();
        assert!(output.ends_with(&format!("bridge@2c/ports/port@{port}/endpoint")), "{output}");
    }
}

#[test]
fn every_pad_in_our_tables_is_a_gpio_macro_of_the_kernels() {
    for table in fs::read_dir(project("profiles/pads")).unwrap().map(|entry| entry.unwrap().path())
    {
        let soc = table.file_stem().unwrap().to_str().unwrap();
        let headers = ["arm/boot/dts/nxp/imx", "arm64/boot/dts/freescale"].into_iter();
        let mut headers =
            headers.map(|at| kernel_source().join(format!("arch/{at}/{soc}-pinfunc.h")));
        let header = headers.find_map(|path| fs::read_to_string(path).ok()).unwrap();
        let macros = header.lines().filter_map(|line| {
            let [_, name, cells @ ..] = &line.split_whitespace().collect::<Vec<_>>()[..] else {
                return None;
            };
            let (bank, offset) = name.rsplit_once("_GPIO")?.1.split_once('_')?;
            let offset: u32 = offset.trim_start_matches(['I', 'O', '_']).parse().ok()?;
            let cell = |at: usize| u32::from_str_radix(cells.get(at)?.get(2..)?, 16).ok();
            Some(format!(
                "{} {offset}={:x}/{:x}/{:x}",
                bank.parse::<u8>().ok()?,
                cell(0)?,
                cell(1)?,
                cell(3)?
            ))
        });
        let text = fs::read_to_string(&table).unwrap();
        let rows =
            text.lines().filter(|row| !row.starts_with('#')).filter_map(|row| row.split_once(' '));
        let ours =
            rows.flat_map(|(bank, pads)| pads.split(' ').map(move |pad| format!("{bank} {pad}")));
        assert_eq!(ours.collect::<std::collections::BTreeSet<_>>(), macros.collect(), "{soc}");
    }
}

#[test]
fn every_kernel_option_and_compatible_of_our_transmitters_is_in_the_kernels_source() {
    let grep = |arguments: &[&str]| {
        run(Command::new("grep").args(arguments).current_dir(kernel_source())).ok()
    };
    let folders = ["drivers/gpu", "drivers/pwm", "drivers/phy/rockchip"];
    let options = grep(&[&["-rh", "--include=Kconfig", "^config "][..], &folders].concat());
    let drivers = ["bridge", "imx", "renesas", "rockchip", "stm", "sun4i", "tidss"]
        .map(|d| format!("drivers/gpu/drm/{d}"));
    let names =
        grep(&[&["-rhF", ".compatible"][..], &drivers.each_ref().map(String::as_str)].concat());
    for file in fs::read_dir(project("profiles/transmitters")).unwrap() {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        // A vendor's source is no part of the tests.
        if text.contains("vendor: ") {
            continue;
        }
        let list = |key: &str| {
            text.split(&format!("\n{key}: ["))
                .nth(1)
                .map_or("", |rest| rest.split(']').next().unwrap())
        };
        for option in [list("kernel"), list("kernel_for_pwm")].join(", ").split_terminator(", ") {
            assert!(options.lines().any(|line| line == format!("config {option}")), "{option}");
        }
        for name in list("matches").split_whitespace().map(|name| name.trim_matches([',', '"'])) {
            assert!(names.contains(&format!("\"{name}\"")), "{name}");
        }
    }
}
