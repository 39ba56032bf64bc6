//! The write cycles that an EEPROM is spared, and a converter fault in the middle of them.

use crate::scripts::{LOAD, PANEL};
use crate::trace::Trace;
use crate::{row, test_bus};

pub fn measure() {
    let mut changed = test_bus::image(8192);
    changed[5000] ^= 1;
    let guest = test_bus::guest(PANEL, "rig-gpio").file("byte.bin", changed);
    guest.run(&format!(
        "{LOAD}; knobs=/sys/module/tcon_bus/parameters; export TERM=dumb
        count() {{ cat $knobs/write_cycles >$1; echo 0 >$knobs/write_cycles; }}
        busybox insmod tcon_bus.ko; start_paneld --config paneld.yaml; panelctl on; sleep 2
        warm chrt; load
        panelctl eeprom write new.bin --yes & writer=$!
        until [ $(cat $knobs/write_cycles) -gt 20 ]; do sleep 0.02; done
        chrt -f 1 sh -c \"exec 3>$(line STATUS)/pull 4>/sys/kernel/tracing/trace_marker
            echo fault >&4; echo pull-up >&3\"
        eventually is BLON 0; [ $(cat $knobs/write_cycles) -lt 256 ]
        pull STATUS down; kill $hog; wait $writer; count whole
        panelctl eeprom write byte.bin --yes; count byte

        echo 0 >$knobs/has_wp; module regmap-i2c; module at24
        bus=$(dirname $(grep -l T-CON /sys/bus/i2c/devices/*/name))
        echo 24c64 0x50 >$bus/new_device; chip=$(echo $bus/*-0050/eeprom)
        cat new.bin >$chip; cmp new.bin $chip; count at24
        save_trace trace"
    ));
    let answer = Trace::read(&guest, "trace").part("fault").between("fault", "-blon");
    row(
        "fault to BLON off, writing and under load",
        "ms",
        answer,
        ("debounce", 20.0),
        answer <= 21.0,
    );
    let [whole, byte, at24] = ["whole", "byte", "at24"].map(|file| guest.number(file));
    row("EEPROM write, whole 24C64", "cycles", whole, ("at24", at24), whole <= at24);
    row("EEPROM write, one changed byte", "cycles", byte, ("at24", at24), byte == 1.0);
}
