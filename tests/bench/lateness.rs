//! How late an edge comes: its time after the edge that it waits for, less that wait.

use std::fmt::Write;

use crate::guest::Guest;
use crate::row;
use crate::scripts::{LOAD, PANEL};
use crate::support::{PANELD, Scratch};
use crate::trace::{Trace, assert_kept};

/// Lateness does not depend on the length of a wait, and short ones make many cycles affordable.
const BRISK: &str = "extends: V315H3-L02
power:
  vbl_rise: { min: 0 ms }
  vcc_off: { min: 20 ms }
  lvds_to_backlight: { min: 12 ms }
  backlight_to_lvds_off: { min: 4 ms }
  vbl_to_pwm: { min: 3 ms }
  pwm_to_backlight: { min: 3 ms }
  backlight_off: { min: 3 ms }
  backlight_to_vbl_off: { min: 10 ms }
";
const BOARD: &str = "extends: rig-gpio\nrails: { vcc: { rise: 2 ms }, vbl: { rise: 1 ms } }\n";

/// An edge, the edge that waits for it, and the wait in milliseconds.
type Wait = (String, String, f64);

fn waits<const N: usize>(list: [(&str, &str, f64); N]) -> Vec<Wait> {
    list.map(|(from, to, ms)| (from.to_owned(), to.to_owned(), ms)).into()
}

/// Those of `BRISK` that hold whatever signals are added.
fn common_waits() -> Vec<Wait> {
    waits([
        ("+vcc", "+sellvds", 2.0),
        ("+lvds", "+vbl", 0.0),
        ("+vbl", "+pwm", 4.0),
        ("+lvds", "+blon", 12.0),
        ("-blon", "-pwm", 0.0),
        ("-blon", "-lvds", 4.0),
        ("-blon", "-vbl", 10.0),
    ])
}

/// Cycles the panel beside a busy loop and `disturbance`, and prints the latest of `waits`.
fn measure(what: &str, guest: &Guest, disturbance: &str, cycles: usize, waits: &[Wait]) {
    // The guest's own copy of the program is in memory, and could not be dropped from it.
    guest.run(&format!(
        "{LOAD}; paneld() {{ exec {PANELD} \"$@\"; }}
        start_paneld --panel panel.yaml --board board.yaml; panelctl on
        echo 8000 >/sys/kernel/tracing/buffer_size_kb; load; ({disturbance}) & other=$!; sleep 0.1
        mark cycles; for _ in $(seq {cycles}); do panelctl off; panelctl on; done >/dev/null
        kill $hog $other; save_trace trace"
    ));
    assert_kept(guest, &guest.path("panel.yaml"), &guest.path("board.yaml"), &["T4", "T5", "T6"]);
    let trace = Trace::read(guest, "trace").part("cycles");
    let late = |(from, to, wait): &Wait| {
        assert_eq!([from, to].map(|edge| trace.all(edge).count()), [cycles; 2], "{from}, {to}");
        let each = trace.all(from).zip(trace.all(to)).map(|(from, to)| to.ms - from.ms - wait);
        let each: Vec<f64> = each.collect();
        assert!(
            each.iter().all(|&late| late >= 0.0),
            "{to} waits less than {wait} ms after {from}"
        );
        (each.into_iter().fold(0.0, f64::max), to.clone())
    };
    let (worst, edge) = waits.iter().map(late).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    row(&format!("worst lateness, {what} ({edge})"), "ms", worst, ("goal", 1.0), worst <= 1.0);
}

const NOTHING_ELSE: &str = "exec sleep 9999";

pub fn under_load() {
    let mut all = waits([("+vcc", "+lvds", 2.0), ("-lvds", "-vcc", 0.0)]);
    all.extend(common_waits());
    let dropping = "while :; do echo 3 >/proc/sys/vm/drop_caches; busybox sleep 0.01; done";
    for (what, disturbance) in [("under load", NOTHING_ELSE), ("dropping the page cache", dropping)]
    {
        let guest =
            Guest::new(PANEL, "rig-gpio").file("panel.yaml", BRISK).file("board.yaml", BOARD);
        measure(what, &guest, disturbance, 200, &all);
    }
}

/// The panel has 7 signals and 11 rules of its own. The second table is the largest allowed.
pub fn large_tables() {
    for (pins, rules) in [(63, 128), (100, 400)] {
        let (guest, all) = with_chain(pins, rules);
        let what = format!("{} signals and {} rules", pins + 7, rules + 11);
        measure(&what, &guest, NOTHING_ELSE, 20, &all);
    }
}

/// The pins rise one after another between VCC and the link, and fall in the reverse order. The
/// rules beyond that chain skip some of its links, and so change no time.
fn with_chain(pins: usize, rules: usize) -> (Guest, Vec<Wait>) {
    const STEP_MS: f64 = 3.0;
    let spares: Vec<_> = (1..=pins).map(|n| format!("spare{n}")).collect();
    let mut panel = format!("{BRISK}  vcc_to_lvds: {{ max: 1 s }}\n");
    panel += "  lvds_to_vcc_off: { max: 1 s }\nsignals:\n";
    let mut board = format!("{BOARD}lines:\n");
    for (name, offset) in spares.iter().zip(10..) {
        writeln!(panel, "  {name}: {{ kind: pin }}").unwrap();
        writeln!(board, "  {name}: {{ chip: rig, offset: {offset} }}").unwrap();
    }

    let chain: Vec<&str> =
        ["vcc"].into_iter().chain(spares.iter().map(String::as_str)).chain(["lvds"]).collect();
    let links = (1..).flat_map(|reach| chain.iter().zip(&chain[reach..]).map(move |l| (l, reach)));
    let mut all = common_waits();
    panel += "rules:\n";
    for ((first, second), reach) in links.take(rules / 2) {
        let least = format!("min: {STEP_MS} ms");
        writeln!(panel, "  - {{ from: {first} on, to: {second} on, {least} }}").unwrap();
        writeln!(panel, "  - {{ from: {second} off, to: {first} off, {least} }}").unwrap();
        if reach == 1 {
            let rise = if *first == "vcc" { 2.0 } else { 0.0 };
            all.push((format!("+{first}"), format!("+{second}"), rise + STEP_MS));
            all.push((format!("-{second}"), format!("-{first}"), STEP_MS));
        }
    }

    let scratch = Scratch::new();
    let tree = include_str!("../rig/board.dts").replace("ngpios = <16>", "ngpios = <128>");
    let guest =
        Guest::new(&scratch.write("panel.yaml", &panel), &scratch.write("board.yaml", &board));
    (guest.board_source(&tree).file("panel.yaml", panel).file("board.yaml", board), all)
}
