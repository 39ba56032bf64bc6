use crate::support::{PANELS, panelctl};

#[test]
fn names_every_shipped_panel_and_both_rig_boards() {
    panelctl(&["list"]).exits(0, &PANELS).exits(0, &["rig ", "rig-gpio"]);
    assert_eq!(panelctl(&["list", "--json"]).json()["panels"].as_array().unwrap().len(), 5);
}
