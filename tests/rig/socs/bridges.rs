//! Two boards that ship with no board file of ours, lit from what `board` and `overlay` print: an
//! SN65DSI84 behind an i.MX8MM, and an Allwinner A20.

use std::fs;

use serde_json::json;

use super::guest::SocGuest;
use super::soc::{A20, IMX8MM, Soc};
use crate::boards::trees::compile;
use crate::support::{Scratch, panelctl};

/// `while_lit` keeps what the test wants of the registers.
const SCRIPT: &str = r#"
    start_paneld --config paneld.yaml
    panelctl on; lines_are 'vcc vbl blon'; while_lit
    panelctl doctor --config paneld.yaml >doctor || fail "$(cat doctor)"
    panelctl off --wait; lines_are ''; panelctl on
    panelctl status --json >status
    stop_paneld; lines_are ''
    cat /sys/kernel/debug/gpio /sys/kernel/debug/pwm /sys/kernel/tracing/trace >trace
    if dmesg | grep -E 'WARNING|\*ERROR\*|sn65dsi83 .*: '; then fail 'the kernel complained'; fi
"#;

struct Desk<'a> {
    /// Source that follows the upstream tree's.
    changes: &'a str,
    /// The board file's blanks, in their order.
    blanks: [&'a str; 8],
    /// More of its `overlay` section.
    more: &'a str,
    rate: &'a str,
}

/// Does the desk work, boots, and asserts that the panel's intervals were kept.
fn light(soc: &'static Soc, panel: &str, desk: &Desk, while_lit: &str) -> SocGuest {
    let scratch = Scratch::new();
    let base = compile(&scratch, soc.tree, desk.changes, &["-@"]);
    let mut board = panelctl(&["board", &base]).ok();
    for blank in desk.blanks {
        board = board.replacen(": FILL_IN", &format!(": {blank}"), 1);
    }
    let board = board.replace("\noverlay:\n", &format!("\noverlay:\n{}", desk.more));
    let config = format!("version: 1\npanel: {panel}\nboard: board.yaml\nrate: {}\n", desk.rate);
    let guest = SocGuest::new(soc, panel).file("board.yaml", board).file("paneld.yaml", config);
    let overlay = panelctl(&["overlay", "--config", &guest.path("paneld.yaml"), "--base", &base]);

    let guest = guest.overlay(&overlay.ok());
    guest.run(&format!("while_lit() {{ {while_lit}; }}\n{SCRIPT}"));
    guest.assert_kept("trace", &["T2", "T3", "T4", "T5", "T6"]);
    assert_eq!(guest.json("status")["misses"], json!([]));
    let doctor = guest.read("doctor");
    let is_right = |line: &str| line.starts_with("ok") && line.contains("pixel clock");
    assert!(doctor.lines().any(is_right), "{doctor}");
    guest
}

fn register(guest: &SocGuest, file: &str) -> u32 {
    u32::from_str_radix(guest.read(file).trim().trim_start_matches("0x"), 16).unwrap()
}

/// At 50 Hz, since the board's own fixed DSI clock happens to suit 60.
#[test]
fn an_sn65dsi84_gets_the_dsi_clock_that_makes_the_modes_lvds_clock() {
    let gpio4 = "30230000.gpio";
    let desk = Desk {
        // As in the machine's own tree.
        changes: "&dsi_lvds_bridge { enable-gpios = <&expander0 6 0>; };
                  &gpio_delays { status = \"disabled\"; };",
        blanks: [gpio4, "1", gpio4, "2", gpio4, "3", "30680000.pwm", "0"],
        more: "",
        rate: "50 Hz",
    };
    let while_lit = "devmem 0x32e10094 >pll; cat /sys/kernel/debug/bridge >bridge";
    let guest = light(&IMX8MM, "V315H3-L02", &desk, while_lit);

    let (pll, bridge) = (register(&guest, "pll"), fs::read(guest.path("bridge")).unwrap());
    let (p, m, s) = (pll >> 14 & 0x3f, pll >> 4 & 0x3ff, pll >> 1 & 7);
    let dsi_khz = 24_000.0 * f64::from(m) / f64::from(p << s) / 2.0;
    let lvds_khz = dsi_khz / f64::from((bridge[0x0b] >> 3) + 1);
    let check = panelctl(&["check", "--config", &guest.path("paneld.yaml"), "--json"]).ok();
    let mode = &serde_json::from_str::<serde_json::Value>(&check).unwrap()["mode"];
    let wanted_khz = mode["clock_khz"].as_f64().unwrap() / 2.0;
    assert!(wanted_khz < 72_000.0 && (lvds_khz / wanted_khz - 1.0).abs() < 0.005, "{lvds_khz}");
    // LVDS_LINK_CFG is clear for two links, and both have 24 bits.
    assert_eq!(bridge[0x18] & 0x1c, 0x0c);

    // The description's `commit.plus` covers the host's and the bridge's waits.
    let (trace, rise_ms) = (guest.trace("trace"), 5.0);
    let start_ms = trace.between("+vcc", "+lvds") - rise_ms;
    assert!((35.0..=42.0).contains(&start_ms), "{start_ms}");
}

#[test]
fn an_a20_sends_lvds_on_its_pads() {
    let pio = "1c20800.pinctrl";
    let desk = Desk {
        changes: "",
        blanks: [pio, "231", pio, "232", pio, "233", "1c20e00.pwm", "0"],
        more: "  pwm: { label: pwm, pins: pwm0_pin }\n",
        rate: "60 Hz",
    };
    let while_lit = "devmem 0x01c2086c >pd0-7; devmem 0x01c20870 >pd8-15";
    let guest = light(&A20, "V315B5-L08", &desk, while_lit);
    // Its PLL has steps of 6 MHz, so this is the nearest to the mode's 75.442.
    assert!(guest.read("doctor").contains("75.428571 MHz"));
    // Each pad has four bits, and function 3 is LVDS.
    assert_eq!([register(&guest, "pd0-7"), register(&guest, "pd8-15")], [0x3333_3333, 0x33]);
}
