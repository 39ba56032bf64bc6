//! What a slow boot keeps from the daemon for a while.

use crate::guest::Guest;
use crate::shared_boots::share_boots;
use crate::test_bus;

const PANEL: &str = "V315H3-L02";

#[test]
fn a_slow_boot_ends_with_the_panel_lit() {
    share_boots!(
        a_splash_is_master,
        a_client_is_early_and_the_record_is_a_fifo,
        udev_is_slow,
        drm_and_the_i2c_adapter_come_late
    );
}

/// Starts the daemon, and runs `relief` once it has waited for `seconds` and said why.
fn outwaits(guest: Guest, command: &str, why: &str, seconds: u32, relief: &str) {
    guest.run(&format!(
        "{command} --wait 30s 2>paneld.log & paneld=$!
        sleep {seconds}; kill -0 $paneld; is VCC 0
        grep -q 'waiting for the hardware: .*{why}' paneld.log
        {relief}
        eventually is BLON 1; stop_paneld"
    ));
}

fn a_splash_is_master() {
    let start = format!(
        "cp /bin/sleep plymouthd; sh -c 'exec 3<>/dev/dri/card0; exec ./plymouthd 600' & splash=$!
        eventually grep -q plymouthd /sys/kernel/debug/dri/0/clients
        exits 1 plymouth.enable=0 panelctl doctor --panel {PANEL} --board rig-gpio
        paneld --panel {PANEL} --board rig-gpio"
    );
    outwaits(Guest::new(PANEL, "rig-gpio"), &start, "plymouthd.* is DRM master", 6, "kill $splash");
}

fn a_client_is_early_and_the_record_is_a_fifo() {
    Guest::new(PANEL, "rig-gpio").run(&format!(
        "start_paneld --panel {PANEL} --board rig-gpio; stop_paneld
        record=$(echo /run/paneld/*.json); rm $record; mkfifo $record
        sleep 5 <>/dev/dri/card0 & sleep 0.1
        paneld --panel {PANEL} --board rig-gpio --wait 30s 2>paneld.log & paneld=$!
        panelctl on; is BLON 1; grep -q 'waiting for the hardware' paneld.log
        stop_paneld; [ -f $record ]; grep -q '\"stopped\":true' $record"
    ));
}

fn udev_is_slow() {
    let start = format!(
        "pwm=/sys/class/pwm/pwmchip0; chmod a+rw /dev/gpiochip0 /dev/dri/card0 $pwm/export
        setpriv --reuid 65534 --regid 65534 --clear-groups \\
            paneld --panel {PANEL} --board rig-gpio --socket /tmp/socket --state-dir /tmp/state"
    );
    let why = "pwm0/enable: Permission denied";
    outwaits(Guest::new(PANEL, "rig-gpio"), &start, why, 6, "chmod a+rw $pwm/pwm0/[pde]*");
}

fn drm_and_the_i2c_adapter_come_late() {
    let start = "driver=/sys/bus/platform/drivers/arcpgu; echo 1f000000.display >$driver/unbind
        paneld --config paneld.yaml";
    let relief = "echo 1f000000.display >$driver/bind; sleep 2; is VCC 0
        grep -q 'waiting for the hardware: .*I2C' paneld.log
        busybox insmod tcon_bus.ko";
    outwaits(test_bus::guest(PANEL, "rig-gpio"), start, "no DRM connector", 1, relief);
}
