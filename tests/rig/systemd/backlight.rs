//! The service beside what a distribution does to the kernel's backlight device.

use super::PANEL;
use crate::audit::converter::board;
use crate::guest::Guest;
use crate::support::Scratch;

#[test]
fn it_starts_after_systemd_backlight_and_dims_under_this_boards_rules_alone() {
    let scratch = Scratch::new();
    let board = board(&scratch, "");
    let guest =
        Guest::new(PANEL, &board).systemd().file("board.yaml", std::fs::read(&board).unwrap());
    guest.run(&format!(
        r#"device=/sys/class/backlight/panel-backlight
        restorer=systemd-backlight@backlight:panel-backlight.service
        install_units; configure {PANEL} board.yaml; cp board.yaml /etc/paneld

        # What the last boot left, and a restorer that is slow to put it back.
        mkdir -p /var/lib/systemd/backlight /run/systemd/system/$restorer.d
        echo 41 >$device/brightness; systemctl start $restorer; systemctl stop $restorer
        echo 91 >$device/brightness
        printf '[Service]\nExecStartPre=/bin/sleep 3\n' >/run/systemd/system/$restorer.d/slow.conf
        systemctl daemon-reload; systemctl --no-block start $restorer
        systemctl start paneld.service; systemctl is-active $restorer
        panelctl status --json >restored

        systemctl stop paneld.service
        panelctl udev >rules; cp rules /etc/udev/rules.d/60-paneld.rules; udevadm control --reload
        chgrp root $device/brightness $device/bl_power; udevadm trigger --settle -s backlight
        systemctl start paneld.service; panelctl brightness 70; cat $device/brightness >level"#
    ));
    assert_eq!(guest.json("restored")["brightness"].as_f64().unwrap().round(), 40.0);
    assert_eq!(guest.number("level"), 71.0);
    assert!(guest.read("rules").contains(r#"KERNEL=="panel-backlight""#));
}
