use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::profile::{File, Kind, Level, Mapping, Setup, shipped};
use crate::units::Frequency;

fn setup(panel: &str, board: &str) -> Setup {
    Setup::shipped(panel, Some(board)).unwrap()
}

/// A shipped panel on the rig, each with some lines of YAML laid over it.
fn altered(panel: &str, panel_lines: &str, board_lines: &str, config_lines: &str) -> Setup {
    Setup::new(
        File::parse("panel", &format!("extends: {panel}\n{panel_lines}")).unwrap(),
        Some(File::parse("board", &format!("extends: rig\n{board_lines}")).unwrap()),
        Some(File::parse("config", &format!("version: 1\n{config_lines}")).unwrap()),
    )
    .unwrap()
}

fn at(setup: &Setup, hz: f64) -> Result<Link, Unsolvable> {
    solve(setup, Some(Frequency::from_hz(hz)))
}

fn totals(mode: Mode) -> (u32, u16, u16) {
    (mode.clock_khz, mode.htotal, mode.vtotal)
}

/// The limits as a datasheet states them, per link, with none of the solver's code.
#[track_caller]
fn assert_legal(setup: &Setup, mode: Mode, hz: f64) {
    let (timing, links) = (&setup.panel.timing, u16::from(setup.panel.lvds.links));
    let h = [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal];
    let v = [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal];
    assert!(h.is_sorted_by(|a, b| a < b) && v.is_sorted_by(|a, b| a < b), "{mode:?}");
    assert!(h.iter().all(|figure| figure % links == 0), "{mode:?}");
    let clock = Frequency::from_hz(f64::from(mode.clock_khz) * 1e3 / f64::from(links));
    assert!(timing.clock.contains(clock), "{mode}");
    assert!(setup.board.transmitter.clock.contains(clock), "{mode}");
    assert!(timing.htotal.contains((mode.htotal / links).into()), "{mode}");
    assert!(timing.vtotal.contains(mode.vtotal.into()), "{mode}");
    let rate = clock.hz() / f64::from(mode.htotal / links) / f64::from(mode.vtotal);
    assert!((rate - hz).abs() <= 0.005, "{mode} for {hz}");
    assert!(timing.rates.iter().any(|range| range.contains(Frequency::from_hz(rate))), "{mode}");
    assert_eq!(breaches(&setup.panel, &mode, false), [""; 0]);
}

#[test]
fn the_typical_rate_gives_the_typical_totals() {
    for (panel, wanted) in [
        ("V315H3-L02", (148_500, 2200, 1125)),
        ("V315B5-L08", (75_442, 1560, 806)),
        ("V370H4-LE2", (148_500, 2200, 1125)),
        ("V320BK1-LS5", (75_442, 1560, 806)),
        ("V320HK2-PE1", (148_500, 2200, 1125)),
    ] {
        assert_eq!(totals(solve(&setup(panel, "rig"), None).unwrap().mode), wanted, "{panel}");
    }
}

#[test]
fn every_rate_in_a_listed_range_has_a_legal_mode() {
    for (panel, _) in shipped(Kind::Panel) {
        let setup = setup(panel, "rig");
        for range in &setup.panel.timing.rates {
            let (Some(min), Some(max)) = (range.min, range.max) else { continue };
            for step in 0..=48 {
                let hz = min.hz() + (max.hz() - min.hz()) * f64::from(step) / 48.0;
                assert_legal(&setup, at(&setup, hz).unwrap().mode, hz);
            }
        }
    }
}

#[test]
fn a_typical_only_rate_allows_its_television_twin_and_nothing_between() {
    let setup = setup("V320HK2-PE1", "rig");
    assert_legal(&setup, at(&setup, 59.94).unwrap().mode, 59.94);
    assert!(at(&setup, 59.97).unwrap_err().0.contains("takes 50 Hz or 60 Hz, not 59.97 Hz"));
}

#[test]
fn a_refusal_shows_the_sum_and_whose_limit_it_is() {
    let own = at(&setup("V320HK2-PE1", "rig"), 50.0).unwrap_err().0;
    assert!(own.contains("its lowest clock") && own.contains("73 MHz / (1120 x 1135) = 57.4 Hz"));
    let slow = altered("V315H3-L02", "", "transmitter: { clock: { max: 65 MHz } }", "");
    let board = at(&slow, 60.0).unwrap_err().0;
    assert!(board.contains("board rig's highest clock") && board.contains("= 57.9 Hz"), "{board}");
}

