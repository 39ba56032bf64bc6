//! Kernels and drivers that differ from the rig's own, as `modules/quirks.c` makes them.

use std::fs;

use crate::guest::Guest;
use crate::support::{panelctl, project};
use crate::trace::{Trace, assert_kept};

const PANEL: &str = "V315B5-L08";

const HELPERS: &str = r#"
    warm modetest /usr/bin/python3
    lax="ioctls=0x$(awk '$3 == "drm_ioctls" { print $1 }' $RIG_KERNEL/System.map)"
    quirk() { echo "$2" >/sys/module/quirks/parameters/$1; }
    showing() { grep -A1 'fb=[1-9]' /sys/kernel/debug/dri/0/state | grep -q "allocated by = $1"; }
    # A program with a picture of its own, which stays until `leave`.
    arrive() { mkfifo input; modetest -M arcpgu -s 'LVDS-1:1366x768' <input >/dev/null 2>&1 & exec 8>input; }
    leave() { exec 8>&-; rm input; }
    # usage: blank SECONDS   Stops the link that long after it has opened the card.
    blank() {
        /usr/bin/python3 -c "import os, time; from link import Link
link = Link(os.open('/dev/dri/card0', os.O_RDWR)); time.sleep($1); link.switch(False)"
    }
    /usr/bin/python3 -c 'import link'
"#;

/// The board, with its connector left to the tree.
fn unnamed(board: &str) -> String {
    format!("extends: {board}\ndisplay: {{ connector: null }}")
}

fn with_quirks(board: &str, script: &str) -> Guest {
    let guest = Guest::new(PANEL, board).module("quirks").file("board.yaml", unnamed(board));
    guest.run(&[HELPERS, script].concat());
    guest
}

#[test]
fn where_master_is_not_enforced_a_link_on_an_unpowered_panel_is_put_out() {
    let guest = with_quirks(
        "rig-gpio",
        r#"busybox insmod quirks.ko $lax
        start_paneld --panel V315B5-L08 --board rig-gpio; panelctl on; panelctl off
        mark intruder; arrive; sleep 5; leave; sleep 1; state_is off
        panelctl status --json >status; panelctl doctor --panel V315B5-L08 --board rig-gpio >doctor || true
        mark on; panelctl on; is BLON 1; save_trace trace"#,
    );
    let intrusion = Trace::read(&guest, "trace").part("intruder");
    assert_eq!(intrusion.edges(), "+lvds -lvds");
    assert!(intrusion.between("+lvds", "-lvds") < 15.0);
    let status = guest.json("status");
    assert!(status["misses"][0]["cause"].as_str().unwrap().ends_with("started the link"));
    assert!(guest.read("doctor").contains("CONFIG_DRM_IGNORE_IOTCL_PERMIT"));
}

#[test]
fn where_master_is_not_enforced_a_blank_is_left_alone_and_a_sleeping_commit_delays_no_dark() {
    let guest = with_quirks(
        "rig",
        r#"busybox insmod quirks.ko $lax
        start_paneld --panel V315B5-L08 --board rig; panelctl on
        mark master; arrive; eventually showing modetest; blank 0; sleep 5; state_is blanked
        mark gone; leave; eventually state_is on

        # It starts while we are master, and so never becomes master itself.
        mark off; panelctl off; arrive; sleep 5; panelctl on
        mark second; blank 0; sleep 5; state_is blanked
        mark gone-too; leave; eventually state_is on

        # The daemon inspects a newcomer's link after a second, and so waits for this commit.
        quirk sleep_ms 1100; mark sleeps; blank 0.5; quirk sleep_ms 0; eventually state_is on
        mark end; save_trace trace"#,
    );
    let trace = Trace::read(&guest, "trace");
    for blanked in ["master", "second"].map(|mark| trace.part(mark).edges()) {
        assert!(blanked.ends_with("-blon -pwm -vbl"), "{blanked}");
    }
    assert!(trace.part("sleeps").between("-lvds", "-blon") < 25.0);
}

#[test]
fn a_connector_with_a_name_of_its_own_that_must_keep_its_crtc_is_lit_and_stopped() {
    let guest = with_quirks(
        "rig-gpio",
        r#"busybox insmod quirks.ko name=LVDS-DUAL
        start_paneld --panel V315B5-L08 --board board.yaml; panelctl on; quirk needs_crtc 1
        mark off; panelctl off; mark on; panelctl on; panelctl rate 50; is BLON 1
        stop_paneld; is VCC 0; save_trace trace"#,
    );
    assert!(Trace::read(&guest, "trace").part("off").between("-lvds", "-vcc") > 0.0);
    assert_kept(&guest, PANEL, "rig-gpio", &["T2", "T3", "T4", "T5", "T6"]);
}

/// Another controller, transmitter and panel.
const OTHER_PANEL: &str = r#"
    / {
        display@1f003000 {
            compatible = "snps,arcpgu"; reg = <0x1f003000 0x1000>;
            clocks = <&osc>; clock-names = "pxlclk";
            port { other_out: endpoint { remote-endpoint = <&other_in>; }; };
        };
        syscon@1f004000 {
            compatible = "syscon", "simple-mfd"; reg = <0x1f004000 0x1000>;
            #address-cells = <1>; #size-cells = <1>;
            bridge@5c {
                compatible = "fsl,imx8mp-ldb"; reg = <0x5c 4>, <0x128 4>;
                clocks = <&osc>; clock-names = "ldb";
                ports {
                    #address-cells = <1>; #size-cells = <0>;
                    port@0 { reg = <0>; other_in: endpoint { remote-endpoint = <&other_out>; }; };
                    port@1 { reg = <1>; other_lvds: endpoint { remote-endpoint = <&other_panel>; }; };
                };
            };
        };
        another-panel {
            compatible = "boe,hv070wsa-100";
            port { other_panel: endpoint { remote-endpoint = <&other_lvds>; }; };
        };
    };"#;

#[test]
fn of_two_panels_the_one_in_our_node_is_lit_whatever_its_connector_is_called() {
    let board = fs::read_to_string(project("tests/rig/board.dts")).unwrap() + OTHER_PANEL;
    let overlay = panelctl(&["overlay", PANEL, "--board", "rig"]).ok();
    let guest =
        Guest::with_overlay(&overlay).board_source(&board).file("board.yaml", unnamed("rig"));
    guest.run(
        r#"driver=/sys/bus/platform/drivers/arcpgu
        for device in 1f000000 1f003000; do echo $device.display >$driver/unbind; done
        echo 1f003000.display >$driver/bind
        exits 1 'no DRM connector' timeout 20 paneld --panel V315B5-L08 --board board.yaml
        echo 1f000000.display >$driver/bind
        start_paneld --panel V315B5-L08 --board board.yaml; panelctl on
        [ "$(cat /sys/class/drm/card*-LVDS-1/enabled /sys/class/drm/card*-LVDS-2/enabled | xargs)" = 'disabled enabled' ]
        stop_paneld; save_trace trace"#,
    );
    assert_kept(&guest, PANEL, "rig", &["T2", "T5", "T6"]);
}
