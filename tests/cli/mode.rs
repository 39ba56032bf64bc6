use serde_json::json;

use crate::support::{Scratch, panelctl};

#[test]
fn json_counts_both_links_and_pairs_the_mapping_with_its_level() {
    let mode = panelctl(&["mode", "v370h4-le2", "--board", "rig", "--json"]).json();
    let wanted = json!({
        "clock_khz": 148_500, "rate_hz": 60.0, "links": 2, "mapping": "vesa", "sellvds": "low",
        "hdisplay": 1920, "hsync_start": 2008, "hsync_end": 2052, "htotal": 2200,
        "vdisplay": 1080, "vsync_start": 1084, "vsync_end": 1089, "vtotal": 1125,
        "hsync_active": "high", "vsync_active": "high", "stereo": false, "warnings": [],
    });
    assert_eq!(mode, wanted);
}

#[test]
fn options_go_before_the_configuration() {
    let scratch = Scratch::new();
    let config =
        scratch.write("c.yaml", "version: 1\npanel: V315H3-L02\nrate: 50 Hz\nMapping: vesa\n");
    panelctl(&["mode", "--config", &config]).exits(0, &["at 50 Hz", "VESA, SELLVDS high"]);
    panelctl(&["mode", "--config", &config, "--rate", "59,94", "--mapping", "JEIDA"])
        .exits(0, &["at 59.94 Hz", "JEIDA, SELLVDS low"]);
}

#[test]
fn the_open_cell_refuses_50_hz_and_owns_up_to_8_bits() {
    panelctl(&["mode", "V320HK2-PE1", "--rate", "50"]).exits(1, &["1120 x 1135", "57.4 Hz"]);
    panelctl(&["mode", "V320HK2-PE1"]).exits(0, &["JEIDA", "at 8 bits"]);
    panelctl(&["mode", "V320HK2-PE1", "--mapping", "vesa"]).exits(1, &["JEIDA only"]);
}

#[test]
fn three_d_needs_a_panel_that_has_it() {
    panelctl(&["mode", "V320BK1-LS5", "--3d", "--rate", "100"]).exits(0, &["1560 x 968"]);
    panelctl(&["mode", "V315H3-L02", "--3d"]).exits(1, &["no 3D mode"]);
}

#[test]
fn a_rate_that_is_no_rate_is_bad_usage() {
    for rate in ["0", "fast", "NaN", "1e99"] {
        panelctl(&["mode", "V315H3-L02", "--rate", rate]).exits(2, &["--rate"]);
    }
    panelctl(&["mode", "V315H3-L02", "--rate", "55"]).exits(1, &["47 Hz to 53 Hz or 57 Hz"]);
}

#[test]
fn live_keeps_to_the_clock_of_the_configured_overlay() {
    let mode = ["mode", "V315H3-L02", "--board", "imx8mp-evk", "--rate", "50"];
    panelctl(&mode).exits(0, &["123.75 MHz"]);
    panelctl(&[&mode[..], &["--live"]].concat()).exits(0, &["148.5 MHz"]);
}