#[test]
fn the_line_rate_steers_clear_of_the_inverter_or_warns() {
    let link = at(&setup("V315H3-L02", "rig"), 57.0).unwrap();
    assert!(link.mode.line_rate().hz() > 66e3 && link.warnings.is_empty(), "{link:?}");

    let cornered = altered("V315H3-L02", "timing: { vtotal: { max: 1140 } }", "", "");
    let link = at(&cornered, 57.0).unwrap();
    assert_eq!(link.mode.vtotal, 1125);
    assert!(link.warnings[0].contains("64.125 kHz lies in the inverter's band"));

    let band = "backlight: { inverter: { min: 96 kHz, typ: 97 kHz, max: 98 kHz } }";
    let link = at(&altered("V315B5-L08", band, "", ""), 60.0).unwrap();
    assert!(!(48e3..=49e3).contains(&link.mode.line_rate().hz()), "{link:?}");
}

#[test]
fn a_panel_that_wants_syncs_low_gets_the_shortest_positive_pulses() {
    let Link { mode, warnings, .. } = solve(&setup("V320BK1-LS5", "rig"), None).unwrap();
    assert_eq!((mode.hblank()[1], mode.vblank()[1]), (2, 1));
    assert_eq!((mode.hsync_active, mode.vsync_active), (Level::High, Level::High));
    assert!(warnings[0].contains("shortest positive pulses"));
}

#[test]
fn stereo_keeps_each_rate_to_its_own_line_count() {
    let setup = setup("V320BK1-LS5", "rig-gpio");
    let stereo = |hz: Option<f64>| solve_stereo(&setup, hz.map(Frequency::from_hz));
    assert_eq!(totals(stereo(None).unwrap().mode), (150_884, 1560, 806));
    let mode = stereo(Some(100.0)).unwrap().mode;
    assert_eq!(totals(mode), (151_008, 1560, 968));
    assert!(breaches(&setup.panel, &mode, true).is_empty());
    assert_eq!(breaches(&setup.panel, &mode, false).len(), 2);
    assert!(stereo(Some(60.0)).unwrap_err().0.contains("100 Hz or 120 Hz in 3D"));
}

#[test]
fn televisions_1080p50_suits_one_panel_and_not_another() {
    let (wide, narrow) = (setup("V315H3-L02", "rig"), setup("V370H4-LE2", "rig"));
    let mode = Mode::new(wide.panel.pixels, 148_500, [528, 44, 148], [4, 5, 36]);
    assert!(breaches(&wide.panel, &mode, false).is_empty());
    let found = breaches(&narrow.panel, &mode, false);
    assert_eq!(found, ["htotal is 1320 per link; the V370H4-LE2 takes 1050 to 1150"]);
}

#[test]
fn the_mapping_and_sellvds_follow_the_wiring() {
    use {Level::*, Mapping::*};
    let (open, low) = ("lines: { sellvds: null }", "lines: { sellvds: { tied: low } }");
    for (panel, board, config, wanted) in [
        ("V315H3-L02", "", "", (Vesa, Some(High))),
        ("V370H4-LE2", "", "", (Vesa, Some(Low))),
        ("V370H4-LE2", "", "mapping: jeida", (Jeida, Some(High))),
        ("V320HK2-PE1", low, "", (Jeida, None)),
        ("V315H3-L02", open, "", (Jeida, Some(Low))),
        ("V315B5-L08", open, "", (Vesa, Some(High))),
        ("V315B5-L08", low, "", (Jeida, Some(Low))),
        ("V315B5-L08", "transmitter: { mappings: [jeida] }", "", (Jeida, Some(Low))),
    ] {
        let link = solve(&altered(panel, "", board, config), None).unwrap();
        assert_eq!((link.mapping, link.sellvds), wanted, "{panel} {board} {config}");
    }
    let refusal = solve(&altered("V315B5-L08", "", low, "mapping: vesa"), None).unwrap_err().0;
    assert!(refusal.contains("ties it low, but `mapping` asks for VESA"), "{refusal}");
}

