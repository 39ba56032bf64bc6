use std::process::Command;

use crate::support::{PANELCTL, PANELS, Scratch, panelctl};

#[test]
fn each_panels_edid_imports_back_to_its_name_and_mode() {
    let scratch = Scratch::new();
    let file = scratch.path("edid.bin");
    for panel in PANELS {
        assert_eq!(panelctl(&["edid", panel, "--output", &file]).ok(), "");
        let piped = Command::new(PANELCTL).args(["edid", panel]).output().unwrap().stdout;
        assert_eq!((piped.len(), piped), (128, std::fs::read(&file).unwrap()));

        let profile = panelctl(&["import", &file]).exits(0, &[panel]).stdout;
        let back = panelctl(&["mode", &scratch.write("back.yaml", profile), "--json"]).json();
        let solved = panelctl(&["mode", panel, "--json"]).json();
        for key in ["hdisplay", "hsync_start", "hsync_end", "htotal", "vsync_start", "vtotal"] {
            assert_eq!(back[key], solved[key], "{panel} {key}");
        }
        let clock = |mode: &serde_json::Value| mode["clock_khz"].as_u64().unwrap();
        assert!(clock(&back).abs_diff(clock(&solved)) < 10, "{panel}");
    }
}

#[test]
fn it_lists_each_rate_that_the_panel_can_reach() {
    let modes =
        |panel| panelctl(&["edid", panel, "--json"]).json()["modes"].as_array().unwrap().len();
    assert_eq!((modes("V315H3-L02"), modes("V320HK2-PE1")), (2, 1));
    panelctl(&["edid", "V320HK2-PE1", "--json"]).exits(0, &["50 Hz is left out", "57.4 Hz"]);
}

#[test]
fn what_an_edid_cannot_hold_is_said() {
    let scratch = Scratch::new();
    let profile = |modeline: &str| {
        scratch.write("panel.yaml", panelctl(&["import", &scratch.write("line", modeline)]).ok())
    };
    let long_porch = profile("65.004 1024 1048 1184 1344 768 868 874 906");
    let mode =
        &panelctl(&["edid", &long_porch, "--json"]).exits(0, &["cannot hold"]).json()["modes"][0];
    assert_eq!([&mode["clock_khz"], &mode["vsync_start"], &mode["vtotal"]], [65000, 831, 906]);
    let wide = profile("150 4096 4104 4136 4176 600 603 610 620");
    panelctl(&["edid", &wide]).exits(1, &["at most 4095"]);
    panelctl(&["edid", PANELS[0], "-o", &scratch.path("no/edid.bin")]).exits(2, &["cannot write"]);
}
