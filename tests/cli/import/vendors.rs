//! The panel files of MStar's and Allwinner's firmware.

use super::{import, mode, sample};

#[test]
fn an_mstar_file_gives_its_ranges_waits_and_pwm() {
    let imported = import(sample("mstar.ini"), &[]).exits(
        0,
        &[
            "\"FullHD_EX320\"",
            "links: 2\n  lanes: 4 ",
            "mapping: vesa",
            "clock: { min: 130 MHz, typ: 148 MHz, max: 160 MHz }",
            "htotal: { min: 2100, typ: 2200, max: 2400 }",
            "vtotal: { min: 1100, typ: 1125, max: 1300 }",
            "vcc_to_lvds: { min: 30 ms }",
            "lvds_to_backlight: { min: 600 ms }",
            "backlight_to_lvds_off: { min: 120 ms }",
            "lvds_to_vcc_off: { min: 20 ms }",
            "pwm: { typ: 200 Hz }\n  lowest_duty: 25 %",
            "if the crystal is 12 MHz",
            "`m_bPanelSwapPort` swaps the odd and even links",
            "left out: m_bPanelDither = 1\n",
        ],
    );
    assert!(imported.stdout.contains("hfront: 88\n    hsync: 44\n    hback: 148\n"));
}

#[test]
fn a_faulty_mstar_file_is_refused_or_remarked_on() {
    let changed = |from: &str, to: &str| import(sample("mstar.ini").replace(from, to), &[]);
    changed("LinkType = 1", "LinkType = 10").exits(2, &["another interface"]);
    changed("m_wPanelHTotal", "#").exits(2, &["`m_wPanelHTotal` is missing"]);
    changed("DCLK = 148", "DCLK = fast").exits(2, &["`m_dwPanelDCLK` must be a whole number"]);
    changed("OnTiming1 = 30", "OnTiming1 = 30ms").exits(0, &["m_wPanelOnTiming1 = \"30ms\""]);
    changed("MaxHTotal = 2400", "MaxHTotal = 2150").exits(0, &["outside its own range"]);
}

#[test]
fn an_allwinner_fex_counts_half_lines_and_syncs_inside_its_porches() {
    let words = ["lanes: 3", "typ: 10 kHz", "inverted: true", "half lines", "lcd_bl_en = "];
    let imported = import(sample("allwinner.fex"), &[]).exits(0, &words);
    assert!(mode(imported).starts_with("71000 1280 1328 1360 1440 800 803 809 823"));
}

#[test]
fn an_unset_mstar_depth_is_not_taken_for_ten_bits() {
    import(sample("mstar-ten-bits.ini"), &[]).exits(0, &["lanes: 4 ", "\n  lvds.lanes:"]);
    let both = sample("mstar-ten-bits.ini").replace("TiBitMode = 2", "TiBitMode = 0");
    import(both, &[]).exits(0, &["lanes: 5 ", "\n  lvds.lanes:"]);
}
