//! Each SoC lights a panel from the shipped overlay, and keeps the order through a kill.

use std::fs;

use super::guest::SocGuest;
use super::scenarios::*;
use super::soc::{IMX6Q, IMX8MP, RK3288, RZG2E, Soc};
use crate::support::{PANELS, project};

const PANEL: &str = "V315H3-L02";
const INTERVALS: [&str; 5] = ["T2", "T3", "T4", "T5", "T6"];

/// These drivers keep driving a line that is released, so only the registers show a lamp left on.
const WITHOUT_SYSTEMD: &str = r#"
    light() {
        start_paneld --panel $PANEL --board $BOARD; panelctl on; is VCC 1; is BLON 1
        lit=$(high_lines) standby=$(standby_pid)
    }
    # As on any board with no real-time clock, the calendar is set after the devices have appeared.
    date -s 2030-01-01; sleep 1; mark first; light; mark daemon-killed; kill -KILL $paneld; wait $paneld || true
    eventually gone $standby; lines_are ''
    mark again; light; mark standby-killed; kill -KILL $standby; wait $paneld || true; lines_are ''
"#;

const UNDER_SYSTEMD: &str = r#"
    mark service; install_units; configure $PANEL $BOARD
    systemctl start paneld.service; state_is on; lines_are "$lit"
    panelctl doctor >doctor || fail "$(cat doctor)"
    mark service-killed; old=$(main_pid); kill -KILL $old; eventually replaced $old
    state_is on; lines_are "$lit"
    mark cycle; panelctl off --wait; lines_are ''; panelctl on
    panelctl status --json >status
    mark stop; systemctl stop paneld.service; lines_are ''
    mark end
"#;

const KERNEL_IS_CONTENT: &str = r#"
    save_trace trace
    if dmesg | grep -E 'WARNING|\*ERROR\*|fsl-ldb|imx-ldb|ccm:'; then fail 'the kernel complained'; fi
"#;

fn shipped(soc: &'static Soc, panel: &str) -> Option<SocGuest> {
    let overlay = fs::read_to_string(project(&format!("dts/{}/{panel}.dtso", soc.board))).ok()?;
    Some(SocGuest::new(soc, panel).overlay(&overlay))
}

#[track_caller]
fn assert_clock_is_right(guest: &SocGuest) {
    let doctor = guest.read("doctor");
    let right = |line: &str| line.starts_with("ok") && line.contains("pixel clock");
    // The RZ/G2E's clock is made inside its transmitter, where debugfs cannot see it.
    assert!(doctor.lines().any(right) || doctor.contains("(rcar-du)"), "{doctor}");
    assert_eq!(guest.json("status")["misses"], serde_json::json!([]));
}

/// One boot for the kills, and then for `scenarios`, which find the service running.
fn boot(guest: SocGuest, scenarios: &[Scenario]) {
    let guest = guest.systemd();
    let mut script = [WITHOUT_SYSTEMD, UNDER_SYSTEMD, KERNEL_IS_CONTENT].concat();
    for scenario in scenarios {
        script += &format!("systemctl start paneld.service\n{}\nmark next\n", scenario.script);
    }
    guest.run(&(script + "save_trace whole"));

    assert_clock_is_right(&guest);
    guest.assert_kept("trace", &INTERVALS);
    let trace = guest.trace("trace");
    // Nothing has driven VCC since the boot, so no T4 follows the daemon's taking of its lines.
    assert!(trace.part("first").between("=blon", "+vcc") < 400.0);
    assert_eq!(trace.part("service-killed").edges(), "");
    let orderly = trace.part("stop").edges();
    assert!(orderly.starts_with("-blon -pwm -lvds") && orderly.contains("-vcc"), "{orderly}");
    assert_eq!(trace.part("daemon-killed").edges(), orderly);
    assert_eq!(trace.part("standby-killed").edges(), orderly);
    scenarios.iter().for_each(|scenario| (scenario.check)(&guest, &guest.trace("whole")));
}

fn our_vcc(soc: &'static Soc, panel: &str) -> SocGuest {
    SocGuest::new(soc, panel).board_with("vcc: daemon")
}

#[test]
fn imx6q_with_the_kernels_vcc() {
    boot(shipped(&IMX6Q, PANEL).unwrap(), &[CARD_OPENED_FIRST, BEHIND_A_SEAT_MANAGER]);
}

#[test]
fn imx6q_with_our_vcc() {
    boot(our_vcc(&IMX6Q, PANEL), &[LESSEE_IN_ANOTHER_FORMAT]);
}

#[test]
fn imx6q_on_linux_6_1() {
    boot(shipped(&IMX6Q, PANEL).unwrap().setting("SOC_LINUX", "6.1"), &[PWM_BY_ADDRESS]);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn imx6q_on_linux_6_1_with_our_vcc() {
    boot(our_vcc(&IMX6Q, PANEL).setting("SOC_LINUX", "6.1"), &[]);
}

/// These two also show that the armv7 build maps a frame buffer on a 64-bit kernel.
#[test]
fn imx8mp_with_the_kernels_vcc() {
    boot(shipped(&IMX8MP, "V315B5-L08").unwrap(), &[PITCH_AT_HAND_OVER]);
}

#[test]
fn imx8mp_with_our_vcc() {
    boot(our_vcc(&IMX8MP, "V320BK1-LS5"), &[LIVE_3D_SWITCH]);
}

#[test]
fn rk3288_with_the_kernels_vcc() {
    boot(shipped(&RK3288, PANEL).unwrap(), &[GAMMA, HDMI_TAKES_OUR_CRTC]);
}

#[test]
fn rk3288_with_our_vcc() {
    boot(our_vcc(&RK3288, PANEL), &[PATTERN_IS_FLUSHED]);
}

/// Its driver stops the link after the panel's has run, so VCC can only be ours.
#[test]
fn rzg2e_with_our_vcc() {
    boot(shipped(&RZG2E, PANEL).unwrap(), &[]);
}

#[test]
#[ignore = "a long sweep: tests/run --all"]
fn every_shipped_overlay_lights_its_panel_at_the_right_clock() {
    let script = r#"
        start_paneld --panel $PANEL --board $BOARD
        panelctl on; panelctl off --wait; lines_are ''; panelctl on; is BLON 1
        panelctl doctor --panel $PANEL --board $BOARD >doctor || fail "$(cat doctor)"
        panelctl status --json >status
        stop_paneld; lines_are ''
    "#;
    let mut lit = 0;
    for soc in [&IMX6Q, &IMX8MP, &RK3288, &RZG2E] {
        for panel in PANELS {
            let Some(mut guest) = shipped(soc, panel) else { continue };
            if soc.trees.contains("arm64") {
                guest = guest.aarch64();
            }
            // Every input reads low, which on this one panel means a converter fault.
            if panel == "V370H4-LE2" {
                guest = guest.board_with("lines: { status: { inverted: true } }");
            }
            guest.run(&[script, KERNEL_IS_CONTENT].concat());
            assert_clock_is_right(&guest);
            guest.assert_kept("trace", &INTERVALS);
            lit += 1;
        }
    }
    assert!(lit >= 18, "only {lit} overlays were found");
}
