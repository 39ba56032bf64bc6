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