#[test]
fn an_exact_timing_is_kept_and_its_oddities_are_named() {
    let timing = "timing: { per: panel, clock: null, htotal: null, vtotal: null, rates: [], exact: \
        { clock: 100 MHz, hfront: 101, hsync: 50, hback: 0, vfront: 10, vsync: 10, vback: 10, \
        hsync_active: low } }";
    let setup = altered("V370H4-LE2", timing, "", "");
    let Link { mode, warnings, .. } = solve(&setup, None).unwrap();
    assert_eq!((totals(mode), mode.hsync_active), ((100_000, 2071, 1110), Level::Low));
    for (warning, words) in warnings.iter().zip(["back porch is 0", "2071 is odd", "43.501 Hz"]) {
        assert!(warning.contains(words), "{warning}");
    }
    assert_eq!(warnings.len(), 3);
    assert!(breaches(&setup.panel, &mode, false).is_empty());
    assert!(at(&setup, 60.0).unwrap_err().0.contains("only the timing under `exact`"));
}

#[test]
fn every_board_gives_the_common_rates_within_all_limits() {
    for (board, _) in shipped(Kind::Board) {
        for (panel, rates) in [
            ("V315H3-L02", &[48.0, 50.0, 59.94, 60.0][..]),
            ("V370H4-LE2", &[48.0, 50.0, 59.94, 60.0]),
            ("V320HK2-PE1", &[59.94, 60.0]),
        ] {
            let setup = setup(panel, board);
            for &hz in rates {
                let link = solve_for_overlay(&setup, Some(Frequency::from_hz(hz))).unwrap();
                assert_legal(&setup, link.mode, hz);
                assert!(setup.board.transmitter.pixel_clock.contains(link.mode.clock()));
            }
        }
    }
}

#[test]
fn a_running_imx8mp_keeps_its_overlays_pixel_clock() {
    let wide = setup("V315H3-L02", "imx8mp-evk");
    for hz in [48.0, 50.0, 59.94] {
        let mode = at(&wide, hz).unwrap().mode;
        assert_legal(&wide, mode, hz);
        assert_eq!(mode.clock_khz, 148_500);
    }
    let refusal = at(&setup("V370H4-LE2", "imx8mp-evk"), 50.0).unwrap_err().0;
    assert!(refusal.contains("148.5 MHz") && refusal.contains("`rate: 50 Hz`"), "{refusal}");

    let stereo = setup("V320BK1-LS5", "imx8mp-evk");
    let flat = solve(&stereo, None).unwrap().mode;
    assert_eq!(solve_stereo(&stereo, None).unwrap().mode.clock_khz, 2 * flat.clock_khz);
}

#[test]
fn the_imx8mp_pll_is_set_only_to_what_its_fraction_gives_to_the_hertz() {
    let setup = setup("V315H3-L02", "imx8mp-evk");
    let setting = |khz| {
        let mode = Mode { clock_khz: khz, ..solve(&setup, None).unwrap().mode };
        pll_setting(&setup, &mode).map(Frequency::hz)
    };
    assert_eq!(setting(148_500), Some(1039.5e6));
    assert_eq!(setting(74_250), Some(1039.5e6));
    // 1038.464 MHz is 173.0773 x 6 MHz, and 0.0773 is 5068.1 of the fraction's 65536 steps.
    assert_eq!(setting(148_352), None);
}

#[test]
fn the_rk3288_lowers_its_spare_pll_only_when_it_must() {
    let setup = setup("V370H4-LE2", "rk3288-firefly");
    let planned = |hz| {
        let mode = solve_for_overlay(&setup, Some(Frequency::from_hz(hz))).unwrap().mode;
        (mode.clock_khz, pll_setting(&setup, &mode).map(Frequency::hz))
    };
    assert_eq!(planned(50.0), (125_000, None));
    assert_eq!(planned(48.0), (120_000, Some(360e6)));
    assert!(at(&setup, 50.0).is_ok() && at(&setup, 48.0).is_err());
}

