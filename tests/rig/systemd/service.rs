use super::{PANEL, serve};
use crate::trace::{Trace, assert_kept};

pub fn it_runs_with_few_rights_logs_fields_and_obeys_only_its_group() {
    let guest = serve(
        PANEL,
        "rig",
        "",
        "systemd-analyze security --threshold=20 paneld.service >security
        systemd-analyze verify --man=no paneld.service paneld.socket paneld-sleep.service 2>verify
        [ ! -s verify ] || fail $(cat verify)
        [ $(stat -c %U /proc/$(main_pid)) = paneld ]
        grep -q 'CapPrm:.0000000000000000' /proc/$(main_pid)/status
        chrt -p $(hardware_thread $(main_pid)) | grep -q SCHED_FIFO
        journalctl -o cat PANELD_EVENT=state PANELD_STATE=on | grep -q '^on: '
        systemctl show --property=Before paneld.service | grep -q display-manager.service

        nobody='setpriv --reuid 65534 --regid 65534'
        mark non-members
        exits 1 'only root and the group paneld' $nobody --clear-groups panelctl off
        exits 2 'Permission denied' $nobody --groups paneld sh -c 'exec </dev/gpiochip0'
        mark members; $nobody --groups paneld panelctl off
        mark stopped; systemctl stop paneld.service",
    );
    println!("{}", guest.read("security").lines().last().unwrap());
    let trace = Trace::read(&guest, "trace");
    assert_eq!(trace.part("non-members").edges(), "");
    assert!(trace.part("members").edges().ends_with("-vbl"));
}

pub fn a_bad_reload_leaves_the_picture_up_and_a_good_one_is_taken() {
    let guest = serve(
        PANEL,
        "rig",
        "",
        &format!(
            "sleep 2; dim='brightness: {{ default: 0 % }}'
            mark bad
            for line in 'rate: 55 Hz' 'rate: [' 'handover: maybe'; do
                configure {PANEL} rig \"$dim\" \"$line\"
                exits 1 failed systemctl reload paneld.service
            done
            journalctl -u paneld.service | grep -q 'refused, and the old one stays.*55 Hz'
            panelctl status | grep -q 'expected true or false'
            mark good; configure {PANEL} rig \"$dim\"; systemctl reload paneld.service; sleep 0.1
            mark stopped; systemctl stop paneld.service; cp /var/lib/paneld/state.json ."
        ),
    );
    let trace = Trace::read(&guest, "trace");
    assert_eq!(trace.part("bad").0.len(), 1);
    assert_eq!(
        (trace.part("good").edges(), trace.part("good").duties()),
        (String::new(), vec![20.0])
    );
    assert!(guest.json("state.json")["lit_hours"].as_f64().unwrap() > 0.0);
}

pub fn the_panel_is_down_before_the_kernel_sleeps_and_back_after() {
    let guest = serve(
        PANEL,
        "rig-gpio",
        "",
        "printf '[Sleep]\\nSuspendState=freeze\\n' >/etc/systemd/sleep.conf
        echo freezer >/sys/power/pm_test; echo 0 >/sys/module/suspend/parameters/pm_test_delay
        hook=/usr/lib/systemd/system-sleep/mark; mkdir -p $(dirname $hook)
        printf '#!/bin/sh\\necho $1 >/sys/kernel/tracing/trace_marker' >$hook; chmod +x $hook
        mark suspend; systemctl start suspend.target
        eventually state_is on
        [ $(cat /sys/power/suspend_stats/success) = 1 ]",
    );
    assert_kept(&guest, PANEL, "rig-gpio", &["T3", "T4", "T6", "Toff"]);
    let trace = Trace::read(&guest, "trace");
    assert!(trace.part("suspend").edges().ends_with("-vcc -vbl"));
    assert_eq!(trace.part("pre").edges(), "");
    assert!(trace.part("post").edges().ends_with("+blon"));
}

pub fn a_converter_fault_is_answered_retried_and_latched() {
    converter_fault(PANEL, "up", "down");
}

#[test]
fn a_converter_fault_that_pulls_its_pin_low_is_latched_too() {
    converter_fault("V370H4-LE2", "down", "up");
}

fn converter_fault(panel: &str, fault: &str, healthy: &str) {
    let guest = serve(
        panel,
        "rig",
        "faults: { retries: 2 }",
        &format!(
            "sleep 2; pin=$(line STATUS)/pull
                mark glitch; echo pull-{fault} >$pin; echo pull-{healthy} >$pin; sleep 0.1
                mark fault; echo pull-{fault} >$pin
                eventually state_is fault
                mark latched; pull STATUS {healthy}
                systemctl restart paneld.service
                exits 1 'fault 3 times in a row' panelctl on
                mark cleared; panelctl clear; state_is on"
        ),
    );
    assert_kept(&guest, panel, "rig", &["Ton1", "Toff"]);
    let trace = Trace::read(&guest, "trace");
    assert_eq!(trace.part("glitch").edges() + &trace.part("latched").edges(), "");
    let answer = trace.between("fault", "-blon");
    assert!((20.0..25.0).contains(&answer), "{answer}");
    assert_eq!(trace.part("fault").all("+blon").count(), 2);
    assert!(trace.part("fault").edges().ends_with("-vcc -vbl"));
}

