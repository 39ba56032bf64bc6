//! The time from the kernel's start to light, and the first start of the daemon after it.

use crate::guest::Guest;
use crate::row;
use crate::scripts::{LOCALISE, PANEL, STOCK, by_the_same_tick};
use crate::support::Scratch;
use crate::trace::Trace;

/// T4 and VCC's fall.
const REST_MS: f64 = 510.0;

pub fn measure() {
    let scratch = Scratch::new();
    let tied = STOCK.replace("vin-supply = <&vbl>;", "");
    for (vbl, lines, stock) in
        [("switched", "", STOCK), ("tied", "lines: { vbl: { tied: high } }", &tied)]
    {
        let stock = console_light(Guest::with_overlay(stock));
        let board =
            scratch.write("board.yaml", format!("extends: rig\nconverter: kernel\n{lines}"));
        let light = console_light(Guest::new(PANEL, &board));
        let measure = format!("kernel start to light, kernel's, VBL {vbl}");
        row(&measure, "ms", light, ("stock drivers", stock), by_the_same_tick(light, stock));
    }
    first_start();
}

/// No program runs: the framebuffer console lights the panel.
fn console_light(guest: Guest) -> f64 {
    let guest = guest
        .kernel_argument("drm_kms_helper.fbdev_emulation=1")
        .kernel_argument("trace_clock=mono trace_event=gpio_value");
    guest.run("eventually is BLON 1; save_trace trace");
    Trace::read(&guest, "trace").first("+blon").ms
}

/// What the first start takes beyond a later one, whose record shows that T4 has passed.
fn first_start() {
    let guest = Guest::new(PANEL, "rig-gpio");
    guest.run(&format!(
        r#"{LOCALISE}
        # A simulated start moves no line, and fetches what a start reads from the host.
        localise paneld panelctl; mkdir -p /var/lib/paneld
        start_paneld --panel {PANEL} --board rig-gpio --simulate; stop_paneld; sleep 1
        for start in first later; do
            before=$(host_calls); mark $start
            paneld --panel {PANEL} --board rig-gpio 2>paneld.log & paneld=$!
            sleep 3; unaided "$before"; stop_paneld; sleep 1
        done
        save_trace trace"#
    ));
    let trace = Trace::read(&guest, "trace");
    let [first, later] = ["first", "later"].map(|mark| trace.part(mark).between(mark, "+vcc"));
    let measure = "first start after a boot to first rail, rig-gpio";
    row(measure, "ms", first, ("a whole T4", REST_MS), first < REST_MS);
    row("", "ms", first, ("a later start", later), first <= 1.1 * later);
}
