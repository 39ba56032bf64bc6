//! What other programs leave on the screen. `socs` has what only the SoCs' drivers show.

use crate::guest::Guest;

#[test]
fn another_programs_rotation_does_not_survive_into_our_picture() {
    Guest::new("V315B5-L08", "rig-gpio").run(
        r#"module drm_shmem_helper; module vkms enable_cursor=0
        state=/sys/kernel/debug/dri/vkms/state
        plane=$(sed -n 's/^plane\[\([0-9]*\)\].*/\1/p' $state | head -1)
        for legacy in false true; do
            modetest -M vkms -w $plane:rotation:4 >/dev/null; grep -q rotation=4 $state
            printf 'extends: rig-gpio\ndisplay: { device: vkms, connector: Virtual-1, legacy: %s }' \
                $legacy >vkms.yaml
            start_paneld --panel V315B5-L08 --board vkms.yaml; panelctl on
            grep -q 'fb=[1-9]' $state; if grep rotation=4 $state; then fail "legacy: $legacy"; fi
            stop_paneld
        done"#,
    );
}

#[test]
fn the_console_returns_when_a_program_exits_even_after_a_pattern() {
    Guest::new("V315B5-L08", "rig").kernel_argument("drm_kms_helper.fbdev_emulation=1").run(
        r#"console() { grep -m1 'allocated by' /sys/kernel/debug/dri/0/state | grep -q fbcon; }
        program() {
            mkfifo input; modetest -M arcpgu -s LVDS-1:1366x768 <input >/dev/null 2>&1 &
            { eventually grep -q 'by = modetest' /sys/kernel/debug/dri/0/state; echo; } >input
            wait $!; rm input; eventually console; sleep 2; state_is on; console; is BLON 1
        }
        warm modetest; start_paneld --panel V315B5-L08 --board rig; panelctl on; console
        program
        panelctl pattern black; if console; then fail 'the pattern is not shown'; fi
        program
        stop_paneld; grep -q 'the console powers the panel again' paneld.log; eventually is VCC 1"#,
    );
}
