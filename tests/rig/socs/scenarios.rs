//! What each SoC's display driver does that the rig's does not. These share the lighting boots.

use serde_json::json;

use super::guest::SocGuest;
use crate::trace::Trace;

pub struct Scenario {
    /// Finds the service lit, and leaves it lit or stopped.
    pub script: &'static str,
    pub check: fn(&SocGuest, &Trace),
}

/// Asserts that `part` is one power cycle, and that the lamp was out for T6 before the link.
#[track_caller]
pub fn assert_ordered_restart(part: &Trace) {
    let edges = part.edges();
    assert!(edges.starts_with("-blon") && edges.ends_with("+blon"), "{edges}");
    assert_eq!(part.all("-lvds").count(), 1, "{edges}");
    assert!(part.between("-blon", "-lvds") >= 100.0 && part.between("-vcc", "+vcc") >= 500.0);
}

pub const CARD_OPENED_FIRST: Scenario = Scenario {
    script: r#"
        systemctl stop paneld.service
        sleep 1000 <>/dev/dri/card0 & holder=$!
        systemctl --no-block start paneld.service; sleep 3; eventually panelctl status; is BLON 0
        note holder-status panelctl status; note holder-doctor panelctl doctor
        kill $holder; eventually state_is on; is BLON 1
    "#,
    check: |guest, _| {
        guest.assert_notes(&[
            ("holder-status", "sleep (process"),
            ("holder-status", "is DRM master"),
            ("holder-status", "stop it"),
            ("holder-doctor", "has the card open and shows nothing"),
            ("holder-doctor", "exit 1"),
        ]);
    },
};

/// The service may not look at other processes, and so finds the name in another way than `doctor`.
pub const BEHIND_A_SEAT_MANAGER: Scenario = Scenario {
    script: r#"
        for manager in seatd systemd-logind; do
            kms behind $manager show 32 0 sleep 4 leave & program=$!
            eventually showing kms
            note $manager-refusal panelctl pattern white; note $manager-doctor panelctl doctor
            wait $program; sleep 1
        done
    "#,
    check: |guest, _| {
        guest.assert_notes(&[
            ("seatd-refusal", "kms (through seatd) is DRM master"),
            ("seatd-doctor", "kms (process"),
            ("systemd-logind-refusal", "kms (through systemd-logind) is DRM master"),
            ("systemd-logind-doctor", "kms (process"),
        ]);
    },
};

/// The IPU restarts the link at any change of format, so the lessee's first picture is a miss, and
/// ours returns by a power cycle.
pub const LESSEE_IN_ANOTHER_FORMAT: Scenario = Scenario {
    script: r#"
        panelctl lease -- kms show 16 0 sleep 3 mark lessee-exits
        sleep 4; eventually state_is on; note format picture format; note dropped panelctl status
    "#,
    check: |guest, trace| {
        assert_ordered_restart(&trace.part("lessee-exits"));
        guest.assert_notes(&[("format", "XR24"), ("dropped", "stopped the link for a moment")]);
    },
};

/// The LCDIF keeps the pitch that the link started with, in the low half of CTRLDESCL0_3.
pub const PITCH_AT_HAND_OVER: Scenario = Scenario {
    script: r#"
        mark pitch
        for pitch in 5504 5464; do
            kms show 32 $pitch sleep 4 leave & program=$!
            eventually showing kms; sleep 2
            note scanned-$pitch bits 0x32e90208 0 0xffff; panelctl status --json >status-$pitch
            wait $program; sleep 1
        done
        note pitch-afterwards picture pitch
        mark next; systemctl stop paneld.service
        { cat $BOARD; echo 'display: { pitch_multiple: 4 }'; } >packed.yaml
        configure $PANEL $PWD/packed.yaml; systemctl start paneld.service
        note scanned-as-asked bits 0x32e90208 0 0xffff
    "#,
    check: |guest, trace| {
        guest.assert_notes(&[
            ("scanned-5504", "<5504>"),
            ("scanned-5464", "<5504>"),
            ("pitch-afterwards", "5504"),
            ("scanned-as-asked", "<5464>"),
        ]);
        let warnings = |file| guest.json(file)["warnings"].to_string();
        assert!(!warnings("status-5504").contains("sheared"));
        assert!(warnings("status-5464").contains("sheared: its rows are 5464 bytes apart"));
        assert_eq!(trace.part("pitch").edges(), "");
    },
};

