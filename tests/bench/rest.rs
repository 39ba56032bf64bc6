//! What a lit panel costs while nothing happens.

use crate::guest::Guest;
use crate::row;
use crate::scripts::PANEL;

pub fn measure() {
    let guest = Guest::new(PANEL, "rig").systemd();
    guest.run(&format!(
        "install_units; configure {PANEL} rig 'handover: false'; systemctl start paneld.service
        sleep 3; pid=$(main_pid); before=$(wakeups $pid); sleep 30
        echo $(($(wakeups $pid) - before)) >wakeups
        awk '/^[0-9a-f]+-/ {{ frame = /dri/ }} /^Rss:/ && !frame {{ sum += $2 }} END {{ print sum }}' \\
            /proc/$pid/smaps >resident"
    ));
    let wakeups = guest.number("wakeups");
    row(
        "wake-ups in 30 s at rest, under systemd",
        "",
        wakeups,
        ("watchdog pings", 6.0),
        wakeups <= 6.0,
    );
    let mib = guest.number("resident") / 1024.0;
    row("resident at rest", "MiB", mib, ("goal", 6.0), mib <= 6.0);
}
