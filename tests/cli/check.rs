use crate::support::{PANELS, Scratch, panelctl};

#[test]
fn every_shipped_panel_passes_on_both_rig_boards_in_any_letter_case() {
    for panel in PANELS {
        for board in ["rig", "RIG-GPIO"] {
            let found =
                panelctl(&["check", &panel.to_lowercase(), "--board", board, "--json"]).json();
            assert_eq!((&found["ok"], &found["panel"]), (&true.into(), &panel.into()));
        }
    }
}

#[test]
fn assumed_values_and_unusable_rates_are_told() {
    panelctl(&["check", "V315B5-L08"]).exits(0, &["assumed  power.vcc_to_lvds"]);
    panelctl(&["check", "V320HK2-PE1"]).exits(0, &["lvds.lanes", "57.4 Hz"]);
    panelctl(&["check", "V320BK1-LS5"]).exits(0, &["stereo.live_switch.select_to_lvds"]);
}

#[test]
fn a_wrong_value_is_exit_1_and_a_missing_file_exit_2() {
    let scratch = Scratch::new();
    let file = scratch.write("p.yml", "extends: V315H3-L02\npower:\n  vcc_off: { min: 500 }\n");
    panelctl(&["check", &file]).exits(1, &["p.yml:3:", "`500 ms`"]);
    panelctl(&["check", "V315H3-L03"]).exits(2, &["did you mean V315H3-L02?"]);
}

#[test]
fn a_boards_spread_spectrum_is_held_to_the_panels_limits() {
    let scratch = Scratch::new();
    for (spread, code) in
        [("2 %, rate: 200 kHz", 0), ("2.5 %, rate: 30 kHz", 1), ("1 %, rate: 201 kHz", 1)]
    {
        let board = format!("extends: rig\ntransmitter:\n  spread_spectrum: {{ depth: {spread} }}");
        let words: &[&str] = if code == 0 { &["ok"] } else { &["at most 2 % and 200 kHz"] };
        panelctl(&["check", "V370H4-LE2", "--board", &scratch.write("b.yaml", board)])
            .exits(code, words);
    }
}

#[test]
fn a_line_that_is_named_afresh_loses_its_inherited_place() {
    let scratch = Scratch::new();
    let board = |text: &str| scratch.write("b.yaml", text);
    let named = board("extends: imx8mp-evk\nlines: { vcc: { name: PANEL_EN } }");
    panelctl(&["check", "V315H3-L02", "--board", &named]).exits(1, &["VCC is on no controller"]);
    let misspelt = board("extends: imx8mp-evk\nlines: { vcc: { chip: gpio9, offset: 5 } }");
    panelctl(&["check", "V315H3-L02", "--board", &misspelt])
        .exits(1, &["no chip is called `gpio9`", "30200000.gpio"]);
    let numbered = board("extends: rig\nlines: { vcc: { offset: 3 } }");
    panelctl(&["check", "V315H3-L02", "--board", &numbered]).exits(1, &["`chip` and `offset`"]);
}

#[test]
fn figures_that_no_mode_or_sequence_can_keep_are_caught() {
    let scratch = Scratch::new();
    let exact = "exact: { clock: 80 MHz, hfront: 30, hsync: 30, hback: 30, vfront: 9, vsync: 9, vback: 17 }";
    let slow = "clock: { min: 72 MHz }, exact: { clock: 72 MHz, hfront: 40, hsync: 40, hback: 40, \
                vfront: 15, vsync: 15, vback: 15 }";
    let doubled = "rates: ~, clock: { min: ~, typ: 148.5 MHz, max: ~ }";
    for (panel, change, board, says) in [
        ("V315H3-L02", format!("timing: {{ {exact} }}"), "rig", "rate of 68.3 Hz"),
        ("V320HK2-PE1", format!("timing: {{ {slow} }}"), "rk3288-firefly", "would send 142.6"),
        ("V315H3-L02", "backlight: { lowest_duty: 0.1 }".into(), "rig", "`10 %` or `0.1 %`"),
    ] {
        let file = scratch.write("p.yaml", format!("extends: {panel}\n{change}"));
        panelctl(&["check", &file, "--board", board]).exits(1, &[says]);
    }
    let file = scratch.write("p.yaml", format!("extends: V315H3-L02\ntiming: {{ {doubled} }}"));
    panelctl(&["check", &file]).exits(0, &["each link runs at 148.5 MHz"]);
    let file =
        scratch.write("p.yaml", "extends: V315H3-L02\npower: { vcc_to_lvds: { min: 50 ms } }");
    panelctl(&["check", &file, "--board", "rig-gpio"]).exits(1, &["does not fit in T2"]);
}

#[test]
fn another_kind_of_file_is_told_its_option() {
    let scratch = Scratch::new();
    let config = scratch.write("c.yaml", "version: 1\npanel: V315H3-L02");
    panelctl(&["check", &config]).exits(1, &["give it with --config"]);
    panelctl(&["overlay", "--config", &config]).exits(2, &["no board is named"]);
    panelctl(&["check", "rig"]).exits(2, &["`--board rig`"]);
}