/// Each commit ends with a wait for the vertical blank, which is no part of T10 or T12.
pub const LIVE_3D_SWITCH: Scenario = Scenario {
    script: r#"
        configure $PANEL $BOARD 'stereo: { live_switch: true }'; systemctl reload paneld.service
        mark 3d
        for pause in 0.101 0.107 0.113; do
            sleep $pause; panelctl 3d on; is MODE_3D 1
            sleep $pause; panelctl 3d off; is MODE_3D 0
        done
        panelctl status --json >status-3d
    "#,
    check: |guest, trace| {
        assert!(!trace.part("3d").edges().contains("vcc"));
        guest.assert_kept("whole", &["T9", "T10", "T11", "T12"]);
        assert_eq!(guest.json("status-3d")["misses"], json!([]));
    },
};

/// The VOP's DSP_CTRL1 has the gamma table's switch.
pub const GAMMA: Scenario = Scenario {
    script: r#"
        for calls in legacy atomic; do
            cp $BOARD $calls.yaml; [ $calls = atomic ] || echo 'display: { legacy: true }' >>$calls.yaml
            systemctl stop paneld.service; configure $PANEL $PWD/$calls.yaml
            systemctl start paneld.service; mark $calls
            kms show 32 0 tint sleep 2 leave & program=$!
            sleep 1; note $calls-program bits 0xff930014 0 1; wait $program; sleep 1
            panelctl pattern black; note $calls-pattern bits 0xff930014 0 1; mark next
        done
    "#,
    check: |guest, trace| {
        for calls in ["legacy", "atomic"] {
            guest.assert_notes(&[
                (&format!("{calls}-program"), "<1>"),
                (&format!("{calls}-pattern"), "<0>"),
            ]);
            assert_eq!(trace.part(calls).edges(), "");
        }
    },
};

pub const HDMI_TAKES_OUR_CRTC: Scenario = Scenario {
    script: r#"
        outputs() { echo $(cat /sys/class/drm/card0-LVDS-1/enabled /sys/class/drm/card0-HDMI-A-1/enabled); }
        kms off on HDMI 0 show 32 0 sleep 1 leave
        sleep 4; note both outputs; note relit high_lines
        note off panelctl off --wait; note hdmi-alone outputs; lines_are ''
        systemctl stop paneld.service
    "#,
    check: |guest, _| {
        guest.assert_notes(&[
            ("both", "enabled enabled"),
            ("relit", "blon"),
            ("hdmi-alone", "disabled enabled"),
        ]);
    },
};

/// The kernel reaches the call's handler only for a master.
pub const PATTERN_IS_FLUSHED: Scenario = Scenario {
    script: r#"
        echo p:flush drm_mode_dirtyfb_ioctl >/sys/kernel/tracing/kprobe_events
        echo 1 >/sys/kernel/tracing/events/kprobes/flush/enable
        mark pattern; panelctl pattern black
        note flushes cat /sys/kernel/tracing/trace
    "#,
    check: |guest, trace| {
        guest.assert_notes(&[("flushes", "flush: (drm_mode_dirtyfb_ioctl")]);
        assert_eq!(trace.part("pattern").edges(), "");
    },
};

/// On the board `verify` knows the PWM's name, which this kernel's trace does not use.
pub const PWM_BY_ADDRESS: Scenario = Scenario {
    script: "note verify panelctl verify $PANEL trace --board $BOARD --json",
    check: |guest, _| {
        let report = guest.json("notes/verify");
        assert_eq!(report["pwm"]["frequency_hz"]["verdict"], "kept", "{report:#}");
        assert!(guest.read("doctor").contains("Linux 6.1."));
    },
};
