use std::fs;

use crate::support::{PANELS, Scratch, panelctl, project};

#[test]
fn every_panel_keeps_every_rule_and_its_dump_verifies() {
    let scratch = Scratch::new();
    let dump = scratch.path("run.vcd");
    for panel in PANELS {
        for board in ["rig", "rig-gpio"] {
            let run =
                panelctl(&["simulate", panel, "--board", board, "--vcd", &dump, "--json"]).json();
            let floor = if panel == "V320HK2-PE1" { 1010.0 } else { 510.0 };
            assert!(
                (floor..floor + 5.0).contains(&run["first_rail_to_light_ms"].as_f64().unwrap())
            );
            panelctl(&["verify", panel, &dump, "--board", board]).exits(0, &["T4", "kept"]);
        }
    }
}

#[test]
fn the_timeline_shows_commands_edges_and_margins() {
    panelctl(&["simulate", "V315H3-L02"])
        .exits(0, &["> brightness 40 %", "BLON off", "Margin", "T5"]);
}

#[test]
fn a_maximum_that_cannot_be_kept_is_exit_1() {
    let scratch = Scratch::new();
    let file =
        scratch.write("p.yaml", "extends: V315H3-L02\npower: { vcc_to_lvds: { max: 100 us } }");
    panelctl(&["simulate", &file]).exits(1, &["T2 (VCC on to LVDS on) was"]);
}

#[test]
fn the_readmes_diagram_is_what_simulate_draws() {
    let scratch = Scratch::new();
    panelctl(&["simulate", "V315H3-L02", "--svg", &scratch.path("t.svg")]).ok();
    let [drawn, shown] = [scratch.path("t.svg").into(), project("docs/images/timing.svg")]
        .map(|path| fs::read_to_string(path).unwrap());
    assert!(drawn == shown, "run: cargo run -- simulate V315H3-L02 --svg docs/images/timing.svg");
}
