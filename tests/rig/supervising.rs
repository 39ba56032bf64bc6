//! The daemon over a backlight device: the kernel's converter, and one that a board names.

use crate::guest::Guest;
use crate::support::{Scratch, panelctl};
use crate::trace::{Trace, assert_kept};

const PANEL: &str = "V320BK1-LS5";

#[test]
fn the_daemon_supervises_the_kernels_converter() {
    const BOARD: &str = "extends: rig\nconverter: kernel\nlines: { vbl: { tied: high } }";
    let scratch = Scratch::new();
    let board = scratch.write("board.yaml", BOARD);
    let config =
        format!("version: 1\npanel: {PANEL}\nboard: ./board.yaml\nfaults: {{ retries: 0 }}");
    let guest = Guest::new(PANEL, &board).file("board.yaml", BOARD).file("paneld.yaml", config);
    guest.run(
        r#"warm modetest brightnessctl
        device=/sys/class/backlight/panel-backlight
        level() { brightnessctl --device panel-backlight set "$1" >/dev/null; }
        # Its exit stops the link, as a compositor's blanking does.
        compositor() { { sleep 2; eval "$1"; } | modetest -M arcpgu -s LVDS-1:1366x768 >/dev/null 2>&1; }

        mark start; start_paneld --config paneld.yaml; panelctl on
        for stat in /proc/$paneld/task/*/stat; do cut -d' ' -f2,40 $stat; done | sort -rnk2 >ranks
        panelctl watch >events & watcher=$!
        mark dim; panelctl brightness 0; [ $(cat $device/brightness) = 1 ]
        level 101; level 26; eventually sh -c 'panelctl brightness | grep -q ^25'
        sleep 6; before=$(wakeups $paneld); sleep 5
        [ $(wakeups $paneld) = $before ] || fail 'it woke at rest'
        mark off; panelctl off
        mark on; panelctl on; [ $(cat $device/brightness) = 26 ]
        mark blank; compositor true; eventually is BLON 0; eventually state_is on

        compositor 'mark fault; pull STATUS up; eventually state_is fault; level 51; sleep 1'
        eventually is VCC 0
        pull STATUS down; mark clear; panelctl clear; [ $(cat $device/brightness) = 51 ]
        panelctl status --json >status; kill $watcher
        mark killed; standby=$(standby_pid); kill -KILL $paneld; eventually gone $standby
        mark absent; compositor 'is BLON 1 && mark lit'
        save_trace trace"#,
    );
    assert_kept(&guest, PANEL, &board, &["T2", "T3", "T4", "T5", "T6", "Ton", "Ton1"]);
    let trace = Trace::read(&guest, "trace");
    let (up, down) = ("+vcc +sellvds +lvds +pwm +blon", "-blon -pwm -lvds -sellvds -vcc");
    let parts = ["start", "off", "on", "fault", "clear", "killed", "absent", "lit"];
    assert_eq!(
        parts.map(|mark| trace.part(mark).edges()),
        [up, down, up, down, up, down, up, down]
    );
    assert_eq!(trace.part("blank").edges(), format!("{down} {up}"));
    assert_eq!(trace.part("dim").duties()[..2], [10.0, 100.0]);
    // The debounce is 20 ms. The mark comes a shell command before the fault.
    let answer = trace.part("fault").between("fault", "-blon");
    println!("fault to BLON off: {answer:.3} ms");
    assert!((20.0..25.0).contains(&answer), "{answer}");
    // The dimmer's thread answers a fault here, and so goes before a commit.
    assert!(guest.read("ranks").starts_with("(hardware) 20\n(dimmer) 19\n(display) 18\n"));
    assert!(guest.read("events").contains("brightness 25 %"));
    let status = guest.json("status");
    assert_eq!(
        (&status["converter"], &status["misses"]),
        (&"kernel".into(), &serde_json::json!([]))
    );
    assert!(status["lit_hours"].as_f64().unwrap() > 10.0 / 3600.0);
}

/// Stands for an LED driver that the board's tree already has.
const DRIVER: &str = r#"&{/} { led_driver: led-driver {
    compatible = "pwm-backlight"; pwms = <&pwm1 0 6250000 0>;
    brightness-levels = <0 255>; num-interpolated-steps = <255>; default-brightness-level = <255>;
}; };"#;

#[test]
fn the_daemon_switches_a_backlight_device_that_the_board_names() {
    const BOARD: &str = "extends: rig
pwm: null
lines: { vbl: null, blon: null, status: null }
backlight_device: { name: led-driver }";
    let scratch = Scratch::new();
    let board = scratch.write("board.yaml", BOARD);
    let overlay = panelctl(&["overlay", PANEL, "--board", &board]).ok() + DRIVER;
    let guest = Guest::with_overlay(&overlay).file("board.yaml", BOARD);
    guest.run(&format!(
        "mark start; start_paneld --panel {PANEL} --board board.yaml; panelctl on
        mark dim; panelctl brightness 0; panelctl brightness 100
        mark off; panelctl off; mark on; panelctl on; stop_paneld; save_trace trace"
    ));
    assert_kept(&guest, PANEL, &board, &["T2", "T4", "T5", "T6"]);
    let trace = Trace::read(&guest, "trace");
    assert_eq!(trace.part("start").edges(), "+vcc +sellvds +lvds +pwm");
    assert_eq!(trace.part("dim").duties(), [10.2, 100.0]);
    assert_eq!(trace.part("off").edges(), "-pwm -lvds -sellvds -vcc");
}

#[test]
fn the_kernel_switches_a_backlight_device_that_the_board_names_and_the_daemon_dims_it() {
    const BOARD: &str = "extends: rig
converter: kernel
pwm: null
lines: { vbl: null, blon: null, status: null }
backlight_device: { name: led-driver, label: led_driver }";
    let scratch = Scratch::new();
    let board = scratch.write("board.yaml", BOARD);
    let overlay = panelctl(&["overlay", PANEL, "--board", &board]).ok() + DRIVER;
    let guest = Guest::with_overlay(&overlay).file("board.yaml", BOARD);
    guest.run(&format!(
        "start_paneld --panel {PANEL} --board board.yaml; panelctl on; panelctl status --json >status
        mark dim; panelctl brightness 100; panelctl brightness 0
        mark off; panelctl off; mark on; panelctl on; save_trace trace"
    ));
    let trace = Trace::read(&guest, "trace");
    assert_eq!(trace.part("dim").duties().last(), Some(&10.2));
    assert_eq!(trace.part("off").edges(), "-pwm -lvds -sellvds -vcc");
    assert_eq!(trace.part("on").edges(), "+vcc +sellvds +lvds +pwm");
    // That driver has no delays, and the user is told so.
    assert!(guest.json("status")["warnings"].to_string().contains("lvds_to_backlight"));
}

#[test]
fn the_start_a_reload_and_doctor_hold_the_live_trees_delays_against_the_profile() {
    const BOARD: &str = "extends: rig\nconverter: kernel";
    let scratch = Scratch::new();
    let board = scratch.write("board.yaml", BOARD);
    let guest = Guest::new("V315H3-L02", &board).file("board.yaml", BOARD);
    guest.run(
        "profile() { printf 'extends: V315H3-L02\\npower: { %s }' \"$1\" >panel.yaml; }
        setup='--panel panel.yaml --board board.yaml' longer='backlight_to_lvds_off: { min: 3 s }'
        profile ''; start_paneld $setup; panelctl on; panelctl status --json >fitting
        exits 0 'delays keep the profile' panelctl doctor $setup
        profile 'backlight_to_lvds_off: { min: 50 ms }'; panelctl reload
        profile 'lvds_to_backlight: { min: 2 s }'; exits 1 'post-pwm-on-delay-ms = <2000>' panelctl reload
        profile \"$longer\"; exits 1 'pwm-off-delay-ms = <3000>' panelctl reload; state_is on
        exits 1 'pwm-off-delay-ms = <3000>' panelctl doctor $setup
        stop_paneld; : >paneld.log
        start_paneld $setup; panelctl on; is BLON 1; panelctl reload; panelctl status --json >unfit
        grep -q 'pwm-off-delay-ms = <3000>' paneld.log",
    );
    assert_eq!(guest.json("fitting")["warnings"], serde_json::json!([]));
    assert!(guest.json("unfit")["warnings"].to_string().contains("pwm-off-delay-ms = <3000>"));
}
