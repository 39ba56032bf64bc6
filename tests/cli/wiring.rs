//! `panelctl wiring`

use serde_json::Value;

use crate::support::{PANELS, Scratch, panelctl};

fn wiring(arguments: &[&str]) -> Value {
    panelctl(&[&["wiring", "--json"], arguments].concat()).json()
}

fn pin(sheet: &Value, connector: usize, number: u64) -> &Value {
    let pins = sheet["connectors"][connector]["pins"].as_array().unwrap();
    pins.iter().find(|pin| pin["numbers"].as_array().unwrap().contains(&number.into())).unwrap()
}

#[test]
fn every_shipped_connector_has_all_its_pins_and_pairs() {
    for (panel, (pins, pairs)) in
        PANELS.into_iter().zip([(51, 10), (30, 5), (51, 10), (51, 10), (51, 12)])
    {
        let sheet = wiring(&[panel]);
        let rows = sheet["connectors"][0]["pins"].as_array().unwrap();
        let is_lvds = |row: &&Value| row["function"].as_str().unwrap().starts_with("LVDS");
        assert_eq!(rows.iter().filter(is_lvds).count(), 2 * pairs, "{panel}");
        assert_eq!(pin(&sheet, 0, pins), rows.last().unwrap(), "{panel}");
    }
}

#[test]
fn the_lower_pins_carry_the_pixels_that_their_names_say() {
    for (panel, number, name, pixels) in
        [("V315H3-L02", 10, "ORX0-", "odd"), ("V370H4-LE2", 12, "ERX0-", "even")]
    {
        let sheet = wiring(&[panel]);
        assert_eq!(pin(&sheet, 0, number)["name"], name);
        assert_eq!(pin(&sheet, 0, number)["function"], format!("LVDS lane 0 -, {pixels} pixels"));
    }
}

#[test]
fn a_board_says_what_each_pin_joins() {
    let scratch = Scratch::new();
    let board =
        "version: 1\nextends: rig\nlines: { blon: { inverted: true }, wp: { tied: high } }\n";
    let sheet = wiring(&["V315H3-L02", "--board", &scratch.write("board.yaml", board)]);
    assert_eq!(pin(&sheet, 0, 3)["joins"], "a power switch on GPIO VCC, driven by the kernel");
    assert_eq!(pin(&sheet, 0, 26)["joins"], "LVDS link 1, lane 0 +");
    assert_eq!(pin(&sheet, 0, 43)["joins"], "tied high");
    assert_eq!(pin(&sheet, 1, 12)["joins"], "GPIO BLON, inverted");
    assert_eq!(pin(&sheet, 1, 14)["joins"], "PWM 0 of 1f002000.pwm");
    assert!(pin(&wiring(&["V315H3-L02"]), 1, 12)["joins"].is_null());
}

#[test]
fn the_cable_crosses_the_links_only_where_the_overlay_cannot() {
    for (board, link, warns) in [("imx8mp-evk", 1, true), ("rzg2e-ek874", 0, false)] {
        let sheet = wiring(&["V370H4-LE2", "--board", board]);
        assert_eq!(pin(&sheet, 0, 12)["joins"], format!("LVDS link {link}, lane 0 -"));
        let overlay = panelctl(&["overlay", "V370H4-LE2", "--board", board]).exits(0, &[]);
        assert_eq!(overlay.stderr.contains("cannot swap its links"), warns, "{board}");
    }
}

#[test]
fn the_cautions_and_the_gaps_are_printed() {
    panelctl(&["wiring", "V315B5-L08"]).exits(0, &["level shifter", "high protects (assumed)"]);
    panelctl(&["wiring", "V320HK2-PE1", "--board", "rig"]).exits(0, &["no lane; bias the pair"]);
    panelctl(&["wiring", "V320BK1-LS5"]).exits(0, &["pins the profile does not give", "BLON"]);
}

#[test]
fn a_slip_in_a_pin_list_is_refused() {
    let scratch = Scratch::new();
    for (pins, says) in [
        ("1-5 VCC, 7 GND", "where pin 6 should"),
        ("1 VCC 2 GND", "is a comma missing"),
        ("1 ON=blom", "`blom` is not what a pin can be for"),
    ] {
        let text = format!(
            "version: 1\nextends: V315H3-L02\nconnectors: [{{ name: J1, pins: '{pins}' }}]\n"
        );
        panelctl(&["wiring", &scratch.write("panel.yaml", text)]).exits(1, &[says]);
    }
}