#[test]
fn a_controllers_least_blanking_is_kept_or_refused() {
    let least = "transmitter: { least_blanking: { hsync_and_back: 20, vfront: 2, vback: 3 } }";
    let tight = |h: u32| {
        let fixed = |total: u32| format!("{{ min: {total}, typ: {total}, max: {total} }}");
        let timing = format!("timing: {{ htotal: {}, vtotal: {} }}", fixed(h), fixed(1086));
        solve(&altered("V370H4-LE2", &timing, least, ""), None)
    };
    let mode = tight(971).unwrap().mode;
    assert_eq!((mode.hblank(), mode.vblank()), ([2, 2, 18], [2, 1, 3]));
    assert!(tight(970).unwrap_err().0.contains("no room"));
}

#[test]
fn an_exact_clock_that_the_pll_misses_is_named() {
    let timing = "timing: { exact: { clock: 74.176 MHz, hfront: 44, hsync: 22, hback: 74, \
                  vfront: 4, vsync: 5, vback: 36 } }";
    let on = |pll: &str| {
        solve(&altered("V370H4-LE2", timing, &format!("transmitter: {{ pll: {pll} }}"), ""), None)
    };
    let link = on("{ kind: divider, inputs: [594 MHz] }").unwrap();
    assert_eq!(link.mode.clock_khz, 148_352);
    assert!(link.warnings[0].contains("its nearest is 148.5 MHz"), "{link:?}");
    assert!(on("{ kind: imx8m }").unwrap_err().0.contains("cannot set its PLL"));
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        max_shrink_iters: 32,
        ..Config::default()
    })]

    /// Builds the limits around one known mode, so a refusal is always wrong.
    #[test]
    fn a_legal_mode_is_found_wherever_one_exists(
        links in 1..=2u32,
        (width, height) in (400..1400u32, 400..1200u32),
        (hblank, vblank) in (3..300u32, 3..100u32),
        rate in 40.0..75.0f64,
        slack in prop::array::uniform6(prop_oneof![Just(0u32), 0..60u32]),
    ) {
        let (h, v) = (width + hblank, height + vblank);
        let khz = (f64::from(h * v) * rate / 1e3).round() as u32;
        let rate = f64::from(khz) * 1e3 / f64::from(h * v);
        let row = |low: u32, high: u32, unit: &str| {
            format!("{{ min: {low}{unit}, typ: {}{unit}, max: {high}{unit} }}", low.midpoint(high))
        };
        let panel = format!(
            "pixels: {{ width: {}, height: {height} }}\nlvds: {{ links: {links} }}\n\
             timing: {{ clock: {}, htotal: {}, vtotal: {}, rates: [{{ min: 20 Hz, max: 99 Hz }}] }}",
            width * links,
            row(khz - slack[0] * 50, khz + slack[1] * 50, " kHz"),
            row(h - slack[2].min(hblank - 1), h + slack[3], ""),
            row(v - slack[4].min(vblank - 1), v + slack[5], ""),
        );
        let board = format!("transmitter: {{ clock: {{ max: {} kHz }} }}", khz + slack[0] * 20);
        let setup = altered("V315H3-L02", &panel, &board, "");
        assert_legal(&setup, at(&setup, rate).unwrap().mode, rate);
    }
}

#[test]
fn a_porch_that_the_driver_would_cut_short_moves_into_the_sync() {
    let solved = |board| at(&altered("V315H3-L02", "", board, ""), 60.0).unwrap().mode;
    let (free, capped) = (solved(""), solved("transmitter: { longest_porch: 30 }"));
    assert_eq!((capped.hblank(), capped.vblank()), ([60, 160, 60], [4, 11, 30]));
    assert_eq!(totals(capped), totals(free));
}

#[test]
fn a_pll_that_also_makes_the_bit_clock_is_divided_by_multiples_of_seven() {
    let board =
        File::parse("board", "extends: imx8mp-evk\ntransmitter: { compatible: 'fsl,imx93-ldb' }");
    let setup =
        Setup::new(File::shipped("V315B5-L08").unwrap(), Some(board.unwrap()), None).unwrap();
    let mode = solve(&setup, None).unwrap().mode;
    let pll = pll_setting(&setup, &mode).map_or(1039.5e6, Frequency::hz);
    let divider = pll / mode.clock().hz() / 7.0;
    assert!((divider - divider.round()).abs() < 1e-4, "{divider}");
}