pub fn heat_on_a_real_hwmon_device_dims_and_powers_down_and_its_loss_is_reported() {
    let guest = serve(
        PANEL,
        "rig",
        "temperature: { hwmon: lm75, poll: 500 ms }",
        "panelctl status | grep -q 'sensor is lost: no hwmon is called `lm75`'
        module i2c-stub chip_addr=0x48; module regmap-i2c; module lm75
        bus=$(dirname $(grep -l 'SMBus stub' /sys/bus/i2c/devices/*/name))
        heat() { mark at-$1; i2cset -f -y ${bus##*-} 0x48 0 $1 w; sleep 3; }
        echo lm75 0x48 >$bus/new_device
        heat 25; heat 48; heat 51; state_is overheated; heat 47; heat 44; state_is on
        mark unplugged; echo 0x48 >$bus/delete_device; sleep 1
        panelctl status | grep -q 'sensor is lost'; state_is on
        [ $(journalctl -o cat PANELD_EVENT=warning | grep -c 'sensor is lost') = 2 ]",
    );
    assert_kept(&guest, PANEL, "rig", &["T4", "T6"]);
    let trace = Trace::read(&guest, "trace");
    assert!(matches!(trace.part("at-48").duties()[..], [duty] if duty > 20.0 && duty < 50.0));
    assert!(trace.part("at-51").edges().ends_with("-vcc -vbl"));
    assert_eq!(trace.part("at-47").edges(), "");
    assert_eq!(trace.part("at-44").duties(), [100.0]);
}

pub fn a_full_or_read_only_disk_never_keeps_the_panel_dark() {
    serve(
        PANEL,
        "rig",
        "",
        "panelctl brightness 30; systemctl stop paneld.service; cp /var/lib/paneld/state.json .
        mount -t tmpfs -o size=8k small /var/lib/paneld; cp -p state.json /var/lib/paneld
        chown -R paneld:paneld /var/lib/paneld; chmod 750 /var/lib/paneld
        cat /dev/zero >/var/lib/paneld/filler || true; chown paneld:paneld /var/lib/paneld/filler
        for trouble in 'No space left' 'Read-only'; do
            systemctl start paneld.service; state_is on
            panelctl brightness | grep -q '^30 %'
            panelctl brightness 60; sleep 6
            panelctl status | grep -q \"cannot save.*$trouble\"
            systemctl stop paneld.service
            cmp state.json /var/lib/paneld/state.json
            mount -o remount,ro /var/lib/paneld
        done",
    );
}

pub fn the_unit_keeps_trying_after_its_wait_has_run_out() {
    serve(
        PANEL,
        "rig-gpio",
        "",
        "systemctl stop paneld.service
        sleep 600 <>/dev/dri/card0 & splash=$!
        exits 1 failed systemctl start paneld.service
        journalctl -p err -u paneld.service | grep -q 'is DRM master'
        kill $splash; eventually is BLON 1; state_is on",
    );
}

pub fn rules_for_this_board_alone_are_enough_to_light_it() {
    serve(
        PANEL,
        "rig",
        "",
        "systemctl stop paneld.service; module i2c-stub chip_addr=0x48; udevadm settle
        panelctl udev >rules; cp rules /etc/udev/rules.d/60-paneld.rules; udevadm control --reload
        pwm=/sys/class/pwm/pwmchip0; echo 0 >$pwm/unexport
        chgrp root /dev/gpiochip* /dev/i2c-* $pwm/export
        udevadm trigger --settle -s gpio -s pwm -s i2c-dev
        [ \"$(stat -c %G /dev/i2c-0 /dev/i2c-1 | grep -n paneld)\" = 1:paneld-hardware ]
        systemctl start paneld.service; state_is on
        rm /etc/udev/rules.d/60-paneld.rules; udevadm control --reload",
    );
}

pub fn a_restart_ends_the_wait_for_the_hardware() {
    serve(
        PANEL,
        "rig-gpio",
        "",
        "systemctl stop paneld.service
        sleep 600 <>/dev/dri/card0 & splash=$!
        waits() { systemctl show --property=StatusText paneld.service | grep -q 'is DRM master'; }
        systemctl start --no-block paneld.service; eventually waits
        old=$(main_pid); kill -USR2 $old; sleep 0.2; gone $old
        kill $splash; eventually replaced $old; state_is on",
    );
}
